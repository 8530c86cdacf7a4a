//! The board itself, and reading it.

use std::borrow::Cow;
use std::num::NonZeroU64;
use std::ops::Deref;

use super::parts::deadlines::Deadlines;
use super::parts::details::Details;
use super::parts::part::{Belongings, Part};
use super::parts::window::steps::Window;
use super::parts::{Parts, each_part};
use crate::score::{Definition, Schema};
use crate::zset::{StandIn, ZSet};

/// Any key, plain ones included.
pub struct Board {
    pub(super) set: ZSet,
    /// A plain key without parts has none.
    pub(super) extras: Option<Box<Extras>>,
}

#[derive(Default)]
#[repr(C)]
pub(super) struct Extras {
    /// Where the set is while the board is a single pointer. It must come first.
    pub stand_in: StandIn,
    pub definition: Option<Definition>,
    pub parts: Parts,
    pub ticket: Option<Ticket>,
}

/// Its owner's note of when a board is to be looked at. The board only carries it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ticket {
    pub id: NonZeroU64,
    pub due: i64,
}

impl Board {
    /// The scores of `set` must be packed by `schema`.
    pub fn new(set: ZSet, schema: Schema) -> Self {
        let extras = |definition: &Definition| {
            Box::new(Extras { definition: Some(definition.clone()), ..Extras::default() })
        };
        Self { set, extras: schema.0.map(extras) }
    }

    pub fn plain(dims: usize) -> Self {
        Self::new(ZSet::new(dims), Schema::PLAIN)
    }

    #[inline(always)]
    pub fn schema(&self) -> Schema<'_> {
        Schema(self.extras.as_ref().and_then(|extras| extras.definition.as_ref()))
    }

    /// `None` if it could have none.
    #[inline(always)]
    pub fn parts(&self) -> Option<&Parts> {
        Some(&self.extras.as_ref()?.parts)
    }

    /// All that the member carries. Given to another key, it replaces what the member had there.
    pub fn belongings(&self, member: &[u8]) -> Belongings<'_> {
        let mut all = Belongings::NOTHING;
        if let Some(parts) = self.parts() {
            each_part!(parts, |slot| slot.iter().for_each(|part| part.lend(member, &mut all)));
        }
        all
    }

    #[inline]
    pub fn deadlines(&self) -> Option<&Deadlines> {
        self.parts()?.deadlines.as_deref()
    }

    #[inline]
    pub fn window(&self) -> Option<&Window> {
        self.parts()?.window.as_deref()
    }

    #[inline]
    pub fn details(&self) -> Option<&Details> {
        self.parts()?.details.as_deref()
    }

    /// The members of a group, or without one all members.
    #[inline(always)]
    pub fn within(&self, group: Option<&[u8]>) -> Cow<'_, ZSet> {
        let Some(group) = group else { return Cow::Borrowed(&self.set) };
        let set = self.details().and_then(|details| details.group(group));
        set.map_or_else(|| Cow::Owned(ZSet::new(self.dims())), Cow::Borrowed)
    }

    #[inline]
    pub fn deadline(&self, member: &[u8]) -> Option<i64> {
        self.deadlines()?.get(member)
    }

    /// How many members have a deadline.
    #[inline]
    pub fn expiring(&self) -> usize {
        self.deadlines().map_or(0, |deadlines| deadlines.set().len())
    }

    /// Whether it is no more than a set, which TairZset's layout can hold.
    #[inline]
    pub fn is_bare(&self) -> bool {
        let has_any = |parts: &Parts| each_part!(parts, |slot| slot.is_some()).contains(&true);
        self.schema().0.is_none() && !self.parts().is_some_and(has_any)
    }

    /// Whether its key is to be deleted. One with a definition stays when it is empty.
    #[inline]
    pub fn is_gone(&self) -> bool {
        self.set.is_empty() && self.schema().0.is_none()
    }

    #[inline]
    pub fn ticket(&self) -> Option<Ticket> {
        self.extras.as_ref()?.ticket
    }

    pub fn set_ticket(&mut self, ticket: Option<Ticket>) {
        self.extras.get_or_insert_default().ticket = ticket;
        self.drop_idle_extras();
    }

    #[inline]
    pub(super) fn drop_idle_extras(&mut self) {
        let Some(extras) = &mut self.extras else { return };
        each_part!(&mut extras.parts, |slot| drop(slot.take_if(|part| part.is_idle())));
        if self.is_bare() && self.ticket().is_none() {
            self.extras = None;
        }
    }
}

impl Deref for Board {
    type Target = ZSet;

    #[inline(always)]
    fn deref(&self) -> &ZSet {
        &self.set
    }
}

/// A copy is another key's, and so has no ticket.
impl Clone for Board {
    fn clone(&self) -> Self {
        let clone = |extras: &Extras| Extras {
            definition: extras.definition.clone(),
            parts: extras.parts.clone(),
            ..Extras::default()
        };
        Self { set: self.set.clone(), extras: self.extras.as_deref().map(clone).map(Box::new) }
    }
}
