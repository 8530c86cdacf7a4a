//! Turns bounds into intervals of ranks, and positions into ranks with ties.
//!
//! Records sort as plain bytes, so every question here is "how many records are below these
//! bytes?" and costs one search.

use std::ops::Range;

use super::form::{Form, ZSet};
use crate::score::{Packed, PackedBuf, ScoreBound};
use crate::zset::entry::{Bytes, Direction, Entry};

/// How members with equal scores rank.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ties {
    /// 0 1 2 3
    Ordinal,
    /// 0 1 1 3
    Shared,
    /// 0 1 1 2
    Dense,
}

/// Where the scores that start with `prefix` begin, or with `after` where they end.
#[inline(always)]
fn edge(prefix: Packed, after: bool) -> Bytes {
    let mut probe = Entry { score: prefix, member: &[] }.joined();
    if after {
        let last = probe.iter().rposition(|&byte| byte != u8::MAX);
        let last = last.expect("no packed dimension is all ones");
        probe[last] += 1;
        probe.truncate(last + 1);
    }
    probe
}

impl ZSet {
    fn count_below(&self, probe: &[u8]) -> usize {
        match &self.form {
            Form::Small(block) => block.view().count_below(probe),
            Form::Large(large) => large.list.count_below(probe, large.list.route(probe)),
        }
    }

    /// How many members score below `prefix` in the dimensions that it has.
    pub fn count_lower(&self, prefix: Packed) -> usize {
        self.count_below(prefix.bytes())
    }

    /// How many members come strictly before `entry`, whether or not the set holds it.
    pub fn count_before(&self, entry: Entry, direction: Direction) -> usize {
        let mut probe = entry.joined();
        match direction {
            Direction::Ascending => self.count_below(&probe),
            Direction::Descending => {
                probe.push(&[0]);
                self.len() - self.count_below(&probe)
            }
        }
    }

    /// How many members have a score strictly before this one.
    pub fn count_scores_before(&self, score: Packed, direction: Direction) -> usize {
        match direction {
            Direction::Ascending => self.count_lower(score),
            Direction::Descending => self.len() - self.count_below(&edge(score, true)),
        }
    }

    pub fn ranks_by_score(&self, min: &ScoreBound, max: &ScoreBound) -> Range<usize> {
        let first = edge(min.prefix.get(), min.exclusive);
        let last = edge(max.prefix.get(), !max.exclusive);
        let [start, end] = match &self.form {
            Form::Small(_) => [self.count_below(&first), self.count_below(&last)],
            Form::Large(large) => large.list.count_below_both(&first, &last),
        };
        start..end.max(start)
    }

    /// The rank in `direction` of the entry with this ascending rank and score.
    pub fn rank_with_ties(
        &self,
        rank: usize,
        score: Packed,
        direction: Direction,
        ties: Ties,
    ) -> usize {
        match (ties, direction) {
            (Ties::Ordinal, _) => direction.position(rank, self.len()),
            (Ties::Shared, _) => self.count_scores_before(score, direction),
            (Ties::Dense, Direction::Ascending) => self.scores_through(rank) - 1,
            (Ties::Dense, Direction::Descending) => {
                self.distinct_scores() - self.scores_through(rank)
            }
        }
    }

    /// How many distinct scores there are up to and including the one at `rank`.
    fn scores_through(&self, rank: usize) -> usize {
        match &self.form {
            Form::Small(block) => block.view().new_scores(0..rank + 1),
            Form::Large(large) => large.list.scores_through(large.list.locate(rank)),
        }
    }

    pub(super) fn distinct_scores(&self) -> usize {
        match &self.form {
            Form::Small(block) => block.view().new_scores(0..block.len()),
            Form::Large(large) => large.list.distinct_scores(),
        }
    }

    /// Calls `visit` with the rank and the entry at each of `positions`, which count in
    /// `direction`. Only the first rank needs a search.
    pub fn rows(
        &self,
        positions: Range<usize>,
        direction: Direction,
        ties: Ties,
        mut visit: impl FnMut(usize, Entry),
    ) {
        let (mut position, mut rank, mut previous) = (positions.start, 0, PackedBuf::default());
        self.entries(direction.ranks(positions.clone(), self.len()), direction).for_each(|entry| {
            if ties == Ties::Ordinal {
                rank = position;
            } else if !previous.get().equals(entry.score) {
                rank = match ties {
                    _ if position == positions.start => {
                        let ascending = direction.position(position, self.len());
                        self.rank_with_ties(ascending, entry.score, direction, ties)
                    }
                    Ties::Dense => rank + 1,
                    _ => position,
                };
                previous = entry.score.into();
            }
            visit(rank, entry);
            position += 1;
        });
    }
}
