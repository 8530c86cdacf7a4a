//! The ends of a range of scores or of members.

use super::packed::PackedBuf;
use super::schema::Schema;
use crate::error::{Error, Result, ScoreFault};

/// Fails unless a score of `score` dimensions is a whole one for a key of `key` dimensions.
pub fn require_whole(score: usize, key: usize) -> Result<(), ScoreFault> {
    if score == key { Ok(()) } else { Err(ScoreFault::KeyMismatch { key, score }) }
}

/// Like [`require_whole`], but the score may stop short.
pub fn require_prefix(score: usize, key: usize) -> Result<(), ScoreFault> {
    if score < key { Ok(()) } else { require_whole(score, key) }
}

/// The first dimensions of a score, or all of them. Only those given are compared.
#[derive(Clone, Debug)]
pub struct ScoreBound {
    pub prefix: PackedBuf,
    pub dims: usize,
    pub exclusive: bool,
}

impl ScoreBound {
    /// Reads `3#2` or `(3#2`.
    #[inline]
    pub fn parse(text: &[u8], schema: Schema) -> Result<Self> {
        let exclusive = text.first() == Some(&b'(');
        let mut prefix = PackedBuf::default();
        let dims = schema
            .parse_place(&text[usize::from(exclusive)..], &mut prefix)
            .map_err(Error::ScoreBound)?;
        Ok(Self { prefix, dims, exclusive })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LexBound<'a> {
    Lowest,
    Highest,
    Member { member: &'a [u8], exclusive: bool },
}

impl<'a> LexBound<'a> {
    /// Reads `-`, `+`, `[member` or `(member`.
    pub fn parse(text: &'a [u8]) -> Result<Self> {
        match text {
            b"-" => Ok(Self::Lowest),
            b"+" => Ok(Self::Highest),
            [bracket @ (b'[' | b'('), member @ ..] => {
                Ok(Self::Member { member, exclusive: *bracket == b'(' })
            }
            _ => Err(Error::LexBound(text.into())),
        }
    }
}
