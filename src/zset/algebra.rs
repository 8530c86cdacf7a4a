//! Union, intersection, difference and join.

use foldhash::{HashMap, HashMapExt};

use super::{Direction, Entry, ZSet};
use crate::error::{Error, Result};
use crate::limits;
use crate::score::{Dimension, Packed, PackedBuf, leading_word, nan_to_zero};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aggregate {
    Sum,
    Min,
    Max,
}

impl Aggregate {
    fn fold(self, total: &mut [Dimension], score: impl Iterator<Item = Dimension> + Clone) {
        let order = || score.clone().cmp(total.iter().copied());
        match self {
            Self::Sum => total
                .iter_mut()
                .zip(score)
                .for_each(|(sum, term)| *sum = nan_to_zero(**sum + *term)),
            Self::Min if order().is_ge() => {}
            Self::Max if order().is_le() => {}
            Self::Min | Self::Max => overwrite(total, score),
        }
    }
}

fn overwrite(target: &mut [Dimension], score: impl Iterator<Item = Dimension>) {
    target.iter_mut().zip(score).for_each(|(old, new)| *old = new);
}

#[derive(Clone, Copy)]
pub struct Weighted<'a> {
    pub set: &'a ZSet,
    pub weight: Dimension,
}

impl Weighted<'_> {
    fn weigh(self, score: Packed) -> impl Iterator<Item = Dimension> + Clone {
        let weight = *self.weight;
        score.dimensions().map(move |dimension| nan_to_zero(*dimension * weight))
    }
}

/// Members and their scores in no order, while a result is worked out.
struct Table<'a> {
    dims: usize,
    members: Vec<&'a [u8]>,
    scores: Vec<Dimension>,
}

impl<'a> Table<'a> {
    fn new(dims: usize, capacity: usize) -> Self {
        Self {
            dims,
            members: Vec::with_capacity(capacity),
            scores: Vec::with_capacity(capacity * dims),
        }
    }

    fn push(&mut self, member: &'a [u8], score: impl Iterator<Item = Dimension>) {
        self.members.push(member);
        self.scores.extend(score);
    }

    fn score_mut(&mut self, row: usize) -> &mut [Dimension] {
        &mut self.scores[row * self.dims..][..self.dims]
    }

    fn into_set(self) -> Result<ZSet> {
        if self.members.len() > limits::MEMBERS {
            return Err(Error::TooManyMembers);
        }
        let (mut packed, mut ends) = (Vec::new(), Vec::with_capacity(self.members.len() + 1));
        let mut score = PackedBuf::default();
        ends.push(0);
        for dimensions in self.scores.chunks_exact(self.dims) {
            score.clear();
            score.extend(dimensions.iter().copied());
            packed.extend_from_slice(score.get().bytes());
            ends.push(packed.len());
        }
        let entry = |row: usize| Entry {
            score: Packed::from_bytes(&packed[ends[row]..ends[row + 1]]),
            member: self.members[row],
        };
        let mut order: Vec<_> = (0..self.members.len())
            .map(|row| (leading_word(entry(row).score.bytes()), row))
            .collect();
        // A stable sort finds the runs that the sorted inputs leave.
        order.sort_by_key(|&(word, _)| word);
        for tied in order.chunk_by_mut(|a, b| a.0 == b.0) {
            tied.sort_by_key(|&(_, row)| entry(row));
        }
        Ok(ZSet::from_descending(self.dims, order.iter().rev().map(|&(_, row)| entry(row))))
    }
}

/// From the smallest to the largest, equal sizes as given. The order fixes how sums round.
fn in_fold_order<'a>(inputs: &[Weighted<'a>]) -> Vec<Weighted<'a>> {
    let mut inputs = inputs.to_vec();
    inputs.sort_by_key(|input| input.set.len());
    inputs
}

/// A first guess at the size of a union: all its inputs, but at most twice the largest.
fn expected_len<'a>(sets: impl Iterator<Item = &'a ZSet>) -> usize {
    let (sum, largest) =
        sets.fold((0, 0), |(sum, largest), set| (sum + set.len(), set.len().max(largest)));
    sum.min(2 * largest)
}

pub fn union(dims: usize, inputs: &[Weighted], aggregate: Aggregate) -> Result<ZSet> {
    let capacity = expected_len(inputs.iter().map(|input| input.set));
    let (mut table, mut rows) = (Table::new(dims, capacity), HashMap::with_capacity(capacity));
    for input in in_fold_order(inputs) {
        for Entry { score, member } in input.set.all(Direction::Ascending) {
            let new_row = table.members.len();
            match *rows.entry(member).or_insert(new_row) {
                row if row == new_row => table.push(member, input.weigh(score)),
                row => aggregate.fold(table.score_mut(row), input.weigh(score)),
            }
        }
    }
    drop(rows);
    table.into_set()
}

pub fn intersection(dims: usize, inputs: &[Weighted], aggregate: Aggregate) -> Result<ZSet> {
    let inputs = in_fold_order(inputs);
    let (mut table, mut scores) = (Table::new(dims, 0), Vec::new());
    let Some((smallest, others)) = inputs.split_first() else { return table.into_set() };
    for Entry { score, member } in smallest.set.all(Direction::Ascending) {
        scores.clear();
        scores.extend(others.iter().map_while(|other| other.set.score(member)));
        if scores.len() == others.len() {
            table.push(member, smallest.weigh(score));
            let total = table.score_mut(table.members.len() - 1);
            others
                .iter()
                .zip(&scores)
                .for_each(|(other, &score)| aggregate.fold(total, other.weigh(score)));
        }
    }
    table.into_set()
}

/// The size of the intersection, counting no further than `limit`.
pub fn intersection_len(sets: &[&ZSet], limit: usize) -> usize {
    let mut sets = sets.to_vec();
    sets.sort_by_key(|set| set.len());
    let Some((smallest, others)) = sets.split_first() else { return 0 };
    let is_in_all = |entry: &Entry| others.iter().all(|other| other.score(entry.member).is_some());
    smallest.all(Direction::Ascending).filter(is_in_all).take(limit).count()
}

/// The entries of `first` that none of `others` has.
pub fn difference(first: &ZSet, others: &[&ZSet]) -> ZSet {
    // Probing costs a lookup in every other set for each member. Against many small sets it is
    // cheaper to take their members out of a copy.
    let others_len: usize = others.iter().map(|other| other.len()).sum();
    if first.len().saturating_mul(others.len()) / 4 > first.len() + others_len {
        let mut result = first.clone();
        for entry in others.iter().flat_map(|other| other.all(Direction::Ascending)) {
            result.remove(entry.member);
        }
        return result;
    }
    let is_in_none = |entry: &Entry| others.iter().all(|other| other.score(entry.member).is_none());
    ZSet::from_descending(first.dims(), first.all(Direction::Descending).filter(is_in_none))
}

/// Every member of any input, with the inputs' scores side by side and 0 where one lacks it.
/// The inputs must have no more dimensions in all than a score may.
pub fn join(sets: &[&ZSet]) -> Result<ZSet> {
    let dims = sets.iter().map(|set| set.dims()).sum();
    let capacity = expected_len(sets.iter().copied());
    let (mut table, mut rows) = (Table::new(dims, capacity), HashMap::with_capacity(capacity));
    let mut offset = 0;
    for set in sets {
        for Entry { score, member } in set.all(Direction::Ascending) {
            let row = *rows.entry(member).or_insert_with(|| {
                table.push(member, std::iter::repeat_n(Dimension::default(), dims));
                table.members.len() - 1
            });
            overwrite(&mut table.score_mut(row)[offset..], score.dimensions());
        }
        offset += set.dims();
    }
    drop(rows);
    table.into_set()
}
