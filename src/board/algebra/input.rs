//! What the algebra reads.

use std::ops::ControlFlow;

use crate::score::Packed;
use crate::zset::{Entry, ZSet};

/// Members with scores, wherever they are kept. Nothing that it lends outlives a call.
pub trait Input {
    fn dims(&self) -> usize;

    fn size(&self) -> usize;

    /// Gives `visit` all entries, in any order and up to [`BATCH`] at a time, until it breaks.
    fn visit(&self, visit: &mut dyn FnMut(&[Entry]) -> ControlFlow<()>);

    /// Gives `found` the position and the score of each of `members` that is here, in that order.
    fn look_up(&self, members: &[&[u8]], found: &mut dyn FnMut(usize, Packed));

    /// The set that this is. It is visited from the highest, which spares some results a sort.
    fn as_set(&self) -> Option<&ZSet> {
        None
    }
}

pub const BATCH: usize = 128;

impl Input for ZSet {
    fn dims(&self) -> usize {
        self.dims()
    }

    fn size(&self) -> usize {
        self.len()
    }

    fn visit(&self, visit: &mut dyn FnMut(&[Entry]) -> ControlFlow<()>) {
        self.each_batch(visit);
    }

    fn look_up(&self, members: &[&[u8]], found: &mut dyn FnMut(usize, Packed)) {
        self.find_each(members.iter().copied(), |at, _, score| found(at, score));
    }

    fn as_set(&self) -> Option<&ZSet> {
        Some(self)
    }
}
