//! Reads a block.

use std::ops::Range;

use smallvec::SmallVec;

use super::layout::Header;
use super::record::Record;
use super::slots::{Narrow, Wide};
use crate::bytes::{Piece, equal};
use crate::zset::entry::{Direction, Hash, Scratch};
use crate::zset::memory::prefetch::prefetch_start;

/// Those of a leaf stay off the heap.
pub type Hashes = SmallVec<[Hash; 64]>;

/// A block, borrowed for reading.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub(super) block: &'a [u8],
    /// For a leaf the compiler knows it, and leaves out all code for narrow slots.
    pub(super) is_narrow: bool,
}

impl<'a> View<'a> {
    #[inline(always)]
    pub(super) fn header(self) -> Header {
        let slot_size = if self.is_narrow { Narrow::SIZE } else { Wide::SIZE };
        Header { slot_size, ..Header::read(self.block) }
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.header().len
    }

    #[inline(always)]
    pub(super) fn slots<const SIZE: usize>(self) -> &'a [[u8; SIZE]] {
        self.block[self.header().slots_start..self.records_start::<SIZE>()].as_chunks().0
    }

    #[inline(always)]
    pub(super) fn records_start<const SIZE: usize>(self) -> usize {
        self.header().slots_start + self.len() * SIZE
    }

    /// The size of the records in `range`, by their narrow slots.
    #[inline(always)]
    pub(super) fn narrow_size(self, range: Range<usize>) -> usize {
        let place = |at| self.header().slots_start + at * Narrow::SIZE;
        Narrow::total_size(Piece::of(self.block, place(range.start)..place(range.end)))
    }

    /// Where record `at` starts in the block, or for `len` where the last one ends.
    #[inline(always)]
    pub(super) fn start(self, at: usize) -> usize {
        if at >= self.len() {
            self.block.len()
        } else if self.is_narrow {
            self.records_start::<{ Narrow::SIZE }>() + self.narrow_size(0..at)
        } else {
            self.records_start::<{ Wide::SIZE }>() + Wide::read(&self.slots()[at]).start()
        }
    }

    #[inline(always)]
    pub fn record(self, at: usize) -> Record<'a> {
        let spot = if self.is_narrow {
            Narrow::read(&self.slots()[at]).spot(self.start(at))
        } else {
            Wide::read(&self.slots()[at]).spot(self.block, self.start(at), self.start(at + 1))
        };
        Record { block: self.block, spot }
    }

    #[inline(always)]
    pub fn records(self, range: Range<usize>) -> Records<'a> {
        let Header { slots_start, slot_size, .. } = self.header();
        let start = self.start(range.start);
        let end = match self.is_narrow && range.end < self.len() {
            true => start + self.narrow_size(range.clone()),
            false => self.start(range.end),
        };
        Records {
            view: self,
            slots: &self.block[slots_start..][range.start * slot_size..range.end * slot_size],
            records_start: self.header().records_start(),
            bytes: start..end,
        }
    }

    /// The size of the entries in `range`.
    #[inline(never)]
    pub(super) fn entry_bytes(self, range: Range<usize>) -> usize {
        if range.len() == self.len() && range.len() > 1 {
            return self.header().entry_bytes;
        }
        self.specialized(
            #[inline(always)]
            |view| view.records(range.clone()).map(Record::size).sum(),
        )
    }

    /// Compiles `read` once for each width of slot.
    #[inline(always)]
    pub(super) fn specialized<T>(self, mut read: impl FnMut(Self) -> T) -> T {
        match self.is_narrow {
            true => read(Self { is_narrow: true, ..self }),
            false => read(Self { is_narrow: false, ..self }),
        }
    }

    /// Whether the names in `range` have the usual fit, but for one in sixteen at most.
    pub(super) fn is_mostly_usual(self, range: Range<usize>) -> bool {
        let usual = match self.is_narrow {
            true => self.slots()[range.clone()]
                .iter()
                .filter(|slot| Narrow::read(slot).is_usual())
                .count(),
            false => self.slots()[range.clone()]
                .iter()
                .filter(|slot| Wide::read(slot).is_usual())
                .count(),
        };
        16 * usual >= 15 * range.len()
    }

    /// The hashes of the names in `range` of a leaf.
    #[inline(never)]
    pub fn hashes(self, range: Range<usize>) -> Hashes {
        let (mut hashes, mut scratch) =
            (Hashes::from_elem(Hash(0), range.len()), Scratch::default());
        for (hash, record) in
            hashes.iter_mut().zip(Self { is_narrow: false, ..self }.records(range))
        {
            *hash = Hash::of(record.name(&mut scratch));
        }
        hashes
    }

    #[inline(always)]
    pub fn prefetch_record(self, at: usize) {
        prefetch_start(&self.block[self.start(at)..]);
        prefetch_start(&self.block[self.start(at + 1) - 1..]);
    }

    /// How many records in `range` have another score than the one before. The first always has.
    #[inline(always)]
    pub fn new_scores(self, range: Range<usize>) -> usize {
        if self.is_narrow {
            return self.compare_scores(range);
        }
        let is_new = |slot| u32::from(Wide::read(slot).is_new_score());
        self.slots()[range].iter().map(is_new).sum::<u32>() as usize
    }

    /// Like `new_scores`, without the bit that a narrow slot lacks.
    #[inline(never)]
    fn compare_scores(self, range: Range<usize>) -> usize {
        let records = self.records(range.start.saturating_sub(1)..range.end);
        let (mut scores, mut last) = (records.map(|record| record.score_rest().bytes()), None);
        if range.start > 0 {
            last = scores.next();
        }
        scores.filter(|score| last.replace(score).is_none_or(|last| !equal(last, score))).count()
    }
}

/// Some records of a block, from either end.
pub struct Records<'a> {
    view: View<'a>,
    /// Those of the records that are still to come.
    slots: &'a [u8],
    records_start: usize,
    /// Where those records are.
    pub(super) bytes: Range<usize>,
}

impl<'a> Records<'a> {
    pub fn view(&self) -> View<'a> {
        self.view
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.slots.is_empty()
    }

    #[inline(always)]
    pub fn remaining(&self) -> usize {
        self.slots.len() / if self.view.is_narrow { Narrow::SIZE } else { Wide::SIZE }
    }

    #[inline(always)]
    pub fn next_in(&mut self, direction: Direction) -> Option<Record<'a>> {
        let (Range { start, end }, block) = (self.bytes.clone(), self.view.block);
        let wide_start = |slot| self.records_start + Wide::read(slot).start();
        let (slot, narrow);
        let spot = match (self.view.is_narrow, direction) {
            (false, Direction::Ascending) => {
                (slot, self.slots) = self.slots.split_first_chunk()?;
                self.bytes.start = self.slots.first_chunk().map_or(end, wide_start);
                Wide::read(slot).spot(block, start, self.bytes.start)
            }
            (false, Direction::Descending) => {
                (self.slots, slot) = self.slots.split_last_chunk()?;
                self.bytes.end = wide_start(slot);
                Wide::read(slot).spot(block, self.bytes.end, end)
            }
            (true, Direction::Ascending) => {
                (narrow, self.slots) = self.slots.split_first_chunk()?;
                self.bytes.start += Narrow::read(narrow).size();
                Narrow::read(narrow).spot(start)
            }
            (true, Direction::Descending) => {
                (self.slots, narrow) = self.slots.split_last_chunk()?;
                self.bytes.end -= Narrow::read(narrow).size();
                Narrow::read(narrow).spot(self.bytes.end)
            }
        };
        Some(Record { block, spot })
    }
}

impl<'a> Iterator for Records<'a> {
    type Item = Record<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Record<'a>> {
        self.next_in(Direction::Ascending)
    }
}
