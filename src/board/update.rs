//! Changes single dimensions of one score.

use super::face::{Board, Extras};
use super::terms::Terms;
use crate::error::{Error, Result, Unfit};
use crate::score::{Kind, PackedBuf, Schema, Value, Values};
use crate::zset::{Member, MemberEntry};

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
        let (mut done, len, dims) = (Submitted::default(), self.len(), self.dims());
        if time.is_some() || self.window().is_none() {
            let Submitted { score, is_write, .. } = &mut done;
            let update = Update { member, changes, terms, time };
            let is_changed = self.insert_with(member, &terms.belongings(), |entry, extras| {
                *is_write = update.decide(entry, extras, dims, score)?;
                Ok(score.as_ref().map(PackedBuf::get))
            })?;
            done.is_write |= is_changed;
            done.is_written = done.score.is_some();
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
}

struct Update<'a> {
    member: Member<'a>,
    changes: &'a [Change],
    terms: Terms,
    time: Option<i64>,
}

impl Update<'_> {
    /// Puts the new score in `score` if the conditions pass, and then records it in a window.
    /// Returns whether that has changed the window.
    #[inline]
    fn decide(
        &self,
        entry: &MemberEntry,
        extras: Option<&mut Extras>,
        dims: usize,
        score: &mut Option<PackedBuf>,
    ) -> Result<bool> {
        let Self { member, changes, terms: Terms { conditions, .. }, time } = *self;
        let (schema, window) = match extras {
            Some(own) => (Schema(own.definition.as_ref()), own.parts.window.as_deref_mut()),
            None => (Schema::PLAIN, None),
        };
        let old = entry.score();
        let old = old.as_ref().map(PackedBuf::get);
        if !conditions.allow_any(old.is_some()) {
            return Ok(false);
        }
        let (mut values, new) = (Values::new(), score.insert(PackedBuf::default()));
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
            *score = None;
            return Ok(false);
        }
        if !entry.has_room() {
            return Err(Error::TooManyMembers);
        }
        let (Some(window), Some(time)) = (window, time) else { return Ok(false) };
        values.fill(Value::default());
        changes.iter().for_each(|change| values[change.dimension] = change.value);
        window.record(member, time, &values, schema)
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
