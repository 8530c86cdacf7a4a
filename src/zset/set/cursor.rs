//! Walks an interval of ranks in either direction.

use std::ops::{ControlFlow, Range};

use super::form::{Form, ZSet};
use crate::zset::block::{Record, Records, Run};
use crate::zset::entry::{Direction, Entry, Scratch};
use crate::zset::large::skiplist::Skiplist;
use crate::zset::memory::arena::Id;

/// Not an `Iterator`, because each entry is put together in the cursor and lasts until the next.
pub struct Cursor<'a> {
    walk: Walk<'a>,
    scratch: Scratch,
}

struct Walk<'a> {
    /// The skiplist and the leaf that it is in, in a large set.
    leaf: Option<(&'a Skiplist, Id)>,
    /// The records of this block that are still to come.
    ahead: Records<'a>,
    remaining: usize,
    direction: Direction,
}

impl ZSet {
    /// The entries with these ranks, which count from the lowest whatever the direction.
    #[inline(always)]
    pub fn entries(&self, ranks: Range<usize>, direction: Direction) -> Cursor<'_> {
        Cursor { walk: self.walk(ranks, direction), scratch: Scratch::default() }
    }

    #[inline(always)]
    fn walk(&self, ranks: Range<usize>, direction: Direction) -> Walk<'_> {
        let place = self.locate(match direction {
            _ if ranks.is_empty() => 0,
            Direction::Ascending => ranks.start,
            Direction::Descending => ranks.end - 1,
        });
        let leaf = match &self.form {
            Form::Small(_) => None,
            Form::Large(large) => {
                // The ends of a set are read often, and so are in the cache.
                if ranks.start > 0 && ranks.end < self.len() {
                    large.list.prefetch_leaf(place.leaf);
                }
                Some((&large.list, place.leaf))
            }
        };
        let view = self.view(place);
        let ahead = view.records(match direction {
            Direction::Ascending => place.at..view.len(),
            Direction::Descending => 0..view.len().min(place.at + 1),
        });
        let walk = Walk { leaf, ahead, remaining: ranks.len(), direction };
        walk.prefetch_following();
        walk
    }

    pub fn all(&self, direction: Direction) -> Cursor<'_> {
        self.entries(0..self.len(), direction)
    }

    /// Gives `visit` all entries from the highest, a block at a time, until it breaks.
    pub fn each_batch(&self, mut visit: impl FnMut(&[Entry]) -> ControlFlow<()>) {
        let (mut run, mut walk) = (Run::default(), self.walk(0..self.len(), Direction::Descending));
        while walk.remaining > 0 {
            let block = walk.ahead.view();
            run.clear();
            run.extend(block, 0..block.len());
            if visit(&Vec::from_iter(run.entries().rev())).is_break() {
                return;
            }
            walk.remaining -= block.len();
            if walk.remaining > 0 {
                walk.enter_following();
            }
        }
    }
}

impl Cursor<'_> {
    pub fn remaining(&self) -> usize {
        self.walk.remaining
    }

    #[inline(always)]
    pub fn next_entry(&mut self) -> Option<Entry<'_>> {
        Some(self.walk.next_record()?.entry(&mut self.scratch))
    }

    /// Moves on like `next_entry`, and spares putting the score together.
    #[inline(always)]
    pub fn next_member(&mut self) -> Option<&[u8]> {
        Some(self.walk.next_record()?.name(&mut self.scratch))
    }

    #[inline(always)]
    pub fn for_each(self, mut visit: impl FnMut(Entry)) {
        // A new scratch is cheaper than moving this one.
        let (mut walk, mut scratch) = (self.walk, Scratch::default());
        while let Some(record) = walk.next_record() {
            visit(record.entry(&mut scratch));
        }
    }
}

impl<'a> Walk<'a> {
    #[inline(always)]
    fn next_record(&mut self) -> Option<Record<'a>> {
        self.remaining.checked_sub(1)?;
        if self.ahead.is_empty() {
            self.enter_following();
        }
        self.remaining -= 1;
        self.ahead.next_in(self.direction)
    }

    fn following(&self) -> Option<(&'a Skiplist, Id)> {
        let (list, leaf) = self.leaf?;
        let following = match self.direction {
            Direction::Ascending => list.next(leaf),
            Direction::Descending => list.previous(leaf),
        };
        Some((list, following?))
    }

    #[inline]
    fn prefetch_following(&self) {
        if self.remaining > self.ahead.remaining()
            && let Some((list, leaf)) = self.following()
        {
            list.prefetch_leaf(leaf);
        }
    }

    #[cold]
    fn enter_following(&mut self) {
        let (list, leaf) = self.following().expect("the ranks exist");
        let view = list.view(leaf);
        (self.leaf, self.ahead) = (Some((list, leaf)), view.records(0..view.len()));
        self.prefetch_following();
    }
}
