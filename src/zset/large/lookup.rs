//! Finds members in a large set.
//!
//! A member is two cache misses away, of which the second needs the first: its slot in the index,
//! and its leaf. With several members, each step is taken for all before the next, so that the
//! misses overlap.

use smallvec::SmallVec;

use super::index::Slot;
use super::parts::Large;
use super::skiplist::{Place, Route};
use crate::zset::block::Record;
use crate::zset::entry::{Hash, Member, NewRecord, Scratch};
use crate::zset::memory::arena::Id;
use crate::zset::memory::prefetch::Extent;

/// How many lookups wait for memory together.
pub const BATCH: usize = 16;
/// The same for writes, whose leaves must all fit the cache.
pub const WRITE_BATCH: usize = 16;

/// What follows a lookup, which decides what else it fetches.
#[derive(Clone, Copy)]
pub enum Purpose {
    Read,
    Rank,
    Write,
}

/// What is known of a write before its turn.
#[derive(Clone, Copy)]
pub struct Plan {
    pub route: Option<Route>,
    /// The leaf that has the member, and the one that will.
    leaves: [Option<Extent>; 2],
}

impl Plan {
    /// Call it before each write. A processor drops prefetches if it has too many at once, so this
    /// fetches the first leaf that the next write needs, and the second of this one.
    #[inline]
    pub fn prefetch(&self, next: Option<&Self>) {
        let next = next.and_then(|next| next.leaves[0].or(next.leaves[1]));
        self.leaves[0].and(self.leaves[1]).into_iter().chain(next).for_each(Extent::prefetch);
    }
}

impl Large {
    #[inline(always)]
    pub fn record(&self, place: Place) -> Record<'_> {
        self.list.view(place.leaf).record(place.at)
    }

    #[inline(always)]
    pub fn find(&self, member: Member, purpose: Purpose) -> Option<Place> {
        self.find_after(member, |leaf| {
            self.list.prefetch_leaf(leaf);
            match purpose {
                Purpose::Read => {}
                Purpose::Rank => self.list.prefetch_counts(leaf),
                Purpose::Write => self.list.prefetch_span(leaf),
            }
        })
    }

    /// Like `find`, for a member whose leaf has been fetched.
    #[inline]
    pub fn find_fetched(&self, member: Member) -> Option<Place> {
        self.find_after(member, |leaf| self.list.prefetch_span(leaf))
    }

    #[inline(always)]
    fn find_after(&self, member: Member, prefetch: impl Fn(Id)) -> Option<Place> {
        for leaf in self.index.ids(member.hash) {
            prefetch(leaf);
            if let Some(at) = self.list.view(leaf).find(member) {
                return Some(Place { leaf, at });
            }
        }
        None
    }

    /// Finds up to [`BATCH`] members. `found` gets the number and the place of each that is there.
    #[inline]
    pub fn find_batch<'a>(
        &'a self,
        members: &[Member],
        mut found: impl FnMut(usize, Place, Record<'a>),
    ) {
        let mut probes = SmallVec::<[_; BATCH]>::new();
        probes.extend(members.iter().map(|member| self.index.probe(member.hash)));
        let (mut likely, mut count) = ([(0, Place::default()); BATCH], 0);
        for (number, probe) in probes.iter().enumerate() {
            // Without a branch, since nothing predicts which members are there.
            let (leaf, is_there) = probe.first_id();
            likely[count % BATCH] = (number, Place { leaf, at: 0 });
            count += usize::from(is_there);
        }
        let likely = &mut likely[..count];
        likely.iter().for_each(|(_, place)| self.list.prefetch_slots(place.leaf));
        for (number, place) in likely.iter_mut() {
            let view = self.list.view(place.leaf);
            place.at = view.tagged(members[*number].hash).next().unwrap_or(0);
            view.prefetch_record(place.at);
        }
        let mut scratch = Scratch::default();
        for &mut (number, place) in likely {
            let record = self.record(place);
            if record.has_name(members[number].bytes, &mut scratch) {
                found(number, place, record);
            } else if let Some(place) = self.find_after(members[number], |_| {}) {
                // A tag is short, so the first one that matched was that of another member.
                found(number, place, self.record(place));
            }
        }
    }

    /// Fetches the records at up to [`BATCH`] places.
    pub fn prefetch_places(&self, places: &[Place]) {
        places.iter().for_each(|place| self.list.prefetch_slots(place.leaf));
        places.iter().for_each(|place| self.list.view(place.leaf).prefetch_record(place.at));
    }

    /// Starts to fetch the leaf in which a record belongs, and finds its member meanwhile.
    #[inline(always)]
    pub fn prepare(&self, record: NewRecord) -> (Route, Option<Place>) {
        let probe = self.index.probe(record.hash);
        let approach = self.list.approach(record.joined);
        let route = self.list.arrive(approach, record.joined);
        self.list.prefetch_leaf(route.leaf);
        let (leaf, is_there) = probe.first_id();
        (route, if is_there { self.find_in(leaf, record.member()) } else { None })
    }

    /// Like `find`, given the first leaf that the index has for the member.
    #[inline(never)]
    fn find_in(&self, leaf: Id, member: Member) -> Option<Place> {
        self.list.prefetch_leaf(leaf);
        self.list.prefetch_span(leaf);
        let place = self.list.view(leaf).find(member).map(|at| Place { leaf, at });
        place.or_else(|| self.find_fetched(member))
    }

    /// Takes the first steps of `prepare` for up to [`WRITE_BATCH`] records.
    pub fn plan_writes(&self, records: &[NewRecord]) -> SmallVec<[Plan; WRITE_BATCH]> {
        let approaches: SmallVec<[_; WRITE_BATCH]> =
            records.iter().map(|record| self.list.approach(record.joined)).collect();
        let mut plans = self.plan_removals(records.iter().map(|record| record.hash));
        for ((plan, record), &approach) in plans.iter_mut().zip(records).zip(&approaches) {
            let route = self.list.arrive(approach, record.joined);
            (plan.route, plan.leaves[1]) = (Some(route), Some(self.list.extent(route.leaf)));
        }
        plans.iter().filter_map(|plan| plan.route).for_each(|to| self.list.prefetch_page(to.leaf));
        plans
    }

    /// Finds the leaves of up to [`WRITE_BATCH`] members, and starts to fetch their first bytes.
    pub fn plan_removals(
        &self,
        hashes: impl Iterator<Item = Hash>,
    ) -> SmallVec<[Plan; WRITE_BATCH]> {
        let probes: SmallVec<[_; WRITE_BATCH]> =
            hashes.map(|hash| self.index.probe(hash)).collect();
        let ids = probes.iter().map(|probe| probe.first_id());
        let leaves: SmallVec<[_; WRITE_BATCH]> =
            ids.map(|(id, is_there)| is_there.then_some(id)).collect();
        leaves.iter().flatten().for_each(|&leaf| self.list.prefetch_page(leaf));
        leaves.iter().flatten().for_each(|&leaf| self.list.prefetch_span(leaf));
        let extent = |leaf: &Option<Id>| leaf.map(|leaf| self.list.extent(leaf));
        leaves.iter().map(|leaf| Plan { route: None, leaves: [extent(leaf), None] }).collect()
    }

    /// The places of the members that sorted `slots` stand for.
    pub(super) fn places_of(&self, slots: &[Slot]) -> impl Iterator<Item = Place> {
        slots.chunk_by(|a, b| a == b).flat_map(|same| {
            let (hash, leaf, view) = (same[0].hash(), same[0].id(), self.list.view(same[0].id()));
            let found = view.tagged(hash).filter(move |&at| view.record(at).hash() == hash);
            found.take(same.len()).map(move |at| Place { leaf, at })
        })
    }

    /// The places of about `count` members in the order of their hashes, and the next cursor.
    pub fn scan(&self, cursor: u64, count: usize) -> (u64, Vec<Place>) {
        let mut slots = Vec::new();
        let next = u32::try_from(cursor)
            .ok()
            .and_then(|start| self.index.scan(Hash(start), count, &mut slots));
        slots.sort_unstable();
        let mut places = Vec::with_capacity(slots.len());
        let mut rest = &slots[..];
        while let Some(last) = rest[..rest.len().min(BATCH)].last() {
            let batch;
            (batch, rest) = rest.split_at(rest.partition_point(|slot| slot <= last));
            batch.iter().for_each(|slot| self.list.prefetch_slots(slot.id()));
            for slot in batch {
                let view = self.list.view(slot.id());
                view.tagged(slot.hash()).next().inspect(|&at| view.prefetch_record(at));
            }
            places.extend(self.places_of(batch));
        }
        (next.map_or(0, |hash| hash.0.into()), places)
    }
}
