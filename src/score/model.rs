//! A plain score as doubles, against which tests and fuzzers hold the packed form.

use smallvec::{SmallVec, smallvec};

use super::dimension::Dimension;
use super::packed::{Packed, PackedBuf};
use crate::error::ScoreFault;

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

    pub fn pack(&self) -> PackedBuf {
        self.0.iter().copied().collect()
    }
}

impl FromIterator<Dimension> for Score {
    fn from_iter<I: IntoIterator<Item = Dimension>>(dimensions: I) -> Self {
        Self(dimensions.into_iter().collect())
    }
}

impl Packed<'_> {
    pub fn unpack(self) -> Score {
        self.dimensions().collect()
    }
}
