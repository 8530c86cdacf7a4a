//! Builds a large set and writes to it, keeping the skiplist and the index in step.

use std::ops::Range;

use super::index::{Index, Slot};
use super::lookup::Purpose;
use super::parts::Large;
use super::skiplist::{Place, Route, Skiplist};
use crate::zset::block::{Block, Room, SPARE};
use crate::zset::entry::{Hash, Member, NewRecord};
use crate::zset::memory::arena::Id;

impl Large {
    /// Builds a set from ascending blocks and the hashes of their members, in the same order.
    /// `None` if a member occurs twice.
    pub fn from_blocks(
        blocks: impl ExactSizeIterator<Item = Block>,
        mut hashes: impl ExactSizeIterator<Item = Hash>,
    ) -> Option<Self> {
        let (mut slots, last_leaf) = (Vec::with_capacity(hashes.len()), blocks.len() as Id - 1);
        let list = Skiplist::from_blocks(blocks.zip(0..).map(|(block, leaf)| {
            slots.extend(hashes.by_ref().take(block.len()).map(|hash| Slot::new(hash, leaf)));
            block
        }));
        Slot::sort_all(&mut slots);
        let set = Self { spare: [0; SPARE], list, index: Index::from_sorted(&slots, last_leaf) };
        let mut collisions =
            slots.chunk_by(|a, b| a.hash() == b.hash()).filter(|run| run.len() > 1);
        let has_duplicate = collisions.any(|run| {
            let name = |place| set.record(place).name(&mut Default::default()).to_vec();
            let mut names: Vec<_> = set.places_of(run).map(name).collect();
            names.sort_unstable();
            names.windows(2).any(|pair| pair[0] == pair[1])
        });
        (!has_duplicate).then_some(set)
    }

    pub fn add(&mut self, record: NewRecord, route: Route) {
        let hash = record.hash;
        // The slot goes in while the leaf is on its way. Only a split makes it wrong.
        self.index.insert(hash, route.leaf);
        let leaf = self.list.insert(record, route, &mut self.index);
        if leaf != route.leaf {
            self.index.retarget(hash, route.leaf, leaf);
        }
    }

    /// Replaces the record at `old`, which has the same member.
    pub fn replace(&mut self, old: Place, record: NewRecord, route: Route) {
        let hash = record.hash;
        let leaf = if self.list.len() == 1 {
            self.list.replace_only(record)
        } else {
            self.remove_record(old);
            self.list.insert(record, route, &mut self.index)
        };
        if leaf != old.leaf {
            self.index.retarget(hash, old.leaf, leaf);
        }
    }

    /// Removes a member if it is there, in which case it must not be the last.
    pub fn remove(&mut self, member: Member) -> bool {
        let Some(likely) = self.index.ids(member.hash).next() else { return false };
        // The slot goes while the leaf is on its way. Only a hash collision makes that wrong.
        self.list.prefetch_leaf(likely);
        self.index.remove(member.hash, likely);
        self.list.prefetch_span(likely);
        let place = match self.list.view(likely).find(member) {
            Some(at) => Place { leaf: likely, at },
            None => {
                self.index.insert(member.hash, likely);
                let Some(place) = self.find(member, Purpose::Read) else { return false };
                self.index.remove(member.hash, place.leaf);
                place
            }
        };
        self.remove_record(place);
        true
    }

    /// The usual removal, compiled for just one record. It leaves the record's slot to the caller.
    #[inline(never)]
    fn remove_record(&mut self, place: Place) {
        self.list.remove(place, 1, &mut self.index);
    }

    /// Removes some ranks, but not all, a leaf at a time.
    pub fn remove_ranks(&mut self, mut ranks: Range<usize>) {
        while !ranks.is_empty() {
            let place = self.list.locate(ranks.start);
            if ranks.len() > 1 {
                self.list.prefetch_leaf(place.leaf);
                self.list.prefetch_span(place.leaf);
            }
            let view = self.list.view(place.leaf);
            let count = ranks.len().min(view.len() - place.at);
            if count == 1 {
                self.prefetch_next_pop(ranks.start, place.leaf);
                self.index.remove(view.record(place.at).hash(), place.leaf);
                self.remove_record(place);
            } else {
                if let Some(next) = self.list.next(place.leaf).filter(|_| count < ranks.len()) {
                    self.list.prefetch_leaf(next);
                }
                self.index.remove_all(view.hashes(place.at..place.at + count), place.leaf);
                self.list.remove(place, count, &mut self.index);
            }
            ranks.end -= count;
        }
    }

    /// A removal at an end of the set is likely to be followed by more. As the leaf runs out, this
    /// fetches the one behind it, and then all of that one's slots together.
    fn prefetch_next_pop(&self, rank: usize, leaf: Id) {
        let len = self.list.block(leaf).len();
        let behind = match rank {
            _ if len > 2 => None,
            0 => self.list.next(leaf),
            _ if rank + 1 == self.list.len() => self.list.previous(leaf),
            _ => None,
        };
        match behind.map(|behind| self.list.block(behind)) {
            Some(behind) if len == 2 => behind.prefetch(),
            // A lone record may be huge, and slow to hash.
            Some(behind) if behind.len() > 1 => {
                self.index.prefetch_all(behind.view().hashes(0..behind.len()));
            }
            _ => {}
        }
    }

    /// All records in one block, if they fit the room.
    #[inline]
    pub fn to_block(&self, room: Room) -> Option<Block> {
        let blocks = self.list.leaf_ids().map(|leaf| self.list.block(leaf));
        let fits = self.list.len() <= room.records
            && blocks.clone().map(Block::entry_bytes).sum::<usize>() <= room.bytes;
        fits.then(|| Block::from_views(blocks.map(Block::view)))
    }
}
