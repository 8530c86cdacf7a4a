//! Scores: parsing, printing, comparing, arithmetic and range bounds.

mod bound;
mod format;
mod hex;
mod packed;
mod parse;
mod rounding;
#[cfg(test)]
mod tests;

use ordered_float::NotNan;
use smallvec::{SmallVec, smallvec};

pub use bound::{LexBound, ScoreBound};
pub use format::{Format, Text};
pub use packed::{Number, Packed, PackedBuf};
pub use parse::parse_dimension;

use crate::error::{Error, Result, ScoreFault};

pub type Dimension = NotNan<f64>;

/// One to 256 dimensions, compared left to right.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Score(SmallVec<[Dimension; 4]>);

impl Score {
    pub fn zero(dims: usize) -> Self {
        Self(smallvec![Dimension::default(); dims])
    }

    /// Reads `3#2#4`.
    pub fn parse(text: &[u8]) -> Result<Self, ScoreFault> {
        let mut packed = PackedBuf::default();
        packed.push_text(text)?;
        Ok(packed.get().unpack())
    }

    pub fn dims(&self) -> usize {
        self.0.len()
    }

    pub fn dimensions(&self) -> &[Dimension] {
        &self.0
    }

    pub fn dimensions_mut(&mut self) -> &mut [Dimension] {
        &mut self.0
    }

    #[inline]
    pub fn pack(&self) -> PackedBuf {
        self.0.iter().copied().collect()
    }

    /// Adds `other` dimension by dimension.
    pub fn plus(mut self, other: Packed) -> Result<Self> {
        for (index, (sum, term)) in self.0.iter_mut().zip(other.dimensions()).enumerate() {
            *sum = checked_sum(*sum, term, index)?;
        }
        Ok(self)
    }
}

impl FromIterator<Dimension> for Score {
    fn from_iter<I: IntoIterator<Item = Dimension>>(dimensions: I) -> Self {
        Self(dimensions.into_iter().collect())
    }
}

/// Fails unless a score of `score` dimensions is a whole one for a key of `key` dimensions.
pub fn require_whole(score: usize, key: usize) -> Result<(), ScoreFault> {
    if score == key { Ok(()) } else { Err(ScoreFault::KeyMismatch { key, score }) }
}

/// Like [`require_whole`], but the score may stop short.
pub fn require_prefix(score: usize, key: usize) -> Result<(), ScoreFault> {
    if score < key { Ok(()) } else { require_whole(score, key) }
}

/// Fails for opposite infinities, naming the dimension at `index`.
pub fn checked_sum(a: Dimension, b: Dimension, index: usize) -> Result<Dimension> {
    Dimension::new(*a + *b).map_err(|_| Error::NanResult(index))
}

/// Checks that a score of `dims` dimensions has one with this number.
pub fn dimension_index(dimension: i64, dims: usize) -> Result<usize> {
    let index = usize::try_from(dimension).ok().filter(|&index| index < dims);
    index.ok_or(Error::DimensionOutOfRange { dimension, dims })
}

/// How unions and intersections treat an undefined product or sum.
#[inline]
pub fn nan_to_zero(value: f64) -> Dimension {
    Dimension::new(value).unwrap_or_default()
}
