//! Links blocks into their lanes and out again, and splits and merges the express blocks above.
//! It knows nothing of records.

use super::express::{Express, FANOUT, Separator};
use super::links::{Links, NONE, Span};
use super::list::Skiplist;
use crate::zset::memory::arena::Id;
use crate::zset::memory::size_class;

/// An express block with fewer entries looks for a sibling to merge with.
const THIN: usize = FANOUT / 4;
/// Merging and building stop here, which leaves room to grow before the next split.
const COMFORTABLE: usize = FANOUT * 3 / 4;

impl Skiplist {
    pub(super) fn links(&self, lane: usize, id: Id) -> Links {
        if lane == 0 { self.leaves[id].links } else { self.express[id].links }
    }

    fn links_mut(&mut self, lane: usize, id: Id) -> &mut Links {
        if lane == 0 { &mut self.leaves[id].links } else { &mut self.express[id].links }
    }

    /// Adds `change` to the span of every entry above `leaf`.
    pub(super) fn add_span(&mut self, leaf: Id, change: Span) {
        let mut links = self.leaves[leaf].links;
        for _ in 0..self.height {
            let express = &mut self.express[links.parent];
            express.set_span(links.slot(), express.span(links.slot()) + change);
            links = express.links;
        }
        self.total = self.total + change;
    }

    /// Puts a new root above `only_child`, the one block of the top lane.
    pub(super) fn add_lane(&mut self, only_child: Id) {
        self.height += 1;
        let mut root = Express::new(self.height);
        root.insert(0, Separator::default(), only_child, self.total);
        self.root = self.express.insert(root);
        self.adopt(self.root, 0);
    }

    /// Tells the children of `parent`, from `first_slot` on, where they are.
    fn adopt(&mut self, parent: Id, first_slot: usize) {
        let lane = self.express[parent].lane as usize - 1;
        for slot in first_slot..self.express[parent].len() {
            let links = self.links_mut(lane, self.express[parent].child(slot));
            (links.parent, links.slot) = (parent, slot as u8);
        }
    }

    fn join(&mut self, lane: usize, left: Id, right: Id) {
        match left {
            NONE if lane == 0 => self.first_leaf = right,
            NONE => {}
            _ => self.links_mut(lane, left).next = right,
        }
        match right {
            NONE if lane == 0 => self.last_leaf = left,
            NONE => {}
            _ => self.links_mut(lane, right).previous = left,
        }
    }

    /// Links block `new` in after `left`, from which it has taken `span`.
    pub(super) fn attach(
        &mut self,
        lane: usize,
        left: Id,
        new: Id,
        separator: Separator,
        span: Span,
    ) {
        self.epoch = self.epoch.wrapping_add(1);
        if lane == 0 {
            self.owned_bytes += size_class(separator.len());
        }
        if lane == self.height {
            self.add_lane(left);
        }
        let links = self.links(lane, left);
        if self.express[links.parent].len() == FANOUT {
            self.split_express(
                links.parent,
                if links.next == NONE { COMFORTABLE } else { FANOUT / 2 },
            );
        }
        let links = self.links(lane, left);
        let parent = &mut self.express[links.parent];
        parent.set_span(links.slot(), parent.span(links.slot()) - span);
        parent.insert(links.slot() + 1, separator, new, span);
        self.adopt(links.parent, links.slot() + 1);
        self.join(lane, left, new);
        self.join(lane, new, links.next);
    }

    fn split_express(&mut self, id: Id, slot: usize) {
        let (separator, right) = self.express[id].split_off(slot);
        let (lane, span) = (right.lane as usize, right.total());
        let right = self.express.insert(right);
        self.adopt(right, 0);
        self.attach(lane, id, right, separator, span);
    }

    /// The neighbours of a block that have the same parent, each as a pair in lane order.
    pub(super) fn sibling_pairs(
        &self,
        lane: usize,
        id: Id,
    ) -> impl Iterator<Item = (Id, Id)> + use<> {
        let links = self.links(lane, id);
        let has_right = links.slot() + 1 < self.express[links.parent].len();
        [(links.slot > 0).then_some((links.previous, id)), has_right.then_some((id, links.next))]
            .into_iter()
            .flatten()
    }

    /// Makes one entry of those of `left` and the sibling after it. It leads to `survivor`, which
    /// is either of the two. Returns the separator that stood between them.
    pub(super) fn fuse(&mut self, lane: usize, left: Id, survivor: Id) -> Separator {
        let links = self.links(lane, left);
        let (parent, slot) = (&mut self.express[links.parent], links.slot());
        parent.set_span(slot, parent.span(slot) + parent.span(slot + 1));
        parent.set_child(slot, survivor);
        self.links_mut(lane, survivor).slot = links.slot;
        let gone = if survivor == left { links.next } else { left };
        self.detach(lane, gone, slot + 1)
    }

    /// Takes block `id` out of its lane, and the entry at `slot` out of its parent.
    pub(super) fn detach(&mut self, lane: usize, id: Id, slot: usize) -> Separator {
        self.epoch = self.epoch.wrapping_add(1);
        let links = self.links(lane, id);
        self.join(lane, links.previous, links.next);
        let separator = self.express[links.parent].remove(slot);
        self.adopt(links.parent, slot);
        separator
    }

    /// Stops counting the bytes of a separator that is about to be dropped.
    pub(super) fn discount(&mut self, separator: &[u8]) {
        self.owned_bytes -= size_class(separator.len());
    }

    /// Restores the invariants after express block `id` has lost an entry.
    pub(super) fn mend_express(&mut self, mut id: Id) {
        while id != self.root {
            let (lane, links, len) =
                (self.express[id].lane as usize, self.express[id].links, self.express[id].len());
            let fits = |&(left, right): &(Id, Id)| {
                self.express[left].len() + self.express[right].len() <= COMFORTABLE
            };
            if len == 0 {
                let separator = self.detach(lane, id, links.slot());
                self.discount(&separator);
                self.express.remove(id);
            } else if len < THIN
                && let Some((left, right)) = self.sibling_pairs(lane, id).find(fits)
            {
                let separator = self.fuse(lane, left, left);
                let (right, first_new) = (self.express.remove(right), self.express[left].len());
                self.express[left].append(separator, right);
                self.adopt(left, first_new);
            } else {
                break;
            }
            id = links.parent;
        }
        while self.height > 1 && self.express[self.root].len() == 1 {
            self.root = self.express.remove(self.root).child(0);
            self.express[self.root].links = Links::ALONE;
            self.height -= 1;
        }
        while let Some((_, id)) = self.express.compact() {
            self.renumber(self.express[id].lane as usize, id);
            self.adopt(id, 0);
        }
    }

    /// Points the neighbours and the parent of a block at its new id.
    pub(super) fn renumber(&mut self, lane: usize, id: Id) {
        let links = self.links(lane, id);
        self.join(lane, links.previous, id);
        self.join(lane, id, links.next);
        if lane == self.height {
            self.root = id;
        } else {
            self.express[links.parent].set_child(links.slot(), id);
        }
    }
}
