//! Changes single dimensions of one score.

use smallvec::SmallVec;

use super::face::{Board, Extras};
use super::parts::part::Belongings;
use super::parts::tokens::Token;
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
    /// Like `Set`, if the member is new or an earlier change has had an effect.
    Stamp,
}

/// A change to one dimension.
#[derive(Clone, Copy, Debug)]
pub struct Change {
    pub operation: Operation,
    pub dimension: usize,
    pub value: Value,
}

/// A write to one member.
#[derive(Default)]
pub struct Update<'a> {
    /// Their dimensions must exist and differ. A new member has these values, and zero elsewhere.
    pub changes: SmallVec<[Change; 4]>,
    pub terms: Terms,
    /// Data and groups.
    pub details: Belongings<'a>,
    /// Only for a board with a definition.
    pub once: Option<Once<'a>>,
}

/// Holds a write back while the board remembers its token.
#[derive(Clone, Copy)]
pub struct Once<'a> {
    pub token: &'a [u8],
    pub now: i64,
    pub until: i64,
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
    /// `time` is when the update counts in a window; without one it is too late.
    #[inline]
    pub fn submit<'a>(
        &mut self,
        member: Member<'a>,
        update: &Update<'a>,
        time: Option<i64>,
    ) -> Result<Submitted> {
        let Update { ref changes, terms, ref details, once } = *update;
        let is_increment = |change: &Change| change.operation == Operation::Incr;
        if self.window().is_some()
            && (terms.deadline.is_some() || !changes.iter().all(is_increment))
        {
            self.refuse_window(terms.deadline)?;
        }
        let (mut done, len, dims) = (Submitted::default(), self.len(), self.dims());
        let token = |once: Once<'a>| Token { bytes: once.token, member: member.bytes };
        once.map_or(Ok(()), |_| self.require_room_for_token())?;
        let is_repeat = once.is_some_and(|once| self.remembers(token(once), once.now));
        if !is_repeat && (time.is_some() || self.window().is_none()) {
            let Submitted { score, is_write, .. } = &mut done;
            let is_changed =
                self.insert_with(member, &terms.belongings(details), |entry, extras| {
                    *is_write = update.decide(member, entry, extras, dims, time, score)?;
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
        if let Some(once) = once.filter(|_| done.score.is_some()) {
            done.is_write |= self.remember(token(once), once.until)?;
        }
        Ok(done)
    }
}

impl Update<'_> {
    /// Puts the new score in `score` if the conditions pass, and then records it in a window.
    /// Returns whether that has changed the window.
    #[inline]
    fn decide(
        &self,
        member: Member,
        entry: &MemberEntry,
        extras: Option<&mut Extras>,
        dims: usize,
        time: Option<i64>,
        score: &mut Option<PackedBuf>,
    ) -> Result<bool> {
        let (changes, conditions) = (&self.changes, self.terms.conditions);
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
        let mut has_effect = false;
        for change in changes {
            let (index, value) = (change.dimension, &mut values[change.dimension]);
            let (kind, before) = (schema.kind(index), *value);
            *value = match old {
                Some(_) if change.operation == Operation::Stamp && !has_effect => before,
                Some(_) => {
                    change.applied_to(before, kind).map_err(|why| schema.unfit(index, why))?
                }
                None => change.value,
            };
            has_effect |= kind.compare(before, *value).is_ne();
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
        let (Some(window), Some(time), [_, ..]) = (window, time, &changes[..]) else {
            return Ok(false);
        };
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
            Operation::Set | Operation::Stamp | Operation::Max | Operation::Min => self.value,
        })
    }
}
