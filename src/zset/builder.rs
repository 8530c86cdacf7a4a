//! Builds a set in linear time from entries that come sorted, highest first as in an RDB file.

use std::ops::Range;

use super::block::{Block, Record};
use super::hash::Hash;
use super::large::Large;
use super::skiplist::leaf_holds;
use super::{Entry, Repr, SMALL, ZSet};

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
}

impl Builder {
    pub fn new(dims: usize) -> Self {
        Self {
            dims,
            staged: Vec::new(),
            staged_bytes: Vec::new(),
            blocks: Vec::new(),
            hashes: Vec::new(),
        }
    }

    /// Whether `entry` is below all entries so far, as [`Builder::push`] requires.
    pub fn accepts(&self, entry: Entry) -> bool {
        self.staged.last().is_none_or(|last| entry < self.record(last).entry())
    }

    pub fn push(&mut self, entry: Entry) {
        debug_assert!(self.accepts(entry));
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
        Block::from_records(staged.iter().rev().map(|staged| self.record(staged)))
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
        Some(ZSet { dims: self.dims, repr })
    }
}
