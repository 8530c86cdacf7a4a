//! The part of the member index for all hashes that start with the same bits.
//!
//! It is a table with linear probing that keeps its slots sorted by hash. A slot sits at its home
//! position or after it, with no gap in between, and probing does not wrap. So a miss ends as
//! early as a hit, resizing is one pass, and a scan can resume at any hash.

use crate::zset::arena::Id;
use crate::zset::hash::Hash;
use crate::zset::memory::{Relocator, size_class};
use crate::zset::prefetch::prefetch;

/// Positions after the last home, for the slots that are pushed past it.
const TAIL: usize = 16;

/// A member's hash and its id. Slots sort by hash.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Slot(u64);

impl Slot {
    /// Above every real slot, since the highest id is never used.
    const EMPTY: Self = Self(u64::MAX);

    pub fn new(hash: Hash, id: Id) -> Self {
        Self(u64::from(hash.0) << 32 | u64::from(id))
    }

    pub fn hash(self) -> Hash {
        Hash((self.0 >> 32) as u32)
    }

    pub fn id(self) -> Id {
        self.0 as Id
    }
}

/// The hashes whose first `depth` bits are `bits`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Prefix {
    pub bits: u32,
    pub depth: u32,
}

impl Prefix {
    pub fn of(hash: Hash, depth: u32) -> Self {
        Self { bits: (u64::from(hash.0) << depth >> 32) as u32, depth }
    }

    pub fn first_hash(self) -> u64 {
        u64::from(self.bits) << (32 - self.depth)
    }

    /// One past the last hash.
    pub fn end_hash(self) -> u64 {
        (u64::from(self.bits) + 1) << (32 - self.depth)
    }
}

#[derive(Clone)]
pub struct Segment {
    /// The last one is always empty, which ends every probe.
    slots: Vec<Slot>,
    pub prefix: Prefix,
    homes: u32,
    len: u32,
}

impl Segment {
    /// An empty segment that `len` slots would fill to two thirds at most.
    pub fn with_room(prefix: Prefix, len: usize) -> Self {
        let capacity = size_class((len * 3 / 2 + 2 * TAIL) * size_of::<Slot>()) / size_of::<Slot>();
        Self { slots: vec![Slot::EMPTY; capacity], prefix, homes: (capacity - TAIL) as u32, len: 0 }
    }

    /// A segment of `len` slots, which must come sorted by hash.
    pub fn new(prefix: Prefix, len: usize, slots: impl Iterator<Item = Slot>) -> Self {
        let mut segment = Self { len: len as u32, ..Self::with_room(prefix, len) };
        let mut next_free = 0;
        slots.for_each(|slot| {
            let at = segment.home(slot.hash()).max(next_free);
            segment.slots[at] = slot;
            next_free = at + 1;
            segment.keep_last_empty(at);
        });
        segment
    }

    pub fn len(&self) -> usize {
        self.len as usize
    }

    pub fn is_full(&self) -> bool {
        self.len * 5 >= self.homes * 4
    }

    pub fn is_sparse(&self) -> bool {
        (self.len() + 2 * TAIL) * 5 / 2 < self.homes as usize
    }

    pub fn heap_bytes(&self) -> usize {
        self.slots.len() * size_of::<Slot>()
    }

    #[inline]
    fn home(&self, hash: Hash) -> usize {
        ((u64::from(hash.0 << self.prefix.depth) * u64::from(self.homes)) >> 32) as usize
    }

    #[inline]
    pub fn prefetch(&self, hash: Hash) {
        prefetch(&self.slots[self.home(hash)..][..TAIL / 2 + 1]);
    }

    /// Where the slots with this hash start, or would.
    #[inline]
    fn seek(&self, hash: Hash) -> usize {
        let mut at = self.home(hash);
        while self.slots[at] < Slot::new(hash, 0) {
            at += 1;
        }
        at
    }

    fn position(&self, slot: Slot) -> usize {
        let home = self.home(slot.hash());
        home + self.slots[home..]
            .iter()
            .position(|&other| other == slot)
            .expect("every member is in the index")
    }

    /// The ids of the members with this hash.
    #[inline]
    pub fn ids(&self, hash: Hash) -> impl Iterator<Item = Id> {
        let same_hash = move |slot: &&Slot| slot.hash() == hash && **slot != Slot::EMPTY;
        self.slots[self.seek(hash)..].iter().take_while(same_hash).map(|slot| slot.id())
    }

    pub fn slots(&self) -> impl Iterator<Item = Slot> {
        self.slots.iter().copied().filter(|&slot| slot != Slot::EMPTY)
    }

    /// The slots from `hash` on.
    pub fn slots_from(&self, hash: Hash) -> impl Iterator<Item = Slot> {
        self.slots[self.seek(hash)..].iter().copied().filter(|&slot| slot != Slot::EMPTY)
    }

    pub fn insert(&mut self, mut slot: Slot) {
        let mut at = self.seek(slot.hash());
        while slot != Slot::EMPTY {
            slot = std::mem::replace(&mut self.slots[at], slot);
            at += 1;
        }
        self.len += 1;
        self.keep_last_empty(at - 1);
    }

    #[inline]
    fn keep_last_empty(&mut self, filled: usize) {
        if filled + 1 == self.slots.len() {
            self.lengthen_tail();
        }
    }

    #[cold]
    fn lengthen_tail(&mut self) {
        let capacity = size_class(self.heap_bytes() + 1) / size_of::<Slot>();
        self.slots.reserve_exact(capacity - self.slots.len());
        self.slots.resize(capacity, Slot::EMPTY);
    }

    pub fn remove(&mut self, slot: Slot) {
        let mut at = self.position(slot);
        while self.slots[at + 1] != Slot::EMPTY && self.home(self.slots[at + 1].hash()) <= at {
            self.slots[at] = self.slots[at + 1];
            at += 1;
        }
        self.slots[at] = Slot::EMPTY;
        self.len -= 1;
    }

    pub fn retarget(&mut self, slot: Slot, id: Id) {
        let at = self.position(slot);
        self.slots[at] = Slot::new(slot.hash(), id);
    }

    pub fn relocate(&mut self, relocator: &mut impl Relocator) {
        relocator.vec(&mut self.slots);
    }
}
