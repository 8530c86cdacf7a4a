//! Writes to many members, whose cache misses overlap.

use std::ops::Range;

use smallvec::SmallVec;

use super::form::{Form, ZSet};
use super::write::MemberEntry;
use crate::score::Packed;
use crate::zset::entry::{Bytes, Entry, Hash, Member, NewRecord, Written};
use crate::zset::large::{Plan, WRITE_BATCH};

/// Entries to insert, in order.
#[derive(Default)]
pub struct Writes {
    bytes: Bytes,
    /// For each: its bytes, the length of its score, and its hash.
    marks: SmallVec<[(Range<usize>, u32, Hash); 1]>,
}

impl Writes {
    #[inline]
    pub fn push(&mut self, member: Member, score: Packed) {
        let start = self.bytes.len();
        self.bytes.push(score.bytes());
        self.bytes.push(member.bytes);
        self.marks.push((start..self.bytes.len(), score.bytes().len() as u32, member.hash));
    }

    pub fn entries(&self) -> impl ExactSizeIterator<Item = Entry<'_>> {
        (0..self.marks.len()).map(|number| self.record(number).entry())
    }

    #[inline(always)]
    fn record(&self, number: usize) -> NewRecord<'_> {
        let (bytes, score_len, hash) = self.marks[number].clone();
        NewRecord { joined: &self.bytes[bytes], score_len: score_len as usize, hash }
    }
}

impl ZSet {
    /// Makes each write that `allow` lets pass, and tells `done` of it.
    #[inline]
    pub fn insert_all(
        &mut self,
        writes: &Writes,
        mut allow: impl FnMut(Entry, &MemberEntry) -> bool,
        mut done: impl FnMut(Member, Written),
    ) {
        let mut write = |old: MemberEntry, record: NewRecord, route| {
            if allow(record.entry(), &old) {
                done(record.member(), old.write(record, route));
            }
        };
        let len = writes.marks.len();
        if len == 1 {
            let record = writes.record(0);
            let (old, route) = self.prepare(record);
            return write(old, record, route);
        }
        for start in (0..len).step_by(WRITE_BATCH) {
            let records = (start..len.min(start + WRITE_BATCH)).map(|at| writes.record(at));
            let records: SmallVec<[_; WRITE_BATCH]> = records.collect();
            let plans = match &self.form {
                Form::Small(_) => SmallVec::new(),
                Form::Large(large) => large.plan_writes(&records),
            };
            let mut plans = in_turn(&plans);
            for &record in &records {
                let route = plans.next().and_then(|plan| plan.route);
                write(self.fetched_entry(record.member()), record, route);
            }
        }
    }

    /// Returns how many of the members were there.
    pub fn remove_all(&mut self, members: &[Member]) -> usize {
        let remove_batch = |batch: &[Member]| {
            let plans = match (&self.form, batch.len()) {
                (Form::Large(large), 2..) => large.plan_removals(batch.iter().map(|one| one.hash)),
                _ => SmallVec::new(),
            };
            let mut plans = in_turn(&plans);
            batch
                .iter()
                .inspect(|_| _ = plans.next())
                .filter(|&&member| self.remove(member))
                .count()
        };
        members.chunks(WRITE_BATCH).map(remove_batch).sum()
    }
}

/// Yields the plans, and starts to fetch what each needs while the one before is carried out.
fn in_turn(plans: &[Plan]) -> impl Iterator<Item = &Plan> {
    plans.first().inspect(|first| first.prefetch(Some(first)));
    plans.iter().enumerate().map(|(number, plan)| {
        plan.prefetch(plans.get(number + 1));
        plan
    })
}
