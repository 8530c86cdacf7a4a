//! A set as a single pointer, which is all that a key can hold.
//!
//! The pointer is that of the set's own first allocation, so a small set needs no other. Both
//! forms start with a header whose spare bytes take what the pointer does not say.
#![allow(unsafe_code)]

use std::mem::ManuallyDrop;
use std::ptr::NonNull;

use super::block::{Block, HEADER};
use super::large::Large;
use super::{Repr, ZSet};

/// The first field is the block's own. A large set has a capacity of 0.
#[repr(C, packed)]
#[derive(Clone, Copy)]
struct Header {
    records: u16,
    dims: u16,
    len: u16,
    capacity: u16,
}

const _: () = assert!(size_of::<Header>() == HEADER);

impl ZSet {
    /// Gives up ownership. [`ZSet::from_raw`] takes it back.
    #[inline]
    pub fn into_raw(self) -> NonNull<u8> {
        let (start, len, capacity) = match self.repr {
            Repr::Small(block) => {
                let mut bytes = ManuallyDrop::new(block.into_bytes());
                (bytes.as_mut_ptr(), bytes.len(), bytes.capacity())
            }
            Repr::Large(large) => (Box::into_raw(large).cast(), 0, 0),
        };
        let narrow = |size| u16::try_from(size).expect("a small set is under 64 KiB");
        // SAFETY: both forms begin with `HEADER` initialised bytes, and we own the allocation.
        let header = unsafe { &mut *start.cast::<Header>() };
        (header.dims, header.len, header.capacity) =
            (narrow(self.dims), narrow(len), narrow(capacity));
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
            let Header { dims, len, capacity, .. } = start.cast::<Header>().read();
            let repr = match capacity {
                0 => Repr::Large(Box::from_raw(start.cast::<Large>().as_ptr())),
                _ => Repr::Small(Block::from_bytes(Vec::from_raw_parts(
                    start.as_ptr(),
                    len.into(),
                    capacity.into(),
                ))),
            };
            Self { dims: dims.into(), repr }
        }
    }
}
