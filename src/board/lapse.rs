//! What time does to a board: members expire, and steps leave the window.

use super::names::Names;
use super::parts::Board;
use crate::zset::Member;

/// How many members one call of `lapse_some` takes on, which is some microseconds of work.
const BATCH: usize = 32;

/// What has happened to some members.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lapse {
    Expired,
    /// They have lost the steps that start before this time.
    Slid(i64),
}

impl Board {
    /// When there is next something to do.
    #[inline]
    pub fn next_due(&self) -> Option<i64> {
        match self.window() {
            Some(window) => window.next_due(),
            None => Some(self.deadlines()?.first()),
        }
    }

    /// What is to happen at `now`, if anything.
    pub fn due(&self, now: i64) -> Option<Lapse> {
        self.next_due().filter(|&due| due <= now)?;
        let start = self.window().map(|window| window.period.window_start(now));
        Some(start.map_or(Lapse::Expired, Lapse::Slid))
    }

    /// Does some of what is due, a whole member at a time, and gives each to `done`. Returns false
    /// if nothing was due.
    pub fn lapse_some(&mut self, now: i64, mut done: impl FnMut(&[u8])) -> bool {
        match (self.due(now), self.deadlines(), self.window()) {
            (Some(Lapse::Expired), Some(deadlines), _) => {
                let names = Names::of(deadlines.set(), 0..deadlines.count_due(now).min(BATCH));
                let members = names.members();
                members.iter().for_each(|member| done(member.bytes));
                self.remove_all(&members);
            }
            (Some(Lapse::Slid(start)), _, Some(window)) => {
                let oldest = &window.steps[0].sums;
                let count = BATCH.div_ceil(window.steps_before(start)).min(oldest.len());
                let names = Names::of(oldest, 0..count);
                self.slide(&names.members(), start, done);
            }
            _ => return false,
        }
        true
    }

    /// Like `lapse_some`, for all that is due to these members.
    pub fn lapse_members<'a>(
        &mut self,
        members: impl Iterator<Item = &'a [u8]>,
        now: i64,
        mut done: impl FnMut(&[u8]),
    ) {
        let Some(lapse) = self.due(now) else { return };
        let is_due = |member: &&[u8]| match lapse {
            Lapse::Expired => self.deadline(member).is_some_and(|deadline| deadline <= now),
            Lapse::Slid(start) => self.window().is_some_and(|own| own.has_before(member, start)),
        };
        let members = distinct(members.filter(is_due));
        match lapse {
            Lapse::Expired => {
                members.iter().for_each(|member| done(member.bytes));
                self.remove_all(&members);
            }
            Lapse::Slid(start) => self.slide(&members, start, done),
        }
    }

    /// Takes the steps that start before `time` out of the members' totals, whatever the clock
    /// says. Returns how many members had any.
    pub fn slide_members<'a>(
        &mut self,
        members: impl Iterator<Item = &'a [u8]>,
        time: i64,
    ) -> usize {
        let mut count = 0;
        for batch in distinct(members).chunks(BATCH) {
            self.slide(batch, time, |_| count += 1);
        }
        count
    }

    fn slide(&mut self, members: &[Member], time: i64, slid: impl FnMut(&[u8])) {
        if let Some((set, schema, window)) = self.window_mut() {
            window.slide(members, time, set, schema, slid);
        }
    }
}

fn distinct<'a>(members: impl Iterator<Item = &'a [u8]>) -> Vec<Member<'a>> {
    let mut members = Vec::from_iter(members);
    members.sort_unstable();
    members.dedup();
    members.into_iter().map(Member::new).collect()
}
