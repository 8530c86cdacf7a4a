//! The two forms of a set, and what depends on little else.

use crate::zset::block::{Block, Role, Room, View};
use crate::zset::large::Large;
use crate::zset::large::skiplist::Place;
use crate::zset::memory::Relocator;

pub(super) const SMALL: Room = Room { records: 128, bytes: 8192 };
/// Well below [`SMALL`], so that a set near the edge does not change its form at every write.
const SMALL_AGAIN: Room = Room { records: SMALL.records / 2, bytes: SMALL.bytes / 2 };

#[derive(Clone)]
pub(super) enum Form {
    Small(Block),
    Large(Box<Large>),
}

#[derive(Clone)]
pub struct ZSet {
    pub(super) dims: usize,
    pub(super) form: Form,
}

impl ZSet {
    pub fn new(dims: usize) -> Self {
        Self { dims, form: Form::Small(Block::empty(Role::Set)) }
    }

    pub fn dims(&self) -> usize {
        self.dims
    }

    #[inline]
    pub fn len(&self) -> usize {
        match &self.form {
            Form::Small(block) => block.len(),
            Form::Large(large) => large.list.len(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Whether the set is a single allocation.
    pub fn is_small(&self) -> bool {
        matches!(self.form, Form::Small(_))
    }

    /// Everything that the set has allocated, in O(1).
    #[inline]
    pub fn heap_bytes(&self) -> usize {
        match &self.form {
            Form::Small(block) => block.heap_bytes(),
            Form::Large(large) => large.heap_bytes(),
        }
    }

    /// The block that `place` is in. A small set has only one.
    #[inline(always)]
    pub(super) fn view(&self, place: Place) -> View<'_> {
        match &self.form {
            Form::Small(block) => block.view(),
            Form::Large(large) => large.list.view(place.leaf),
        }
    }

    #[inline(always)]
    pub(super) fn shrink_to_small(&mut self) {
        if let Form::Large(large) = &self.form
            && large.list.len() <= SMALL_AGAIN.records
            && let Some(block) = large.to_block(SMALL_AGAIN)
        {
            self.form = Form::Small(block);
        }
    }

    /// Offers a few of the set's allocations to `relocator`, and says whether there are more
    /// steps. Steps count from 0, and the set may change between them.
    pub fn relocate(mut self, step: usize, relocator: &mut impl Relocator) -> (Self, bool) {
        let mut more = false;
        match self.form {
            Form::Small(ref mut block) => block.relocate(relocator),
            Form::Large(mut large) => {
                more = large.relocate(step, relocator);
                self.form = Form::Large(if step == 0 { relocator.boxed(large) } else { large });
            }
        }
        (self, more)
    }

    /// Panics if an invariant is broken.
    #[cfg(any(test, feature = "check-invariants"))]
    pub fn check(&self) {
        match &self.form {
            Form::Small(block) => {
                assert!(SMALL.holds(block.len(), block.entry_bytes()));
                block.check();
            }
            Form::Large(large) => large.check(),
        }
        let entries = self.all(crate::zset::entry::Direction::Ascending);
        entries.for_each(|entry| assert_eq!(entry.score.dimensions().count(), self.dims));
    }
}
