//! Builds a set from entries, in linear time if they come highest first as in an RDB file.

use std::ops::Range;

use super::block::{Block, Fit, Record};
use super::hash::Hash;
use super::large::Large;
use super::skiplist::leaf_holds;
use super::{Direction, Entry, Repr, SMALL, Written, ZSet};

struct Staged {
    bytes: Range<usize>,
    score_len: usize,
    tag: u8,
}

/// Allocates only for the entries that it is given.
pub struct Builder {
    dims: usize,
    /// The lowest records so far, which are not yet in a block.
    staged: Vec<Staged>,
    staged_bytes: Vec<u8>,
    blocks: Vec<Block>,
    hashes: Vec<Hash>,
    /// Entries that came out of order.
    strays: Option<ZSet>,
    has_duplicate: bool,
}

impl Builder {
    pub fn new(dims: usize) -> Self {
        Self {
            dims,
            staged: Vec::new(),
            staged_bytes: Vec::new(),
            blocks: Vec::new(),
            hashes: Vec::new(),
            strays: None,
            has_duplicate: false,
        }
    }

    pub fn push(&mut self, entry: Entry) {
        if self.is_lowest(entry) {
            self.push_lowest(entry);
        } else {
            let strays = self.strays.get_or_insert_with(|| ZSet::new(self.dims));
            self.has_duplicate |= strays.insert(entry) != Written::Added;
        }
    }

    fn is_lowest(&self, entry: Entry) -> bool {
        self.staged.last().is_none_or(|last| entry < self.record(last).entry())
    }

    /// Like `push`, for an entry that is known to be below all others.
    pub(super) fn push_lowest(&mut self, entry: Entry) {
        debug_assert!(self.is_lowest(entry));
        let (score, hash) = (entry.score.bytes(), Hash::of(entry.member));
        let (records, bytes) =
            (self.staged.len() + 1, self.staged_bytes.len() + score.len() + entry.member.len());
        let may_stay_small = self.blocks.is_empty() && SMALL.holds(records, bytes);
        if !may_stay_small && !leaf_holds(records, bytes) {
            self.flush();
        }
        let start = self.staged_bytes.len();
        self.staged_bytes.extend_from_slice(score);
        self.staged_bytes.extend_from_slice(entry.member);
        self.staged.push(Staged {
            bytes: start..self.staged_bytes.len(),
            score_len: score.len(),
            tag: hash.tag(),
        });
        self.hashes.push(hash);
    }

    fn record(&self, staged: &Staged) -> Record<'_> {
        Record {
            bytes: &self.staged_bytes[staged.bytes.clone()],
            score_len: staged.score_len,
            tag: staged.tag,
        }
    }

    fn block_of(&self, staged: &[Staged]) -> Block {
        Block::from_records(staged.iter().rev().map(|staged| self.record(staged)), Fit::Tight)
    }

    /// Turns all staged records into leaves.
    fn flush(&mut self) {
        let mut rest = &self.staged[..];
        while let Some(first) = rest.first() {
            let fits = |&len: &usize| leaf_holds(len, rest[len - 1].bytes.end - first.bytes.start);
            let len = (2..=rest.len()).rev().find(fits).unwrap_or(1);
            self.blocks.push(self.block_of(&rest[..len]));
            rest = &rest[len..];
        }
        self.staged.clear();
        self.staged_bytes.clear();
    }

    /// `None` if a member was given twice.
    pub fn finish(mut self) -> Option<ZSet> {
        let repr = if self.blocks.is_empty()
            && SMALL.holds(self.staged.len(), self.staged_bytes.len())
        {
            let block = self.block_of(&self.staged);
            let view = block.view();
            let is_first =
                |(at, &hash)| view.find(view.record(at).entry().member, hash) == Some(at);
            self.hashes.iter().rev().enumerate().all(is_first).then_some(Repr::Small(block))?
        } else {
            self.flush();
            let (blocks, hashes) = (self.blocks.into_iter().rev(), self.hashes.into_iter().rev());
            Repr::Large(Box::new(Large::from_blocks(blocks, hashes)?))
        };
        let mut set = ZSet { dims: self.dims, repr };
        let mut strays = self.strays.iter().flat_map(|strays| strays.all(Direction::Ascending));
        (!self.has_duplicate && strays.all(|entry| set.insert(entry) == Written::Added))
            .then_some(set)
    }
}
