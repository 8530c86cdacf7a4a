//! The parts of a large set, and their memory.

use smallvec::SmallVec;

use super::index::Index;
use super::skiplist::Skiplist;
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
    pub(super) next_pops: NextPops,
}

/// The hashes of the members that further pops will take, whose slots have been fetched. Any other
/// write empties it.
#[derive(Clone, Default)]
pub(super) struct NextPops {
    pub from_the_lowest: bool,
    /// The last is taken first.
    pub hashes: SmallVec<[Hash; POP_BATCH]>,
}

pub(super) const POP_BATCH: usize = 32;

impl Large {
    pub fn heap_bytes(&self) -> usize {
        size_class(size_of::<Self>()) + self.list.heap_bytes() + self.index.heap_bytes()
    }

    /// Returns whether there are more steps.
    pub fn relocate(&mut self, step: usize, relocator: &mut impl Relocator) -> bool {
        self.list.relocate(step, relocator) | self.index.relocate(step, relocator)
    }
}
