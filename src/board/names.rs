//! Copies of members, which outlast a change to the set that they came from.

use std::ops::Range;

use crate::zset::{Direction, Member, ZSet};

/// Byte strings, one after another.
pub struct Names {
    bytes: Vec<u8>,
    /// Where each starts, and then where the last ends.
    pub(super) starts: Vec<usize>,
}

impl Names {
    pub fn with_capacity(count: usize) -> Self {
        let mut starts = Vec::with_capacity(count + 1);
        starts.push(0);
        Self { bytes: Vec::new(), starts }
    }

    pub fn of(set: &ZSet, ranks: Range<usize>) -> Self {
        let mut names = Self::with_capacity(ranks.len());
        let mut entries = set.entries(ranks, Direction::Ascending);
        while let Some(name) = entries.next_member() {
            names.push(name);
        }
        names
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn clear(&mut self) {
        self.bytes.clear();
        self.starts.truncate(1);
    }

    #[inline]
    pub fn push(&mut self, name: &[u8]) {
        self.bytes.extend_from_slice(name);
        self.starts.push(self.bytes.len());
    }

    #[inline]
    pub fn get(&self, number: usize) -> &[u8] {
        &self.bytes[self.starts[number]..self.starts[number + 1]]
    }

    pub fn members(&self) -> Vec<Member<'_>> {
        (0..self.len()).map(|number| Member::new(self.get(number))).collect()
    }
}
