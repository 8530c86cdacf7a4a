//! The times at which members expire: a second set, scored by time.

use crate::board::names::Names;
use crate::limits;
use crate::score::{Kind, Packed, PackedBuf};
use crate::zset::{Direction, Member, Scratch, Written, ZSet};

#[derive(Clone)]
pub struct Deadlines {
    pub(in crate::board) set: ZSet,
    /// The lowest score, kept because every write asks for it.
    first: i64,
}

fn pack(time: i64) -> PackedBuf {
    let mut packed = PackedBuf::default();
    Kind::PLAIN.pack_integer(time, &mut packed);
    packed
}

impl Deadlines {
    pub(in crate::board) fn none() -> Self {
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

    pub(in crate::board) fn first(&self) -> i64 {
        self.first
    }

    /// Takes out the first of the members that are overdue.
    pub(in crate::board) fn take_due(&mut self, now: i64, most: usize) -> Names {
        let count = self.set.count_lower(pack(now.min(limits::TIME) + 1).get()).min(most);
        let names = Names::of(&self.set, 0..count);
        self.set.remove_ranks(0..count);
        self.find_first();
        names
    }

    /// Returns whether that is a change.
    pub(in crate::board) fn insert(&mut self, member: Member, time: i64) -> bool {
        let written = self.set.insert(member, pack(time).get());
        self.first = self.first.min(time);
        if written == Written::Changed {
            self.find_first();
        }
        written != Written::Unchanged
    }

    /// Returns how many of the members had a deadline.
    pub(in crate::board) fn remove_all(&mut self, members: &[Member]) -> usize {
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
