//! The parts of the list, and reading it.

use super::express::Express;
use super::links::{Links, NONE, Span};
use crate::zset::block::{Block, Record, Role, View};
use crate::zset::memory::Relocator;
use crate::zset::memory::arena::{Arena, Id};
use crate::zset::memory::prefetch::{Extent, prefetch};

/// Where the slots of the usual leaf end.
const SLOT_BYTES: usize = 192;

#[derive(Clone)]
pub(super) struct Leaf {
    pub(super) block: Block,
    pub(super) links: Links,
}

impl Leaf {
    /// The span of the first `records` records, of which there must be at least one.
    pub(super) fn span_of(&self, records: usize) -> Span {
        let scores = self.block.view_as(Role::Leaf).new_scores(0..records)
            - usize::from(self.links.continues_score);
        Span::new(records, scores)
    }
}

/// Where a record is. Any write may outdate it.
#[derive(Clone, Copy, Default, PartialEq, Debug)]
pub struct Place {
    pub leaf: Id,
    pub at: usize,
}

/// The leaf in which a probe belongs. It is good until the lanes next change.
#[derive(Clone, Copy)]
pub struct Route {
    pub leaf: Id,
    pub(super) epoch: u32,
}

/// The first half of a search: the block of lane 1 under which a probe belongs.
#[derive(Clone, Copy)]
pub struct Approach<'a>(&'a Express);

pub struct Skiplist {
    pub(super) leaves: Arena<Leaf, 128>,
    /// Where each leaf's block is, under the same ids. Unlike `leaves` it is small enough to stay
    /// in the cache, so a block can be fetched without waiting for its leaf.
    pub(super) extents: Arena<Extent, 512>,
    pub(super) express: Arena<Express, 4>,
    pub(super) root: Id,
    pub(super) first_leaf: Id,
    pub(super) last_leaf: Id,
    /// The lane of the root.
    pub(super) height: usize,
    pub(super) total: Span,
    /// Counts changes to the lanes.
    pub(super) epoch: u32,
    /// What the leaves' blocks and the separators have allocated.
    pub(super) owned_bytes: usize,
}

impl Clone for Skiplist {
    fn clone(&self) -> Self {
        let mut clone = Self {
            leaves: self.leaves.clone(),
            extents: self.extents.clone(),
            express: self.express.clone(),
            ..*self
        };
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

    pub fn heap_bytes(&self) -> usize {
        self.owned_bytes
            + self.leaves.heap_bytes()
            + self.extents.heap_bytes()
            + self.express.heap_bytes()
    }

    #[inline(always)]
    pub fn block(&self, leaf: Id) -> &Block {
        &self.leaves[leaf].block
    }

    #[inline(always)]
    pub fn view(&self, leaf: Id) -> View<'_> {
        self.block(leaf).view_as(Role::Leaf)
    }

    pub(super) fn note_extent(&mut self, leaf: Id) {
        self.extents[leaf] = self.block(leaf).extent();
    }

    pub(super) fn last_record(&self, leaf: Id) -> Record<'_> {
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
        let approach = self.approach(probe);
        let route = self.arrive(approach, probe);
        self.prefetch_leaf(route.leaf);
        approach.0.prefetch_counts();
        route
    }

    /// Searches the upper lanes, which are in the cache, and starts to fetch the block below.
    #[inline(always)]
    pub fn approach(&self, probe: &[u8]) -> Approach<'_> {
        let mut express = &self.express[self.root];
        for _ in 1..self.height {
            express = &self.express[express.child(express.slot_for(probe))];
            express.prefetch_for_search();
        }
        Approach(express)
    }

    #[inline]
    pub fn arrive(&self, Approach(express): Approach, probe: &[u8]) -> Route {
        let slot = express.slot_for(probe);
        express.prefetch_span(slot);
        Route { leaf: express.child(slot), epoch: self.epoch }
    }

    /// Like `route`, without a search if `probe` lies among the records of `leaf`.
    pub fn route_near(&self, leaf: Id, probe: &[u8]) -> Route {
        if self.view(leaf).surrounds(probe) {
            return Route { leaf, epoch: self.epoch };
        }
        self.route(probe)
    }

    /// Starts to fetch a leaf with all of its block.
    #[inline]
    pub fn prefetch_leaf(&self, leaf: Id) {
        prefetch(std::slice::from_ref(self.leaves.address(leaf)));
        self.extents[leaf].prefetch();
    }

    /// Starts to fetch the table of all leaves, if that is short.
    pub fn prefetch_extents(&self) {
        const SHORT: usize = 192;
        if let extents @ [_, ..] = self.extents.first_chunk()
            && extents.len() <= SHORT
        {
            prefetch(extents);
        }
    }

    /// Starts to fetch a leaf, and what the search for a tag will most likely read.
    #[inline(always)]
    pub fn prefetch_slots(&self, leaf: Id) {
        prefetch(std::slice::from_ref(self.leaves.address(leaf)));
        self.extents[leaf].prefetch_first(SLOT_BYTES);
    }

    #[inline(always)]
    pub fn extent(&self, leaf: Id) -> Extent {
        self.extents[leaf]
    }

    /// Starts to fetch a leaf and the first bytes of its block. The first touch of a page is slow.
    #[inline(always)]
    pub fn prefetch_page(&self, leaf: Id) {
        prefetch(std::slice::from_ref(self.leaves.address(leaf)));
        self.extents[leaf].prefetch_first(1);
    }

    /// Starts to fetch what the rank of a record needs from above its leaf.
    #[inline]
    pub fn prefetch_counts(&self, leaf: Id) {
        self.express[self.leaves[leaf].links.parent].prefetch_counts();
    }

    /// Starts to fetch what a write needs from above its leaf.
    #[inline]
    pub fn prefetch_span(&self, leaf: Id) {
        let links = self.leaves[leaf].links;
        self.express[links.parent].prefetch_span(links.slot());
    }

    /// How many records sort before `low`, and before `high`. The searches wait for memory
    /// together, and none is needed for an open end, such as `+inf`.
    pub fn count_below_both(&self, low: &[u8], high: &[u8]) -> [usize; 2] {
        let low_route = self.view(self.first_leaf).record(0).is_below(low).then(|| self.route(low));
        let high_route =
            (!self.last_record(self.last_leaf).is_below(high)).then(|| self.route(high));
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
    #[inline(always)]
    pub fn locate(&self, rank: usize) -> Place {
        match rank {
            0 => Place { leaf: self.first_leaf, at: 0 },
            _ if rank + 1 == self.len() => {
                Place { leaf: self.last_leaf, at: self.block(self.last_leaf).len() - 1 }
            }
            _ => self.descend_to(rank),
        }
    }

    #[inline(never)]
    fn descend_to(&self, rank: usize) -> Place {
        let (mut id, mut rank, mut total) = (self.root, rank as u32, self.total.records);
        for _ in 0..self.height {
            let express = &self.express[id];
            let slot;
            (slot, rank) = express.slot_with_rank(rank, total);
            (id, total) = (express.child(slot), express.span(slot).records);
        }
        Place { leaf: id, at: rank as usize }
    }

    /// Relocates the blocks with id `step`. Returns whether there are more.
    pub fn relocate(&mut self, step: usize, relocator: &mut impl Relocator) -> bool {
        let more_leaves = self.leaves.relocate(step, relocator, |leaf, relocator| {
            leaf.block.relocate(relocator);
            self.extents[step as Id] = leaf.block.extent();
        });
        self.extents.relocate(step, relocator, |_, _| {});
        more_leaves | self.express.relocate(step, relocator, Express::relocate)
    }
}
