//! Adds, changes and removes members.

use std::ops::Range;

use super::builder::Builder;
use super::form::{Form, SMALL, ZSet};
use crate::limits;
use crate::score::{Packed, PackedBuf};
use crate::zset::block::Role;
use crate::zset::entry::{Direction, Entry, Member, NewRecord, Written};
use crate::zset::large::Purpose;
use crate::zset::large::skiplist::{Place, Route};

/// A member that has been looked up, so that reading, deciding and writing take one trip.
pub struct MemberEntry<'a> {
    set: &'a mut ZSet,
    member: Member<'a>,
    place: Option<Place>,
}

impl MemberEntry<'_> {
    /// `None` if the set lacks the member.
    #[inline]
    pub fn score(&self) -> Option<PackedBuf> {
        self.place.map(|place| self.set.view(place).record(place.at).owned_score())
    }

    /// Whether a write would keep the set within the limit.
    pub fn has_room(&self) -> bool {
        self.place.is_some() || self.set.len() < limits::MEMBERS
    }

    /// Adds the member or changes its score, which must have the set's dimensions.
    pub fn insert(self, score: Packed) -> Written {
        let joined = Entry { score, member: self.member.bytes }.joined();
        let (score_len, hash) = (score.bytes().len(), self.member.hash);
        self.write(NewRecord { joined: &joined, score_len, hash }, None)
    }

    #[inline(always)]
    pub(super) fn write(self, record: NewRecord, route: Option<Route>) -> Written {
        let Self { set, place, .. } = self;
        let entry = record.entry();
        debug_assert_eq!(entry.score.dimensions().count(), set.dims);
        if place.is_some_and(|old| set.view(old).record(old.at).has_score(entry.score.bytes())) {
            return Written::Unchanged;
        }
        match (&mut set.form, place) {
            (Form::Large(large), None) => {
                let route = route.unwrap_or_else(|| large.list.route(record.joined));
                large.add(record, route);
            }
            (Form::Large(large), Some(old)) => {
                let near = || large.list.route_near(old.leaf, record.joined);
                large.replace(old, record, route.unwrap_or_else(near));
            }
            (Form::Small(_), _) => set.write_small(place, record),
        }
        if place.is_some() { Written::Changed } else { Written::Added }
    }
}

impl ZSet {
    #[inline]
    pub fn entry<'a>(&'a mut self, member: Member<'a>) -> MemberEntry<'a> {
        let place = self.place_of(member, Purpose::Write);
        MemberEntry { set: self, member, place }
    }

    /// Like `entry(member).insert(score)`. Knowing the score first, it waits less for memory.
    pub fn insert(&mut self, member: Member, score: Packed) -> Written {
        let joined = Entry { score, member: member.bytes }.joined();
        let record =
            NewRecord { joined: &joined, score_len: score.bytes().len(), hash: member.hash };
        let (old, route) = self.prepare(record);
        old.write(record, route)
    }

    /// Like `entry`, with the route to where the record belongs.
    #[inline(always)]
    pub(super) fn prepare<'a>(
        &'a mut self,
        record: NewRecord<'a>,
    ) -> (MemberEntry<'a>, Option<Route>) {
        let (route, place) = match &self.form {
            Form::Small(_) => (None, self.place_of(record.member(), Purpose::Read)),
            Form::Large(large) => {
                let (route, place) = large.prepare(record);
                (Some(route), place)
            }
        };
        (MemberEntry { set: self, member: record.member(), place }, route)
    }

    /// Like `entry`, for a write that has been planned.
    #[inline]
    pub(super) fn fetched_entry<'a>(&'a mut self, member: Member<'a>) -> MemberEntry<'a> {
        let place = match &self.form {
            Form::Small(_) => self.place_of(member, Purpose::Read),
            Form::Large(large) => large.find_fetched(member),
        };
        MemberEntry { set: self, member, place }
    }

    /// Writes `record` in a small set, which has its member at `old` if at all.
    #[inline(never)]
    fn write_small(&mut self, old: Option<Place>, record: NewRecord) {
        let Form::Small(block) = &mut self.form else { unreachable!("the set is small") };
        if let Some(old) = old {
            block.remove(old.at..old.at + 1, Role::Set);
        }
        let at = block.view().count_below(record.joined);
        if SMALL.holds(block.len() + 1, block.entry_bytes() + record.joined.len()) {
            block.insert(at, record, Role::Set);
        } else {
            *self = self.outgrown_by(record.entry(), at);
        }
    }

    /// The large set that a full small one becomes with `entry` at rank `at`.
    #[cold]
    fn outgrown_by(&self, entry: Entry, at: usize) -> Self {
        let mut builder = Builder::new(self.dims);
        builder.extend(self.entries(at..self.len(), Direction::Descending));
        builder.push_lowest(entry);
        builder.extend(self.entries(0..at, Direction::Descending));
        builder.finish_distinct()
    }

    /// Whether writing so many members would keep the set within the limit. Only near the limit
    /// does it ask how many of them are new.
    #[inline]
    pub fn has_room_for(&self, count: usize, count_new: impl FnOnce() -> usize) -> bool {
        let room = limits::MEMBERS - self.len();
        count <= room || count_new() <= room
    }

    /// Returns whether the member was there.
    pub fn remove(&mut self, member: Member) -> bool {
        if let Form::Large(large) = &mut self.form
            && large.list.len() > 1
        {
            let removed = large.remove(member);
            self.shrink_to_small();
            return removed;
        }
        let place = self.place_of(member, Purpose::Read);
        place.inspect(|place| self.remove_ranks(place.at..place.at + 1)).is_some()
    }

    pub fn remove_ranks(&mut self, ranks: Range<usize>) {
        match &mut self.form {
            Form::Small(block) => {
                block.remove(ranks, Role::Set);
                if block.is_loose() {
                    block.shrink(Role::Set);
                }
            }
            Form::Large(large) if ranks.len() == large.list.len() => *self = Self::new(self.dims),
            Form::Large(large) => large.remove_ranks(ranks),
        }
        self.shrink_to_small();
    }
}
