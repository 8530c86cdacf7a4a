//! The times at which members expire: a second set, scored by time.

use super::part::{Belongings, Part, free_effort, relocate_set};
use crate::board::names::Names;
use crate::limits;
use crate::score::{Kind, Packed, PackedBuf};
use crate::zset::{Direction, Entry, Member, Relocator, Scratch, Written, ZSet};

#[derive(Clone)]
pub struct Deadlines {
    set: ZSet,
    /// The lowest score, kept because every write asks for it.
    first: i64,
}

fn pack(time: i64) -> PackedBuf {
    let mut packed = PackedBuf::default();
    Kind::PLAIN.pack_integer(time, &mut packed);
    packed
}

impl Deadlines {
    pub(super) fn none() -> Self {
        Self { set: ZSet::new(1), first: i64::MAX }
    }

    /// `None` unless `set` is plain, has one dimension of valid times, and is not empty.
    pub(in crate::board) fn from_set(set: ZSet) -> Option<Self> {
        let mut is_valid = set.dims() == 1 && !set.is_empty();
        set.all(Direction::Ascending).for_each(|entry| {
            let is_time =
                |time: f64| time.fract() == 0.0 && (0.0..=limits::TIME as f64).contains(&time);
            is_valid &= entry.score.dimensions().all(|time| is_time(*time));
        });
        let mut deadlines = Self { set, first: 0 };
        deadlines.find_first();
        is_valid.then_some(deadlines)
    }

    /// Whether `members` has all that have a deadline.
    pub(in crate::board) fn are_within(&self, members: &ZSet) -> bool {
        let mut held = 0;
        self.set.each_batch(|batch| {
            members.find_each(batch.iter().map(|entry| entry.member), |_, _, _| held += 1);
            std::ops::ControlFlow::Continue(())
        });
        held == self.set.len()
    }

    /// The members, with times that [`Deadlines::time`] reads.
    pub fn set(&self) -> &ZSet {
        &self.set
    }

    pub fn time(score: Packed) -> i64 {
        score.dimensions().next().map_or(0, |time| *time as i64)
    }

    pub fn get(&self, member: &[u8]) -> Option<i64> {
        Some(Self::time(self.set.find(member)?.score(&mut Scratch::default())))
    }

    /// How many times have come, up to `most`.
    pub(super) fn count_due(&self, now: i64, most: usize) -> usize {
        self.set.count_lower(pack(now.min(limits::TIME) + 1).get()).min(most)
    }

    pub(super) fn remove_first(&mut self, count: usize) {
        self.set.remove_ranks(0..count);
        self.find_first();
    }

    /// Takes out the first of the members that are overdue.
    pub(in crate::board) fn take_due(&mut self, now: i64, most: usize) -> Names {
        let names = Names::of(&self.set, 0..self.count_due(now, most));
        self.remove_first(names.len());
        names
    }

    /// Returns whether that is a change.
    pub(super) fn insert(&mut self, member: Member, time: i64) -> bool {
        let written = self.set.insert(member, pack(time).get());
        self.first = self.first.min(time);
        if written == Written::Changed {
            self.find_first();
        }
        written != Written::Unchanged
    }

    /// Returns how many of the members had a deadline.
    fn remove_all(&mut self, members: &[Member]) -> usize {
        let removed = self.set.remove_all(members);
        if removed > 0 {
            self.find_first();
        }
        removed
    }

    fn find_first(&mut self) {
        let mut entries = self.set.all(Direction::Ascending);
        self.first = entries.next_entry().map_or(i64::MAX, |entry| Self::time(entry.score));
    }
}

impl Part for Deadlines {
    const FOLLOWS_MEMBERS: bool = true;

    #[inline]
    fn needed_for(given: &Belongings) -> Option<Self> {
        given.deadline.flatten().map(|_| Self::none())
    }

    #[inline]
    fn written(&mut self, entry: Entry, given: &Belongings) -> bool {
        match given.deadline {
            None => false,
            Some(Some(time)) => self.insert(Member::new(entry.member), time),
            Some(None) => self.remove_all(&[Member::new(entry.member)]) > 0,
        }
    }

    fn removed(&mut self, members: &[Member]) {
        self.remove_all(members);
    }

    fn lend(&self, member: &[u8], belongings: &mut Belongings) {
        belongings.deadline = Some(self.get(member));
    }

    fn is_idle(&self) -> bool {
        self.set.is_empty()
    }

    fn next_due(&self) -> Option<i64> {
        Some(self.first)
    }

    fn heap_bytes(&self) -> usize {
        self.set.heap_bytes()
    }

    fn free_effort(&self) -> usize {
        free_effort(&self.set)
    }

    fn relocate(&mut self, cursor: u64, relocator: &mut impl Relocator) -> Option<u64> {
        relocate_set(&mut self.set, cursor, relocator)
    }

    #[cfg(any(test, feature = "check-invariants"))]
    fn check(&self, members: &ZSet, _: crate::score::Schema) {
        self.set.check();
        assert!(self.are_within(members));
        assert_eq!(Self::from_set(self.set.clone()).expect("valid times").first, self.first);
    }
}
