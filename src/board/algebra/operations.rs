//! Union, intersection, difference and join.
//!
//! An input that is given twice, as the same reference, is recognised and not searched for its
//! own members.

use std::collections::HashMap;
use std::ops::ControlFlow::{Break, Continue};
use std::ptr;

use super::fold::{Aggregate, Weighted};
use super::input::Input;
use super::table::Table;
use crate::error::Result;
use crate::score::{Kind, Packed, PackedBuf, Schema, Value};
use crate::zset::{Builder, Entry, Member, Unsorted, ZSet};

/// From the smallest to the largest, equal sizes as given. The order fixes how sums round.
fn in_fold_order<'a>(inputs: &[Weighted<'a>]) -> Vec<Weighted<'a>> {
    let mut inputs = inputs.to_vec();
    inputs.sort_by_key(|input| input.set.size());
    inputs
}

/// Each input once, from the smallest to the largest.
fn distinct<'a>(inputs: &[&'a dyn Input]) -> Vec<&'a dyn Input> {
    let mut inputs = inputs.to_vec();
    inputs.sort_by_key(|&input| (input.size(), address(input)));
    inputs.dedup_by_key(|input| address(*input));
    inputs
}

fn address(input: &dyn Input) -> usize {
    ptr::from_ref(input).addr()
}

fn copy(set: &ZSet) -> ZSet {
    set.slice(0..set.len())
}

/// The entries of a batch that are still in the running.
struct Candidates<'a> {
    positions: Vec<usize>,
    members: Vec<&'a [u8]>,
}

impl<'a> Candidates<'a> {
    fn all_of(batch: &[Entry<'a>]) -> Self {
        let members = batch.iter().map(|entry| entry.member).collect();
        Self { positions: (0..batch.len()).collect(), members }
    }

    /// Keeps those that `input` holds, and gives `found` their positions in the batch and scores.
    fn keep_held(&mut self, input: &dyn Input, found: impl FnMut(usize, Packed)) {
        self.keep(input, true, found);
    }

    fn drop_held(&mut self, input: &dyn Input) {
        self.keep(input, false, |_, _| {});
    }

    fn keep(&mut self, input: &dyn Input, if_held: bool, mut found: impl FnMut(usize, Packed)) {
        if self.members.is_empty() {
            return;
        }
        let mut is_held = vec![false; self.members.len()];
        input.look_up(&self.members, &mut |at, score| {
            is_held[at] = true;
            found(self.positions[at], score);
        });
        let mut kept = 0;
        for (at, is_held) in is_held.into_iter().enumerate() {
            (self.positions[kept], self.members[kept]) = (self.positions[at], self.members[at]);
            kept += usize::from(is_held == if_held);
        }
        self.positions.truncate(kept);
        self.members.truncate(kept);
    }
}

/// `dims` and `schema` are those of the result: one plain dimension for [`Aggregate::Count`], or
/// else those of every input.
pub fn union(
    dims: usize,
    schema: Schema,
    inputs: &[Weighted],
    aggregate: Aggregate,
) -> Result<ZSet> {
    if let Some(set) = aggregate.unchanged(inputs) {
        return Ok(copy(set));
    }
    let inputs = in_fold_order(inputs);
    let runs: Vec<_> = inputs.chunk_by(Weighted::repeats).collect();
    let sets: Vec<_> = runs.iter().map(|run| run[0].set).collect();
    Table::gather(dims, &sets, |number, score, total, is_new| {
        let folded = aggregate.fold(schema, total, is_new, score, runs[number]);
        folded.map_err(|(index, why)| schema.unfit(index, why))
    })?
    .into_set(schema)
}

/// `dims` and `schema` are as for [`union`].
pub fn intersection(
    dims: usize,
    schema: Schema,
    inputs: &[Weighted],
    aggregate: Aggregate,
) -> Result<ZSet> {
    if let Some(set) = aggregate.unchanged(inputs) {
        return Ok(copy(set));
    }
    let inputs = in_fold_order(inputs);
    let Some(smallest) = inputs.first() else { return Ok(ZSet::new(dims)) };
    let (mut result, mut packed) = (Unsorted::new(dims, 0), PackedBuf::default());
    let (mut totals, mut fault) = (Vec::new(), None);
    smallest.set.visit(&mut |batch| {
        let (mut candidates, mut faults) = (Candidates::all_of(batch), Vec::new());
        totals.clear();
        totals.resize(batch.len() * dims, Value::default());
        let mut fold = |at: usize, is_new, score: Packed, run| {
            let folded =
                aggregate.fold(schema, &mut totals[at * dims..][..dims], is_new, score, run);
            faults.extend(folded.err().map(|fault| (at, fault)));
        };
        // The first input's scores are folded in only once a member is known to be in the second.
        let mut runs = inputs.chunk_by(Weighted::repeats);
        let mut first = runs.next();
        for run in runs {
            let first = first.take();
            let mut found = |at: usize, score: Packed| {
                first.inspect(|first| fold(at, true, batch[at].score, first));
                fold(at, false, score, run);
            };
            if run[0].repeats(smallest) {
                candidates.positions.iter().for_each(|&at| found(at, batch[at].score));
            } else {
                candidates.keep_held(run[0].set, found);
            }
        }
        if let Some(only) = first {
            batch.iter().enumerate().for_each(|(at, entry)| fold(at, true, entry.score, only));
        }
        // A sum that does not fit is no fault if a later input lacks its member.
        fault = faults.into_iter().find(|(at, _)| candidates.positions.binary_search(at).is_ok());
        for at in candidates.positions {
            let total = &totals[at * dims..][..dims];
            schema.specialized(
                #[inline(always)]
                |schema| schema.pack(total, &mut packed),
            );
            result.push(Entry { score: packed.get(), member: batch[at].member });
        }
        if fault.is_some() { Break(()) } else { Continue(()) }
    });
    fault.map_or_else(|| result.into_set(), |(_, (index, why))| Err(schema.unfit(index, why)))
}

/// The size of the intersection, counting no further than `limit`.
pub fn intersection_len(inputs: &[&dyn Input], limit: usize) -> usize {
    let mut len = 0;
    match &distinct(inputs)[..] {
        [] => {}
        [only] => len = only.size(),
        [smallest, others @ ..] => smallest.visit(&mut |batch| {
            let mut candidates = Candidates::all_of(batch);
            others.iter().for_each(|&other| candidates.keep_held(other, |_, _| {}));
            len += candidates.members.len();
            if len < limit { Continue(()) } else { Break(()) }
        }),
    }
    len.min(limit)
}

/// The entries of `first` that none of `others` has.
pub fn difference(first: &dyn Input, others: &[&dyn Input]) -> Result<ZSet> {
    /// Taking a member out of the result costs about as much as this many lookups.
    const REMOVAL_COST: usize = 8;

    if others.iter().any(|&other| ptr::addr_eq(other, first)) {
        return Ok(ZSet::new(first.dims()));
    }
    let others = distinct(others);
    let is_small = |other: &&dyn Input| other.size() < first.size() / REMOVAL_COST;
    let (small, large) = others.split_at(others.partition_point(is_small));
    let mut result = held_by_none(first, large)?;
    for other in small {
        other.visit(&mut |batch| {
            batch.iter().for_each(|entry| _ = result.remove(Member::new(entry.member)));
            if result.is_empty() { Break(()) } else { Continue(()) }
        });
    }
    Ok(result)
}

fn held_by_none(first: &dyn Input, others: &[&dyn Input]) -> Result<ZSet> {
    let for_each = |keep: &mut dyn FnMut(Entry)| {
        first.visit(&mut |batch| {
            let mut candidates = Candidates::all_of(batch);
            others.iter().rev().for_each(|&other| candidates.drop_held(other));
            candidates.positions.iter().for_each(|&at| keep(batch[at]));
            Continue(())
        })
    };
    if first.as_set().is_some() {
        let mut builder = Builder::new(first.dims());
        for_each(&mut |entry| builder.push_lowest(entry));
        return Ok(builder.finish_distinct());
    }
    let mut result = Unsorted::new(first.dims(), 0);
    for_each(&mut |entry| result.push(entry));
    result.into_set()
}

/// Every member of any input, with the inputs' true values side by side as a plain score, and 0
/// where one lacks it. The inputs must have no more dimensions in all than a score may.
pub fn join(inputs: &[(&dyn Input, Schema)]) -> Result<ZSet> {
    if let [(only, Schema(None))] = inputs
        && let Some(set) = only.as_set()
    {
        return Ok(copy(set));
    }
    let (mut dims, mut places) = (0, HashMap::new());
    for &(input, schema) in inputs {
        places.entry(address(input)).or_insert((schema, Vec::new())).1.push(dims);
        dims += input.dims();
    }
    let sets = distinct(&Vec::from_iter(inputs.iter().map(|&(input, _)| input)));
    let places: Vec<_> = sets.iter().map(|&set| &places[&address(set)]).collect();
    Table::gather(dims, &sets, |number, score, joined, _| {
        let (schema, offsets) = places[number];
        schema.try_each(score, |index, kind, value| {
            let value = kind.convert(value, Kind::PLAIN).map_err(|why| schema.unfit(index, why))?;
            offsets.iter().for_each(|offset| joined[offset + index] = value);
            Ok(())
        })
    })?
    .into_set(Schema::PLAIN)
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;
    use std::ops::ControlFlow;

    use super::*;
    use crate::score::Weight;

    /// Counts the members that it has to hand out or look up.
    struct Metered(ZSet, Cell<usize>);

    impl Metered {
        fn new(len: u32) -> Self {
            let (mut set, score) = (ZSet::new(1), PackedBuf::from_iter([1.into()]));
            for number in 0..len {
                set.insert(Member::new(&number.to_be_bytes()), score.get());
            }
            Self(set, Cell::new(0))
        }
    }

    impl Input for Metered {
        fn dims(&self) -> usize {
            1
        }

        fn size(&self) -> usize {
            self.0.len()
        }

        fn visit(&self, visit: &mut dyn FnMut(&[Entry]) -> ControlFlow<()>) {
            self.0.visit(&mut |batch| {
                self.1.update(|work| work + batch.len());
                visit(batch)
            });
        }

        fn look_up(&self, members: &[&[u8]], found: &mut dyn FnMut(usize, Packed)) {
            self.1.update(|work| work + members.len());
            self.0.look_up(members, found);
        }
    }

    #[test]
    fn an_input_is_read_no_more_than_the_result_needs() {
        let (large, small, empty) = (&Metered::new(1000), &Metered::new(10), &Metered::new(0));
        let [thrice, mixed] = [[large; 3], [large, small, large]]
            .map(|sets| sets.map(|set| Weighted { set, weight: Weight::ONE }));
        // The size of a result, and how many members of the large input it took.
        let cost = |result: Result<ZSet>| (result.unwrap().len(), large.1.take());

        assert_eq!(cost(difference(large, &[small, large])), (0, 0));
        assert_eq!(cost(difference(empty, &[large])), (0, 0));
        assert_eq!(cost(difference(small, &[large, large])), (0, 10));
        assert_eq!(cost(difference(large, &[empty, small])), (990, 1000));
        assert_eq!(cost(union(1, Schema::PLAIN, &thrice, Aggregate::Sum)), (1000, 1000));
        assert_eq!(cost(intersection(1, Schema::PLAIN, &thrice, Aggregate::Sum)), (1000, 1000));
        assert_eq!(cost(intersection(1, Schema::PLAIN, &mixed, Aggregate::Count)), (10, 10));
        assert_eq!(
            cost(join(&[large, small, large].map(|set| (set as _, Schema::PLAIN)))),
            (1000, 1000)
        );
        assert_eq!((intersection_len(&[large, large], usize::MAX), large.1.take()), (1000, 0));
        assert_eq!((intersection_len(&[large, empty], usize::MAX), large.1.take()), (0, 0));
    }
}
