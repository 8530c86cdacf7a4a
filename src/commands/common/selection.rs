//! Ranges by rank, score and member. Each resolves to one interval of ranks, on which counting,
//! reading, storing and removing then work.

use std::ops::Range;

use crate::board::Reach;
use crate::error::{Error, Result};
use crate::host::Args;
use crate::score::{LexBound, Schema, ScoreBound, require_prefix};
use crate::zset::{Direction, ZSet};

#[derive(Clone, Copy, PartialEq)]
pub enum By {
    Rank,
    Score,
    Lex,
}

pub enum Selection<'a> {
    /// Inclusive, counted in the direction, and from the far end if negative.
    Positions(i64, i64, Direction),
    Scores([ScoreBound; 2]),
    Members(LexBound<'a>, LexBound<'a>),
}

impl<'a> Selection<'a> {
    /// Reads the next two arguments as the lower and the upper end.
    pub fn take(args: &mut Args<'a>, by: By, schema: Schema) -> Result<Self> {
        Self::parse(by, Direction::Ascending, args.bytes("min")?, args.bytes("max")?, schema)
    }

    /// `first` is the end that `direction` starts from.
    #[inline]
    pub fn parse(
        by: By,
        direction: Direction,
        first: &'a [u8],
        last: &'a [u8],
        schema: Schema,
    ) -> Result<Self> {
        let position =
            |what, text| Args::parse_integer(text).ok_or_else(|| Error::NotRank(what, text.into()));
        let (min, max) =
            if direction == Direction::Ascending { (first, last) } else { (last, first) };
        Ok(match by {
            By::Rank => {
                Self::Positions(position("start", first)?, position("stop", last)?, direction)
            }
            By::Score => {
                Self::Scores([ScoreBound::parse(min, schema)?, ScoreBound::parse(max, schema)?])
            }
            By::Lex => Self::Members(LexBound::parse(min)?, LexBound::parse(max)?),
        })
    }

    pub fn ranks(&self, set: &ZSet) -> Result<Range<usize>> {
        Ok(match *self {
            Self::Positions(start, stop, direction) => {
                let len = set.len() as i64;
                let from_start = |position| if position < 0 { position + len } else { position };
                let start = from_start(start).clamp(0, len);
                let end = from_start(stop).saturating_add(1).clamp(start, len);
                direction.ranks(start as usize..end as usize, set.len())
            }
            Self::Scores([ref min, ref max]) => {
                require_prefix(min.dims.max(max.dims), set.dims())?;
                set.ranks_by_score(min, max)
            }
            Self::Members(min, max) => set.ranks_by_lex(min, max),
        })
    }

    /// What a write depends on that takes up to `count` of a range of scores from one end, or else
    /// all that is selected.
    pub fn reach(&self, direction: Direction, count: usize) -> Reach<'static> {
        match *self {
            Self::Positions(0.., stop @ 0.., direction) => Reach::end(direction, stop as usize + 1),
            Self::Positions(start @ ..0, ..0, direction) => {
                Reach::end(direction.reversed(), start.unsigned_abs() as usize)
            }
            Self::Scores(ref bounds) => {
                Reach::Run { direction, count, scores: Some(bounds.clone().into()), group: None }
            }
            Self::Positions(..) | Self::Members(..) => Reach::All,
        }
    }

    /// Like `ranks`, less any member whose name is outside the bounds. The parts ascend.
    pub fn ranks_to_remove(&self, set: &ZSet) -> Result<Vec<Range<usize>>> {
        match *self {
            Self::Members(min, max) => Ok(set.ranks_within_lex(min, max)),
            _ => Ok(vec![self.ranks(set)?]),
        }
    }
}

/// `count` of `len` positions from `offset` on, cut at the end.
pub fn window(offset: usize, count: usize, len: usize) -> Range<usize> {
    offset.min(len)..offset.saturating_add(count).min(len)
}
