//! A sorted run of members with their scores, in one allocation. It is the whole of a small set,
//! and the unit of the skiplist's bottom lane.
//!
//! ```text
//! header (8 bytes) | tags (1 byte each) | slots (4 bytes each) | records
//! ```
//!
//! - A record is a packed score followed by the member. Records ascend as plain bytes, with no
//!   gaps between them.
//! - A tag is one byte of the member's hash, so a member is found without comparing the others.
//! - A slot says where the record starts, how long its score is, and whether that score differs
//!   from the one before it in this block.
//! - Every record starts within 64 KiB. Callers see to that by keeping a larger record alone.

use std::ops::Range;

use super::Entry;
use super::hash::Hash;
use super::memory::{Relocator, clone_with_capacity, size_class};
use super::prefetch::Extent;
use crate::bytes::leading_word;
use crate::score::Packed;

/// The first two bytes count the records. The others are spare, for [`super::handle`].
pub const HEADER: usize = 8;
const SLOT: usize = 4;
const OVERHEAD: usize = 1 + SLOT;
/// Past this, fetching a whole block costs more than the misses that it saves.
const PREFETCH_BYTES: usize = 2048;

/// A member with its score, as a block stores it.
#[derive(Clone, Copy)]
pub struct Record<'a> {
    pub bytes: &'a [u8],
    pub score_len: usize,
    pub tag: u8,
}

impl<'a> Record<'a> {
    #[inline]
    pub fn entry(self) -> Entry<'a> {
        let (score, member) = self.bytes.split_at(self.score_len);
        Entry { score: Packed::from_bytes(score), member }
    }

    pub fn score(self) -> Packed<'a> {
        self.entry().score
    }
}

/// Bits 0 to 15: where the record starts. 16 to 30: the score's length. 31: the score is new.
#[derive(Clone, Copy)]
struct Slot(u32);

impl Slot {
    const NEW_SCORE: u32 = 1 << 31;

    fn new(start: usize, score_len: usize, new_score: bool) -> Self {
        let start = u16::try_from(start).expect("a record starts within 64 KiB");
        Self(
            u32::from(start)
                | (score_len as u32) << 16
                | if new_score { Self::NEW_SCORE } else { 0 },
        )
    }

    fn read(bytes: &[u8; SLOT]) -> Self {
        Self(u32::from_ne_bytes(*bytes))
    }

    fn start(self) -> usize {
        (self.0 & 0xFFFF) as usize
    }

    fn score_len(self) -> usize {
        ((self.0 & !Self::NEW_SCORE) >> 16) as usize
    }

    fn is_new_score(self) -> bool {
        self.0 & Self::NEW_SCORE != 0
    }
}

/// The parts of a block, borrowed for reading.
#[derive(Clone, Copy)]
pub struct View<'a> {
    tags: &'a [u8],
    slots: &'a [[u8; SLOT]],
    records: &'a [u8],
}

impl<'a> View<'a> {
    pub fn len(self) -> usize {
        self.slots.len()
    }

    pub fn record_bytes(self) -> usize {
        self.records.len()
    }

    /// Where record `at` starts, or for `len` where the last one ends.
    #[inline]
    fn start(self, at: usize) -> usize {
        self.slots.get(at).map_or(self.records.len(), |slot| Slot::read(slot).start())
    }

    #[inline]
    pub fn record(self, at: usize) -> Record<'a> {
        let slot = Slot::read(&self.slots[at]);
        let bytes = &self.records[slot.start()..self.start(at + 1)];
        Record { bytes, score_len: slot.score_len(), tag: self.tags[at] }
    }

    pub fn records(self, range: Range<usize>) -> impl Iterator<Item = Record<'a>> + Clone {
        range.map(move |at| self.record(at))
    }

    pub fn all(self) -> impl Iterator<Item = Record<'a>> + Clone {
        self.records(0..self.len())
    }

    /// The positions whose tag is that of `hash`.
    #[inline]
    pub fn tagged(self, hash: Hash) -> impl Iterator<Item = usize> {
        memchr::memchr_iter(hash.tag(), self.tags)
    }

    #[inline]
    pub fn find(self, member: &[u8], hash: Hash) -> Option<usize> {
        self.tagged(hash).find(|&at| self.record(at).entry().member == member)
    }

    /// How many records sort before `probe`.
    pub fn count_below(self, probe: &[u8]) -> usize {
        let probe_word = leading_word(probe);
        let (mut base, mut size) = (0, self.len());
        while size > 1 {
            let half = size / 2;
            let is_below = self.is_below(base + half - 1, probe, probe_word);
            base = std::hint::select_unpredictable(is_below, base + half, base);
            size -= half;
        }
        base + usize::from(size == 1 && self.is_below(base, probe, probe_word))
    }

    #[inline(always)]
    fn is_below(self, at: usize, probe: &[u8], probe_word: u64) -> bool {
        let slot = Slot::read(&self.slots[at]);
        // The word may reach into the next record, so only a difference within the score counts.
        if let Some(word) = self.records.get(slot.start()..slot.start() + 8).map(leading_word)
            && word != probe_word
            && ((word ^ probe_word).leading_zeros() as usize) < 8 * slot.score_len()
        {
            return word < probe_word;
        }
        self.records[slot.start()..self.start(at + 1)] < *probe
    }

    #[inline]
    fn has_score(self, at: usize, score: Packed) -> bool {
        let slot = Slot::read(&self.slots[at]);
        let (score, record) = (score.bytes(), &self.records[slot.start()..]);
        // Neighbours mostly differ in their last byte.
        slot.score_len() == score.len()
            && record.get(score.len() - 1) == score.last()
            && record.starts_with(score)
    }

    /// How many records in `range` have another score than the one before. The first always has.
    pub fn new_scores(self, range: Range<usize>) -> usize {
        self.slots[range].iter().map(|slot| Slot::read(slot).0 >> 31).sum::<u32>() as usize
    }
}

/// How much spare room a block gets when it is allocated.
#[derive(Clone, Copy)]
pub enum Fit {
    Tight,
    /// A quarter more. In a large set, moving a block costs cache misses, and this halves the moves.
    Loose,
}

impl Fit {
    fn capacity(self, bytes: usize) -> usize {
        match self {
            Self::Loose if bytes <= PREFETCH_BYTES => size_class(bytes + bytes / 4),
            _ => size_class(bytes),
        }
    }
}

pub struct Block(Vec<u8>);

impl Block {
    pub fn empty() -> Self {
        Self::from_records(std::iter::empty(), Fit::Tight)
    }

    /// `records` must ascend.
    pub fn from_records<'a>(records: impl Iterator<Item = Record<'a>> + Clone, fit: Fit) -> Self {
        let (len, record_bytes) = records
            .clone()
            .fold((0, 0), |(len, bytes), record| (len + 1, bytes + record.bytes.len()));
        let records_start = HEADER + len * OVERHEAD;
        let mut block = Self(Vec::with_capacity(fit.capacity(records_start + record_bytes)));
        block.0.resize(records_start, 0);
        block.set_len(len);
        let mut previous = None;
        for (at, record) in records.enumerate() {
            let new_score = previous.replace(record.score()) != Some(record.score());
            let slot = Slot::new(block.0.len() - records_start, record.score_len, new_score);
            block.0[HEADER + at] = record.tag;
            block.0[HEADER + len + at * SLOT..][..SLOT].copy_from_slice(&slot.0.to_ne_bytes());
            block.0.extend_from_slice(record.bytes);
        }
        block
    }

    #[inline]
    pub fn len(&self) -> usize {
        usize::from(u16::from_ne_bytes([self.0[0], self.0[1]]))
    }

    fn set_len(&mut self, len: usize) {
        self.0[..2].copy_from_slice(&(len as u16).to_ne_bytes());
    }

    #[inline]
    pub fn view(&self) -> View<'_> {
        let (tags, rest) = self.0[HEADER..].split_at(self.len());
        let (slots, records) = rest.split_at(self.len() * SLOT);
        View { tags, slots: slots.as_chunks().0, records }
    }

    fn slots_mut(&mut self) -> &mut [[u8; SLOT]] {
        let len = self.len();
        self.0[HEADER + len..][..len * SLOT].as_chunks_mut().0
    }

    #[inline]
    pub fn prefetch(&self) {
        self.extent().prefetch();
    }

    /// What to prefetch. It changes only when the block is reallocated.
    #[inline]
    pub fn extent(&self) -> Extent {
        Extent::new(self.0.as_ptr(), self.0.capacity().min(PREFETCH_BYTES) as u16)
    }

    /// Puts `record` at `at`, where it must belong. Returns whether its score is new to the block.
    #[inline]
    pub fn insert(&mut self, at: usize, record: Record, fit: Fit) -> bool {
        let view = self.view();
        let (len, start, size) = (view.len(), view.start(at), record.bytes.len());
        let ties_before = at > 0 && view.has_score(at - 1, record.score());
        let ties_after = at < len && view.has_score(at, record.score());

        let (tag_at, slot_at) = (HEADER + at, HEADER + len + at * SLOT);
        let (record_at, end) = (HEADER + len * OVERHEAD + start, self.0.len());
        let new_end = end + OVERHEAD + size;
        if new_end > self.0.capacity() {
            self.0.reserve_exact(fit.capacity(new_end) - end);
        }
        self.0.resize(new_end, 0);
        let bytes = &mut self.0[..];
        bytes.copy_within(record_at..end, record_at + OVERHEAD + size);
        bytes.copy_within(slot_at..record_at, slot_at + OVERHEAD);
        bytes.copy_within(tag_at..slot_at, tag_at + 1);
        bytes[tag_at] = record.tag;
        bytes[record_at + OVERHEAD..][..size].copy_from_slice(record.bytes);
        self.set_len(len + 1);

        let slots = &mut self.slots_mut()[at..];
        slots[0] = Slot::new(start, record.score_len, !ties_before).0.to_ne_bytes();
        shift_starts(&mut slots[1..], size as u32);
        if ties_after {
            slots[1] = (Slot::read(&slots[1]).0 & !Slot::NEW_SCORE).to_ne_bytes();
        }
        !ties_before && !ties_after
    }

    /// Removes the records in `range`. Returns how many scores left the block with them.
    #[inline]
    pub fn remove(&mut self, range: Range<usize>, fit: Fit) -> usize {
        let view = self.view();
        let (len, count) = (view.len(), range.len());
        let (start, size) =
            (view.start(range.start), view.start(range.end) - view.start(range.start));
        let mut lost_scores = view.new_scores(range.clone());

        let later = &mut self.slots_mut()[range.end..];
        shift_starts(later, (size as u32).wrapping_neg());
        if let Some(next) = later.first_mut()
            && lost_scores > 0
            && !Slot::read(next).is_new_score()
        {
            *next = (Slot::read(next).0 | Slot::NEW_SCORE).to_ne_bytes();
            lost_scores -= 1;
        }

        let (tag_at, slot_at) = (HEADER + range.start, HEADER + len + range.start * SLOT);
        let record_at = HEADER + len * OVERHEAD + start;
        self.0.copy_within(tag_at + count..slot_at, tag_at);
        self.0.copy_within(slot_at + count * SLOT..record_at, slot_at - count);
        self.0.copy_within(record_at + size.., record_at - count * OVERHEAD);
        let end = self.0.len() - count * OVERHEAD - size;
        self.0.truncate(end);
        self.set_len(len - count);
        // The margin keeps a block on the edge of a size class from moving at every write.
        if fit.capacity(end + end / 4 + 32) < self.0.capacity() {
            self.0.shrink_to(fit.capacity(end));
        }
        lost_scores
    }

    pub fn heap_bytes(&self) -> usize {
        self.0.capacity()
    }

    pub fn relocate(&mut self, relocator: &mut impl Relocator) {
        relocator.vec(&mut self.0);
    }

    pub fn into_bytes(self) -> Vec<u8> {
        self.0
    }

    /// `bytes` must have come from [`Block::into_bytes`].
    pub fn from_bytes(bytes: Vec<u8>) -> Self {
        Self(bytes)
    }
}

impl Clone for Block {
    fn clone(&self) -> Self {
        Self(clone_with_capacity(&self.0))
    }
}

fn shift_starts(slots: &mut [[u8; SLOT]], distance: u32) {
    for slot in slots {
        *slot = Slot::read(slot).0.wrapping_add(distance).to_ne_bytes();
    }
}

/// The most that a block holds.
#[derive(Clone, Copy)]
pub struct Room {
    pub records: usize,
    pub bytes: usize,
}

impl Room {
    pub fn holds(self, records: usize, bytes: usize) -> bool {
        records <= self.records && bytes <= self.bytes
    }
}
