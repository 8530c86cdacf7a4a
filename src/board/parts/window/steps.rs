//! The history behind a rolling window's totals: a set of sums for each step.
//!
//! Invariants:
//!
//! - Steps ascend and none is empty.
//! - The totals have the members of the steps, each with the sum of its scores there.
//! - Each of those is below 2^53 in size, and no sum of them overflows: see `overflow`.
//!
//! This file records and forgets. `slide` takes steps out, and `as_part` answers the board.

use std::cell::LazyCell;

use foldhash::HashSet;

use super::lengths::Lengths;
use super::overflow::{self, SAFE_STEPS};
use super::zero_totals::{NonGains, is_non_gain};
use crate::board::algebra::{self, Aggregate, Weighted};
use crate::error::{Result, Unfit};
use crate::score::{EXACT_BELOW, Kind, PackedBuf, Schema, Value, Values, Weight};
use crate::zset::{Direction, Member, Written, ZSet};

#[derive(Clone)]
pub(super) struct Step {
    start: i64,
    pub sums: ZSet,
}

pub struct Window {
    pub lengths: Lengths,
    pub(super) steps: Vec<Step>,
    pub(super) non_gains: NonGains,
    /// What the steps' sets have allocated.
    pub(super) step_bytes: usize,
}

impl Clone for Window {
    fn clone(&self) -> Self {
        Self::of(self.lengths, self.steps.clone(), self.non_gains.clone())
    }
}

/// Adds to the sums of one step.
fn accumulate(sums: &mut [Value], terms: &[Value], schema: Schema) -> Result<()> {
    for (index, (sum, &term)) in sums.iter_mut().zip(terms).enumerate() {
        let new = Kind::INTEGER.sum(*sum, term).ok();
        let new = new.filter(|new| new.integer().unsigned_abs() < EXACT_BELOW);
        *sum = new.ok_or_else(|| schema.unfit(index, Unfit::StepOverflow))?;
    }
    Ok(())
}

impl Window {
    fn of(lengths: Lengths, steps: Vec<Step>, non_gains: NonGains) -> Self {
        let step_bytes = steps.iter().map(|step| step.sums.heap_bytes()).sum();
        Self { lengths, steps, non_gains, step_bytes }
    }

    /// The window with these steps, and its totals. The starts must ascend and be those of steps.
    pub(in crate::board) fn from_steps(
        lengths: Lengths,
        schema: Schema,
        dims: usize,
        steps: Vec<(i64, ZSet)>,
    ) -> Result<(Self, ZSet)> {
        let steps = steps.into_iter().filter(|(_, sums)| !sums.is_empty());
        let steps: Vec<_> = steps.map(|(start, sums)| Step { start, sums }).collect();
        let (mut non_gains, mut sums) = (NonGains::none(), Values::new());
        for step in &steps {
            let mut entries = step.sums.all(Direction::Ascending);
            while let Some(entry) = entries.next_entry() {
                schema.unpack(entry.score, &mut sums);
                accumulate(&mut Values::from_elem(Value::default(), dims), &sums, schema)?;
                non_gains.add(Member::new(entry.member), is_non_gain(&sums).into());
            }
        }
        if steps.len() > SAFE_STEPS {
            overflow::check_all(steps.iter().map(|step| &step.sums), schema)?;
        }
        let inputs: Vec<_> =
            steps.iter().map(|step| Weighted { set: &step.sums, weight: Weight::ONE }).collect();
        let totals = algebra::union(dims, schema, &inputs, Aggregate::Sum)?;
        Ok((Self::of(lengths, steps, non_gains), totals))
    }

    /// The start and the sums of each step, from the oldest.
    pub fn steps(&self) -> impl ExactSizeIterator<Item = (i64, &ZSet)> {
        self.steps.iter().map(|step| (step.start, &step.sums))
    }

    /// How many steps start before `time`.
    pub(super) fn steps_before(&self, time: i64) -> usize {
        self.steps.partition_point(|step| step.start < time)
    }

    /// Whether no member's total can rise when a step leaves.
    pub(in crate::board) fn only_falls(&self, schema: Schema, dims: usize) -> bool {
        self.non_gains.0.is_empty() && (0..dims).all(|index| !schema.kind(index).is_lower)
    }

    /// Changes a step's set, and keeps count of what it has allocated.
    pub(super) fn edit<T>(&mut self, step: usize, change: impl FnOnce(&mut ZSet) -> T) -> T {
        let sums = &mut self.steps[step].sums;
        self.step_bytes -= sums.heap_bytes();
        let result = change(sums);
        self.step_bytes += sums.heap_bytes();
        result
    }

    pub(super) fn drop_empty_steps(&mut self) {
        let empty = self.steps.extract_if(.., |step| step.sums.is_empty());
        self.step_bytes -= empty.map(|step| step.sums.heap_bytes()).sum::<usize>();
        if self.steps.len() * 4 <= self.steps.capacity() {
            self.steps.shrink_to(2 * self.steps.len());
        }
    }

    /// Counts an increment at `time`, or fails and changes nothing. Returns whether it is a change.
    pub(in crate::board) fn record(
        &mut self,
        member: Member,
        time: i64,
        increment: &[Value],
        schema: Schema,
    ) -> Result<bool> {
        if self.steps.len() >= SAFE_STEPS {
            overflow::check_member(
                self.steps().map(|(_, sums)| sums),
                member.bytes,
                increment,
                schema,
            )?;
        }
        let start = self.lengths.step_start(time);
        let at = self.steps_before(start);
        if self.steps.get(at).is_none_or(|step| step.start != start) {
            let sums = ZSet::new(increment.len());
            self.step_bytes += sums.heap_bytes();
            self.steps.insert(at, Step { start, sums });
        }
        let recorded: Result<_> = self.edit(at, |sums| {
            let (entry, mut packed) = (sums.entry(member), PackedBuf::default());
            let mut values = Values::from_elem(Value::default(), increment.len());
            let had_non_gain = entry.score().is_some_and(|old| {
                schema.unpack(old.get(), &mut values);
                is_non_gain(&values)
            });
            accumulate(&mut values, increment, schema)?;
            schema.pack(&values, &mut packed);
            Ok((
                entry.insert(packed.get()),
                i64::from(is_non_gain(&values)) - i64::from(had_non_gain),
            ))
        });
        let (written, non_gains) = recorded.inspect_err(|_| self.drop_empty_steps())?;
        self.non_gains.add(member, non_gains);
        Ok(written != Written::Unchanged)
    }

    /// Forgets members that have left the totals.
    pub(super) fn forget(&mut self, members: &[Member]) {
        self.non_gains.0.remove_all(members);
        let gone = LazyCell::new(|| HashSet::from_iter(members.iter().map(|member| member.bytes)));
        for step in 0..self.steps.len() {
            // Going by the shorter list bounds the work by the size of the history. A step of
            // either walk costs about the same, so the cost does not jump where they change over.
            self.edit(step, |sums| {
                if members.len() <= sums.len() {
                    return sums.remove_all(members);
                }
                let (mut own, mut held) = (sums.all(Direction::Ascending), Vec::new());
                while let Some(name) = own.next_member() {
                    held.extend(gone.get(name).map(|name| Member::new(name)));
                }
                sums.remove_all(&held)
            });
        }
        self.drop_empty_steps();
    }
}
