//! Members and their scores in no order, while a union, intersection or join is worked out.

use smallvec::SmallVec;

use super::arena::Id;
use super::hash::Hash;
use super::index::Index;
use super::prefetch::prefetch_start;
use super::{Direction, Entry, ZSet};
use crate::bytes::leading_word;
use crate::error::{Error, Result};
use crate::limits;
use crate::score::{Dimension, Packed, PackedBuf};

/// How many rows wait for memory together.
const BATCH: usize = 32;

pub struct Table<'a> {
    dims: usize,
    members: Vec<&'a [u8]>,
    scores: Vec<Dimension>,
}

impl<'a> Table<'a> {
    pub fn new(dims: usize, capacity: usize) -> Self {
        Self {
            dims,
            members: Vec::with_capacity(capacity),
            scores: Vec::with_capacity(capacity * dims),
        }
    }

    /// Adds a row whose score is zero, and returns that score.
    pub fn push(&mut self, member: &'a [u8]) -> &mut [Dimension] {
        let start = self.scores.len();
        self.members.push(member);
        self.scores.resize(start + self.dims, Dimension::default());
        &mut self.scores[start..]
    }

    /// A row for every member of any of the sets. For each entry, `merge` gets the number of its
    /// set, its score, the row's score, and whether the row is new.
    pub fn gather(
        dims: usize,
        sets: &[&'a ZSet],
        mut merge: impl FnMut(usize, Packed, &mut [Dimension], bool),
    ) -> Result<Self> {
        // Members of the last set are not looked for again, so they need no slots.
        let (lens, last) = (sets.iter().map(|set| set.len()), sets.len().saturating_sub(1));
        let largest = lens.clone().max().unwrap_or(0);
        let mut table = Self::new(dims, lens.clone().sum::<usize>().min(2 * largest));
        let mut rows = Index::with_room(lens.take(last).max().unwrap_or(0));
        let mut batch = Vec::with_capacity(BATCH);
        for (number, set) in sets.iter().enumerate() {
            let mut entries = set.all(Direction::Ascending);
            while entries.len() > 0 {
                batch.extend(
                    entries.by_ref().take(BATCH).map(|entry| (entry, Hash::of(entry.member))),
                );
                batch.iter().for_each(|&(_, hash)| rows.prefetch(hash));
                if number > 0 {
                    table
                        .prefetch_rows(batch.iter().filter_map(|&(_, hash)| rows.ids(hash).next()));
                }
                for (Entry { score, member }, hash) in batch.drain(..) {
                    let row = rows
                        .ids(hash)
                        .map(|row| row as usize)
                        .find(|&row| table.members[row] == member);
                    if let Some(row) = row {
                        merge(number, score, &mut table.scores[row * dims..][..dims], false);
                        continue;
                    }
                    if table.members.len() == limits::MEMBERS {
                        return Err(Error::TooManyMembers);
                    }
                    if number < last {
                        rows.insert(hash, table.members.len() as Id);
                    }
                    merge(number, score, table.push(member), true);
                }
            }
        }
        Ok(table)
    }

    /// Fetches rows and then their members, a whole batch at each step.
    fn prefetch_rows(&self, rows: impl Iterator<Item = Id>) {
        let rows: SmallVec<[usize; BATCH]> = rows.map(|row| row as usize).collect();
        for &row in &rows {
            prefetch_start(&self.members[row]);
            prefetch_start(&self.scores[row * self.dims]);
        }
        rows.iter().for_each(|&row| prefetch_start(self.members[row]));
    }

    pub fn into_set(self) -> ZSet {
        let Self { dims, members, scores } = self;
        let (mut packed, mut ends) = (PackedBuf::default(), Vec::with_capacity(members.len() + 1));
        ends.push(0);
        for score in scores.chunks_exact(dims) {
            packed.extend(score.iter().copied());
            ends.push(packed.get().bytes().len());
        }
        drop(scores);
        let packed = packed.get().bytes();
        let entry = |row: usize| Entry {
            score: Packed::from_bytes(&packed[ends[row]..ends[row + 1]]),
            member: members[row],
        };
        let mut order: Vec<_> =
            (0..members.len()).map(|row| (leading_word(entry(row).score.bytes()), row)).collect();
        order.sort_unstable_by_key(|&(word, _)| word);
        for tied in order.chunk_by_mut(|a, b| a.0 == b.0).filter(|tied| tied.len() > 1) {
            tied.sort_unstable_by_key(|&(_, row)| entry(row));
        }
        let batches = order.rchunks(BATCH).inspect(|batch| {
            for &(_, row) in *batch {
                prefetch_start(&ends[row]);
                prefetch_start(&members[row]);
            }
            for Entry { score, member } in batch.iter().map(|&(_, row)| entry(row)) {
                prefetch_start(score.bytes());
                prefetch_start(member);
            }
        });
        ZSet::from_descending(
            dims,
            batches.flat_map(|batch| batch.iter().rev()).map(|&(_, row)| entry(row)),
        )
    }
}
