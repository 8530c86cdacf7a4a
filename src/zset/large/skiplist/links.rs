//! What a block knows of its place in the lanes, and what an entry counts.

use std::ops::{Add, Sub};

use crate::zset::memory::arena::Id;

pub const NONE: Id = Id::MAX;

#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Links {
    pub previous: Id,
    pub next: Id,
    pub parent: Id,
    pub slot: u8,
    /// In a leaf: its first score is also the last of the leaf before.
    pub continues_score: bool,
}

impl Links {
    pub const ALONE: Self =
        Self { previous: NONE, next: NONE, parent: NONE, slot: 0, continues_score: false };

    pub fn slot(self) -> usize {
        self.slot.into()
    }
}

/// A count of records, and of the distinct scores that start among them. The arithmetic wraps, so
/// that a difference can stand for a loss.
#[derive(Clone, Copy, Default, PartialEq, Debug)]
pub struct Span {
    pub records: u32,
    pub scores: u32,
}

impl Span {
    pub fn new(records: usize, scores: usize) -> Self {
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
