//! A block of an express lane: up to 64 entries, each with a separator, a child and a span.
//!
//! A search does not follow the separators' pointers. It skips the prefix that they all share and
//! compares the next eight bytes, which the block keeps as numbers. Only a tie there, which is
//! rare even if all scores are equal, reads the separators themselves.

use std::cmp::Ordering;
use std::mem;

use super::links::{Links, Span};
use crate::bytes::{leading_word, shared_len};
use crate::zset::memory::Relocator;
use crate::zset::memory::arena::Id;
use crate::zset::memory::prefetch::{prefetch, prefetch_start};

pub const FANOUT: usize = 64;
const INLINE_PREFIX: usize = 32;
/// After a shorter shared prefix, the first eight bytes still tell separators apart.
const WORTH_SKIPPING: usize = 4;

pub type Separator = Box<[u8]>;

#[derive(Clone)]
#[repr(C)]
pub struct Express {
    pub links: Links,
    /// The lane that this block is in, from 1.
    pub lane: u32,
    len: u32,
    /// Every separator starts with the same `prefix_len` bytes, copied here if they are few.
    prefix_len: usize,
    inline_prefix: [u8; INLINE_PREFIX],
    /// The eight bytes of each separator that follow the prefix. Unused ones are all ones.
    words: [u64; FANOUT],
    children: [Id; FANOUT],
    records: [u32; FANOUT],
    scores: [u32; FANOUT],
    separators: [Separator; FANOUT],
}

impl Express {
    pub fn new(lane: usize) -> Self {
        Self {
            links: Links::ALONE,
            lane: lane as u32,
            len: 0,
            prefix_len: 0,
            inline_prefix: [0; INLINE_PREFIX],
            words: [u64::MAX; FANOUT],
            children: [0; FANOUT],
            records: [0; FANOUT],
            scores: [0; FANOUT],
            separators: std::array::from_fn(|_| Separator::default()),
        }
    }

    pub fn len(&self) -> usize {
        self.len as usize
    }

    /// Fetches all that a search reads, instead of one line after another.
    #[inline]
    pub fn prefetch_for_search(&self) {
        prefetch_start(&self.links);
        prefetch(&self.words);
        prefetch(&self.children);
    }

    /// Fetches what a write will need of the entry at `slot`.
    #[inline]
    pub fn prefetch_span(&self, slot: usize) {
        prefetch_start(&self.links);
        prefetch_start(&self.records[slot % FANOUT]);
        prefetch_start(&self.scores[slot % FANOUT]);
    }

    /// Fetches what a rank will need.
    #[inline]
    pub fn prefetch_counts(&self) {
        prefetch_start(&self.links);
        prefetch(&self.records);
    }

    pub fn child(&self, slot: usize) -> Id {
        self.children[slot]
    }

    pub fn set_child(&mut self, slot: usize, child: Id) {
        self.children[slot] = child;
    }

    #[cfg(any(test, feature = "check-invariants"))]
    pub fn separator(&self, slot: usize) -> &[u8] {
        &self.separators[slot]
    }

    pub fn span(&self, slot: usize) -> Span {
        Span { records: self.records[slot], scores: self.scores[slot] }
    }

    pub fn set_span(&mut self, slot: usize, span: Span) {
        (self.records[slot], self.scores[slot]) = (span.records, span.scores);
    }

    pub fn records_before(&self, slot: usize) -> usize {
        self.records[..slot].iter().sum::<u32>() as usize
    }

    pub fn scores_before(&self, slot: usize) -> usize {
        self.scores[..slot].iter().sum::<u32>() as usize
    }

    pub fn total(&self) -> Span {
        Span::new(self.records_before(self.len()), self.scores_before(self.len()))
    }

    /// The entry that holds `rank` of the block's `total` records, and the rank within it.
    pub fn slot_with_rank(&self, rank: u32, total: u32) -> (usize, u32) {
        // Counts from the nearer end: the top of a leaderboard is the far one.
        if rank < total / 2 {
            let (mut slot, mut before) = (0, 0);
            while before + self.records[slot] <= rank {
                before += self.records[slot];
                slot += 1;
            }
            (slot, rank - before)
        } else {
            let (mut slot, mut before) = (self.len(), total);
            while before > rank {
                slot -= 1;
                before -= self.records[slot];
            }
            (slot, rank - before)
        }
    }

    /// The last entry whose separator is not above `probe`.
    #[inline(always)]
    pub fn slot_for(&self, probe: &[u8]) -> usize {
        let mut rest = probe;
        if self.prefix_len > 0 {
            let start;
            (start, rest) = probe.split_at(self.prefix_len.min(probe.len()));
            match start.cmp(self.prefix()) {
                Ordering::Less => return 0,
                Ordering::Greater => return self.len() - 1,
                Ordering::Equal => {}
            }
        }
        let (word, mut slot) = (leading_word(rest), 0);
        // A quarter at a time, since three comparisons side by side take no longer than one.
        for quarter in [FANOUT / 4, FANOUT / 16, FANOUT / 64] {
            let is_below = |number: usize| self.words[(slot + number * quarter) % FANOUT] < word;
            slot += quarter * (1..4).map(|number| usize::from(is_below(number))).sum::<usize>();
        }
        if self.words.get(slot + 1) == Some(&word) {
            self.settle_tie(slot, word, probe)
        } else {
            slot
        }
    }

    /// Moves on from `slot` over the separators with this word that are not above `probe`.
    #[inline(never)]
    fn settle_tie(&self, slot: usize, word: u64, probe: &[u8]) -> usize {
        let tied = self.words[slot + 1..self.len()].partition_point(|&other| other == word);
        slot + self.separators[slot + 1..][..tied]
            .partition_point(|separator| **separator <= *probe)
    }

    fn prefix(&self) -> &[u8] {
        self.inline_prefix
            .get(..self.prefix_len)
            .unwrap_or_else(|| &self.separators[1][..self.prefix_len])
    }

    /// Works out the prefix and the words anew.
    fn summarize(&mut self) {
        let len = self.len();
        let shared =
            if len > 2 { shared_len(&self.separators[1], &self.separators[len - 1]) } else { 0 };
        self.prefix_len = if shared < WORTH_SKIPPING { 0 } else { shared };
        let inline = self.prefix_len.min(INLINE_PREFIX);
        self.inline_prefix[..inline].copy_from_slice(&self.separators[1][..inline]);
        for slot in 1..len {
            self.words[slot] = leading_word(&self.separators[slot][self.prefix_len..]);
        }
        self.words[len..].fill(u64::MAX);
    }

    /// Adds an entry. Only the first of an empty block goes to slot 0, with an empty separator.
    pub fn insert(&mut self, slot: usize, separator: Separator, child: Id, span: Span) {
        let len = self.len();
        let keeps_prefix = len > 2 && separator.starts_with(self.prefix());
        self.words.copy_within(slot..len, slot + 1);
        self.children.copy_within(slot..len, slot + 1);
        self.records.copy_within(slot..len, slot + 1);
        self.scores.copy_within(slot..len, slot + 1);
        self.separators[slot..=len].rotate_right(1);
        self.len += 1;
        self.children[slot] = child;
        self.set_span(slot, span);
        self.separators[slot] = separator;
        if keeps_prefix {
            self.words[slot] = leading_word(&self.separators[slot][self.prefix_len..]);
        } else {
            self.summarize();
        }
    }

    /// Removes an entry, and returns the separator that is no longer needed.
    pub fn remove(&mut self, slot: usize) -> Separator {
        let len = self.len();
        self.words.copy_within(slot + 1..len, slot);
        self.children.copy_within(slot + 1..len, slot);
        self.records.copy_within(slot + 1..len, slot);
        self.scores.copy_within(slot + 1..len, slot);
        self.separators[slot..len].rotate_left(1);
        self.len -= 1;
        self.words[len - 1] = u64::MAX;
        let separator = mem::take(&mut self.separators[if slot == 0 { 0 } else { len - 1 }]);
        if self.len <= 2 {
            self.summarize();
        }
        separator
    }

    /// Moves the entries from `slot` on to a new block. Returns it with the separator before it.
    pub fn split_off(&mut self, slot: usize) -> (Separator, Self) {
        let mut right = Self::new(self.lane as usize);
        let separator = mem::take(&mut self.separators[slot]);
        right.take_entries(self, slot);
        self.summarize();
        (separator, right)
    }

    /// Takes all entries of the next block, which `separator` stood in front of.
    pub fn append(&mut self, separator: Separator, mut right: Self) {
        right.separators[0] = separator;
        self.take_entries(&mut right, 0);
    }

    fn take_entries(&mut self, other: &mut Self, from: usize) {
        for slot in from..other.len() {
            let to = self.len();
            self.children[to] = other.children[slot];
            self.set_span(to, other.span(slot));
            self.separators[to] = mem::take(&mut other.separators[slot]);
            self.len += 1;
        }
        other.len = from as u32;
        self.summarize();
    }

    pub fn relocate(&mut self, relocator: &mut impl Relocator) {
        for separator in &mut self.separators {
            let mut bytes = mem::take(separator).into_vec();
            relocator.vec(&mut bytes);
            *separator = bytes.into_boxed_slice();
        }
    }
}

/// The shortest bytes that are above `low` and not above `high`.
pub fn separator_between(low: &[u8], high: &[u8]) -> Separator {
    high[..=shared_len(low, high)].into()
}
