//! Boards as the values of keys: their module type, and their passing to and from the server.

use std::ffi::{CStr, c_int, c_void};
use std::mem::ManuallyDrop;
use std::ops::Deref;
use std::ptr::{NonNull, null_mut};
use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};

use redis_module::raw::{RedisModuleType, RedisModuleTypeMethods};

use super::counters::Footprint;
use crate::board::Board;
use crate::host::api::loader::{LoadError, Loader};
use crate::host::timer::agenda;

static TYPE: AtomicPtr<RedisModuleType> = AtomicPtr::new(null_mut());

pub(in crate::host) fn module_type() -> *mut RedisModuleType {
    TYPE.load(Relaxed)
}

pub fn register_type(
    loader: &Loader,
    name: &'static CStr,
    encoding: c_int,
    mut methods: RedisModuleTypeMethods,
) -> Result<(), LoadError> {
    // SAFETY: the module is loading, and the server copies the name and the methods.
    let created = unsafe {
        api!(RedisModule_CreateDataType)(loader.ctx, name.as_ptr(), encoding, &mut methods)
    };
    TYPE.store(created, Relaxed);
    if created.is_null() { Err(LoadError::TypeTaken(name)) } else { Ok(()) }
}

/// Makes a value of a new board, for the server to own.
pub fn give(board: Board) -> *mut c_void {
    Footprint::record(Footprint::NONE, Footprint::of(&board));
    put_back(board)
}

/// Takes a value back for good, on any thread.
///
/// # Safety
///
/// `value` must be one of ours, and never be used again.
pub unsafe fn retire(value: *mut c_void) -> Board {
    // SAFETY: the caller's contract.
    let mut board = unsafe { take(value) };
    Footprint::record(Footprint::of(&board), Footprint::NONE);
    agenda::cancel(&mut board);
    board
}

/// Takes a board out of its value to change it. [`put_back`] makes the new value.
///
/// # Safety
///
/// `value` must be one of ours. If the board is changed or dropped, nothing else may use it.
#[inline]
pub unsafe fn take(value: *mut c_void) -> Board {
    // SAFETY: our values come from `into_raw`, and the rest is the caller's contract.
    unsafe { Board::from_raw(NonNull::new(value.cast()).expect("a value is never null")) }
}

#[inline]
pub fn put_back(board: Board) -> *mut c_void {
    board.into_raw().as_ptr().cast()
}

/// A board that the server owns, for reading.
pub struct Borrowed(ManuallyDrop<Board>);

impl Borrowed {
    /// # Safety
    ///
    /// `value` must be one of ours, and stay as it is while the result lives.
    #[inline]
    pub unsafe fn new(value: *const c_void) -> Self {
        // SAFETY: the board is never changed or dropped, so this takes no ownership. A key that is
        // named twice has two of these, which is harmless since neither writes.
        Self(ManuallyDrop::new(unsafe { take(value.cast_mut()) }))
    }
}

impl Deref for Borrowed {
    type Target = Board;

    fn deref(&self) -> &Board {
        &self.0
    }
}
