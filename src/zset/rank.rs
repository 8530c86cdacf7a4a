//! Turns bounds into intervals of ranks, and positions into ranks with ties.
//!
//! Records sort as plain bytes, so every question here is "how many records are below these
//! bytes?" and costs one search.

use std::ops::Range;

use super::{Bytes, Direction, Entry, Repr, ZSet, concat};
use crate::score::{LexBound, Packed, ScoreBound};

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
    let mut probe = concat(Entry { score: prefix, member: &[] });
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
        match &self.repr {
            Repr::Small(block) => block.view().count_below(probe),
            Repr::Large(large) => large.list.count_below(probe, large.list.route(probe)),
        }
    }

    /// How many members score below `prefix` in the dimensions that it has.
    pub fn count_lower(&self, prefix: Packed) -> usize {
        self.count_below(prefix.bytes())
    }

    /// How many members come strictly before `entry`, whether or not the set holds it.
    pub fn count_before(&self, entry: Entry, direction: Direction) -> usize {
        let mut probe = concat(entry);
        match direction {
            Direction::Ascending => self.count_below(&probe),
            Direction::Descending => {
                probe.push(&[0]);
                self.len() - self.count_below(&probe)
            }
        }
    }

    pub fn ranks_by_score(&self, min: &ScoreBound, max: &ScoreBound) -> Range<usize> {
        let first = edge(min.prefix.get(), min.exclusive);
        let last = edge(max.prefix.get(), !max.exclusive);
        let [start, end] = match &self.repr {
            Repr::Small(_) => [self.count_below(&first), self.count_below(&last)],
            Repr::Large(large) => large.list.count_below_both(&first, &last),
        };
        start..end.max(start)
    }

    /// Compares members among those with the lowest score, which is all if the scores are equal.
    pub fn ranks_by_lex(&self, min: LexBound, max: LexBound) -> Range<usize> {
        let Some(Entry { score, .. }) = self.all(Direction::Ascending).next() else { return 0..0 };
        let rank = |bound, is_max: bool| match bound {
            LexBound::Lowest => 0,
            LexBound::Highest => self.len(),
            LexBound::Member { member, exclusive } if exclusive == is_max => {
                self.count_before(Entry { score, member }, Direction::Ascending)
            }
            LexBound::Member { member, .. } => {
                self.len() - self.count_before(Entry { score, member }, Direction::Descending)
            }
        };
        let start = rank(min, false);
        start..rank(max, true).max(start)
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
            (Ties::Shared, Direction::Ascending) => self.count_lower(score),
            (Ties::Shared, Direction::Descending) => {
                self.len() - self.count_below(&edge(score, true))
            }
            (Ties::Dense, Direction::Ascending) => self.scores_through(rank).0 - 1,
            (Ties::Dense, Direction::Descending) => {
                let (through, all) = self.scores_through(rank);
                all - through
            }
        }
    }

    /// How many distinct scores there are up to and including the one at `rank`, and in all.
    fn scores_through(&self, rank: usize) -> (usize, usize) {
        match &self.repr {
            Repr::Small(block) => {
                (block.view().new_scores(0..rank + 1), block.view().new_scores(0..block.len()))
            }
            Repr::Large(large) => {
                (large.list.scores_through(large.list.locate(rank)), large.list.distinct_scores())
            }
        }
    }

    /// The entries at `positions`, which count in `direction`, each with its rank. Only the first
    /// rank needs a search.
    pub fn rows(
        &self,
        positions: Range<usize>,
        direction: Direction,
        ties: Ties,
    ) -> impl ExactSizeIterator<Item = (usize, Entry<'_>)> {
        let mut previous: Option<(usize, Packed)> = None;
        let entries = self.entries(direction.ranks(positions.clone(), self.len()), direction);
        positions.zip(entries).map(move |(position, entry)| {
            let rank = match (previous, ties) {
                (_, Ties::Ordinal) => position,
                (None, _) => {
                    let ascending = direction.position(position, self.len());
                    self.rank_with_ties(ascending, entry.score, direction, ties)
                }
                (Some((rank, score)), _) if score == entry.score => rank,
                (Some(_), Ties::Shared) => position,
                (Some((rank, _)), Ties::Dense) => rank + 1,
            };
            previous = Some((rank, entry.score));
            (rank, entry)
        })
    }
}
