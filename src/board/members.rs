//! The one place where members change. It tells the parts, so none falls out of step with the set.

use std::ops::Range;

use super::face::{Board, Extras};
use super::names::Names;
use super::parts::each_part;
use super::parts::part::{Belongings, Part};
use crate::error::Result;
use crate::score::Packed;
use crate::zset::{Direction, Entry, Member, MemberEntry, Writes, Written};

/// Tells the parts of a member's score and belongings. Returns whether any has changed.
#[inline(always)]
fn written(extras: &mut Option<Box<Extras>>, entry: Entry, given: &Belongings) -> bool {
    #[inline(never)]
    fn tell(extras: &mut Option<Box<Extras>>, entry: Entry, given: &Belongings) -> bool {
        let mut is_changed = false;
        each_part!(&mut extras.get_or_insert_default().parts, |slot| {
            if slot.is_none() {
                *slot = Part::needed_for(given).map(Box::new);
            }
            is_changed |= slot.as_mut().is_some_and(|part| part.written(entry, given));
        });
        is_changed
    }
    (extras.is_some() || !given.are_empty()) && tell(extras, entry, given)
}

impl Board {
    /// Makes each write that `allow` lets pass, and tells `done` what it did to the set. Returns
    /// whether a part has changed.
    #[inline]
    pub(super) fn insert_all(
        &mut self,
        writes: &Writes,
        given: &Belongings,
        mut allow: impl FnMut(Entry, &MemberEntry) -> bool,
        mut done: impl FnMut(Written),
    ) -> bool {
        let (Self { set, extras }, mut is_changed) = (&mut *self, false);
        let allow = |new: Entry, old: &MemberEntry| {
            let passes = allow(new, old);
            is_changed |= passes && written(extras, new, given);
            passes
        };
        set.insert_all(writes, allow, |_, written| done(written));
        self.drop_idle_extras();
        is_changed
    }

    /// Reads, decides and writes in one trip to the member. `decide` gives the new score, or `None`
    /// to hold the write back. Returns whether anything has changed.
    #[inline]
    pub(super) fn insert_with<'a>(
        &mut self,
        member: Member,
        given: &Belongings,
        decide: impl FnOnce(&MemberEntry, Option<&mut Extras>) -> Result<Option<Packed<'a>>>,
    ) -> Result<bool> {
        let entry = self.set.entry(member);
        let Some(score) = decide(&entry, self.extras.as_deref_mut())? else { return Ok(false) };
        let is_changed = (entry.insert(score) != Written::Unchanged)
            | written(&mut self.extras, Entry { score, member: member.bytes }, given);
        self.drop_idle_extras();
        Ok(is_changed)
    }

    /// Sets a score and belongings, as a move does. The board must have room and no window. Returns
    /// whether that is a change.
    pub fn receive(&mut self, entry: Entry, given: &Belongings) -> bool {
        let member = Member::new(entry.member);
        self.insert_with(member, given, |_, _| Ok(Some(entry.score))) == Ok(true)
    }

    /// Changes the belongings of a member, if it is there. Returns whether that is a change.
    pub fn amend(&mut self, member: &[u8], given: &Belongings) -> Option<bool> {
        let score = self.set.find(member)?.owned_score();
        let is_changed = written(&mut self.extras, Entry { score: score.get(), member }, given);
        self.drop_idle_extras();
        Some(is_changed)
    }

    /// Has `give` hand over the belongings of each member, from the highest, until it fails.
    pub fn amend_each<E>(
        &mut self,
        mut give: impl FnMut(&[u8], &mut dyn FnMut(&Belongings)) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut entries = self.set.all(Direction::Descending);
        while let Some(entry) = entries.next_entry() {
            give(entry.member, &mut |given| _ = written(&mut self.extras, entry, given))?;
        }
        self.drop_idle_extras();
        Ok(())
    }

    /// Returns how many of the members were there.
    #[inline]
    pub fn remove_all(&mut self, members: &[Member]) -> usize {
        let removed = self.set.remove_all(members);
        if removed > 0 && self.follows_members() {
            self.removed(members);
        }
        removed
    }

    #[inline]
    pub fn remove_ranks(&mut self, ranks: Range<usize>) {
        let names = self.follows_members().then(|| Names::of(&self.set, ranks.clone()));
        self.set.remove_ranks(ranks);
        if let Some(names) = names {
            self.removed(&names.members());
        }
    }

    /// Removes the lowest members until at most `most` remain. Returns how many went.
    #[inline]
    pub fn trim(&mut self, most: usize) -> usize {
        let excess = self.set.len().saturating_sub(most);
        if excess > 0 {
            self.remove_ranks(0..excess);
        }
        excess
    }

    #[inline]
    pub(super) fn follows_members(&self) -> bool {
        fn follows<P: Part>(slot: &Option<Box<P>>) -> bool {
            P::FOLLOWS_MEMBERS && slot.is_some()
        }
        self.parts().is_some_and(|parts| each_part!(parts, |slot| follows(slot)).contains(&true))
    }

    #[inline(never)]
    fn removed(&mut self, members: &[Member]) {
        if let Some(extras) = &mut self.extras {
            each_part!(&mut extras.parts, |slot| slot
                .iter_mut()
                .for_each(|part| part.removed(members)));
        }
        self.drop_idle_extras();
    }
}
