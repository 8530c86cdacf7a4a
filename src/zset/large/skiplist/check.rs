//! Verifies the invariants of the skiplist, for tests and fuzzers.

use super::links::{NONE, Span};
use super::list::Skiplist;
use crate::zset::block::Record;
use crate::zset::memory::arena::Id;
use crate::zset::memory::size_class;

/// What a walk over the list, in order, has seen so far.
#[derive(Default)]
struct Walk<'a> {
    last_record: Option<Record<'a>>,
    /// The separator that the next record must not be below.
    floor: &'a [u8],
    /// The blocks of each lane.
    lanes: Vec<Vec<Id>>,
    owned_bytes: usize,
}

impl Skiplist {
    /// Panics if an invariant is broken. Returns the leaves in order.
    pub fn check(&self) -> Vec<Id> {
        let mut walk = Walk { lanes: vec![Vec::new(); self.height + 1], ..Walk::default() };
        assert_eq!(self.check_express(self.height, self.root, &mut walk), self.total);
        assert_eq!(walk.owned_bytes, self.owned_bytes);
        assert!(self.height == 1 || self.express[self.root].len() > 1, "a needless lane");
        for (lane, ids) in walk.lanes.iter().enumerate() {
            for (at, &id) in ids.iter().enumerate() {
                let neighbour = |at: usize| ids.get(at).copied().unwrap_or(NONE);
                let links = self.links(lane, id);
                assert_eq!(
                    (links.previous, links.next),
                    (neighbour(at.wrapping_sub(1)), neighbour(at + 1))
                );
            }
        }
        assert_eq!(walk.lanes[0].len(), self.leaves.values().count(), "a leaked leaf");
        assert_eq!(walk.lanes[1..].concat().len(), self.express.values().count(), "a leaked block");
        let leaves = walk.lanes.swap_remove(0);
        assert_eq!((self.first_leaf, self.last_leaf), (leaves[0], leaves[leaves.len() - 1]));
        leaves
    }

    fn check_express<'a>(&'a self, lane: usize, id: Id, walk: &mut Walk<'a>) -> Span {
        walk.lanes[lane].push(id);
        let express = &self.express[id];
        assert_eq!(express.lane as usize, lane);
        assert!(express.len() > 0 && express.separator(0).is_empty());
        for slot in 0..express.len() {
            if slot > 0 {
                walk.floor = express.separator(slot);
                walk.owned_bytes += size_class(walk.floor.len());
                assert!(walk.last_record.is_some_and(|record| record.is_below(walk.floor)));
            }
            let child = express.child(slot);
            let links = self.links(lane - 1, child);
            assert_eq!((links.parent, links.slot()), (id, slot));
            let span = if lane == 1 {
                self.check_leaf(child, walk)
            } else {
                self.check_express(lane - 1, child, walk)
            };
            assert_eq!(span, express.span(slot));
        }
        express.total()
    }

    fn check_leaf<'a>(&'a self, leaf: Id, walk: &mut Walk<'a>) -> Span {
        walk.lanes[0].push(leaf);
        self.block(leaf).check();
        let view = self.view(leaf);
        assert_eq!(self.extents[leaf], self.block(leaf).extent());
        assert!(!view.record(0).is_below(walk.floor));
        assert_eq!(self.route(view.record(0).joined(&mut Default::default())).leaf, leaf);
        assert_eq!(
            self.route(view.record(view.len() - 1).joined(&mut Default::default())).leaf,
            leaf
        );
        let mut span = Span::default();
        for record in view.records(0..view.len()) {
            let last = walk.last_record.replace(record);
            span = span
                + Span::new(
                    1,
                    last.is_none_or(|last| last.owned_score().get() != record.owned_score().get())
                        .into(),
                );
        }
        assert_eq!(span, self.leaves[leaf].span_of(view.len()));
        walk.owned_bytes += self.block(leaf).heap_bytes();
        span
    }
}
