//! The parts of a large set, and their memory.

use super::index::Index;
use super::skiplist::{Place, Skiplist};
use crate::zset::block::SPARE;
use crate::zset::entry::Hash;
use crate::zset::memory::{Relocator, size_class};

#[derive(Clone)]
#[repr(C)]
pub struct Large {
    /// Left to the owner, like the start of a block.
    pub(super) spare: [u8; SPARE],
    pub list: Skiplist,
    pub(super) index: Index,
    /// After a pop, the place and the hash of the member that is next. Any other write drops it.
    pub(super) next_pop: Option<(Place, Hash)>,
}

impl Large {
    pub fn heap_bytes(&self) -> usize {
        size_class(size_of::<Self>()) + self.list.heap_bytes() + self.index.heap_bytes()
    }

    /// Returns whether there are more steps.
    pub fn relocate(&mut self, step: usize, relocator: &mut impl Relocator) -> bool {
        self.list.relocate(step, relocator) | self.index.relocate(step, relocator)
    }
}
