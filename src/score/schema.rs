//! Scores as text and as values, by a key's definition.

use smallvec::SmallVec;

use super::definition::{Definition, describe};
use super::kind::{Kind, Value};
use super::packed::{Packed, PackedBuf};
use super::parse::{leading_digits, leading_integer, parse_dimension};
use crate::error::{Difference, Error, Label, Result, ScoreFault, Unfit};
use crate::limits;

/// The true values of a score.
pub type Values = SmallVec<[Value; 4]>;

/// How a key's scores are read and written. A plain key has no definition.
#[derive(Clone, Copy, Debug, Default)]
pub struct Schema<'a>(pub Option<&'a Definition>);

impl Schema<'_> {
    pub const PLAIN: Self = Self(None);

    /// Calls `work` with this schema. An inlined `work` is compiled twice, so that a plain key
    /// pays nothing for what a board needs.
    #[inline(always)]
    pub fn specialized<T>(self, work: impl FnOnce(Self) -> T) -> T {
        if self.0.is_none() { work(Self::PLAIN) } else { work(self) }
    }

    #[inline(always)]
    pub fn kind(self, index: usize) -> Kind {
        self.0.and_then(|definition| definition.kinds.get(index)).copied().unwrap_or(Kind::PLAIN)
    }

    #[cold]
    pub fn label(self, index: usize) -> Label {
        self.0.map_or(Label::Number(index), |definition| definition.label(index))
    }

    /// The error for a value that was worked out and does not fit.
    #[cold]
    pub fn unfit(self, index: usize, unfit: Unfit) -> Error {
        match unfit {
            Unfit::Nan => Error::NanResult(index),
            _ => Error::UnfitResult(self.label(index), unfit),
        }
    }

    /// The first way in which the dimensions of `other` differ, apart from their number if both
    /// are plain. A `STAMP` counts as an `INT LOWER`.
    pub fn difference(self, other: Self) -> Option<Difference> {
        match (self.0, other.0) {
            (None, None) => None,
            (Some(ours), Some(theirs)) => ours.difference(theirs, false),
            (ours, theirs) => {
                let first = |board: &Definition| describe(board.dimensions().next());
                let sides = [ours, theirs].map(|side| side.map_or("unnamed".into(), first));
                Some(Difference { index: 0, sides })
            }
        }
    }

    /// Reads one dimension.
    pub fn parse_value(self, index: usize, text: &[u8]) -> Result<Value, ScoreFault> {
        let kind = self.kind(index);
        match leading_digits(text) {
            Some((integer, len)) if len == text.len() => Ok(kind.of_integer(integer as i64)),
            _ => kind.parse(text).map_err(|unfit| match self.label(index) {
                Label::Number(index) => ScoreFault::NotNumber(index, text.into()),
                name => ScoreFault::Unfit(name, text.into(), unfit),
            }),
        }
    }

    /// Reads `3#2#4` onto the end of `packed`, and returns how many dimensions there were.
    #[inline]
    pub fn parse(self, text: &[u8], packed: &mut PackedBuf) -> Result<usize, ScoreFault> {
        if self.0.is_none() {
            packed.push_text(text)
        } else {
            self.parse_named(text, false, packed)
        }
    }

    /// Like `parse`, for a place in the order. The infinities are its ends in any dimension.
    #[inline]
    pub fn parse_place(self, text: &[u8], packed: &mut PackedBuf) -> Result<usize, ScoreFault> {
        if self.0.is_none() { packed.push_text(text) } else { self.parse_named(text, true, packed) }
    }

    fn parse_named(
        self,
        text: &[u8],
        is_place: bool,
        packed: &mut PackedBuf,
    ) -> Result<usize, ScoreFault> {
        each_dimension(text, |index, integer, text| {
            let kind = self.kind(index);
            match integer {
                Some(integer) => kind.pack_integer(integer, packed),
                None => match parse_dimension(text).filter(|end| is_place && end.is_infinite()) {
                    Some(end) => packed.push_end(end.is_sign_positive()),
                    None => kind.pack(self.parse_value(index, text)?, packed),
                },
            }
            Ok(())
        })
    }

    /// Reads `3#2#4` into `values`.
    #[inline]
    pub fn parse_values(self, text: &[u8], values: &mut Values) -> Result<usize, ScoreFault> {
        each_dimension(text, |index, integer, text| {
            values.push(match integer {
                Some(integer) => self.kind(index).of_integer(integer),
                None => self.parse_value(index, text)?,
            });
            Ok(())
        })
    }

    /// Calls `visit` with the index, the kind and the value of each dimension, until it fails.
    #[inline(always)]
    pub fn try_each<E>(
        self,
        score: Packed,
        mut visit: impl FnMut(usize, Kind, Value) -> Result<(), E>,
    ) -> Result<(), E> {
        let (mut numbers, mut index) = (score.numbers(), 0);
        while let Some(value) = self.kind(index).unpack(&mut numbers) {
            visit(index, self.kind(index), value)?;
            index += 1;
        }
        Ok(())
    }

    /// Replaces the contents of `values`.
    #[inline(always)]
    pub fn unpack(self, score: Packed, values: &mut Values) {
        values.clear();
        let Ok(()) = self.try_each(score, |_, _, value| {
            values.push(value);
            Ok::<_, std::convert::Infallible>(())
        });
    }

    /// Replaces the contents of `packed`.
    #[inline(always)]
    pub fn pack(self, values: &[Value], packed: &mut PackedBuf) {
        packed.clear();
        for (index, &value) in values.iter().enumerate() {
            self.kind(index).pack(value, packed);
        }
    }
}

/// Calls `visit` with the index of each dimension, its value if that is a plain integer, and its text.
#[inline(always)]
fn each_dimension(
    mut text: &[u8],
    mut visit: impl FnMut(usize, Option<i64>, &[u8]) -> Result<(), ScoreFault>,
) -> Result<usize, ScoreFault> {
    for index in 0..limits::DIMENSIONS {
        let few_digits = leading_digits(text).map(|(integer, len)| (integer as i64, len));
        let (integer, len) = match few_digits.or_else(|| leading_integer(text)) {
            Some((integer, len)) => (Some(integer), len),
            None => (None, memchr::memchr(b'#', text).unwrap_or(text.len())),
        };
        visit(index, integer, &text[..len])?;
        match text.get(len + 1..) {
            Some(rest) => text = rest,
            None => return Ok(index + 1),
        }
    }
    Err(ScoreFault::TooManyDimensions)
}
