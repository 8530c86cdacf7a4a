//! Reads and searches a block.

use std::cmp::Ordering;
use std::hint::select_unpredictable;
use std::ops::Range;

use super::layout::{HEADER, Header, SLOT, Slot};
use super::record::Record;
use crate::bytes::{Piece, compare_start, equal, leading_word, shared_len};
use crate::zset::entry::{Hash, Member, Scratch};
use crate::zset::memory::prefetch::prefetch_start;

/// The parts of a block, borrowed for reading.
#[derive(Clone, Copy)]
pub struct View<'a> {
    prefix: Piece<'a>,
    stem: Piece<'a>,
    slots: &'a [[u8; SLOT]],
    records: &'a [u8],
}

impl<'a> View<'a> {
    #[inline(always)]
    pub(super) fn new(block: &'a [u8]) -> Self {
        let header = Header::read(block);
        let prefix = Piece { onward: &block[HEADER..], len: header.prefix_len };
        let stem = Piece { onward: &prefix.onward[prefix.len..], len: header.stem_len };
        let (slots, records) = stem.onward[stem.len..].split_at(header.len * SLOT);
        Self { prefix, stem, slots: slots.as_chunks().0, records }
    }

    #[inline(always)]
    pub(super) fn prefix(&self) -> &'a [u8] {
        &self.prefix.onward[..self.prefix.len]
    }

    #[inline(always)]
    pub(super) fn stem(&self) -> &'a [u8] {
        &self.stem.onward[..self.stem.len]
    }

    pub fn len(&self) -> usize {
        self.slots.len()
    }

    /// Where record `at` starts, or for `len` where the last one ends.
    #[inline(always)]
    pub(super) fn start(&self, at: usize) -> usize {
        self.slots.get(at).map_or(self.records.len(), |slot| Slot::read(slot).start())
    }

    #[inline(always)]
    pub fn record(&self, at: usize) -> Record<'a> {
        let slot = Slot::read(&self.slots[at]);
        let onward = &self.records[slot.start()..];
        let (score_len, name_len) = slot.lens(onward, self.start(at + 1) - slot.start());
        let name = Piece { onward: &onward[score_len..], len: name_len };
        Record {
            score: [self.prefix, Piece { onward, len: score_len }],
            name: [Piece { len: slot.shared(self.stem.len), ..self.stem }, name],
            tag: slot.tag(),
        }
    }

    /// Whether the score of record `at` is the prefix and then `rest`.
    #[inline(always)]
    pub(super) fn ends_score_with(&self, at: usize, rest: &[u8]) -> bool {
        let slot = Slot::read(&self.slots[at]);
        // No score is the start of another, and neighbours mostly differ in their last bytes.
        self.records
            .get(slot.start()..slot.start() + rest.len())
            .is_some_and(|own| equal(own, rest))
    }

    /// Whether two records share more than the block stores once, and so all between them may.
    pub(super) fn could_share_more(&self, first: usize, last: usize) -> bool {
        let [first, last] = [first, last].map(|at| self.record(at));
        let start_alike =
            |[a, b]: [Piece; 2]| a.bytes().first().is_some_and(|a| b.bytes().first() == Some(a));
        let [first_name, last_name] = &mut [(); 2].map(|()| Scratch::default());
        start_alike([first.score[1], last.score[1]])
            || shared_len(first.name(first_name), last.name(last_name)) > self.stem.len
    }

    /// No less than the size of the entries in `range`.
    pub(super) fn most_entry_bytes(&self, range: Range<usize>) -> usize {
        let stored = self.start(range.end) - self.start(range.start);
        stored + range.len() * (self.prefix.len + self.stem.len)
    }

    pub fn records(self, range: Range<usize>) -> impl DoubleEndedIterator<Item = Record<'a>> {
        range.map(move |at| self.record(at))
    }

    pub fn hashes(self, range: Range<usize>) -> impl Iterator<Item = Hash> {
        let mut scratch = Scratch::default();
        range.map(move |at| Hash::of(self.record(at).name(&mut scratch)))
    }

    #[inline(always)]
    pub fn prefetch_record(&self, at: usize) {
        prefetch_start(&self.records[self.start(at)..]);
        prefetch_start(&self.records[self.start(at + 1).saturating_sub(1)..]);
    }

    /// The first position from `start` on whose tag is that of `hash`.
    #[inline]
    pub fn next_tagged(&self, mut start: usize, hash: Hash) -> Option<usize> {
        const GROUP: usize = 16;
        let is_tagged = |slot: &[u8; SLOT]| Slot::read(slot).tag() == hash.tag();
        let Some(last_group) = self.len().checked_sub(GROUP) else {
            return Some(start + self.slots[start..].iter().position(is_tagged)?);
        };
        while start < self.len() {
            let first = start.min(last_group);
            let group: &[_; GROUP] = self.slots[first..].first_chunk()?;
            // Without an early exit, this compiles to a few vector instructions.
            let bit = |at: usize| u16::from(is_tagged(&group[at])) << at;
            let found = (0..GROUP).fold(0, |found, at| found | bit(at)) >> (start - first);
            if found != 0 {
                return Some(start + found.trailing_zeros() as usize);
            }
            start += GROUP;
        }
        None
    }

    /// The positions whose tag is that of `hash`.
    #[inline]
    pub fn tagged(self, hash: Hash) -> impl Iterator<Item = usize> {
        let mut start = 0;
        std::iter::from_fn(move || self.next_tagged(start, hash).inspect(|at| start = at + 1))
    }

    #[inline]
    pub fn find(&self, member: Member) -> Option<usize> {
        let mut at = self.next_tagged(0, member.hash)?;
        while !self.record(at).has_name(member.bytes) {
            at = self.next_tagged(at + 1, member.hash)?;
        }
        Some(at)
    }

    /// How many records sort before `probe`.
    pub fn count_below(&self, mut probe: &[u8]) -> usize {
        match compare_start(self.prefix(), &mut probe) {
            Ordering::Less => return self.len(),
            Ordering::Greater => return 0,
            Ordering::Equal => {}
        }
        let probe_word = leading_word(probe);
        let (mut base, mut size) = (0, self.len());
        while size > 1 {
            let half = size / 2;
            let is_below = self.is_below(base + half - 1, probe, probe_word);
            base = select_unpredictable(is_below, base + half, base);
            size -= half;
        }
        base + usize::from(size == 1 && self.is_below(base, probe, probe_word))
    }

    /// Whether the first record sorts before `probe`, and the last does not.
    #[inline]
    pub fn surrounds(&self, mut probe: &[u8]) -> bool {
        compare_start(self.prefix(), &mut probe).is_eq() && {
            let probe_word = leading_word(probe);
            self.is_below(0, probe, probe_word) && !self.is_below(self.len() - 1, probe, probe_word)
        }
    }

    /// `probe` is without the score prefix.
    #[inline(always)]
    fn is_below(&self, at: usize, probe: &[u8], probe_word: u64) -> bool {
        let slot = Slot::read(&self.slots[at]);
        // The word may reach past the score, so only a difference within it counts.
        if let Some(word) = self.records.get(slot.start()..slot.start() + 8).map(leading_word)
            && word != probe_word
            && ((word ^ probe_word).leading_zeros() as usize) < 8 * slot.least_score_len()
        {
            return word < probe_word;
        }
        self.is_below_in_full(at, probe)
    }

    #[inline(never)]
    fn is_below_in_full(&self, at: usize, probe: &[u8]) -> bool {
        self.record(at).compare_rest(probe).is_lt()
    }

    /// How many records in `range` have another score than the one before. The first always has.
    #[inline]
    pub fn new_scores(&self, range: Range<usize>) -> usize {
        let is_new = |slot| u32::from(Slot::read(slot).is_new_score());
        self.slots[range].iter().map(is_new).sum::<u32>() as usize
    }
}
