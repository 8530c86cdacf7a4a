//! What time does to a board: members expire, and steps leave the window.

use super::face::Board;
use super::names::Names;
use super::parts::each_part;
use super::parts::part::{Belongings, Part};
use super::parts::window::slide::{Slid, Slide};
use super::terms::Terms;
use crate::score::ScoreBound;
use crate::zset::{Direction, Member};

/// How many members one call of `catch_up_some` takes on, which is some microseconds of work.
const BATCH: usize = 32;

/// What has happened to some members.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Overdue {
    Expired,
    /// They have lost the steps that start before this time.
    Slid(i64),
}

/// The members that the outcome of a write depends on.
pub enum Reach<'a> {
    /// Those that it names, and all that its cap would count.
    Named(Vec<&'a [u8]>, Terms),
    /// So many from one end of the key or of a group, or of a range of scores.
    Run {
        direction: Direction,
        count: usize,
        scores: Option<Box<[ScoreBound; 2]>>,
        group: Option<&'a [u8]>,
    },
    All,
}

impl<'a> Reach<'a> {
    pub fn end(direction: Direction, count: usize) -> Self {
        Self::Run { direction, count, scores: None, group: None }
    }

    /// The same run within a group.
    pub fn within(self, group: Option<&'a [u8]>) -> Self {
        match self {
            Self::Run { direction, count, scores, .. } => {
                Self::Run { direction, count, scores, group }
            }
            Self::All if group.is_some() => {
                Self::end(Direction::Ascending, usize::MAX).within(group)
            }
            other => other,
        }
    }
}

impl Board {
    /// When there is next something to do.
    #[inline]
    pub fn next_due(&self) -> Option<i64> {
        let times =
            each_part!(self.parts()?, |slot| slot.as_ref().and_then(|part| part.next_due()));
        times.into_iter().flatten().min()
    }

    /// What is to happen to members at `now`, if anything.
    pub fn due(&self, now: i64) -> Option<Overdue> {
        let is_due = |time: Option<i64>| time.is_some_and(|time| time <= now);
        match self.window() {
            Some(window) => {
                is_due(window.next_due()).then(|| Overdue::Slid(window.lengths.window_start(now)))
            }
            None => is_due(self.deadlines()?.next_due()).then_some(Overdue::Expired),
        }
    }

    /// Does some of what is due, a whole member at a time, and gives each to `done`. Returns false
    /// if nothing was due.
    pub fn catch_up_some(&mut self, now: i64, done: impl FnMut(&[u8])) -> bool {
        self.catch_up_at_most(BATCH, now, done)
    }

    /// Does as much of what is due as it takes for a write to end as if all had been done.
    pub fn catch_up(&mut self, reach: Reach, now: i64, mut done: impl FnMut(&[u8])) {
        match reach {
            Reach::Named(mut members, Terms { conditions, most, .. }) => {
                members.sort_unstable();
                members.dedup();
                self.catch_up_members(members.iter().copied(), now, &mut done);
                let Some(most) = most else { return };
                let is_new =
                    |name: &&&[u8]| conditions.allow_any(false) && self.find(name).is_none();
                let room = most.saturating_sub(members.iter().filter(is_new).count());
                while self.len() > room
                    && self.catch_up_at_most(BATCH.min(self.len() - room), now, &mut done)
                {
                }
            }
            Reach::Run { direction, count, scores, group }
                if self.window().is_none()
                    || scores.is_none()
                        && direction == Direction::Descending
                        && self
                            .window()
                            .is_some_and(|own| own.only_falls(self.schema(), self.dims())) =>
            {
                // Those that are left alone stay ahead of all that have not been looked at.
                let mut settled = 0;
                while self.due(now).is_some() {
                    let set = self.within(group);
                    let within = scores
                        .as_deref()
                        .map_or(0..set.len(), |[min, max]| set.ranks_by_score(min, max));
                    let end = count.min(within.len()).min(settled + BATCH);
                    if settled >= end {
                        break;
                    }
                    let ranks = direction.ranks(settled..end, within.len());
                    let names =
                        Names::of(&set, within.start + ranks.start..within.start + ranks.end);
                    settled = end;
                    self.catch_up_members(
                        (0..names.len()).map(|at| names.get(at)),
                        now,
                        |member| {
                            settled -= 1;
                            done(member);
                        },
                    );
                }
            }
            Reach::Run { .. } | Reach::All => while self.catch_up_some(now, &mut done) {},
        }
    }

    fn catch_up_at_most(&mut self, most: usize, now: i64, mut done: impl FnMut(&[u8])) -> bool {
        match self.due(now) {
            None => return false,
            Some(Overdue::Slid(time)) => self.slide(time, |slide| slide.some(BATCH, done)),
            Some(Overdue::Expired) => {
                let deadlines =
                    self.extras.as_mut().and_then(|extras| extras.parts.deadlines.as_mut());
                let names = deadlines.expect("a deadline is due").take_due(now, most);
                let members = names.members();
                members.iter().for_each(|member| done(member.bytes));
                self.remove_all(&members);
            }
        }
        true
    }

    /// Like `catch_up_some`, for all that is due to these members.
    fn catch_up_members<'a>(
        &mut self,
        members: impl Iterator<Item = &'a [u8]>,
        now: i64,
        mut done: impl FnMut(&[u8]),
    ) {
        match self.due(now) {
            None => {}
            Some(Overdue::Slid(time)) => self.slide_members(members, time, done),
            Some(Overdue::Expired) => {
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

    fn slide(&mut self, time: i64, work: impl FnOnce(Slide) -> Slid) {
        // The window is out of the board meanwhile, since it need not be told of its own work.
        let window = self.extras.as_mut().and_then(|extras| extras.parts.window.take());
        let Some(mut window) = window else { return };
        let Slid { lowered, gone } =
            work(Slide { window: &mut window, totals: &self.set, schema: self.schema(), time });
        self.insert_all(&lowered, &Belongings::default(), |_, _| true, |_| {});
        self.remove_all(&gone.members());
        self.extras.get_or_insert_default().parts.window = Some(window);
    }
}

fn distinct<'a>(members: impl Iterator<Item = &'a [u8]>) -> Vec<Member<'a>> {
    let mut members = Vec::from_iter(members);
    members.sort_unstable();
    members.dedup();
    members.into_iter().map(Member::new).collect()
}
