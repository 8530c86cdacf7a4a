//! Inserts and removes records, and splits and merges the leaves that hold them.

use std::ops::Range;

use super::express::{Separator, separator_between};
use super::links::{Links, NONE, Span};
use super::list::{Leaf, Place, Route, Skiplist};
use crate::zset::block::{Block, Role, Room, View};
use crate::zset::entry::{NewRecord, Scratch};
use crate::zset::memory::arena::{Arena, Id};

const LEAF: Room = Room { records: 64, bytes: 3072 };
/// Long records still share a leaf, or each would need a separator as long as itself.
const LEAF_OF_LONG_RECORDS: Room = Room { records: 8, bytes: 32_000 };
/// A leaf within this looks for a sibling to merge with.
const THIN: Room = Room { records: LEAF.records / 4, bytes: LEAF.bytes / 4 };

/// Whether a leaf has room for this much. A record that is larger than any room stays alone.
fn has_room(records: usize, bytes: usize) -> bool {
    records == 1 || LEAF.holds(records, bytes) || LEAF_OF_LONG_RECORDS.holds(records, bytes)
}

/// Whether merging or building may fill a leaf this far, which leaves it room to grow.
pub fn leaf_holds(records: usize, bytes: usize) -> bool {
    has_room(records * 4 / 3, bytes * 4 / 3)
}

/// Is told when records change their leaf.
pub trait Tracker {
    fn moved(&mut self, records: View, from: Id, to: Id);
}

impl Skiplist {
    /// Builds a list in linear time from at least one block. The blocks must ascend and have
    /// records. Their ids count from 0.
    pub fn from_blocks(blocks: impl Iterator<Item = Block>) -> Self {
        let mut list = Self {
            leaves: Arena::new(),
            extents: Arena::new(),
            express: Arena::new(),
            root: NONE,
            first_leaf: 0,
            last_leaf: 0,
            height: 0,
            total: Span::default(),
            epoch: 0,
            owned_bytes: 0,
        };
        let mut last = None;
        for block in blocks {
            let leaf = list.new_leaf(block);
            if let Some(last) = last.replace(leaf) {
                let separator = separator_between(
                    list.last_record(last).joined(&mut Scratch::default()),
                    list.view(leaf).record(0).joined(&mut Scratch::default()),
                );
                list.attach(0, last, leaf, separator, Span::default());
            } else {
                list.add_lane(leaf);
            }
            list.add_span(leaf, list.leaves[leaf].span_of(list.block(leaf).len()));
            list.update_continuation(leaf);
        }
        list
    }

    fn new_leaf(&mut self, block: Block) -> Id {
        self.owned_bytes += block.heap_bytes();
        self.extents.insert(block.extent());
        self.leaves.insert(Leaf { block, links: Links::ALONE })
    }

    fn free_leaf(&mut self, leaf: Id) {
        self.extents.remove(leaf);
        self.owned_bytes -= self.leaves.remove(leaf).block.heap_bytes();
    }

    /// Changes a leaf's block, and keeps count of what it has allocated.
    #[inline]
    fn edit<T>(&mut self, leaf: Id, change: impl FnOnce(&mut Block) -> T) -> T {
        let block = &mut self.leaves[leaf].block;
        let (bytes, extent) = (block.heap_bytes(), block.extent());
        let result = change(block);
        self.owned_bytes = self.owned_bytes - bytes + block.heap_bytes();
        if block.extent() != extent {
            self.note_extent(leaf);
        }
        result
    }

    /// Inserts a record that is not yet there, given its route. Returns its leaf.
    pub fn insert(&mut self, record: NewRecord, route: Route, tracker: &mut impl Tracker) -> Id {
        let probe = record.joined;
        let mut leaf = if route.epoch == self.epoch { route.leaf } else { self.route(probe).leaf };
        let (len, at) = loop {
            let block = self.block(leaf);
            let at = block.view_as(Role::Leaf).count_below(probe);
            if has_room(block.len() + 1, block.entry_bytes() + probe.len()) {
                break (block.len(), at);
            }
            self.split_leaf(Place { leaf, at }, probe, tracker);
            leaf = self.route(probe).leaf;
        };
        let new_score = self.edit(leaf, |block| block.insert(at, record, Role::Leaf));
        self.add_span(leaf, Span::new(1, new_score.into()));
        if at == 0 {
            self.update_continuation(leaf);
        }
        if at == len {
            self.update_continuation(self.leaves[leaf].links.next);
        }
        leaf
    }

    /// Replaces the only record, which `remove` cannot take. Returns its leaf.
    pub fn replace_only(&mut self, record: NewRecord) -> Id {
        self.edit(self.first_leaf, |block| {
            *block = Block::empty(Role::Leaf);
            block.insert(0, record, Role::Leaf);
        });
        self.first_leaf
    }

    /// Splits a leaf that has no room for `record` at `place`. If one part is empty, `record`
    /// belongs there.
    #[inline(never)]
    fn split_leaf(&mut self, place: Place, record: &[u8], tracker: &mut impl Tracker) {
        let Place { leaf, at: record_at } = place;
        let view = self.view(leaf);
        let len = view.len();
        // Records that come in order would leave every leaf half full.
        let extends_list = (record_at == len && leaf == self.last_leaf)
            || (record_at == 0 && leaf == self.first_leaf);
        let needs_own_leaf = len == 1 || !has_room(2, record.len());
        let at = if extends_list || needs_own_leaf { record_at } else { len / 2 };

        let separator = {
            // A lone record may be huge, and only as much of it as `record` has can matter.
            let most = if len == 1 { record.len() + 1 } else { LEAF_OF_LONG_RECORDS.bytes };
            let joined = |at, scratch| view.record(at).joined_start(most, scratch);
            let [low, high] = &mut [(); 2].map(|()| Scratch::default());
            let low = if at == 0 { record } else { joined(at - 1, low) };
            separator_between(low, if at == len { record } else { joined(at, high) })
        };
        if at == 0 || at == len {
            // The leaf is complete, so it gets the prefixes and the size that suit it.
            if len > 1 {
                self.edit(leaf, |block| *block = block.tidied());
            }
            let empty = self.new_leaf(self.block(leaf).emptied());
            if at == 0 {
                return self.add_leaf_before(leaf, empty, separator);
            }
            return self.attach(0, leaf, empty, separator, Span::default());
        }
        let lost_scores = view.new_scores(at..len);
        let [rest, block] = self.block(leaf).split(at);
        let new_scores = block.view_as(Role::Leaf).new_scores(0..len - at);
        self.edit(leaf, |old| *old = rest);

        let right = self.new_leaf(block);
        tracker.moved(self.view(right), leaf, right);
        self.attach(0, leaf, right, separator, Span::default());
        self.add_span(leaf, Span::default() - Span::new(len - at, lost_scores));
        self.add_span(right, Span::new(len - at, new_scores));
        self.update_continuation(right);
    }

    /// Links the leaf `empty` in after `leaf` and has the two change places, so that no record moves.
    fn add_leaf_before(&mut self, leaf: Id, empty: Id, separator: Separator) {
        let span = self.leaves[leaf].span_of(self.block(leaf).len());
        self.add_span(leaf, Span::default() - span);
        self.attach(0, leaf, empty, separator, Span::default());
        let (first, second) = (self.leaves[leaf].links, self.leaves[empty].links);
        self.leaves[empty].links = Links { next: leaf, continues_score: false, ..first };
        self.leaves[leaf].links =
            Links { previous: empty, continues_score: first.continues_score, ..second };
        for id in [empty, leaf] {
            self.renumber(0, id);
        }
        self.add_span(leaf, span);
    }

    /// Removes `count` records of one leaf. At least one record must remain in the list.
    #[inline(always)]
    pub fn remove(&mut self, Place { leaf, at }: Place, count: usize, tracker: &mut impl Tracker) {
        let range: Range<usize> = at..at + count;
        let (len, links) = (self.block(leaf).len(), self.leaves[leaf].links);
        if count == len {
            return self.remove_leaf(leaf, tracker);
        }
        let lost_scores = self.leaves[leaf].block.remove(range.clone(), Role::Leaf);
        self.add_span(leaf, Span::default() - Span::new(count, lost_scores));
        // Pops will soon take the rest of a leaf at an end of the list, so it needs no tidying.
        if (range.start == 0 && links.previous == NONE) || (range.end == len && links.next == NONE)
        {
            return;
        }
        if self.block(leaf).is_loose() {
            self.edit(leaf, |block| block.shrink(Role::Leaf));
        }
        if range.start == 0 {
            self.update_continuation(leaf);
        }
        if range.end == len {
            self.update_continuation(links.next);
        }
        if THIN.holds(len - count, self.block(leaf).entry_bytes()) {
            self.sibling_pairs(0, leaf)
                .any(|(left, right)| self.merge_leaves(left, right, tracker));
        }
    }

    #[inline(never)]
    fn remove_leaf(&mut self, leaf: Id, tracker: &mut impl Tracker) {
        let (len, links) = (self.block(leaf).len(), self.leaves[leaf].links);
        self.add_span(leaf, Span::default() - self.leaves[leaf].span_of(len));
        let separator = self.detach(0, leaf, links.slot());
        self.discount(&separator);
        self.free_leaf(leaf);
        self.update_continuation(links.next);
        // A long record splits a leaf to have one of its own. This joins the halves again.
        let has_two_siblings = links.slot > 0 && links.slot() < self.express[links.parent].len();
        let merged =
            len == 1 && has_two_siblings && self.merge_leaves(links.previous, links.next, tracker);
        if !merged {
            self.mend(links.parent, tracker);
        }
    }

    /// Merges a leaf with the sibling after it, if that leaves room. Returns whether it did.
    #[inline(never)]
    fn merge_leaves(&mut self, left: Id, right: Id, tracker: &mut impl Tracker) -> bool {
        let (low, high) = (self.block(left), self.block(right));
        if !leaf_holds(low.len() + high.len(), low.entry_bytes() + high.entry_bytes()) {
            return false;
        }
        let merged = Block::from_leaves([low, high], Role::Leaf);
        // The fuller one keeps its id, so that few records count as moved.
        let (survivor, gone) = if low.len() < high.len() { (right, left) } else { (left, right) };
        tracker.moved(self.view(gone), gone, survivor);
        self.edit(survivor, |block| *block = merged);
        let links = self.leaves[left].links;
        self.leaves[survivor].links.continues_score = links.continues_score;
        let separator = self.fuse(0, left, survivor);
        self.discount(&separator);
        self.free_leaf(gone);
        self.mend(links.parent, tracker);
        true
    }

    /// Tidies up after `parent` has lost a leaf.
    fn mend(&mut self, parent: Id, tracker: &mut impl Tracker) {
        self.mend_express(parent);
        while let Some((from, to)) = self.leaves.compact() {
            self.renumber(0, to);
            tracker.moved(self.view(to), from, to);
        }
        while self.extents.compact().is_some() {}
    }

    /// Works out anew whether `leaf`, if there is one, starts on the last score of the one before.
    fn update_continuation(&mut self, leaf: Id) {
        if leaf == NONE {
            return;
        }
        let first = self.view(leaf).record(0).owned_score();
        let ties = |previous| self.last_record(previous).has_score(first.get().bytes());
        let continues = self.previous(leaf).is_some_and(ties);
        let before = std::mem::replace(&mut self.leaves[leaf].links.continues_score, continues);
        if before != continues {
            self.add_span(leaf, Span::new(0, before.into()) - Span::new(0, continues.into()));
        }
    }
}
