//! Union, intersection, difference and join.

use super::table::Table;
use super::{Direction, Entry, ZSet};
use crate::error::Result;
use crate::score::{Dimension, Packed, nan_to_zero};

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

/// From the smallest to the largest, equal sizes as given. The order fixes how sums round.
fn in_fold_order<'a>(inputs: &[Weighted<'a>]) -> Vec<Weighted<'a>> {
    let mut inputs = inputs.to_vec();
    inputs.sort_by_key(|input| input.set.len());
    inputs
}

pub fn union(dims: usize, inputs: &[Weighted], aggregate: Aggregate) -> Result<ZSet> {
    let inputs = in_fold_order(inputs);
    let sets: Vec<_> = inputs.iter().map(|input| input.set).collect();
    let table = Table::gather(dims, &sets, |number, score, total, is_new| {
        let score = inputs[number].weigh(score);
        if is_new { overwrite(total, score) } else { aggregate.fold(total, score) }
    });
    Ok(table?.into_set())
}

pub fn intersection(dims: usize, inputs: &[Weighted], aggregate: Aggregate) -> ZSet {
    let inputs = in_fold_order(inputs);
    let (mut table, mut scores) = (Table::new(dims, 0), Vec::new());
    let Some((smallest, others)) = inputs.split_first() else { return table.into_set() };
    for Entry { score, member } in smallest.set.all(Direction::Ascending) {
        scores.clear();
        scores.extend(others.iter().map_while(|other| other.set.score(member)));
        if scores.len() == others.len() {
            let total = table.push(member);
            overwrite(total, smallest.weigh(score));
            for (other, &score) in others.iter().zip(&scores) {
                aggregate.fold(total, other.weigh(score));
            }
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
    let mut dims = 0;
    let mut offsets = Vec::new();
    for set in sets {
        offsets.push(dims);
        dims += set.dims();
    }
    let table = Table::gather(dims, sets, |number, score, joined, _| {
        overwrite(&mut joined[offsets[number]..], score.dimensions())
    });
    Ok(table?.into_set())
}
