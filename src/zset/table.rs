//! Members and their scores in no order, while a union, intersection or join is worked out.

use std::ops::ControlFlow::{Break, Continue};

use smallvec::SmallVec;

use super::arena::Id;
use super::hash::Hash;
use super::index::Index;
use super::prefetch::prefetch_start;
use super::{Builder, Entry, Input, ZSet};
use crate::bytes::leading_word;
use crate::error::{Error, Result};
use crate::limits;
use crate::score::{Dimension, Packed, PackedBuf};

/// How many rows wait for memory together.
const BATCH: usize = 32;

/// Byte strings, one after another.
struct Column {
    bytes: Vec<u8>,
    /// Where each starts, and then where the last ends.
    starts: Vec<usize>,
}

impl Column {
    fn with_capacity(rows: usize) -> Self {
        let mut starts = Vec::with_capacity(rows + 1);
        starts.push(0);
        Self { bytes: Vec::new(), starts }
    }

    fn len(&self) -> usize {
        self.starts.len() - 1
    }

    fn push(&mut self, bytes: &[u8]) {
        self.bytes.extend_from_slice(bytes);
        self.starts.push(self.bytes.len());
    }

    fn get(&self, row: usize) -> &[u8] {
        &self.bytes[self.starts[row]..self.starts[row + 1]]
    }
}

pub struct Table {
    dims: usize,
    members: Column,
    scores: Vec<Dimension>,
}

impl Table {
    pub fn new(dims: usize, capacity: usize) -> Self {
        Self {
            dims,
            members: Column::with_capacity(capacity),
            scores: Vec::with_capacity(capacity * dims),
        }
    }

    /// Adds a row whose score is zero, and returns that score.
    pub fn push(&mut self, member: &[u8]) -> &mut [Dimension] {
        let start = self.scores.len();
        self.members.push(member);
        self.scores.resize(start + self.dims, Dimension::default());
        &mut self.scores[start..]
    }

    /// A row for every member of any of the sets. For each entry, `merge` gets the number of its
    /// set, its score, the row's score, and whether the row is new.
    pub fn gather(
        dims: usize,
        sets: &[&dyn Input],
        mut merge: impl FnMut(usize, Packed, &mut [Dimension], bool),
    ) -> Result<Self> {
        // Members of the last set are not looked for again, so they need no slots.
        let (lens, last) = (sets.iter().map(|set| set.size()), sets.len().saturating_sub(1));
        let largest = lens.clone().max().unwrap_or(0);
        let mut table = Self::new(dims, lens.clone().sum::<usize>().min(2 * largest));
        let mut rows = Index::with_room(lens.take(last).max().unwrap_or(0));
        let (mut hashes, mut is_full) = (Vec::with_capacity(BATCH), false);
        for (number, set) in sets.iter().enumerate() {
            let mut add = |batch: &[Entry]| {
                hashes.clear();
                hashes.extend(batch.iter().map(|entry| Hash::of(entry.member)));
                hashes.iter().for_each(|&hash| rows.prefetch(hash));
                if number > 0 {
                    table.prefetch_rows(hashes.iter().filter_map(|&hash| rows.ids(hash).next()));
                }
                for (&Entry { score, member }, &hash) in batch.iter().zip(&hashes) {
                    let row = rows
                        .ids(hash)
                        .map(|row| row as usize)
                        .find(|&row| table.members.get(row) == member);
                    if let Some(row) = row {
                        merge(number, score, &mut table.scores[row * dims..][..dims], false);
                        continue;
                    }
                    if table.members.len() == limits::MEMBERS {
                        is_full = true;
                        return Break(());
                    }
                    if number < last {
                        rows.insert(hash, table.members.len() as Id);
                    }
                    merge(number, score, table.push(member), true);
                }
                Continue(())
            };
            set.visit(&mut |entries| entries.chunks(BATCH).try_for_each(&mut add));
        }
        if is_full { Err(Error::TooManyMembers) } else { Ok(table) }
    }

    /// Fetches rows and then their members, a whole batch at each step.
    fn prefetch_rows(&self, rows: impl Iterator<Item = Id>) {
        let rows: SmallVec<[usize; BATCH]> = rows.map(|row| row as usize).collect();
        for &row in &rows {
            prefetch_start(&self.members.starts[row]);
            prefetch_start(&self.scores[row * self.dims]);
        }
        rows.iter().for_each(|&row| prefetch_start(self.members.get(row)));
    }

    /// Fails if two rows have one member, which only a corrupt input can cause.
    pub fn into_set(self) -> Result<ZSet> {
        let Self { dims, members, scores } = self;
        if members.len() > limits::MEMBERS {
            return Err(Error::TooManyMembers);
        }
        let (mut packed, mut one) = (Column::with_capacity(members.len()), PackedBuf::default());
        for score in scores.chunks_exact(dims) {
            one.clear();
            one.extend(score.iter().copied());
            packed.push(one.get().bytes());
        }
        drop(scores);
        let entry =
            |row| Entry { score: Packed::from_bytes(packed.get(row)), member: members.get(row) };
        let mut order: Vec<_> =
            (0..members.len()).map(|row| (leading_word(packed.get(row)), row)).collect();
        order.sort_unstable_by_key(|&(word, _)| word);
        for tied in order.chunk_by_mut(|a, b| a.0 == b.0).filter(|tied| tied.len() > 1) {
            tied.sort_unstable_by_key(|&(_, row)| entry(row));
        }
        let mut builder = Builder::new(dims);
        for batch in order.rchunks(BATCH) {
            for &(_, row) in batch {
                prefetch_start(&packed.starts[row]);
                prefetch_start(&members.starts[row]);
            }
            for Entry { score, member } in batch.iter().map(|&(_, row)| entry(row)) {
                prefetch_start(score.bytes());
                prefetch_start(member);
            }
            batch.iter().rev().for_each(|&(_, row)| builder.push(entry(row)));
        }
        builder.finish().ok_or(Error::CorruptNativeSet)
    }
}
