//! What time does to a board: members expire, and steps leave the window.

use super::parts::{Board, Extras};
use super::slide::Slide;
use crate::score::Schema;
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
        match self.due(now) {
            None => return false,
            Some(Lapse::Slid(time)) => self.slide(time, |slide| slide.some(BATCH, done)),
            Some(Lapse::Expired) => {
                let deadlines = self.extras.as_mut().and_then(|extras| extras.deadlines.as_mut());
                let names = deadlines.expect("a deadline is due").take_due(now, BATCH);
                let members = names.members();
                members.iter().for_each(|member| done(member.bytes));
                self.remove_all(&members);
            }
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
        match self.due(now) {
            None => {}
            Some(Lapse::Slid(time)) => self.slide_members(members, time, done),
            Some(Lapse::Expired) => {
                let is_due = |member: &&[u8]| self.deadline(member).is_some_and(|time| time <= now);
                let members = distinct(members.filter(is_due));
                members.iter().for_each(|member| done(member.bytes));
                self.remove_all(&members);
            }
        }
    }

    /// Takes the steps that start before `time` out of the members' totals, whatever the clock
    /// says. `slid` gets each member that had any.
    pub fn slide_members<'a>(
        &mut self,
        members: impl Iterator<Item = &'a [u8]>,
        time: i64,
        mut slid: impl FnMut(&[u8]),
    ) {
        for batch in distinct(members).chunks(BATCH) {
            self.slide(time, |slide| slide.members(batch, &mut slid));
        }
    }

    fn slide(&mut self, time: i64, work: impl FnOnce(Slide)) {
        if let Some(Extras { window: Some(window), definition, .. }) = self.extras.as_deref_mut() {
            work(Slide {
                window,
                totals: &mut self.set,
                schema: Schema(definition.as_ref()),
                time,
            });
        }
    }
}

fn distinct<'a>(members: impl Iterator<Item = &'a [u8]>) -> Vec<Member<'a>> {
    let mut members = Vec::from_iter(members);
    members.sort_unstable();
    members.dedup();
    members.into_iter().map(Member::new).collect()
}
