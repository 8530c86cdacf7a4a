//! Members and their scores in no order, while a union or a join is worked out.

use std::ops::ControlFlow::{Break, Continue};

use smallvec::SmallVec;

use super::input::Input;
use crate::board::names::Names;
use crate::bytes::equal;
use crate::error::{Error, Result};
use crate::limits;
use crate::score::{Packed, PackedBuf, Schema, Value};
use crate::zset::{Entry, Hash, Unsorted, ZSet, prefetch_start};

/// How many rows wait for memory together.
const BATCH: usize = 32;

/// Finds rows by the hash of their member, with linear probing. Unlike a library's table it can be
/// prefetched.
struct Rows {
    /// A hash and its row, or `VACANT`. At most half are taken.
    slots: Vec<(Hash, u32)>,
    len: usize,
}

impl Rows {
    const VACANT: (Hash, u32) = (Hash(0), u32::MAX);

    fn with_room(len: usize) -> Self {
        Self { slots: vec![Self::VACANT; 2 * len + 2], len: 0 }
    }

    fn home(&self, hash: Hash) -> usize {
        ((u128::from(hash.0) * self.slots.len() as u128) >> 32) as usize
    }

    #[inline]
    fn after(&self, at: usize) -> usize {
        if at + 1 == self.slots.len() { 0 } else { at + 1 }
    }

    fn prefetch(&self, hash: Hash) {
        prefetch_start(&self.slots[self.home(hash)]);
    }

    /// The first row with this hash that `is_wanted`.
    #[inline(always)]
    fn find(&self, hash: Hash, is_wanted: impl Fn(usize) -> bool) -> Option<usize> {
        let mut at = self.home(hash);
        loop {
            match self.slots[at] {
                Self::VACANT => return None,
                (other, row) if other == hash && is_wanted(row as usize) => {
                    return Some(row as usize);
                }
                _ => at = self.after(at),
            }
        }
    }

    fn insert(&mut self, hash: Hash, row: usize) {
        if 2 * self.len >= self.slots.len() {
            let old = std::mem::replace(self, Self::with_room(2 * self.len));
            let taken = old.slots.into_iter().filter(|&slot| slot != Self::VACANT);
            taken.for_each(|(hash, row)| self.insert(hash, row as usize));
        }
        let mut at = self.home(hash);
        while self.slots[at] != Self::VACANT {
            at = self.after(at);
        }
        self.slots[at] = (hash, row as u32);
        self.len += 1;
    }
}

pub struct Table {
    dims: usize,
    members: Names,
    scores: Vec<Value>,
}

impl Table {
    fn new(dims: usize, capacity: usize) -> Self {
        Self {
            dims,
            members: Names::with_capacity(capacity),
            scores: Vec::with_capacity(capacity * dims),
        }
    }

    /// Adds a row whose score is zero, and returns that score.
    #[inline]
    fn push(&mut self, member: &[u8]) -> &mut [Value] {
        let start = self.scores.len();
        self.members.push(member);
        self.scores.resize(start + self.dims, Value::default());
        &mut self.scores[start..]
    }

    /// A row for every member of any of the sets. For each entry, `merge` gets the number of its
    /// set, its score, the row's score, and whether the row is new.
    pub fn gather(
        dims: usize,
        sets: &[&dyn Input],
        mut merge: impl FnMut(usize, Packed, &mut [Value], bool) -> Result<()>,
    ) -> Result<Self> {
        // Members of the last set are not looked for again, so they need no slots.
        let (lens, last) = (sets.iter().map(|set| set.size()), sets.len().saturating_sub(1));
        let largest = lens.clone().max().unwrap_or(0);
        let mut table = Self::new(dims, lens.clone().sum::<usize>().min(2 * largest));
        let mut rows = Rows::with_room(lens.take(last).max().unwrap_or(0));
        let (mut hashes, mut outcome) = (Vec::with_capacity(BATCH), Ok(()));
        for (number, set) in sets.iter().enumerate() {
            let mut add = |batch: &[Entry]| {
                hashes.clear();
                hashes.extend(batch.iter().map(|entry| Hash::of(entry.member)));
                hashes.iter().for_each(|&hash| rows.prefetch(hash));
                if number > 0 {
                    table
                        .prefetch_rows(hashes.iter().filter_map(|&hash| rows.find(hash, |_| true)));
                }
                for (&Entry { score, member }, &hash) in batch.iter().zip(&hashes) {
                    let row = rows.find(hash, |row| equal(table.members.get(row), member));
                    if let Some(row) = row {
                        merge(number, score, &mut table.scores[row * dims..][..dims], false)?;
                        continue;
                    }
                    if table.members.len() == limits::MEMBERS {
                        return Err(Error::TooManyMembers);
                    }
                    if number < last {
                        rows.insert(hash, table.members.len());
                    }
                    merge(number, score, table.push(member), true)?;
                }
                Ok(())
            };
            set.visit(&mut |entries| {
                outcome = entries.chunks(BATCH).try_for_each(&mut add);
                if outcome.is_ok() { Continue(()) } else { Break(()) }
            });
            std::mem::replace(&mut outcome, Ok(()))?;
        }
        Ok(table)
    }

    /// Fetches rows and then their members, a whole batch at each step.
    fn prefetch_rows(&self, rows: impl Iterator<Item = usize>) {
        let rows: SmallVec<[usize; BATCH]> = rows.collect();
        for &row in &rows {
            prefetch_start(&self.members.starts[row]);
            prefetch_start(&self.scores[row * self.dims]);
        }
        rows.iter().for_each(|&row| prefetch_start(self.members.get(row)));
    }

    pub fn into_set(self, schema: Schema) -> Result<ZSet> {
        let mut entries = Unsorted::new(self.dims, self.members.len());
        let mut packed = PackedBuf::default();
        for (row, score) in self.scores.chunks_exact(self.dims).enumerate() {
            schema.specialized(
                #[inline(always)]
                |schema| schema.pack(score, &mut packed),
            );
            entries.push(Entry { score: packed.get(), member: self.members.get(row) });
        }
        drop(self);
        entries.into_set()
    }
}
