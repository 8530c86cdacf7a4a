//! From a member to its leaf, by extendible hashing.
//!
//! The index holds no member bytes, only a hash and a leaf id for each member. A directory maps
//! the first bits of a hash to a segment of some thousand slots. Segments resize, split and merge
//! one at a time, so no command pays for the whole table.

mod segment;

use std::ops::Range;

use super::skiplist::Tracker;
use crate::zset::block::View;
use crate::zset::entry::Hash;
use crate::zset::memory::Relocator;
use crate::zset::memory::arena::{Arena, Id};
use segment::{Prefix, Probe, Segment};

pub use segment::Slot;

/// A full segment with more slots splits instead of growing.
const SPLIT_LEN: usize = 1100;
/// Two halves of a prefix merge when they have fewer slots together.
const MERGE_LEN: usize = 500;
/// Enough for any id. It bounds the directory whatever the hashes.
const MAX_DEPTH: u32 = 24;

#[derive(Clone)]
pub struct Index {
    /// The segment for each prefix of `depth` bits. A shallower segment has several entries.
    directory: Vec<Id>,
    depth: u32,
    /// How many segments have the directory's depth. With none, it can be halved.
    deepest: usize,
    segments: Arena<Segment, 64>,
    segment_bytes: usize,
}

impl Index {
    /// No id may be above `highest`.
    pub fn from_sorted(mut slots: &[Slot], highest: Id) -> Self {
        let depth = slots.len().div_ceil(SPLIT_LEN).next_power_of_two().ilog2();
        let depth = depth.max(Prefix::depth_for(highest));
        let directory = vec![0; 1 << depth];
        let mut index =
            Self { directory, depth, deepest: 0, segments: Arena::new(), segment_bytes: 0 };
        for prefix in (0..1 << depth).map(|bits| Prefix { bits, depth }) {
            let is_within = |slot: &&Slot| Prefix::of(slot.hash(), depth) == prefix;
            let within;
            (within, slots) = slots.split_at(slots.iter().take_while(is_within).count());
            index.add_segment(Segment::new(prefix, within.len(), within.iter().copied()));
        }
        index
    }

    pub fn heap_bytes(&self) -> usize {
        self.segment_bytes + self.segments.heap_bytes() + size_of_val(&*self.directory).max(16)
    }

    #[inline]
    fn segment_id(&self, hash: Hash) -> Id {
        self.directory[Prefix::of(hash, self.depth).bits as usize]
    }

    #[inline(always)]
    fn segment(&self, hash: Hash) -> &Segment {
        &self.segments[self.segment_id(hash)]
    }

    /// The ids of the members with this hash. There is seldom more than one.
    #[inline(always)]
    pub fn ids(&self, hash: Hash) -> impl Iterator<Item = Id> {
        self.segment(hash).ids(hash)
    }

    /// Starts to fetch the slots with this hash.
    #[inline(always)]
    pub fn probe(&self, hash: Hash) -> Probe<'_> {
        self.segment(hash).probe(hash)
    }

    pub fn insert(&mut self, hash: Hash, leaf: Id) {
        loop {
            let id = self.segment_id(hash);
            let segment = &mut self.segments[id];
            if segment.is_full() {
                self.grow(id);
            } else if !segment.has_bits_for(leaf) {
                self.split(id);
            } else {
                self.segment_bytes += segment.insert(Slot::new(hash, leaf));
                return;
            }
        }
    }

    pub fn remove(&mut self, hash: Hash, leaf: Id) {
        let id = self.segment_id(hash);
        let segment = &mut self.segments[id];
        segment.remove(Slot::new(hash, leaf));
        if segment.is_sparse() || segment.len() < MERGE_LEN / 2 {
            self.shrink(id, hash);
        }
    }

    #[inline(never)]
    fn shrink(&mut self, id: Id, hash: Hash) {
        if self.segments[id].is_sparse() {
            self.resize(id);
        }
        while self.segment(hash).len() < MERGE_LEN / 2 && self.merge(self.segment_id(hash)) {}
    }

    pub fn remove_all(&mut self, hashes: &[Hash], leaf: Id) {
        self.prefetch_all(hashes);
        for &hash in hashes {
            self.remove(hash, leaf);
        }
    }

    #[inline]
    pub fn retarget(&mut self, hash: Hash, from: Id, to: Id) {
        loop {
            let id = self.segment_id(hash);
            let segment = &mut self.segments[id];
            if segment.has_bits_for(to) {
                return segment.retarget(Slot::new(hash, from), to);
            }
            // Only with very few members in each leaf does an id outgrow its bits.
            self.split(id);
        }
    }

    /// Lets the cache misses for a leaf's worth of members overlap.
    pub fn prefetch_all(&self, hashes: &[Hash]) {
        hashes.iter().for_each(|&hash| self.probe(hash).wait());
    }

    /// Collects about `count` slots from hash `start` on, and never some of a hash without the
    /// others. Returns the hash to go on from, if any. Hashes do not change when the index
    /// resizes, so a scan misses nothing.
    pub fn scan(&self, start: Hash, count: usize, found: &mut Vec<Slot>) -> Option<Hash> {
        let mut start = start;
        for _ in 0..count {
            let segment = self.segment(start);
            for slot in segment.slots_from(start) {
                if found.len() >= count
                    && found.last().is_some_and(|last| last.hash() != slot.hash())
                {
                    return Some(slot.hash());
                }
                found.push(slot);
            }
            start = Hash(segment.prefix.end_hash().try_into().ok()?);
        }
        Some(start)
    }

    fn entries(&self, prefix: Prefix) -> Range<usize> {
        let entry = |hash: u64| (hash >> (32 - self.depth)) as usize;
        entry(prefix.first_hash())..entry(prefix.end_hash())
    }

    fn point_directory_at(&mut self, id: Id) {
        let entries = self.entries(self.segments[id].prefix);
        self.directory[entries].fill(id);
    }

    fn add_segment(&mut self, segment: Segment) {
        self.segment_bytes += segment.heap_bytes();
        self.deepest += usize::from(segment.prefix.depth == self.depth);
        let id = self.segments.insert(segment);
        self.point_directory_at(id);
    }

    fn take_segment(&mut self, id: Id) -> Segment {
        let segment = self.segments.remove(id);
        self.segment_bytes -= segment.heap_bytes();
        self.deepest -= usize::from(segment.prefix.depth == self.depth);
        segment
    }

    #[cold]
    fn resize(&mut self, id: Id) {
        let old = self.take_segment(id);
        self.add_segment(old.resized());
    }

    #[cold]
    fn grow(&mut self, id: Id) {
        let segment = &self.segments[id];
        if is_one_segment(segment.prefix, segment.len()) { self.resize(id) } else { self.split(id) }
    }

    #[cold]
    fn split(&mut self, id: Id) {
        let old = self.take_segment(id);
        let mut slots = Vec::with_capacity(old.len());
        slots.extend(old.slots());
        self.add_halves(old.prefix, &slots);
    }

    fn add_halves(&mut self, Prefix { bits, depth }: Prefix, slots: &[Slot]) {
        if depth == self.depth {
            self.directory = self.directory.iter().flat_map(|&id| [id, id]).collect();
            (self.depth, self.deepest) = (depth + 1, 0);
        }
        let [low, high] = [0, 1].map(|bit| Prefix { bits: bits << 1 | bit, depth: depth + 1 });
        let middle = slots.partition_point(|slot| u64::from(slot.hash().0) < high.first_hash());
        for (prefix, slots) in [(low, &slots[..middle]), (high, &slots[middle..])] {
            if is_one_segment(prefix, slots.len()) {
                self.add_segment(Segment::new(prefix, slots.len(), slots.iter().copied()));
            } else {
                // The members have come in the order of a scan, all in one half.
                self.add_halves(prefix, slots);
            }
        }
    }

    /// Merges a segment with the other half of its prefix, if that is one small segment too.
    fn merge(&mut self, id: Id) -> bool {
        let Prefix { bits, depth } = self.segments[id].prefix;
        if depth == 0 {
            return false;
        }
        let halves = [bits & !1, bits | 1]
            .map(|bits| self.directory[self.entries(Prefix { bits, depth }).start]);
        let [low, high] = halves.map(|id| &self.segments[id]);
        let len = low.len() + high.len();
        let needs_depth = |slot: Slot| Prefix::depth_for(slot.id()) == depth;
        if low.prefix.depth != high.prefix.depth
            || len >= MERGE_LEN
            || low.slots().chain(high.slots()).any(needs_depth)
        {
            return false;
        }
        let [low, high] = halves.map(|id| self.take_segment(id));
        let prefix = Prefix { bits: bits >> 1, depth: depth - 1 };
        self.add_segment(Segment::new(prefix, len, low.slots().chain(high.slots())));
        while let Some((_, id)) = self.segments.compact() {
            self.point_directory_at(id);
        }
        if self.deepest == 0 {
            self.directory = self.directory.iter().copied().step_by(2).collect();
            self.depth -= 1;
            self.deepest =
                self.segments.values().filter(|segment| segment.prefix.depth == self.depth).count();
        }
        true
    }

    /// Relocates the segment with id `step`. Returns whether there are more.
    pub fn relocate(&mut self, step: usize, relocator: &mut impl Relocator) -> bool {
        if step == 0 {
            relocator.vec(&mut self.directory);
        }
        self.segments.relocate(step, relocator, Segment::relocate)
    }

    /// Panics if an invariant is broken. Returns the number of slots.
    #[cfg(any(test, feature = "check-invariants"))]
    pub fn check(&self) -> usize {
        let segments = || self.segments.values();
        for segment in segments() {
            let entries = &self.directory[self.entries(segment.prefix)];
            assert!(entries.iter().all(|&id| std::ptr::eq(&self.segments[id], segment)));
            assert!(segment.slots().map(Slot::hash).is_sorted());
            assert_eq!(segment.slots().count(), segment.len());
            assert!(segment.len() < 2 * SPLIT_LEN, "a segment has outgrown its bound");
        }
        assert_eq!(
            segments().map(|segment| self.entries(segment.prefix).len()).sum::<usize>(),
            self.directory.len()
        );
        assert_eq!(
            segments().filter(|segment| segment.prefix.depth == self.depth).count(),
            self.deepest
        );
        assert_eq!(segments().map(Segment::heap_bytes).sum::<usize>(), self.segment_bytes);
        segments().map(Segment::len).sum()
    }
}

fn is_one_segment(prefix: Prefix, len: usize) -> bool {
    len < SPLIT_LEN || prefix.depth == MAX_DEPTH
}

impl Tracker for Index {
    fn moved(&mut self, records: View, from: Id, to: Id) {
        let hashes = records.hashes(0..records.len());
        self.prefetch_all(&hashes);
        for &hash in &hashes {
            self.retarget(hash, from, to);
        }
    }
}
