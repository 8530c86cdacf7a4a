//! A set as a single pointer, which is all that a key can hold.
//!
//! The pointer is that of the set's own first allocation, so a small set needs no other. Both
//! forms start with spare bytes, which take what the pointer does not say.
#![allow(unsafe_code)]

use std::mem::ManuallyDrop;
use std::ptr::NonNull;

use super::form::{Form, ZSet};
use crate::zset::block::{Block, SPARE};
use crate::zset::large::Large;

/// A large set has a capacity of 0.
#[repr(C, packed)]
#[derive(Clone, Copy)]
struct Header {
    last_dimension: u8,
    len: u16,
    capacity: u16,
}

const _: () = assert!(size_of::<Header>() == SPARE);

/// The start of an allocation that stands in for a set, and says where the set is. A pointer to it
/// can be told from one to a set, so a set that needs no such allocation pays for none.
#[repr(C)]
pub struct StandIn {
    header: Header,
    /// The address that [`ZSet::into_raw`] gave, which is not owned.
    set: Option<NonNull<u8>>,
}

// SAFETY: a stand-in never follows its pointer.
unsafe impl Send for StandIn {}

impl StandIn {
    /// No allocation is this small.
    const HEADER: Header = Header { last_dimension: 0, len: 0, capacity: 1 };

    #[inline]
    pub fn of(set: ZSet) -> Self {
        Self { header: Self::HEADER, set: Some(set.into_raw()) }
    }

    /// The pointer of the set if `start` is that of a stand-in, and `None` if it is a set's own.
    ///
    /// # Safety
    ///
    /// `start` must point to a stand-in, or have come from [`ZSet::into_raw`].
    #[inline(always)]
    pub unsafe fn set_at(start: NonNull<u8>) -> Option<NonNull<u8>> {
        // SAFETY: both begin with a header, and only a stand-in has this capacity.
        unsafe {
            let is_stand_in = start.cast::<Header>().read().capacity == Self::HEADER.capacity;
            if is_stand_in { start.cast::<Self>().as_ref().set } else { None }
        }
    }
}

impl Default for StandIn {
    fn default() -> Self {
        Self { header: Self::HEADER, set: None }
    }
}

impl ZSet {
    /// Gives up ownership. [`ZSet::from_raw`] takes it back.
    #[inline]
    pub fn into_raw(self) -> NonNull<u8> {
        let (start, len, capacity) = match self.form {
            Form::Small(block) => {
                let mut bytes = ManuallyDrop::new(block.into_bytes());
                (bytes.as_mut_ptr(), bytes.len(), bytes.capacity())
            }
            Form::Large(large) => (Box::into_raw(large).cast(), 0, 0),
        };
        let narrow = |size| u16::try_from(size).expect("a small set is under 64 KiB");
        let last_dimension = (self.dims - 1) as u8;
        let header = Header { last_dimension, len: narrow(len), capacity: narrow(capacity) };
        // SAFETY: both forms begin with `SPARE` initialised bytes, and we own the allocation.
        unsafe { start.cast::<Header>().write(header) };
        NonNull::new(start).expect("an allocation is never null")
    }

    /// # Safety
    ///
    /// `start` must have come from [`ZSet::into_raw`]. To change or drop the result is to take
    /// ownership: then no other set made from the same pointer may be in use.
    #[inline]
    pub unsafe fn from_raw(start: NonNull<u8>) -> Self {
        // SAFETY: `into_raw` wrote the header, and with it the raw parts of the vector or box.
        unsafe {
            let Header { last_dimension, len, capacity } = start.cast::<Header>().read();
            let form = match capacity {
                0 => Form::Large(Box::from_raw(start.cast::<Large>().as_ptr())),
                _ => Form::Small(Block::from_bytes(Vec::from_raw_parts(
                    start.as_ptr(),
                    len.into(),
                    capacity.into(),
                ))),
            };
            Self { dims: usize::from(last_dimension) + 1, form }
        }
    }
}
