//! Adds, changes and removes members.

use std::ops::Range;

use super::builder::Builder;
use super::form::{Form, SMALL, ZSet};
use crate::limits;
use crate::score::{Packed, PackedBuf};
use crate::zset::entry::{Direction, Entry, Member, NewRecord, Written};
use crate::zset::large::Purpose;
use crate::zset::large::skiplist::{Place, Route};
use crate::zset::memory::size_class;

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
    #[inline]
    pub fn insert(self, score: Packed) -> Written {
        let joined = Entry { score, member: self.member.bytes }.joined();
        let (score_len, hash) = (score.bytes().len(), self.member.hash);
        self.write(NewRecord { joined: &joined, score_len, hash }, None)
    }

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
            (Form::Small(block), _) => {
                place.inspect(|old| _ = block.remove(old.at..old.at + 1));
                let at = block.view().count_below(record.joined);
                if SMALL.holds(block.len() + 1, block.entry_bytes() + entry.size()) {
                    block.insert(at, entry, record.hash.tag(), size_class);
                } else {
                    *set = set.outgrown_by(entry, at);
                }
            }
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
        let route = self.prepare(record);
        self.fetched_entry(member).write(record, route)
    }

    #[inline]
    pub(super) fn prepare(&self, record: NewRecord) -> Option<Route> {
        match &self.form {
            Form::Small(_) => None,
            Form::Large(large) => Some(large.prepare(record)),
        }
    }

    /// Like `entry`, for a write that has been prepared.
    #[inline]
    pub(super) fn fetched_entry<'a>(&'a mut self, member: Member<'a>) -> MemberEntry<'a> {
        let place = match &self.form {
            Form::Small(_) => self.place_of(member, Purpose::Read),
            Form::Large(large) => large.find_fetched(member),
        };
        MemberEntry { set: self, member, place }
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
                block.remove(ranks);
                if block.is_loose() {
                    block.shrink();
                }
            }
            Form::Large(large) if ranks.len() == large.list.len() => *self = Self::new(self.dims),
            Form::Large(large) => large.remove_ranks(ranks),
        }
        self.shrink_to_small();
    }
}
