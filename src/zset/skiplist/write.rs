//! Inserts and removes records, and splits and merges the leaves that hold them.

use std::ops::Range;

use super::express::{Separator, separator_between};
use super::{Leaf, Links, NONE, Place, Route, Skiplist, Span};
use crate::zset::arena::{Arena, Id};
use crate::zset::block::{Block, Fit, Record, Room, View};

const LEAF: Room = Room { records: 48, bytes: 4096 };
/// Long records still share a leaf, or each would need a separator as long as itself.
const LEAF_OF_LONG_RECORDS: Room = Room { records: 8, bytes: 32768 };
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
            express: Arena::new(),
            root: NONE,
            first_leaf: 0,
            last_leaf: 0,
            height: 0,
            total: Span::default(),
            epoch: 0,
            record_bytes: 0,
            owned_bytes: 0,
        };
        let mut last = None;
        for block in blocks {
            list.record_bytes += block.view().record_bytes();
            let leaf = list.new_leaf(block);
            if let Some(last) = last.replace(leaf) {
                let separator = separator_between(
                    list.last_record(last).bytes,
                    list.view(leaf).record(0).bytes,
                );
                list.attach(0, last, leaf, separator, Span::default());
            } else {
                list.add_lane(leaf);
            }
            list.add_span(leaf, list.leaves[leaf].span_of(list.block(leaf).len()));
            list.update_continuation(leaf);
            list.note_extent(leaf);
        }
        list
    }

    fn new_leaf(&mut self, block: Block) -> Id {
        self.owned_bytes += block.heap_bytes();
        self.leaves.insert(Leaf { block, links: Links::ALONE })
    }

    fn free_leaf(&mut self, leaf: Id) {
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

    /// Tells the parent where the leaf's block now is.
    pub(super) fn note_extent(&mut self, leaf: Id) {
        let Leaf { block, links } = &self.leaves[leaf];
        self.express[links.parent].set_extent(links.slot(), block.extent());
    }

    /// Inserts a record that is not yet there, given its route. Returns its leaf.
    pub fn insert(&mut self, record: Record, route: Route, tracker: &mut impl Tracker) -> Id {
        let mut leaf =
            if route.epoch == self.epoch { route.leaf } else { self.route(record.bytes).leaf };
        let (len, at) = loop {
            let view = self.view(leaf);
            let at = view.count_below(record.bytes);
            if has_room(view.len() + 1, view.record_bytes() + record.bytes.len()) {
                break (view.len(), at);
            }
            self.split_leaf(Place { leaf, at }, record, tracker);
            leaf = self.route(record.bytes).leaf;
        };
        let new_score = self.edit(leaf, |block| block.insert(at, record, Fit::Loose));
        self.record_bytes += record.bytes.len();
        self.add_span(leaf, Span::new(1, new_score.into()));
        if at == 0 {
            self.update_continuation(leaf);
        }
        if at == len {
            self.update_continuation(self.leaves[leaf].links.next);
        }
        leaf
    }

    /// Splits a leaf that has no room for `record` at `place`. If one part is empty, `record`
    /// belongs there.
    #[inline(never)]
    fn split_leaf(&mut self, place: Place, record: Record, tracker: &mut impl Tracker) {
        let Place { leaf, at: record_at } = place;
        let view = self.view(leaf);
        let len = view.len();
        // Records that come in order would leave every leaf half full.
        let extends_list = (record_at == len && leaf == self.last_leaf)
            || (record_at == 0 && leaf == self.first_leaf);
        let needs_own_leaf = len == 1 || !has_room(2, record.bytes.len());
        let at = if extends_list || needs_own_leaf { record_at } else { len / 2 };

        let low = if at == 0 { record } else { view.record(at - 1) };
        let high = if at == len { record } else { view.record(at) };
        let separator = separator_between(low.bytes, high.bytes);
        if at == 0 {
            return self.add_leaf_before(leaf, separator);
        }
        let block = Block::from_records(view.records(at..len), Fit::Loose);
        let new_scores = block.view().new_scores(0..len - at);

        let right = self.new_leaf(block);
        tracker.moved(self.view(right), leaf, right);
        self.attach(0, leaf, right, separator, Span::default());
        self.note_extent(right);
        if at < len {
            let lost_scores = self.edit(leaf, |block| block.remove(at..len, Fit::Loose));
            self.add_span(leaf, Span::default() - Span::new(len - at, lost_scores));
            self.add_span(right, Span::new(len - at, new_scores));
            self.update_continuation(right);
        }
    }

    /// Links an empty leaf in after `leaf` and has the two change places, so that no record moves.
    fn add_leaf_before(&mut self, leaf: Id, separator: Separator) {
        let span = self.leaves[leaf].span_of(self.block(leaf).len());
        self.add_span(leaf, Span::default() - span);
        let empty = self.new_leaf(Block::empty());
        self.attach(0, leaf, empty, separator, Span::default());
        let (first, second) = (self.leaves[leaf].links, self.leaves[empty].links);
        self.leaves[empty].links = Links { next: leaf, continues_score: false, ..first };
        self.leaves[leaf].links =
            Links { previous: empty, continues_score: first.continues_score, ..second };
        for id in [empty, leaf] {
            self.renumber(0, id);
            self.note_extent(id);
        }
        self.add_span(leaf, span);
    }

    /// Removes `count` records of one leaf. At least one record must remain in the list.
    pub fn remove(&mut self, Place { leaf, at }: Place, count: usize, tracker: &mut impl Tracker) {
        let range: Range<usize> = at..at + count;
        let (len, bytes, links) =
            (self.block(leaf).len(), self.view(leaf).record_bytes(), self.leaves[leaf].links);
        if count == len {
            return self.remove_leaf(leaf, tracker);
        }
        let lost_scores = self.edit(leaf, |block| block.remove(range.clone(), Fit::Loose));
        let remaining_bytes = self.view(leaf).record_bytes();
        self.record_bytes -= bytes - remaining_bytes;
        self.add_span(leaf, Span::default() - Span::new(count, lost_scores));
        // Pops will soon take the rest of a leaf at an end of the list, so it needs no merging.
        if (range.start == 0 && links.previous == NONE) || (range.end == len && links.next == NONE)
        {
            return;
        }
        if range.start == 0 {
            self.update_continuation(leaf);
        }
        if range.end == len {
            self.update_continuation(links.next);
        }
        if THIN.holds(len - count, remaining_bytes) {
            self.sibling_pairs(0, leaf)
                .any(|(left, right)| self.merge_leaves(left, right, tracker));
        }
    }

    fn remove_leaf(&mut self, leaf: Id, tracker: &mut impl Tracker) {
        let (len, links) = (self.block(leaf).len(), self.leaves[leaf].links);
        self.add_span(leaf, Span::default() - self.leaves[leaf].span_of(len));
        self.record_bytes -= self.view(leaf).record_bytes();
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
        let (low, high) = (self.view(left), self.view(right));
        if !leaf_holds(low.len() + high.len(), low.record_bytes() + high.record_bytes()) {
            return false;
        }
        let merged = Block::from_records(low.all().chain(high.all()), Fit::Tight);
        // The fuller one keeps its id, so that few records count as moved.
        let (survivor, gone) = if low.len() < high.len() { (right, left) } else { (left, right) };
        tracker.moved(self.view(gone), gone, survivor);
        self.edit(survivor, |block| *block = merged);
        let links = self.leaves[left].links;
        self.leaves[survivor].links.continues_score = links.continues_score;
        let separator = self.fuse(0, left, survivor);
        self.note_extent(survivor);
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
    }

    /// Works out anew whether `leaf`, if there is one, starts on the last score of the one before.
    fn update_continuation(&mut self, leaf: Id) {
        if leaf == NONE {
            return;
        }
        let ties =
            |previous| self.last_record(previous).score() == self.view(leaf).record(0).score();
        let continues = self.previous(leaf).is_some_and(ties);
        let before = std::mem::replace(&mut self.leaves[leaf].links.continues_score, continues);
        if before != continues {
            self.add_span(leaf, Span::new(0, before.into()) - Span::new(0, continues.into()));
        }
    }
}
