//! Ranges by name.
//!
//! They are exact wherever the names ascend in the set's order. Otherwise they depend only on the
//! entries and not on the blocks, so every replica finds the same.

use std::ops::Range;

use super::form::ZSet;
use crate::score::LexBound;
use crate::zset::entry::{Direction, Entry, Scratch};

/// Whether `name` comes before the place that `bound` marks as the start or the end of a range.
fn is_before(name: &[u8], bound: LexBound, is_end: bool) -> bool {
    match bound {
        LexBound::Lowest => false,
        LexBound::Highest => true,
        LexBound::Member { member, exclusive } if exclusive == is_end => name < member,
        LexBound::Member { member, .. } => name <= member,
    }
}

impl ZSet {
    pub fn ranks_by_lex(&self, min: LexBound, max: LexBound) -> Range<usize> {
        let start = self.count_names_before(min, false);
        start..self.count_names_before(max, true).max(start)
    }

    fn count_names_before(&self, bound: LexBound, is_end: bool) -> usize {
        let LexBound::Member { member, exclusive } = bound else {
            return if bound == LexBound::Lowest { 0 } else { self.len() };
        };
        if self.distinct_scores() == 1 {
            let score = self.at(0).owned_score();
            let entry = Entry { score: score.get(), member };
            return if exclusive == is_end {
                self.count_before(entry, Direction::Ascending)
            } else {
                self.len() - self.count_before(entry, Direction::Descending)
            };
        }
        let (mut ranks, mut scratch) = (0..self.len(), Scratch::default());
        while !ranks.is_empty() {
            let middle = ranks.start + ranks.len() / 2;
            let name = self.at(middle).record().name_start(member.len() + 1, &mut scratch);
            if is_before(name, bound, is_end) {
                ranks.start = middle + 1;
            } else {
                ranks.end = middle;
            }
        }
        ranks.start
    }

    /// The parts of `ranks_by_lex` whose names do lie within the bounds, in ascending order.
    pub fn ranks_within_lex(&self, min: LexBound, max: LexBound) -> Vec<Range<usize>> {
        let ranks = self.ranks_by_lex(min, max);
        let mut entries = self.entries(ranks.clone(), Direction::Ascending);
        let mut parts: Vec<Range<usize>> = Vec::new();
        for rank in ranks {
            let name = entries.next_member().expect("the ranks exist");
            match parts.last_mut() {
                _ if is_before(name, min, false) || !is_before(name, max, true) => {}
                Some(last) if last.end == rank => last.end += 1,
                _ => parts.push(rank..rank + 1),
            }
        }
        parts
    }
}
