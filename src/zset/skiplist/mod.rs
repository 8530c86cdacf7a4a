//! Order and rank: a skiplist whose lanes are linked lists of blocks.
//!
//! Lane 0 holds the records, in leaves. Each higher lane has one entry for every block of the lane
//! below, so a block is promoted when it is split off rather than at random. That makes this close
//! kin to a counted B+ tree.
//!
//! Invariants, which `check` verifies:
//!
//! - No block is empty. The top lane has one block, the root, which is never a leaf.
//! - A block knows its neighbours in the lane, its parent, and its slot in the parent.
//! - An entry's separator is above every record of the entry before it, and not above any of its
//!   own. The first entry of a block has none.
//! - An entry's [`Span`] counts the records below it, and those among them that start a new score.
//!
//! This file only reads. `write` inserts and removes records, and `lanes` keeps the blocks linked.

#[cfg(any(test, feature = "check-invariants"))]
mod check;
mod express;
mod lanes;
mod write;

use std::ops::{Add, Sub};

use super::arena::{Arena, Id};
use super::block::{Block, Record, View};
use super::memory::Relocator;
use super::prefetch::prefetch_start;
use express::Express;

pub use write::{Tracker, leaf_holds};

const NONE: Id = Id::MAX;

#[derive(Clone, Copy, PartialEq, Debug)]
struct Links {
    previous: Id,
    next: Id,
    parent: Id,
    slot: u8,
    /// In a leaf: its first score is also the last of the leaf before.
    continues_score: bool,
}

impl Links {
    const ALONE: Self =
        Self { previous: NONE, next: NONE, parent: NONE, slot: 0, continues_score: false };

    fn slot(self) -> usize {
        self.slot.into()
    }
}

#[derive(Clone)]
struct Leaf {
    block: Block,
    links: Links,
}

impl Leaf {
    /// The span of the first `records` records, of which there must be at least one.
    fn span_of(&self, records: usize) -> Span {
        let scores =
            self.block.view().new_scores(0..records) - usize::from(self.links.continues_score);
        Span::new(records, scores)
    }
}

/// A count of records, and of the distinct scores that start among them. The arithmetic wraps, so
/// that a difference can stand for a loss.
#[derive(Clone, Copy, Default, PartialEq, Debug)]
struct Span {
    records: u32,
    scores: u32,
}

impl Span {
    fn new(records: usize, scores: usize) -> Self {
        Self { records: records as u32, scores: scores as u32 }
    }
}

impl Add for Span {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            records: self.records.wrapping_add(other.records),
            scores: self.scores.wrapping_add(other.scores),
        }
    }
}

impl Sub for Span {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self {
            records: self.records.wrapping_sub(other.records),
            scores: self.scores.wrapping_sub(other.scores),
        }
    }
}

/// Where a record is. Any write may outdate it.
#[derive(Clone, Copy)]
pub struct Place {
    pub leaf: Id,
    pub at: usize,
}

/// The leaf in which a probe belongs. It is good until the lanes next change.
#[derive(Clone, Copy)]
pub struct Route {
    pub leaf: Id,
    epoch: u32,
}

pub struct Skiplist {
    leaves: Arena<Leaf, 128>,
    express: Arena<Express, 4>,
    root: Id,
    first_leaf: Id,
    last_leaf: Id,
    /// The lane of the root.
    height: usize,
    total: Span,
    /// Counts changes to the lanes.
    epoch: u32,
    record_bytes: usize,
    /// What the leaves' blocks and the separators have allocated.
    owned_bytes: usize,
}

impl Clone for Skiplist {
    fn clone(&self) -> Self {
        let mut clone =
            Self { leaves: self.leaves.clone(), express: self.express.clone(), ..*self };
        self.leaf_ids().for_each(|leaf| clone.note_extent(leaf));
        clone
    }
}

impl Skiplist {
    pub fn len(&self) -> usize {
        self.total.records as usize
    }

    pub fn distinct_scores(&self) -> usize {
        self.total.scores as usize
    }

    pub fn record_bytes(&self) -> usize {
        self.record_bytes
    }

    pub fn heap_bytes(&self) -> usize {
        self.owned_bytes + self.leaves.heap_bytes() + self.express.heap_bytes()
    }

    #[inline]
    pub fn block(&self, leaf: Id) -> &Block {
        &self.leaves[leaf].block
    }

    #[inline]
    pub fn view(&self, leaf: Id) -> View<'_> {
        self.block(leaf).view()
    }

    fn last_record(&self, leaf: Id) -> Record<'_> {
        let view = self.view(leaf);
        view.record(view.len() - 1)
    }

    pub fn next(&self, leaf: Id) -> Option<Id> {
        Some(self.leaves[leaf].links.next).filter(|&id| id != NONE)
    }

    /// In the order of the lane.
    pub fn leaf_ids(&self) -> impl Iterator<Item = Id> + Clone {
        std::iter::successors(Some(self.first_leaf), |&leaf| self.next(leaf))
    }

    pub fn previous(&self, leaf: Id) -> Option<Id> {
        Some(self.leaves[leaf].links.previous).filter(|&id| id != NONE)
    }

    /// Finds the leaf for `probe` and starts to fetch it. The caller has time for other work.
    pub fn route(&self, probe: &[u8]) -> Route {
        let mut express = &self.express[self.root];
        for _ in 1..self.height {
            express = &self.express[express.child(express.slot_for(probe))];
            express.prefetch_for_search();
        }
        let slot = express.slot_for(probe);
        let leaf = express.child(slot);
        express.extent(slot).prefetch();
        prefetch_start(self.leaves.address(leaf));
        express.prefetch_spans(slot);
        Route { leaf, epoch: self.epoch }
    }

    /// Starts to fetch a leaf, and what the rank or the removal of a record in it will need.
    #[inline]
    pub fn prefetch(&self, leaf: Id) {
        let Leaf { block, links } = &self.leaves[leaf];
        block.prefetch();
        self.express[links.parent].prefetch_spans(links.slot());
    }

    /// How many records sort before `low`, and before `high`. The searches wait for memory
    /// together, and none is needed for an open end, such as `+inf`.
    pub fn count_below_both(&self, low: &[u8], high: &[u8]) -> [usize; 2] {
        let low_route = (self.view(self.first_leaf).record(0).bytes < low).then(|| self.route(low));
        let high_route = (high <= self.last_record(self.last_leaf).bytes).then(|| self.route(high));
        [
            low_route.map_or(0, |route| self.count_below(low, route)),
            high_route.map_or(self.len(), |route| self.count_below(high, route)),
        ]
    }

    /// How many records sort before `probe`, given its route.
    pub fn count_below(&self, probe: &[u8], route: Route) -> usize {
        self.records_before(route.leaf) + self.view(route.leaf).count_below(probe)
    }

    /// How many records the leaves before this one hold.
    pub fn records_before(&self, leaf: Id) -> usize {
        self.ancestors(leaf).map(|(express, slot)| express.records_before(slot)).sum()
    }

    /// How many distinct scores there are up to and including that of this record.
    pub fn scores_through(&self, place: Place) -> usize {
        let before: usize =
            self.ancestors(place.leaf).map(|(express, slot)| express.scores_before(slot)).sum();
        before + self.leaves[place.leaf].span_of(place.at + 1).scores as usize
    }

    /// The entries that lead to `leaf`, from the bottom up.
    fn ancestors(&self, leaf: Id) -> impl Iterator<Item = (&Express, usize)> {
        let mut links = self.leaves[leaf].links;
        (0..self.height).map(move |_| {
            let express = &self.express[links.parent];
            (express, std::mem::replace(&mut links, express.links).slot())
        })
    }

    /// The place of the record with this rank, which must exist.
    #[inline]
    pub fn locate(&self, rank: usize) -> Place {
        match rank {
            0 => Place { leaf: self.first_leaf, at: 0 },
            _ if rank + 1 == self.len() => {
                Place { leaf: self.last_leaf, at: self.block(self.last_leaf).len() - 1 }
            }
            _ => self.descend_to(rank),
        }
    }

    fn descend_to(&self, rank: usize) -> Place {
        let (mut id, mut rank, mut total) = (self.root, rank as u32, self.total.records);
        for _ in 0..self.height {
            let express = &self.express[id];
            let slot;
            (slot, rank) = express.slot_with_rank(rank, total);
            (id, total) = (express.child(slot), express.span(slot).records);
        }
        self.block(id).prefetch();
        Place { leaf: id, at: rank as usize }
    }

    /// Relocates the blocks with id `step`. Returns whether there are more.
    pub fn relocate(&mut self, step: usize, relocator: &mut impl Relocator) -> bool {
        let more_leaves = self.leaves.relocate(step, relocator, |leaf, relocator| {
            leaf.block.relocate(relocator);
            self.express[leaf.links.parent].set_extent(leaf.links.slot(), leaf.block.extent());
        });
        more_leaves | self.express.relocate(step, relocator, Express::relocate)
    }
}
