//! A board as a single pointer: that of its set, or else that of its extras.
#![allow(unsafe_code)]

use std::ptr::NonNull;

use super::face::{Board, Extras};
use crate::zset::{StandIn, ZSet};

impl Board {
    /// Gives up ownership. [`Board::from_raw`] takes it back.
    #[inline(always)]
    pub fn into_raw(self) -> NonNull<u8> {
        let Some(mut extras) = self.extras else { return self.set.into_raw() };
        extras.stand_in = StandIn::of(self.set);
        NonNull::from(Box::leak(extras)).cast()
    }

    /// # Safety
    ///
    /// `start` must have come from [`Board::into_raw`]. To change or drop the result is to take
    /// ownership: then no other board made from the same pointer may be in use.
    #[inline(always)]
    pub unsafe fn from_raw(start: NonNull<u8>) -> Self {
        // SAFETY: `into_raw` gave a set's pointer, or that of a box which starts with a stand-in.
        unsafe {
            let inner = StandIn::set_at(start);
            let extras = inner.map(|_| Box::from_raw(start.cast::<Extras>().as_ptr()));
            Self { set: ZSet::from_raw(inner.unwrap_or(start)), extras }
        }
    }
}
