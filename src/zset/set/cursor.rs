//! Walks an interval of ranks in either direction.

use std::ops::{ControlFlow, Range};

use super::form::{Form, ZSet};
use crate::zset::block::{Record, Run, View};
use crate::zset::entry::{Direction, Entry, Scratch};
use crate::zset::large::skiplist::Skiplist;
use crate::zset::memory::arena::Id;

/// Not an `Iterator`, because each entry is put together in the cursor and lasts until the next.
pub struct Cursor<'a> {
    /// The skiplist and the leaf that `view` shows, in a large set.
    leaf: Option<(&'a Skiplist, Id)>,
    view: View<'a>,
    /// The positions in `view` that are still to come.
    ahead: Range<usize>,
    remaining: usize,
    direction: Direction,
    scratch: Scratch,
}

impl ZSet {
    /// The entries with these ranks, which count from the lowest whatever the direction.
    #[inline(always)]
    pub fn entries(&self, ranks: Range<usize>, direction: Direction) -> Cursor<'_> {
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
        let ahead = match direction {
            Direction::Ascending => place.at..view.len(),
            Direction::Descending => 0..place.at + 1,
        };
        let (remaining, scratch) = (ranks.len(), Scratch::default());
        let cursor = Cursor { leaf, view, ahead, remaining, direction, scratch };
        cursor.prefetch_following();
        cursor
    }

    pub fn all(&self, direction: Direction) -> Cursor<'_> {
        self.entries(0..self.len(), direction)
    }

    /// Gives `visit` all entries from the highest, a block at a time, until it breaks.
    pub fn each_batch(&self, mut visit: impl FnMut(&[Entry]) -> ControlFlow<()>) {
        let mut run = Run::default();
        _ = self.blocks().try_for_each(|block| {
            run.clear();
            run.extend(block, 0..block.len());
            visit(&Vec::from_iter(run.entries().rev()))
        });
    }

    /// All blocks, from the highest.
    fn blocks(&self) -> impl Iterator<Item = View<'_>> {
        let mut cursor = self.all(Direction::Descending);
        std::iter::from_fn(move || {
            if cursor.remaining > 0 && cursor.ahead.is_empty() {
                cursor.enter_following();
            }
            cursor.remaining = cursor.remaining.checked_sub(cursor.view.len().max(1))?;
            cursor.ahead = 0..0;
            Some(cursor.view)
        })
    }
}

impl<'a> Cursor<'a> {
    pub fn remaining(&self) -> usize {
        self.remaining
    }

    #[inline(always)]
    pub fn next_entry(&mut self) -> Option<Entry<'_>> {
        Some(self.next_record()?.entry(&mut self.scratch))
    }

    /// Moves on like `next_entry`, and spares putting the score together.
    #[inline(always)]
    pub fn next_member(&mut self) -> Option<&[u8]> {
        Some(self.next_record()?.name(&mut self.scratch))
    }

    #[inline(always)]
    pub fn for_each(mut self, mut visit: impl FnMut(Entry)) {
        while let Some(entry) = self.next_entry() {
            visit(entry);
        }
    }

    #[inline(always)]
    fn next_record(&mut self) -> Option<Record<'a>> {
        self.remaining.checked_sub(1)?;
        if self.ahead.is_empty() {
            self.enter_following();
        }
        self.remaining -= 1;
        let at = match self.direction {
            Direction::Ascending => self.ahead.next(),
            Direction::Descending => self.ahead.next_back(),
        };
        Some(self.view.record(at?))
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
        if self.remaining > self.ahead.len()
            && let Some((list, leaf)) = self.following()
        {
            list.prefetch_leaf(leaf);
        }
    }

    #[cold]
    fn enter_following(&mut self) {
        let (list, leaf) = self.following().expect("the ranks exist");
        (self.leaf, self.view) = (Some((list, leaf)), list.view(leaf));
        self.ahead = 0..self.view.len();
        self.prefetch_following();
    }
}
