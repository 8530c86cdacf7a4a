//! Removes members. Every removal ends in [`Board::forget`], so none leaves a deadline or a step
//! behind.

use std::ops::Range;

use super::face::Board;
use super::names::Names;
use crate::zset::Member;

impl Board {
    /// Returns how many of the members were there.
    #[inline]
    pub fn remove_all(&mut self, members: &[Member]) -> usize {
        let removed = self.set.remove_all(members);
        if removed > 0 && self.is_timed() {
            self.forget(members);
        }
        removed
    }

    #[inline]
    pub fn remove_ranks(&mut self, ranks: Range<usize>) {
        let names = self.is_timed().then(|| Names::of(&self.set, ranks.clone()));
        self.set.remove_ranks(ranks);
        if let Some(names) = names {
            self.forget(&names.members());
        }
    }

    /// Removes the lowest members until at most `most` remain. Returns how many went.
    #[inline]
    pub(super) fn trim(&mut self, most: usize) -> usize {
        let excess = self.set.len().saturating_sub(most);
        if excess > 0 {
            self.remove_ranks(0..excess);
        }
        excess
    }

    #[inline]
    fn is_timed(&self) -> bool {
        self.deadlines().is_some() || self.window().is_some()
    }

    /// Drops all else that is known of members that have left the set.
    #[inline(never)]
    fn forget(&mut self, members: &[Member]) {
        if let Some(window) = self.extras.as_mut().and_then(|extras| extras.window.as_mut()) {
            window.forget(members);
        }
        self.persist(members);
    }

    /// Drops the deadlines of members. Returns how many had one.
    pub fn persist(&mut self, members: &[Member]) -> usize {
        let Some(extras) = &mut self.extras else { return 0 };
        let removed =
            extras.deadlines.as_mut().map_or(0, |deadlines| deadlines.remove_all(members));
        extras.deadlines.take_if(|deadlines| deadlines.set().is_empty());
        self.drop_idle_extras();
        removed
    }
}
