//! Walks an interval of ranks in either direction.

use std::ops::Range;

use super::arena::Id;
use super::block::View;
use super::skiplist::Skiplist;
use super::{Direction, Entry, Repr, ZSet};

pub struct Entries<'a> {
    /// The skiplist and the leaf that `view` shows, in a large set.
    leaf: Option<(&'a Skiplist, Id)>,
    view: View<'a>,
    /// The positions in `view` that are still to come.
    ahead: Range<usize>,
    remaining: usize,
    direction: Direction,
}

impl ZSet {
    /// The entries with these ranks, which count from the lowest whatever the direction.
    #[inline(always)]
    pub fn entries(&self, ranks: Range<usize>, direction: Direction) -> Entries<'_> {
        let first = match direction {
            _ if ranks.is_empty() => 0,
            Direction::Ascending => ranks.start,
            Direction::Descending => ranks.end - 1,
        };
        let (leaf, view, at) = match &self.repr {
            Repr::Small(block) => (None, block.view(), first),
            Repr::Large(large) => {
                let place = large.list.locate(first);
                (Some((&large.list, place.leaf)), large.list.view(place.leaf), place.at)
            }
        };
        let ahead = match direction {
            Direction::Ascending => at..view.len(),
            Direction::Descending => 0..at + 1,
        };
        let entries = Entries { leaf, view, ahead, remaining: ranks.len(), direction };
        entries.prefetch_following();
        entries
    }

    pub fn all(&self, direction: Direction) -> Entries<'_> {
        self.entries(0..self.len(), direction)
    }

    /// The entry with this rank, which must exist.
    pub fn at(&self, rank: usize) -> Entry<'_> {
        self.entries(rank..rank + 1, Direction::Ascending).next().expect("the rank exists")
    }
}

impl<'a> Entries<'a> {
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
            list.block(leaf).prefetch();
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

impl<'a> Iterator for Entries<'a> {
    type Item = Entry<'a>;

    #[inline]
    fn next(&mut self) -> Option<Entry<'a>> {
        if self.remaining == 0 {
            return None;
        }
        if self.ahead.is_empty() {
            self.enter_following();
        }
        self.remaining -= 1;
        let at = match self.direction {
            Direction::Ascending => self.ahead.next(),
            Direction::Descending => self.ahead.next_back(),
        };
        Some(self.view.record(at?).entry())
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.remaining, Some(self.remaining))
    }
}

impl ExactSizeIterator for Entries<'_> {}
