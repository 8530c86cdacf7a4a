//! Builds a large set and writes to it, keeping the skiplist and the index in step.

use std::mem::replace;
use std::ops::Range;

use super::index::{Index, Slot};
use super::lookup::Purpose;
use super::parts::{Large, NextPops, POP_BATCH};
use super::skiplist::{Place, Route, Skiplist};
use crate::zset::block::{Block, Role, Room, SPARE};
use crate::zset::entry::{Direction, Hash, Member, NewRecord};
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
        let index = Index::from_sorted(&slots, last_leaf);
        let set = Self { spare: [0; SPARE], list, index, next_pops: NextPops::default() };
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
        self.next_pops.hashes.clear();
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
        self.next_pops.hashes.clear();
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
        self.next_pops.hashes.clear();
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
    #[inline]
    pub fn remove_ranks(&mut self, ranks: Range<usize>) {
        match ranks.start {
            _ if ranks.len() != 1 => self.remove_many(ranks),
            0 => self.pop(Direction::Ascending),
            _ if ranks.end == self.list.len() => self.pop(Direction::Descending),
            _ => self.remove_many(ranks),
        }
    }

    fn remove_many(&mut self, mut ranks: Range<usize>) {
        self.next_pops.hashes.clear();
        while !ranks.is_empty() {
            let place = self.list.locate(ranks.start);
            self.list.prefetch_leaf(place.leaf);
            self.list.prefetch_span(place.leaf);
            let view = self.list.view(place.leaf);
            let count = ranks.len().min(view.len() - place.at);
            if let Some(next) = self.list.next(place.leaf).filter(|_| count < ranks.len()) {
                self.list.prefetch_leaf(next);
            }
            self.index.remove_all(&view.hashes(place.at..place.at + count), place.leaf);
            self.list.remove(place, count, &mut self.index);
            ranks.end -= count;
        }
    }

    /// Removes the first record in `direction`.
    fn pop(&mut self, direction: Direction) {
        let from_the_lowest = direction == Direction::Ascending;
        let place = self.list.locate(if from_the_lowest { 0 } else { self.list.len() - 1 });
        if replace(&mut self.next_pops.from_the_lowest, from_the_lowest) != from_the_lowest {
            self.next_pops.hashes.clear();
        }
        let known = self.next_pops.hashes.pop();
        let hash = known.unwrap_or_else(|| self.record(place).hash());
        if self.next_pops.hashes.is_empty() {
            // A batch pays only if no other write comes between the pops.
            self.foresee_pops(place.leaf, direction, if known.is_some() { POP_BATCH } else { 1 });
        }
        self.index.remove(hash, place.leaf);
        self.remove_record(place);
    }

    /// Starts to fetch the slots for some pops after this one, and the next leaf as `leaf` runs out.
    #[inline(never)]
    fn foresee_pops(&mut self, leaf: Id, direction: Direction, most: usize) {
        let (view, hashes) = (self.list.view(leaf), &mut self.next_pops.hashes);
        let end = view.len().min(1 + most);
        hashes.extend_from_slice(&view.hashes(direction.ranks(1..end, view.len())));
        match hashes[..] {
            [only] => _ = self.index.probe(only),
            _ => self.index.prefetch_all(hashes),
        }
        let behind = match direction {
            Direction::Ascending => {
                hashes.reverse();
                self.list.next(leaf)
            }
            Direction::Descending => self.list.previous(leaf),
        };
        if let Some(behind) = behind.filter(|_| end == view.len() && end > 1) {
            self.list.prefetch_leaf(behind);
        }
    }

    /// All records in one block, if they fit the room.
    #[inline(never)]
    pub fn to_block(&self, room: Room) -> Option<Block> {
        let blocks = self.list.leaf_ids().map(|leaf| self.list.block(leaf));
        let fits = self.list.len() <= room.records
            && blocks.clone().map(Block::entry_bytes).sum::<usize>() <= room.bytes;
        fits.then(|| Block::from_leaves(blocks, Role::Set))
    }
}
