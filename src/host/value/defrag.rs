//! Lets the server's active defragmentation move a set's allocations.

use std::mem::ManuallyDrop;
use std::sync::atomic::Ordering::Relaxed;

use redis_module::raw::RedisModuleDefragCtx;

use super::counters::DEFRAG_MOVES;
use crate::host::api::allocator::NATURAL_ALIGN;
use crate::host::api::functions::OK;
use crate::zset::Relocator;

pub struct Defrag(*mut RedisModuleDefragCtx);

impl Defrag {
    /// # Safety
    ///
    /// `raw` must be the argument of the running callback, and outlive the result.
    pub unsafe fn new(raw: *mut RedisModuleDefragCtx) -> Self {
        Self(raw)
    }

    /// Where the last turn at this key stopped, or 0.
    pub fn cursor(&self) -> u64 {
        let mut cursor = 0;
        // SAFETY: the context is live. Without a cursor the call fails and leaves the 0.
        unsafe { api!(RedisModule_DefragCursorGet)(self.0, &mut cursor) };
        cursor
    }

    /// If time is up and the server can resume at `cursor`, tells it to and returns true.
    pub fn pause_at(&mut self, cursor: u64) -> bool {
        // SAFETY: the context is live.
        unsafe {
            api!(RedisModule_DefragShouldStop)(self.0) != 0
                && api!(RedisModule_DefragCursorSet)(self.0, cursor) == OK
        }
    }

    /// The new address of the allocation, which may be the old one.
    ///
    /// # Safety
    ///
    /// `start` must be an allocation of the global allocator that the caller owns.
    unsafe fn relocate<T>(&mut self, start: *mut T) -> *mut T {
        const { assert!(align_of::<T>() <= NATURAL_ALIGN && size_of::<T>() > 0) };
        // SAFETY: at this alignment the global allocator hands out the server's own pointers.
        let moved = unsafe { api!(RedisModule_DefragAlloc)(self.0, start.cast()) };
        if moved.is_null() {
            return start;
        }
        DEFRAG_MOVES.fetch_add(1, Relaxed);
        moved.cast()
    }
}

impl Relocator for Defrag {
    fn vec<T>(&mut self, vec: &mut Vec<T>) {
        if vec.capacity() > 0 {
            let mut old = ManuallyDrop::new(std::mem::take(vec));
            // SAFETY: we own the buffer, and a moved one has the same size and contents.
            *vec = unsafe {
                Vec::from_raw_parts(self.relocate(old.as_mut_ptr()), old.len(), old.capacity())
            };
        }
    }

    fn boxed<T>(&mut self, boxed: Box<T>) -> Box<T> {
        // SAFETY: we own the allocation, and a moved one has the same size and contents.
        unsafe { Box::from_raw(self.relocate(Box::into_raw(boxed))) }
    }
}
