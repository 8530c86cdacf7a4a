//! Writes scores, on the terms that a command gives.

use smallvec::SmallVec;

use super::face::Board;
use super::parts::deadlines::Deadlines;
use super::terms::Conditions;
use crate::error::{Error, Result, Unfit};
use crate::score::{Kind, PackedBuf, Schema, Value, Values};
use crate::zset::{Entry, Member, MemberEntry, Writes, Written};

#[derive(Clone, Copy, Debug, Default)]
pub struct Terms {
    pub conditions: Conditions,
    /// The lowest members are removed afterwards, until so many remain.
    pub most: Option<usize>,
    /// For each member that passes the conditions.
    pub deadline: Option<i64>,
}

/// What `add` did.
#[derive(Debug, Default, PartialEq)]
pub struct Added {
    pub added: usize,
    pub changed: usize,
    /// Whether the board is not as it was.
    pub is_write: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operation {
    Incr,
    Set,
    Max,
    Min,
}

/// A change to one dimension.
#[derive(Clone, Copy, Debug)]
pub struct Change {
    pub operation: Operation,
    pub dimension: usize,
    pub value: Value,
}

/// What `submit` did.
#[derive(Debug, Default)]
pub struct Submitted {
    /// The new score, if the conditions passed. The member may have been trimmed since.
    pub score: Option<PackedBuf>,
    /// Whether the conditions passed and the member remains.
    pub is_written: bool,
    pub trimmed: usize,
    /// Whether the board is not as it was.
    pub is_write: bool,
}

impl Board {
    /// Sets whole scores, which must have the board's dimensions.
    #[inline]
    pub fn add(&mut self, writes: &Writes, terms: Terms) -> Result<Added> {
        self.refuse_window(terms.deadline)?;
        let count_new = || writes.entries().filter(|new| self.find(new.member).is_none()).count();
        if !self.has_room_for(writes.entries().len(), count_new) {
            return Err(Error::TooManyMembers);
        }
        Ok(match terms.most {
            None => self.add_uncapped(writes, terms),
            Some(most) => self.add_capped(writes, terms, most),
        })
    }

    #[inline]
    fn add_uncapped(
        &mut self,
        writes: &Writes,
        Terms { conditions, deadline, .. }: Terms,
    ) -> Added {
        let (Self { set, extras }, mut done) = (self, Added::default());
        let allow = |new: Entry, old: &MemberEntry| {
            conditions.are_none()
                || conditions.allow(old.score().as_ref().map(PackedBuf::get), new.score)
        };
        set.insert_all(writes, allow, |member, written| {
            done.added += usize::from(written == Written::Added);
            done.changed += usize::from(written == Written::Changed);
            done.is_write |= written != Written::Unchanged;
            if let Some(deadline) = deadline {
                let deadlines = &mut extras.get_or_insert_default().deadlines;
                done.is_write |=
                    deadlines.get_or_insert_with(Deadlines::none).insert(member, deadline);
            }
        });
        done
    }

    /// What counts here is how each member ends, so it compares them before and after.
    #[inline(never)]
    fn add_capped(&mut self, writes: &Writes, terms: Terms, most: usize) -> Added {
        let mut members: SmallVec<[_; 2]> = writes.entries().map(|entry| entry.member).collect();
        members.sort_unstable();
        members.dedup();
        let states = |board: &Self| {
            let mut states = vec![None; members.len()];
            board.find_each(members.iter().copied(), |number, _, score| {
                states[number] = Some((score.bytes().to_vec(), board.deadline(members[number])));
            });
            states
        };
        let (len, before) = (self.len(), states(self));
        self.add_uncapped(writes, terms);
        self.trim(most);
        let after = states(self);
        let mut done = Added { is_write: self.len() != len || before != after, ..Added::default() };
        for pair in before.iter().zip(&after) {
            match pair {
                (None, Some(_)) => done.added += 1,
                (Some((old, _)), Some((new, _))) if old != new => done.changed += 1,
                _ => {}
            }
        }
        done
    }

    /// Changes dimensions of one score, which must exist and differ. A new member has the given
    /// values, and zero elsewhere. `time` is when it counts in a window; without one it is too late.
    #[inline]
    pub fn submit(
        &mut self,
        member: Member,
        changes: &[Change],
        terms: Terms,
        time: Option<i64>,
    ) -> Result<Submitted> {
        let is_increment = |change: &Change| change.operation == Operation::Incr;
        if self.window().is_some()
            && (terms.deadline.is_some() || !changes.iter().all(is_increment))
        {
            self.refuse_window(terms.deadline)?;
        }
        let (mut done, len) = (Submitted::default(), self.len());
        if time.is_some() || self.window().is_none() {
            self.rescore(member, changes, terms.conditions, time, &mut done)?;
        }
        if let Some(deadline) = terms.deadline.filter(|_| done.is_written) {
            done.is_write |= self.set_deadline(member, deadline);
        }
        let is_new = self.len() > len;
        done.trimmed = terms.most.map_or(0, |most| self.trim(most));
        if done.trimmed > 0 {
            done.is_written &= self.find(member.bytes).is_some();
            // A new member that is itself the one to go leaves the board as it was.
            done.is_write = !is_new || done.is_written || done.trimmed > 1;
        }
        Ok(done)
    }

    /// Reads, decides and writes in one trip to the member.
    #[inline]
    fn rescore(
        &mut self,
        member: Member,
        changes: &[Change],
        conditions: Conditions,
        time: Option<i64>,
        done: &mut Submitted,
    ) -> Result<()> {
        let (dims, Self { set, extras }) = (self.dims(), self);
        let (schema, window) = match extras.as_deref_mut() {
            Some(extras) => (Schema(extras.definition.as_ref()), extras.window.as_deref_mut()),
            None => (Schema::PLAIN, None),
        };
        let entry = set.entry(member);
        let old = entry.score();
        let old = old.as_ref().map(PackedBuf::get);
        if !conditions.allow_any(old.is_some()) {
            return Ok(());
        }
        let (mut values, new) = (Values::new(), done.score.insert(PackedBuf::default()));
        match old {
            Some(old) => schema.specialized(
                #[inline(always)]
                |schema| schema.unpack(old, &mut values),
            ),
            None => values.resize(dims, Value::default()),
        }
        for change in changes {
            let (index, value) = (change.dimension, &mut values[change.dimension]);
            *value = match old {
                Some(_) => change
                    .applied_to(*value, schema.kind(index))
                    .map_err(|why| schema.unfit(index, why))?,
                None => change.value,
            };
        }
        schema.specialized(
            #[inline(always)]
            |schema| schema.pack(&values, new),
        );
        if !conditions.allow(old, new.get()) {
            done.score = None;
            return Ok(());
        }
        if !entry.has_room() {
            return Err(Error::TooManyMembers);
        }
        if let (Some(window), Some(time)) = (window, time) {
            values.fill(Value::default());
            changes.iter().for_each(|change| values[change.dimension] = change.value);
            done.is_write = window.record(member, time, &values, schema)?;
        }
        done.is_write |= entry.insert(new.get()) != Written::Unchanged;
        done.is_written = true;
        Ok(())
    }

    /// Takes a member over from another key, with its deadline or lack of one. The board must have
    /// room and no window. Returns whether that is a change.
    pub fn receive(&mut self, entry: Entry, deadline: Option<i64>) -> bool {
        let member = Member::new(entry.member);
        let is_changed = self.set.insert(member, entry.score) != Written::Unchanged;
        is_changed
            | match deadline {
                Some(deadline) => self.set_deadline(member, deadline),
                None => self.persist(&[member]) > 0,
            }
    }

    /// Fails if the board has a window, which takes neither whole scores nor deadlines.
    #[inline]
    pub fn refuse_window(&self, deadline: Option<i64>) -> Result<()> {
        match (self.window(), deadline) {
            (None, _) => Ok(()),
            (Some(_), None) => Err(Error::WindowTakesIncrements),
            (Some(_), Some(_)) => Err(Error::WindowTakesNoDeadline),
        }
    }

    /// The board must hold the member, and have no window. Returns whether that is a change.
    pub fn set_deadline(&mut self, member: Member, time: i64) -> bool {
        let deadlines = &mut self.extras.get_or_insert_default().deadlines;
        deadlines.get_or_insert_with(Deadlines::none).insert(member, time)
    }
}

impl Change {
    #[inline]
    fn applied_to(self, old: Value, kind: Kind) -> Result<Value, Unfit> {
        Ok(match self.operation {
            Operation::Incr => kind.sum(old, self.value)?,
            Operation::Max if kind.compare(old, self.value).is_ge() => old,
            Operation::Min if kind.compare(old, self.value).is_le() => old,
            Operation::Set | Operation::Max | Operation::Min => self.value,
        })
    }
}
