//! The part of the member index for all hashes that start with the same bits.
//!
//! It is a table with linear probing that keeps its slots sorted by hash. A slot sits at its home
//! position or after it, with no gap in between, and probing does not wrap. So a miss ends as
//! early as a hit, resizing is one pass, and a scan can resume at any hash.
//!
//! A slot is stored in five bytes: the bits of the hash that the segment does not imply, and then
//! the id. Each level of depth takes a bit from the first and gives it to the second.

use std::hint::black_box;

use crate::zset::entry::Hash;
use crate::zset::memory::arena::Id;
use crate::zset::memory::prefetch::prefetch;
use crate::zset::memory::{Relocator, size_class};

/// Positions after the last home, for the slots that are pushed past it.
const TAIL: usize = 24;
/// The cells from a home on that a write will most likely touch.
const NEAR: usize = 12;
/// The bits for an id at depth 0.
const ID_BITS: u32 = 8;

/// A member's hash and its id. Slots sort by hash.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Slot(u64);

impl Slot {
    pub fn new(hash: Hash, id: Id) -> Self {
        Self(u64::from(hash.0) << 32 | u64::from(id))
    }

    pub fn hash(self) -> Hash {
        Hash((self.0 >> 32) as u32)
    }

    pub fn id(self) -> Id {
        self.0 as Id
    }

    /// Hashes are spread evenly, so two counting passes over their first bits do nearly all of it.
    pub fn sort_all(slots: &mut Vec<Self>) {
        const BITS: u32 = 11;
        if slots.len() < 1 << BITS {
            return slots.sort_unstable();
        }
        let mut spare = vec![Self(0); slots.len()];
        for shift in [64 - 2 * BITS, 64 - BITS] {
            let digit = |slot: &Self| (slot.0 >> shift) as usize % (1 << BITS);
            let mut starts = [0_u32; 1 << BITS];
            slots.iter().for_each(|slot| starts[digit(slot)] += 1);
            starts.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
            for slot in &*slots {
                spare[starts[digit(slot)] as usize] = *slot;
                starts[digit(slot)] += 1;
            }
            std::mem::swap(slots, &mut spare);
        }
        let ties = slots.chunk_by_mut(|a, b| (a.0 ^ b.0).leading_zeros() >= 2 * BITS);
        ties.for_each(<[_]>::sort_unstable);
    }
}

/// A slot as it is stored.
type Cell = [u8; 5];
/// Above every real cell, since the highest id is never used.
const EMPTY: u64 = (1 << 40) - 1;

/// The part of a cell that has all of its hash, and so is enough to seek by.
#[inline(always)]
fn high(&[_, high @ ..]: &Cell) -> u64 {
    u32::from_le_bytes(high).into()
}

#[inline(always)]
fn read(cell: &Cell) -> u64 {
    high(cell) << ID_BITS | u64::from(cell[0])
}

#[inline(always)]
fn is_empty(cell: &Cell) -> bool {
    high(cell) == EMPTY >> ID_BITS && read(cell) == EMPTY
}

#[inline(always)]
fn cell(value: u64) -> Cell {
    *value.to_le_bytes().first_chunk().expect("a word is longer than a cell")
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

    /// The least depth at which a cell has room for `id`.
    #[inline]
    pub fn depth_for(id: Id) -> u32 {
        ((id + 1).ilog2() + 1).saturating_sub(ID_BITS)
    }

    pub fn first_hash(self) -> u64 {
        u64::from(self.bits) << (32 - self.depth)
    }

    /// One past the last hash.
    pub fn end_hash(self) -> u64 {
        (u64::from(self.bits) + 1) << (32 - self.depth)
    }

    #[inline(always)]
    fn id_mask(self) -> u64 {
        (1 << (ID_BITS + self.depth)) - 1
    }

    #[inline(always)]
    fn pack(self, hash: Hash, id: Id) -> u64 {
        u64::from(hash.0 << self.depth) << ID_BITS | u64::from(id)
    }

    #[inline(always)]
    fn unpack(self, value: u64) -> Slot {
        let hash = self.first_hash() | value >> (ID_BITS + self.depth);
        Slot::new(Hash(hash as u32), (value & self.id_mask()) as Id)
    }
}

#[derive(Clone)]
pub struct Segment {
    /// The last one is always empty, which ends every probe.
    cells: Vec<Cell>,
    pub prefix: Prefix,
    homes: u32,
    len: u32,
}

/// A lookup that has been started.
pub struct Probe<'a> {
    /// From the home of the hash on.
    cells: &'a [Cell],
    lowest: u64,
    id_mask: u64,
}

impl Probe<'_> {
    /// Reads the cells. Of a long burst, a processor drops prefetches, but it overlaps reads.
    #[inline(always)]
    pub fn wait(&self) {
        black_box(self.cells[0][0] ^ self.cells[NEAR - 1][0]);
    }

    /// The id of the first member with the hash, and whether there is one.
    #[inline(always)]
    pub fn first_id(&self) -> (Id, bool) {
        let id = read(&self.cells[count_below(self.cells, self.lowest)]) - self.lowest;
        (id as Id, id < self.id_mask)
    }
}

/// How many of the cells from a home on are below `lowest`, which belongs to that home.
#[inline(always)]
fn count_below(cells: &[Cell], lowest: u64) -> usize {
    // Bisecting the first few spares the usual lookup a mispredicted branch.
    let near: &[Cell; 8] = cells.first_chunk().expect("the tail follows any home");
    let mut below = 0;
    for half in [4, 2, 1] {
        below += half * usize::from(high(&near[below + half - 1]) < lowest >> ID_BITS);
    }
    while high(&cells[below]) < lowest >> ID_BITS {
        below += 1;
    }
    below
}

/// As many cells as fit the allocation that `count` of them take.
fn whole_allocation(count: usize) -> usize {
    size_class(count * size_of::<Cell>()) / size_of::<Cell>()
}

impl Segment {
    /// A segment of `len` slots, which must come sorted by hash. It has room for a few more.
    pub fn new(prefix: Prefix, len: usize, slots: impl Iterator<Item = Slot>) -> Self {
        Self::of_values(prefix, len, slots.map(|slot| prefix.pack(slot.hash(), slot.id())))
    }

    /// A copy with room for a few more slots.
    pub fn resized(&self) -> Self {
        Self::of_values(self.prefix, self.len(), self.values().into_iter())
    }

    #[inline(always)]
    fn of_values(prefix: Prefix, len: usize, values: impl Iterator<Item = u64>) -> Self {
        let count = whole_allocation(len * 5 / 4 + 2 * TAIL);
        let cells = vec![[u8::MAX; size_of::<Cell>()]; count];
        let mut segment = Self { cells, prefix, homes: (count - TAIL) as u32, len: len as u32 };
        let (home, mut next_free) = (segment.homing(), 0);
        for value in values {
            let at = home(value >> ID_BITS).max(next_free);
            segment.cells[at] = cell(value);
            next_free = at + 1;
            segment.keep_last_empty(at);
        }
        segment
    }

    /// Those of the cells that are in use.
    fn values(&self) -> Vec<u64> {
        // Without a branch, since nothing predicts which are empty.
        let (mut values, mut len) = (vec![0; self.len() + 1], 0);
        for value in self.cells.iter().map(read) {
            values[len] = value;
            len += usize::from(value != EMPTY);
        }
        values.truncate(len);
        values
    }

    pub fn len(&self) -> usize {
        self.len as usize
    }

    pub fn is_full(&self) -> bool {
        self.len * 6 >= self.homes * 5
    }

    pub fn is_sparse(&self) -> bool {
        (self.len() + 2 * TAIL) * 9 / 4 < self.homes as usize
    }

    #[inline]
    pub fn has_bits_for(&self, id: Id) -> bool {
        u64::from(id) < self.prefix.id_mask()
    }

    pub fn heap_bytes(&self) -> usize {
        size_class(size_of_val(&*self.cells))
    }

    /// What gives the home of a value from its high part.
    #[inline(always)]
    fn homing(&self) -> impl Fn(u64) -> usize + use<> {
        let (hash_mask, homes) = (!self.prefix.id_mask() >> ID_BITS, u64::from(self.homes));
        move |high| (((high & hash_mask) * homes) >> 32) as usize
    }

    /// Starts to fetch the slots with this hash.
    #[inline(always)]
    pub fn probe(&self, hash: Hash) -> Probe<'_> {
        let lowest = self.prefix.pack(hash, 0);
        let cells = &self.cells[self.homing()(lowest >> ID_BITS)..];
        prefetch(&cells[..NEAR]);
        Probe { cells, lowest, id_mask: self.prefix.id_mask() }
    }

    /// Where the slots with this hash start, or would.
    #[inline(always)]
    fn seek(&self, hash: Hash) -> usize {
        let lowest = self.prefix.pack(hash, 0);
        let home = self.homing()(lowest >> ID_BITS);
        home + count_below(&self.cells[home..], lowest)
    }

    /// The segment must have the slot.
    #[inline(always)]
    fn position(&self, slot: Slot) -> usize {
        let value = self.prefix.pack(slot.hash(), slot.id());
        let mut at = self.seek(slot.hash());
        while read(&self.cells[at]) != value {
            at += 1;
        }
        at
    }

    /// The ids of the members with this hash.
    #[inline(always)]
    pub fn ids(&self, hash: Hash) -> impl Iterator<Item = Id> {
        let (lowest, id_mask) = (self.prefix.pack(hash, 0), self.prefix.id_mask());
        let ids = self.cells[self.seek(hash)..].iter().map(move |other| read(other) - lowest);
        ids.take_while(move |&id| id < id_mask).map(|id| id as Id)
    }

    pub fn slots(&self) -> impl Iterator<Item = Slot> + use<> {
        let prefix = self.prefix;
        self.values().into_iter().map(move |value| prefix.unpack(value))
    }

    /// The slots from `hash` on.
    pub fn slots_from(&self, hash: Hash) -> impl Iterator<Item = Slot> {
        let values = self.cells[self.seek(hash)..].iter().map(read);
        values.filter(|&value| value != EMPTY).map(|value| self.prefix.unpack(value))
    }

    /// Returns how many bytes the segment has grown by.
    #[inline]
    pub fn insert(&mut self, slot: Slot) -> usize {
        let at = self.seek(slot.hash());
        let cells = &mut self.cells[at..];
        let gap = cells.iter().position(is_empty).expect("the last cell is empty");
        cells.copy_within(..gap, 1);
        cells[0] = cell(self.prefix.pack(slot.hash(), slot.id()));
        self.len += 1;
        self.keep_last_empty(at + gap)
    }

    #[inline]
    fn keep_last_empty(&mut self, filled: usize) -> usize {
        if filled + 1 == self.cells.len() { self.lengthen_tail() } else { 0 }
    }

    #[cold]
    fn lengthen_tail(&mut self) -> usize {
        let (bytes, count) = (self.heap_bytes(), whole_allocation(self.cells.len() + 1));
        self.cells.reserve_exact(count - self.cells.len());
        self.cells.resize(count, cell(EMPTY));
        self.heap_bytes() - bytes
    }

    #[inline]
    pub fn remove(&mut self, slot: Slot) {
        let (at, home) = (self.position(slot), self.homing());
        let cells = &mut self.cells[at..];
        let stays = |(next, to): (&Cell, usize)| home(high(next)) > to || is_empty(next);
        let moving = cells[1..].iter().zip(at..).position(stays).expect("the last cell is empty");
        cells.copy_within(1..=moving, 0);
        cells[moving] = cell(EMPTY);
        self.len -= 1;
    }

    #[inline]
    pub fn retarget(&mut self, slot: Slot, id: Id) {
        let at = self.position(slot);
        self.cells[at] = cell(self.prefix.pack(slot.hash(), id));
    }

    pub fn relocate(&mut self, relocator: &mut impl Relocator) {
        relocator.vec(&mut self.cells);
    }
}
