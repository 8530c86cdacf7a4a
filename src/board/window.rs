//! The history behind a rolling window's totals: a set of sums for each step.
//!
//! Invariants:
//!
//! - Steps ascend and none is empty.
//! - A member's total is the sum of its scores in the steps, each of which is below 2^53 in size.
//! - `spans` has the same members as the totals, scored by how many steps hold them.

use super::algebra::{self, Aggregate, Weighted};
use super::names::Names;
use crate::error::{DefinitionFault, Error, Result, Unfit};
use crate::limits;
use crate::score::{EXACT_BELOW, Kind, Packed, PackedBuf, Schema, Value, Values, Weight};
use crate::zset::{Direction, Member, Writes, Written, ZSet};

/// So many sums of one step cannot overflow a total, in whatever order they are added or taken
/// away. A primary never comes near it.
const MOST_SPANS: i64 = 1023;

/// The lengths of a window and of its steps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Period {
    pub window_seconds: i64,
    pub step_seconds: i64,
}

impl Period {
    pub fn new(window_seconds: i64, step_seconds: i64) -> Result<Self, DefinitionFault> {
        let in_range = |seconds| (1..=limits::WINDOW_SECONDS).contains(&seconds);
        if !in_range(window_seconds) || !in_range(step_seconds) {
            return Err(DefinitionFault::WindowSeconds);
        }
        let steps = window_seconds / step_seconds;
        if steps * step_seconds != window_seconds || !(2..=limits::WINDOW_STEPS).contains(&steps) {
            return Err(DefinitionFault::WindowSteps);
        }
        Ok(Self { window_seconds, step_seconds })
    }

    fn step(self) -> i64 {
        self.step_seconds * 1000
    }

    /// The start of the step that holds `time`, which must not be negative.
    pub fn step_start(self, time: i64) -> i64 {
        time - time % self.step()
    }

    /// The start of the oldest step in the window.
    pub fn window_start(self, now: i64) -> i64 {
        (self.step_start(now) + self.step() - self.window_seconds * 1000).max(0)
    }

    /// The end of the step after the current one.
    pub fn horizon(self, now: i64) -> i64 {
        self.step_start(now) + 2 * self.step()
    }
}

#[derive(Clone)]
pub(super) struct Step {
    start: i64,
    pub sums: ZSet,
}

pub struct Window {
    pub period: Period,
    pub(super) steps: Vec<Step>,
    pub(super) spans: ZSet,
    /// What the steps' sets have allocated.
    step_bytes: usize,
}

impl Clone for Window {
    fn clone(&self) -> Self {
        Self::of(self.period, self.steps.clone(), self.spans.clone())
    }
}

fn span_count(score: Packed) -> i64 {
    Kind::INTEGER.unpack(&mut score.numbers()).map_or(0, Value::integer)
}

fn span_score(count: i64) -> PackedBuf {
    let mut packed = PackedBuf::default();
    Kind::INTEGER.pack_integer(count, &mut packed);
    packed
}

fn check_step_sum(schema: Schema, index: usize, sum: Result<Value, Unfit>) -> Result<Value> {
    let sum = sum.ok().filter(|sum| sum.integer().unsigned_abs() < EXACT_BELOW);
    sum.ok_or_else(|| schema.unfit(index, Unfit::StepOverflow))
}

impl Window {
    fn of(period: Period, steps: Vec<Step>, spans: ZSet) -> Self {
        let step_bytes = steps.iter().map(|step| step.sums.heap_bytes()).sum();
        Self { period, steps, spans, step_bytes }
    }

    /// The window with these steps, and its totals. The starts must ascend and be those of steps.
    pub(super) fn from_steps(
        period: Period,
        schema: Schema,
        dims: usize,
        steps: Vec<(i64, ZSet)>,
    ) -> Result<(Self, ZSet)> {
        let steps = steps.into_iter().filter(|(_, sums)| !sums.is_empty());
        let steps: Vec<_> = steps.map(|(start, sums)| Step { start, sums }).collect();
        for step in &steps {
            let mut entries = step.sums.all(Direction::Ascending);
            while let Some(entry) = entries.next_entry() {
                schema.try_each(entry.score, |at, _, sum| {
                    check_step_sum(schema, at, Ok(sum)).map(drop)
                })?;
            }
        }
        let inputs: Vec<_> =
            steps.iter().map(|step| Weighted { set: &step.sums, weight: Weight::ONE }).collect();
        let spans = algebra::union(1, Schema::PLAIN, &inputs, Aggregate::Count)?;
        if spans.count_lower(span_score(MOST_SPANS + 1).get()) < spans.len() {
            return Err(Error::TooManySteps);
        }
        let totals = algebra::union(dims, schema, &inputs, Aggregate::Sum)?;
        Ok((Self::of(period, steps, spans), totals))
    }

    /// The start and the sums of each step, from the oldest.
    pub fn steps(&self) -> impl ExactSizeIterator<Item = (i64, &ZSet)> {
        self.steps.iter().map(|step| (step.start, &step.sums))
    }

    /// When the oldest step leaves.
    pub(super) fn next_due(&self) -> Option<i64> {
        Some(self.steps.first()?.start + self.period.window_seconds * 1000)
    }

    /// How many steps start before `time`.
    pub(super) fn steps_before(&self, time: i64) -> usize {
        self.steps.partition_point(|step| step.start < time)
    }

    pub(super) fn set_bytes(&self) -> usize {
        self.step_bytes + self.spans.heap_bytes()
    }

    /// Changes a step's set, and keeps count of what it has allocated.
    fn edit<T>(&mut self, step: usize, change: impl FnOnce(&mut ZSet) -> T) -> T {
        let sums = &mut self.steps[step].sums;
        self.step_bytes -= sums.heap_bytes();
        let result = change(sums);
        self.step_bytes += sums.heap_bytes();
        result
    }

    fn drop_empty_steps(&mut self) {
        let empty = self.steps.extract_if(.., |step| step.sums.is_empty());
        self.step_bytes -= empty.map(|step| step.sums.heap_bytes()).sum::<usize>();
        if self.steps.len() * 4 <= self.steps.capacity() {
            self.steps.shrink_to(2 * self.steps.len());
        }
    }

    /// Counts an increment at `time`, or fails and changes nothing. Returns whether it is a change.
    pub(super) fn record(
        &mut self,
        member: Member,
        time: i64,
        increment: &[Value],
        schema: Schema,
    ) -> Result<bool> {
        let start = self.period.step_start(time);
        let at = self.steps_before(start);
        if self.steps.get(at).is_none_or(|step| step.start != start) {
            let sums = ZSet::new(increment.len());
            self.step_bytes += sums.heap_bytes();
            self.steps.insert(at, Step { start, sums });
        }
        let (sums, spans) = (&mut self.steps[at].sums, &mut self.spans);
        let bytes = sums.heap_bytes();
        let result = add_to_step(sums, spans, member, increment, schema);
        self.step_bytes = self.step_bytes - bytes + sums.heap_bytes();
        if result.is_err() {
            self.drop_empty_steps();
        }
        result
    }

    /// Forgets distinct members that have left `totals`.
    pub(super) fn forget(&mut self, members: &[Member], totals: &ZSet) {
        self.spans.remove_all(members);
        for step in 0..self.steps.len() {
            self.edit(step, |sums| {
                // Going by the shorter list bounds the work by the size of the history.
                if members.len() <= sums.len() {
                    return sums.remove_all(members);
                }
                let own = Names::of(sums, 0..sums.len());
                let mut gone = own.members();
                gone.retain(|member| totals.find(member.bytes).is_none());
                sums.remove_all(&gone)
            });
        }
        self.drop_empty_steps();
    }

    /// Takes the steps that start before `time` out of the totals of distinct members. `slid` gets
    /// each member that had any.
    pub(super) fn slide(
        &mut self,
        members: &[Member],
        time: i64,
        totals: &mut ZSet,
        schema: Schema,
        mut slid: impl FnMut(&[u8]),
    ) {
        let dims = totals.dims();
        let (mut spans_lost, mut losses) = (vec![0; members.len()], vec![0; members.len() * dims]);
        for step in 0..self.steps_before(time) {
            let mut held = Vec::new();
            self.steps[step].sums.find_each(names(members), |number, _, sums| {
                let mut values = Values::new();
                schema.unpack(sums, &mut values);
                let losses = losses[number * dims..].iter_mut();
                losses.zip(values).for_each(|(loss, sum)| *loss += sum.integer());
                spans_lost[number] += 1;
                held.push(members[number]);
            });
            self.edit(step, |sums| sums.remove_all(&held));
        }
        self.drop_empty_steps();

        let (mut gone, mut staying, mut spans) = (Vec::new(), Vec::new(), Writes::default());
        self.spans.find_each(names(members), |number, _, count| {
            let member = members[number];
            match span_count(count) - spans_lost[number] {
                _ if spans_lost[number] == 0 => return,
                0 => gone.push(member),
                left => {
                    spans.push(member, span_score(left).get());
                    staying.push(number);
                }
            }
            slid(member.bytes);
        });
        let (mut lowered, mut packed) = (Writes::default(), PackedBuf::default());
        totals.find_each(staying.iter().map(|&number| members[number].bytes), |at, _, total| {
            let (number, mut values) = (staying[at], Values::new());
            schema.unpack(total, &mut values);
            for (value, loss) in values.iter_mut().zip(&losses[number * dims..]) {
                *value = Kind::INTEGER.of_integer(value.integer() - loss);
            }
            schema.pack(&values, &mut packed);
            lowered.push(members[number], packed.get());
        });
        for (set, writes) in [(totals, lowered), (&mut self.spans, spans)] {
            set.insert_all(&writes, |_, _| true, |_, _| {});
            set.remove_all(&gone);
        }
    }

    /// Whether a step that starts before `time` holds the member.
    pub(super) fn has_before(&self, member: &[u8], time: i64) -> bool {
        self.steps[..self.steps_before(time)].iter().any(|step| step.sums.find(member).is_some())
    }

    /// Panics if an invariant is broken.
    #[cfg(any(test, feature = "check-invariants"))]
    pub(super) fn check(&self, totals: &ZSet, schema: Schema) {
        let contents = |set: &ZSet| {
            set.check();
            let mut rows = Vec::new();
            set.all(Direction::Ascending).for_each(|entry| {
                rows.push((entry.score.bytes().to_vec(), entry.member.to_vec()));
            });
            rows
        };
        assert!(self.steps.is_sorted_by(|a, b| a.start < b.start));
        assert!(self.steps().all(|(_, sums)| !contents(sums).is_empty()));
        assert_eq!(self.step_bytes, self.steps().map(|(_, sums)| sums.heap_bytes()).sum::<usize>());
        let steps = self.steps().map(|(start, sums)| (start, sums.clone())).collect();
        let (anew, sums) = Self::from_steps(self.period, schema, totals.dims(), steps).unwrap();
        assert!(
            contents(&sums) == contents(totals) && contents(&anew.spans) == contents(&self.spans)
        );
    }
}

fn names<'a>(members: &[Member<'a>]) -> impl ExactSizeIterator<Item = &'a [u8]> {
    members.iter().map(|member| member.bytes)
}

fn add_to_step(
    sums: &mut ZSet,
    spans: &mut ZSet,
    member: Member,
    increment: &[Value],
    schema: Schema,
) -> Result<bool> {
    let (entry, mut values, mut packed) = (sums.entry(member), Values::new(), PackedBuf::default());
    let old = entry.score();
    old.as_ref().inspect(|old| schema.unpack(old.get(), &mut values));
    values.resize(increment.len(), Value::default());
    for (index, (sum, &term)) in values.iter_mut().zip(increment).enumerate() {
        *sum = check_step_sum(schema, index, Kind::INTEGER.sum(*sum, term))?;
    }
    if old.is_none() {
        let span = spans.entry(member);
        let count = span.score().map_or(0, |count| span_count(count.get()));
        if count == MOST_SPANS {
            return Err(Error::TooManySteps);
        }
        span.insert(span_score(count + 1).get());
    }
    schema.pack(&values, &mut packed);
    Ok(entry.insert(packed.get()) != Written::Unchanged)
}
