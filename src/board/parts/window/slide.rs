//! Takes old steps out of a window, a whole member at a time, and works out the new totals.

use std::ops::Range;

use super::steps::Window;
use super::zero_totals::is_non_gain;
use crate::board::names::Names;
use crate::score::{Kind, Packed, PackedBuf, Schema, Values};
use crate::zset::{Direction, Member, Writes, ZSet};

/// What a member had in the steps that it has been taken out of.
#[derive(Clone, Default)]
struct Loss {
    /// Empty if it was in none.
    sum: Values,
    non_gains: i64,
}

impl Loss {
    fn add(&mut self, sums: Packed, schema: Schema) {
        let mut values = Values::new();
        schema.unpack(sums, &mut values);
        self.non_gains += i64::from(is_non_gain(&values));
        for (value, earlier) in values.iter_mut().zip(&self.sum) {
            *value = Kind::INTEGER.of_integer(value.integer().wrapping_add(earlier.integer()));
        }
        self.sum = values;
    }
}

/// What a slide means for the totals.
pub(in crate::board) struct Slid {
    pub lowered: Writes,
    /// Those that have no step left.
    pub gone: Names,
}

/// A window, its totals, and the time before which steps are to go.
pub(in crate::board) struct Slide<'a> {
    pub window: &'a mut Window,
    pub totals: &'a ZSet,
    pub schema: Schema<'a>,
    pub time: i64,
}

impl Slide<'_> {
    /// Slides members of the oldest step, which must be one to go, for about so many lookups.
    /// It starts with the highest sums, so that the top of the board is right soonest.
    pub fn some(mut self, lookups: usize, slid: impl FnMut(&[u8])) -> Slid {
        let (steps, oldest) = (self.window.steps_before(self.time), &self.window.steps[0].sums);
        let count = lookups.div_ceil(steps).min(oldest.len());
        let (mut names, mut losses) = (Names::with_capacity(count), vec![Loss::default(); count]);
        let ranks = oldest.len() - count..oldest.len();
        oldest.entries(ranks.clone(), Direction::Descending).for_each(|entry| {
            losses[names.len()].add(entry.score, self.schema);
            names.push(entry.member);
        });
        self.window.edit(0, |sums| sums.remove_ranks(ranks));
        self.finish(&names.members(), losses, 1..steps, slid)
    }

    /// Slides distinct members. `slid` gets each that had a step to lose.
    pub fn members(mut self, members: &[Member], slid: impl FnMut(&[u8])) -> Slid {
        let steps = 0..self.window.steps_before(self.time);
        self.finish(members, vec![Loss::default(); members.len()], steps, slid)
    }

    fn finish(
        &mut self,
        members: &[Member],
        mut losses: Vec<Loss>,
        steps: Range<usize>,
        mut slid: impl FnMut(&[u8]),
    ) -> Slid {
        let Self { window, totals, schema, .. } = self;
        let names = || members.iter().map(|member| member.bytes);
        for step in steps {
            let mut held = Vec::new();
            window.steps[step].sums.find_each(names(), |number, _, sums| {
                losses[number].add(sums, *schema);
                held.push(members[number]);
            });
            window.edit(step, |sums| sums.remove_all(&held));
        }
        window.drop_empty_steps();

        let (mut gone, mut lowered) = (Names::with_capacity(members.len()), Writes::default());
        let (mut values, mut packed) = (Values::new(), PackedBuf::default());
        totals.find_each(names(), |number, _, total| {
            let (member, loss) = (members[number], &losses[number]);
            if loss.sum.is_empty() {
                return;
            }
            slid(member.bytes);
            window.non_gains.add(member, -loss.non_gains);
            schema.unpack(total, &mut values);
            for (value, lost) in values.iter_mut().zip(&loss.sum) {
                *value = Kind::INTEGER.of_integer(value.integer().wrapping_sub(lost.integer()));
            }
            if values.iter().all(|value| value.integer() == 0)
                && !window.non_gains.has(member.bytes)
            {
                gone.push(member.bytes);
            } else {
                schema.pack(&values, &mut packed);
                lowered.push(member, packed.get());
            }
        });
        Slid { lowered, gone }
    }
}
