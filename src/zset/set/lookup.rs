//! Finds entries by member, by rank or by a scan's cursor, one or many at a time.

use smallvec::SmallVec;

use super::form::{Form, ZSet};
use crate::score::{Packed, PackedBuf};
use crate::zset::block::Record;
use crate::zset::entry::{Entry, Member, Scratch};
use crate::zset::large::skiplist::Place;
use crate::zset::large::{BATCH, Purpose};

/// An entry that a set holds.
#[derive(Clone, Copy)]
pub struct Found<'a> {
    set: &'a ZSet,
    place: Place,
}

impl<'a> Found<'a> {
    #[inline(always)]
    pub(super) fn record(self) -> Record<'a> {
        self.set.view(self.place).record(self.place.at)
    }

    #[inline]
    pub fn owned_score(self) -> PackedBuf {
        self.record().owned_score()
    }

    #[inline]
    pub fn score(self, scratch: &mut Scratch) -> Packed<'_> {
        self.record().score(scratch)
    }

    /// A set keeps an entry in pieces, so it is put together in `scratch`.
    #[inline]
    pub fn entry(self, scratch: &mut Scratch) -> Entry<'_> {
        self.record().entry(scratch)
    }

    /// The rank from the lowest.
    #[inline]
    pub fn rank(self) -> usize {
        match &self.set.form {
            Form::Small(_) => self.place.at,
            Form::Large(large) => large.list.records_before(self.place.leaf) + self.place.at,
        }
    }

    /// Starts to fetch what `rank` needs.
    pub fn prefetch_rank(self) {
        if let Form::Large(large) = &self.set.form {
            large.list.prefetch_counts(self.place.leaf);
        }
    }
}

impl ZSet {
    #[inline(always)]
    fn found(&self, place: Place) -> Found<'_> {
        Found { set: self, place }
    }

    #[inline(always)]
    pub(super) fn place_of(&self, member: Member, purpose: Purpose) -> Option<Place> {
        match &self.form {
            Form::Small(block) => Some(Place { leaf: 0, at: block.view().find(member)? }),
            Form::Large(large) => large.find(member, purpose),
        }
    }

    /// Starts to fetch the tables of a set that is one of many, and so likely not in the cache.
    pub fn prefetch_tables(&self) {
        if let Form::Large(large) = &self.form {
            crate::zset::prefetch(std::slice::from_ref(&**large));
            large.list.prefetch_extents();
        }
    }

    pub fn find(&self, member: &[u8]) -> Option<Found<'_>> {
        Some(self.found(self.place_of(Member::new(member), Purpose::Read)?))
    }

    /// The member's rank from the lowest, and its entry.
    pub fn rank(&self, member: &[u8]) -> Option<(usize, Found<'_>)> {
        let found = self.found(self.place_of(Member::new(member), Purpose::Rank)?);
        Some((found.rank(), found))
    }

    /// Calls `visit` with the number, the entry and the score of each of `members` that the set
    /// holds, in turn. It is much faster than one `find` after another.
    #[inline]
    pub fn find_each<'s, 'm>(
        &'s self,
        members: impl ExactSizeIterator<Item = &'m [u8]>,
        mut visit: impl FnMut(usize, Found<'s>, Packed),
    ) {
        let (len, mut members, mut scratch) = (members.len(), members, Scratch::default());
        let (Form::Large(large), 2..) = (&self.form, len) else {
            let all = members.enumerate().filter_map(|(at, member)| Some((at, self.find(member)?)));
            return all.for_each(|(number, found)| visit(number, found, found.score(&mut scratch)));
        };
        let mut batch = [Member::default(); BATCH];
        for start in (0..len).step_by(BATCH) {
            let batch = &mut batch[..BATCH.min(len - start)];
            batch.iter_mut().zip(&mut members).for_each(|(slot, name)| *slot = Member::new(name));
            large.find_batch(batch, |number, place, record| {
                visit(start + number, self.found(place), record.score(&mut scratch))
            });
        }
    }

    #[inline(always)]
    pub(super) fn locate(&self, rank: usize) -> Place {
        match &self.form {
            Form::Small(_) => Place { leaf: 0, at: rank },
            Form::Large(large) => large.list.locate(rank),
        }
    }

    /// The entry with this rank, which must exist.
    pub fn at(&self, rank: usize) -> Found<'_> {
        let place = self.locate(rank);
        if let Form::Large(large) = &self.form {
            large.list.prefetch_leaf(place.leaf);
        }
        self.found(place)
    }

    /// Calls `visit` with the entry at each of `ranks` in turn.
    pub fn each_at(&self, ranks: &[usize], mut visit: impl FnMut(Entry)) {
        let mut scratch = Scratch::default();
        for ranks in ranks.chunks(BATCH) {
            let places: SmallVec<[_; BATCH]> = ranks.iter().map(|&at| self.locate(at)).collect();
            if let Form::Large(large) = &self.form {
                large.prefetch_places(&places);
            }
            places.iter().for_each(|&place| visit(self.found(place).entry(&mut scratch)));
        }
    }

    /// One step of a scan that starts and ends at cursor 0: the next cursor and about `count`
    /// entries. A small set comes whole.
    pub fn scan(&self, cursor: u64, count: usize) -> (u64, Vec<Found<'_>>) {
        let (next, places) = match &self.form {
            Form::Small(block) => (0, (0..block.len()).map(|rank| self.locate(rank)).collect()),
            Form::Large(large) => large.scan(cursor, count),
        };
        (next, places.into_iter().map(|place| self.found(place)).collect())
    }
}
