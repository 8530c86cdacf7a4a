//! The data and the groups of members. They are one part so that a member's name is kept once.
//!
//! A member with either has a record: a count, the ids of its groups in the order of their names,
//! and its data.

mod buckets;
mod groups;
mod records;

use groups::{Groups, Id};
use records::Records;
use smallvec::SmallVec;

use super::part::{Belongings, Part, next_cursor, relocate_set, split_cursor};
use crate::limits;
use crate::zset::{Entry, Hash, Member, Relocator, ZSet};

type Ids = SmallVec<[Id; limits::GROUPS]>;

#[derive(Clone)]
pub struct Details {
    records: Records,
    groups: Groups,
}

/// A member's groups and data, both empty if it has no record.
#[inline]
fn open<'a>(records: &'a Records, member: &[u8]) -> (&'a [Id], &'a [u8]) {
    let Some([count, rest @ ..]) = records.get(member) else { return (&[], &[]) };
    let (ids, data) = rest.split_at(usize::from(*count) * size_of::<Id>());
    (ids.as_chunks().0, data)
}

impl Details {
    /// A member's data, and its groups in byte order.
    #[inline]
    pub fn of<'a>(
        &'a self,
        member: &[u8],
    ) -> (&'a [u8], impl ExactSizeIterator<Item = &'a [u8]> + use<'a>) {
        let (ids, data) = open(&self.records, member);
        (data, ids.iter().map(|&id| self.groups.name(id)))
    }

    /// Asks for the memory that `of` will need for members with these hashes.
    pub fn prefetch(&self, hashes: &[Hash]) {
        self.records.prefetch(hashes);
    }

    #[inline]
    pub fn group(&self, name: &[u8]) -> Option<&ZSet> {
        self.groups.set(name).inspect(|set| set.prefetch_tables())
    }

    /// Up to `count` groups in byte order, from the one that follows `after`.
    pub fn groups(
        &self,
        after: &[u8],
        count: usize,
    ) -> impl ExactSizeIterator<Item = (&[u8], &ZSet)> {
        self.groups.list(after, count)
    }

    fn replace(&mut self, entry: Entry, given: &Belongings) -> bool {
        let (member, Self { records, groups }) = (Member::new(entry.member), self);
        let (old_ids, old_data) = open(records, entry.member);
        let dims = || entry.score.dimensions().count();
        let ids = match &given.groups {
            Some(names) => names.iter().map(|name| groups.id(name, dims())).collect(),
            None => Ids::from_slice(old_ids),
        };
        ids.iter().for_each(|&id| groups.edit(id, |set| _ = set.insert(member, entry.score)));
        for &id in old_ids.iter().filter(|id| !ids.contains(id)) {
            groups.edit(id, |set| _ = set.remove(member));
        }
        let value =
            [&[ids.len() as u8], ids.as_flattened(), given.data.unwrap_or(old_data)].concat();
        records.set(entry.member, Some(&value[..]).filter(|value| value.len() > 1))
    }
}

impl Part for Details {
    const FOLLOWS_MEMBERS: bool = true;

    #[inline]
    fn needed_for(given: &Belongings) -> Option<Self> {
        let has_any = given.data.is_some_and(|data| !data.is_empty())
            || given.groups.as_ref().is_some_and(|groups| !groups.is_empty());
        has_any.then(|| Self { records: Records::new(), groups: Groups::new() })
    }

    #[inline]
    fn written(&mut self, entry: Entry, given: &Belongings) -> bool {
        if given.data.is_some() || given.groups.is_some() {
            return self.replace(entry, given);
        }
        if self.groups.memberships() > 0 {
            for &id in open(&self.records, entry.member).0 {
                self.groups.edit(id, |set| _ = set.insert(Member::new(entry.member), entry.score));
            }
        }
        false
    }

    fn removed(&mut self, members: &[Member]) {
        for &member in members {
            for &id in open(&self.records, member.bytes).0 {
                self.groups.edit(id, |set| _ = set.remove(member));
            }
            self.records.set(member.bytes, None);
        }
    }

    fn lend<'a>(&'a self, member: &[u8], belongings: &mut Belongings<'a>) {
        let (data, groups) = self.of(member);
        (belongings.data, belongings.groups) = (Some(data), Some(groups.collect()));
    }

    fn is_idle(&self) -> bool {
        self.records.len() == 0
    }

    fn next_due(&self) -> Option<i64> {
        None
    }

    fn heap_bytes(&self) -> usize {
        self.records.heap_bytes() + self.groups.heap_bytes()
    }

    fn free_effort(&self) -> usize {
        self.records.buckets() + self.groups.memberships()
    }

    /// Goes through the groups' names, the buckets of groups, and the buckets of records.
    fn relocate(&mut self, cursor: u64, relocator: &mut impl Relocator) -> Option<u64> {
        let ((number, step), first_record) = (split_cursor(cursor), 1 + self.groups.buckets());
        let end = first_record + self.records.buckets();
        let has_more = match number {
            0 => relocate_set(&mut self.groups.names, step, relocator).is_some(),
            _ if number < first_record => self.groups.relocate(number - 1, step, relocator),
            _ if number < end => {
                self.records.relocate(number - first_record, relocator);
                false
            }
            _ => false,
        };
        next_cursor(cursor, has_more, end)
    }

    #[cfg(any(test, feature = "check-invariants"))]
    fn check(&self, members: &ZSet, _: crate::score::Schema) {
        self.records.check();
        self.groups.check();
        let (mut records, mut memberships) = (0, 0);
        members.all(crate::zset::Direction::Ascending).for_each(|entry| {
            let (data, groups) = self.of(entry.member);
            let groups = Vec::from_iter(groups);
            assert!(groups.is_sorted_by(|a, b| a < b));
            for group in &groups {
                let found = self.group(group).and_then(|set| set.find(entry.member));
                assert_eq!(found.expect("a group has its member").owned_score().get(), entry.score);
            }
            records += usize::from(!data.is_empty() || !groups.is_empty());
            memberships += groups.len();
        });
        assert_eq!((records, memberships), (self.records.len(), self.groups.memberships()));
    }
}
