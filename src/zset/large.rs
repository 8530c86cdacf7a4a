//! A set too large for one block: the skiplist and the member index, kept in step.

use std::ops::Range;

use super::arena::Id;
use super::block::{Block, Fit, HEADER, Record};
use super::hash::Hash;
use super::index::{Index, Slot};
use super::memory::{Relocator, size_class};
use super::skiplist::{Place, Skiplist};
use super::{Entry, Written};

#[derive(Clone)]
#[repr(C)]
pub struct Large {
    /// Spare, like the start of a block, for [`super::handle`].
    pub header: [u8; HEADER],
    pub list: Skiplist,
    index: Index,
}

impl Large {
    /// Builds a set from ascending blocks and the hashes of their members, in the same order.
    /// `None` if a member occurs twice.
    pub fn from_blocks(
        blocks: impl Iterator<Item = Block>,
        mut hashes: impl ExactSizeIterator<Item = Hash>,
    ) -> Option<Self> {
        let mut slots = Vec::with_capacity(hashes.len());
        let list = Skiplist::from_blocks(blocks.zip(0..).map(|(block, leaf)| {
            slots.extend(hashes.by_ref().take(block.len()).map(|hash| Slot::new(hash, leaf)));
            block
        }));
        slots.sort_unstable();
        let set = Self { header: [0; HEADER], list, index: Index::from_sorted(&slots) };
        let mut collisions =
            slots.chunk_by(|a, b| a.hash() == b.hash()).filter(|run| run.len() > 1);
        let has_duplicate = collisions.any(|run| {
            let mut members: Vec<_> = set.entries_of(run).map(|entry| entry.member).collect();
            members.sort_unstable();
            members.windows(2).any(|pair| pair[0] == pair[1])
        });
        (!has_duplicate).then_some(set)
    }

    /// The entries that sorted `slots` stand for.
    fn entries_of<'a>(&'a self, slots: &[Slot]) -> impl Iterator<Item = Entry<'a>> {
        slots.chunk_by(|a, b| a == b).flat_map(|same| {
            let (hash, view) = (same[0].hash(), self.list.view(same[0].id()));
            let tagged = view.tagged(hash).map(move |at| view.record(at).entry());
            tagged.filter(move |entry| Hash::of(entry.member) == hash)
        })
    }

    #[inline]
    pub fn find(&self, member: &[u8], hash: Hash) -> Option<Place> {
        self.index.ids(hash).find_map(|leaf| {
            self.list.prefetch(leaf);
            Some(Place { leaf, at: self.list.view(leaf).find(member, hash)? })
        })
    }

    /// Adds the record's member or gives it the record's score.
    pub fn insert(&mut self, record: Record, hash: Hash) -> Written {
        // The slot and the new leaf are both likely cache misses: wait for them together.
        self.index.prefetch(hash);
        let route = self.list.route(record.bytes);
        let Some(old) = self.find(record.entry().member, hash) else {
            // The slot goes in while the leaf is on its way. Only a split makes it wrong.
            self.index.insert(hash, route.leaf);
            let leaf = self.list.insert(record, route, &mut self.index);
            if leaf != route.leaf {
                self.index.retarget(hash, route.leaf, leaf);
            }
            return Written::Added;
        };
        if self.list.view(old.leaf).record(old.at).score() == record.score() {
            return Written::Unchanged;
        }
        if self.list.len() == 1 {
            self.list = Skiplist::from_blocks(
                [Block::from_records([record].into_iter(), Fit::Tight)].into_iter(),
            );
            self.index.retarget(hash, old.leaf, 0);
            return Written::Changed;
        }
        self.list.remove(old, 1, &mut self.index);
        let leaf = self.list.insert(record, route, &mut self.index);
        self.index.retarget(hash, old.leaf, leaf);
        Written::Changed
    }

    /// Removes a member if it is there, in which case it must not be the last.
    pub fn remove(&mut self, member: &[u8], hash: Hash) -> bool {
        let Some(likely) = self.index.ids(hash).next() else { return false };
        // The slot goes while the leaf is on its way. Only a hash collision makes that wrong.
        self.list.prefetch(likely);
        self.index.remove(hash, likely);
        let place = match self.list.view(likely).find(member, hash) {
            Some(at) => Place { leaf: likely, at },
            None => {
                self.index.insert(hash, likely);
                let Some(place) = self.find(member, hash) else { return false };
                self.index.remove(hash, place.leaf);
                place
            }
        };
        self.list.remove(place, 1, &mut self.index);
        true
    }

    /// Removes some ranks, but not all, a leaf at a time.
    pub fn remove_ranks(&mut self, mut ranks: Range<usize>) {
        while !ranks.is_empty() {
            let place = self.list.locate(ranks.start);
            let view = self.list.view(place.leaf);
            let count = ranks.len().min(view.len() - place.at);
            if count == 1 {
                self.prefetch_next_pops(ranks.start, place.leaf);
                self.index.remove(Hash::of(view.record(place.at).entry().member), place.leaf);
            } else {
                self.index.remove_all(view.records(place.at..place.at + count), place.leaf);
            }
            self.list.remove(place, count, &mut self.index);
            ranks.end -= count;
        }
    }

    /// A removal at an end of the set is likely to be followed by more. As `leaf` runs out, this
    /// fetches the leaf behind it, and then all of that one's slots together.
    fn prefetch_next_pops(&self, rank: usize, leaf: Id) {
        let len = self.list.block(leaf).len();
        let behind = match rank {
            _ if len > 2 => None,
            0 => self.list.next(leaf),
            _ if rank + 1 == self.list.len() => self.list.previous(leaf),
            _ => None,
        };
        match behind {
            Some(behind) if len == 2 => self.list.block(behind).prefetch(),
            Some(behind) => _ = self.index.hash_and_prefetch(self.list.view(behind).all()),
            None => {}
        }
    }

    /// All records in one block.
    pub fn to_block(&self) -> Block {
        Block::from_records(
            self.list.leaf_ids().flat_map(|leaf| self.list.view(leaf).all()),
            Fit::Tight,
        )
    }

    /// About `count` entries in the order of their hashes, and the next cursor.
    pub fn scan(&self, cursor: u64, count: usize) -> (u64, Vec<Entry<'_>>) {
        let mut slots = Vec::new();
        let next = u32::try_from(cursor)
            .ok()
            .and_then(|start| self.index.scan(Hash(start), count, &mut slots));
        slots.sort_unstable();
        (next.map_or(0, |hash| hash.0.into()), self.entries_of(&slots).collect())
    }

    pub fn heap_bytes(&self) -> usize {
        size_class(size_of::<Self>()) + self.list.heap_bytes() + self.index.heap_bytes()
    }

    /// Returns whether there are more steps.
    pub fn relocate(&mut self, step: usize, relocator: &mut impl Relocator) -> bool {
        self.list.relocate(step, relocator) | self.index.relocate(step, relocator)
    }

    #[cfg(any(test, feature = "check-invariants"))]
    pub fn check(&self) {
        assert_eq!(self.index.check(), self.list.len());
        for leaf in self.list.check() {
            super::check_block(self.list.view(leaf));
            for (at, record) in self.list.view(leaf).all().enumerate() {
                let member = record.entry().member;
                let found =
                    self.find(member, Hash::of(member)).expect("a member is not in the index");
                assert_eq!((found.leaf, found.at), (leaf, at));
            }
        }
    }
}
