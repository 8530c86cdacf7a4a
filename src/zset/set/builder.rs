//! Builds a set from entries, in linear time if they come highest first as in an RDB file.

use std::ops::Range;

use super::cursor::Cursor;
use super::form::{Form, SMALL, ZSet};
use crate::bytes::leading_word;
use crate::zset::block::{Block, Role, Run};
use crate::zset::entry::{Direction, Entry, Hash, Member, Written};
use crate::zset::large::Large;
use crate::zset::large::skiplist::leaf_holds;

/// Allocates only for the entries that it is given.
pub struct Builder {
    dims: usize,
    /// The lowest entries so far, highest first, which are not yet in a block.
    staged: Run,
    blocks: Vec<Block>,
    hashes: Vec<Hash>,
    /// Entries that came out of order.
    strays: Option<ZSet>,
    has_duplicate: bool,
}

impl Builder {
    pub fn new(dims: usize) -> Self {
        let (staged, blocks, hashes) = Default::default();
        Self { dims, staged, blocks, hashes, strays: None, has_duplicate: false }
    }

    #[inline]
    pub fn push(&mut self, entry: Entry) {
        if self.is_lowest(entry) {
            self.push_lowest(entry);
        } else {
            let strays = self.strays.get_or_insert_with(|| ZSet::new(self.dims));
            self.has_duplicate |=
                strays.insert(Member::new(entry.member), entry.score) != Written::Added;
        }
    }

    #[inline]
    fn is_lowest(&self, entry: Entry) -> bool {
        let Some(last) = self.staged.len().checked_sub(1) else { return true };
        let lowest = self.staged.entry(last);
        let [word, lowest_word] = [entry, lowest].map(|entry| leading_word(entry.score.bytes()));
        word < lowest_word || entry < lowest
    }

    /// Like `push`, for an entry that is known to be below all others.
    #[inline]
    pub fn push_lowest(&mut self, entry: Entry) {
        debug_assert!(self.is_lowest(entry));
        let (records, bytes) = (self.staged.len() + 1, self.staged.entry_bytes() + entry.size());
        let may_stay_small = self.blocks.is_empty() && SMALL.holds(records, bytes);
        if !may_stay_small && !leaf_holds(records, bytes) {
            self.flush();
        }
        let hash = Hash::of(entry.member);
        self.staged.push(entry, hash.tag());
        self.hashes.push(hash);
    }

    /// The entries must descend, and be below all others.
    pub(super) fn extend(&mut self, entries: Cursor) {
        entries.for_each(|entry| self.push_lowest(entry));
    }

    /// Turns all staged entries into leaves: one, unless they were kept for a small set.
    #[inline(never)]
    fn flush(&mut self) {
        let (run, mut end) = (&mut self.staged, 0);
        run.reverse();
        let first = self.blocks.len();
        while end < run.len() {
            let (start, mut bytes) = (end, 0);
            end = if leaf_holds(run.len(), run.entry_bytes()) { run.len() } else { start };
            while end < run.len() {
                bytes += run.entry(end).size();
                if !leaf_holds(end + 1 - start, bytes) {
                    break;
                }
                end += 1;
            }
            self.blocks.push(Block::from_run(run, start..end, Role::Leaf, self.blocks.last()));
        }
        self.blocks[first..].reverse();
        run.clear();
    }

    /// `None` if a member was given twice.
    pub fn finish(mut self) -> Option<ZSet> {
        let len = self.staged.len();
        let form = if self.blocks.is_empty() && SMALL.holds(len, self.staged.entry_bytes()) {
            self.staged.reverse();
            let block = Block::from_run(&self.staged, 0..len, Role::Set, None);
            let is_first = |(at, &hash)| {
                block.view().find(Member { bytes: self.staged.entry(at).member, hash }) == Some(at)
            };
            self.hashes.iter().rev().enumerate().all(is_first).then_some(Form::Small(block))?
        } else {
            self.flush();
            let (blocks, hashes) = (self.blocks.into_iter().rev(), self.hashes.into_iter().rev());
            Form::Large(Box::new(Large::from_blocks(blocks, hashes)?))
        };
        let mut set = ZSet { dims: self.dims, form };
        if let Some(strays) = &self.strays {
            strays.all(Direction::Ascending).for_each(|Entry { score, member }| {
                self.has_duplicate |= set.insert(Member::new(member), score) != Written::Added;
            });
        }
        (!self.has_duplicate).then_some(set)
    }

    /// For members that are known to differ.
    pub fn finish_distinct(self) -> ZSet {
        self.finish().expect("the members are distinct")
    }
}

impl ZSet {
    /// A copy of the entries with these ranks.
    pub fn slice(&self, ranks: Range<usize>) -> Self {
        let mut builder = Builder::new(self.dims);
        builder.extend(self.entries(ranks, Direction::Descending));
        builder.finish_distinct()
    }
}
