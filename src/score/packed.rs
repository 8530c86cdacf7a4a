//! Scores as bytes that sort like the scores.
//!
//! A dimension takes 1 to 9 bytes, and no encoding is a prefix of another. So `memcmp` on a packed
//! score followed by its member gives the order of the set, and the first dimensions of a score
//! are a prefix of its bytes.
//!
//! A positive dimension starts with a head of `n` bytes: `n` one bits, a zero bit, the integer
//! part, and a bit that says whether there is a fraction.
//!
//! | value | bytes |
//! |---|---|
//! | integer below 2^5, 2^12, 2^19 ... 2^47 | the head: 1, 2, 3 ... 7 bytes |
//! | with a fraction | the head, then the double's low bytes: 9 in all |
//! | 2^47 and above | `FF`, then the double, or the integer in an `INT` dimension |
//! | negative | the bytes of its magnitude, inverted |
//!
//! A `LOWER` dimension is inverted once more. `-0` is packed as `0`. The encoding exists only in
//! memory and is free to change.

use super::dimension::{Dimension, nan_to_zero};
use super::parse::{leading_digits, leading_integer, parse_dimension};
use crate::bytes::{Buffer, equal, leading_word};
use crate::error::ScoreFault;
use crate::limits;

const LONGEST: usize = 9;
const FIRST_WITHOUT_HEAD: u64 = 1 << 47;

/// A borrowed packed score. It compares as the score does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Packed<'a>(&'a [u8]);

impl<'a> Packed<'a> {
    /// `bytes` must have come from [`Packed::bytes`].
    pub(crate) fn from_bytes(bytes: &'a [u8]) -> Self {
        Self(bytes)
    }

    pub fn bytes(self) -> &'a [u8] {
        self.0
    }

    /// `==` without a call.
    #[inline(always)]
    pub fn equals(self, other: Self) -> bool {
        equal(self.0, other.0)
    }

    /// Those of a plain key.
    pub fn dimensions(self) -> impl Iterator<Item = Dimension> + Clone + 'a {
        Dimensions(self.numbers())
    }

    pub fn numbers(self) -> Numbers<'a> {
        Numbers(self.0)
    }
}

/// An owned packed score.
#[derive(Clone, Debug, Default)]
pub struct PackedBuf(Buffer<48>);

impl PackedBuf {
    /// The pieces together must have come from [`Packed::bytes`].
    #[inline(always)]
    pub(crate) fn from_pieces(pieces: [&[u8]; 2]) -> Self {
        let mut packed = Self::default();
        packed.0.push(pieces[0]);
        packed.0.push(pieces[1]);
        packed
    }

    #[inline]
    pub fn get(&self) -> Packed<'_> {
        Packed(&self.0)
    }

    #[inline]
    pub fn clear(&mut self) {
        self.0.clear();
    }

    #[inline(always)]
    pub fn push(&mut self, dimension: Dimension) {
        self.push_double(*dimension, false);
    }

    #[inline(always)]
    pub(super) fn push_double(&mut self, double: f64, is_lower: bool) {
        match double as i64 {
            integer if integer as f64 == double && has_head(integer) => {
                self.push_head(integer, is_lower)
            }
            _ => self.0.push(&encode_double(double, is_lower)),
        }
    }

    /// An integer in a dimension of doubles.
    #[inline(always)]
    fn push_rounded(&mut self, integer: i64) {
        if has_head(integer) {
            self.push_head(integer, false);
        } else {
            self.0.push(&encode_double(integer as f64, false));
        }
    }

    /// An integer in a dimension of integers, or a small one in any.
    #[inline(always)]
    pub(super) fn push_exact(&mut self, integer: i64, is_lower: bool) {
        if has_head(integer) {
            return self.push_head(integer, is_lower);
        }
        // The complement of a negative integer fits 63 bits, which its magnitude may not.
        let bits = (integer ^ (integer >> 63)) as u64;
        self.0.push(&encode_long(0xFF << 56, bits, (integer < 0) != is_lower));
    }

    #[inline(always)]
    fn push_head(&mut self, integer: i64, is_lower: bool) {
        let (head, len) = head(integer.unsigned_abs(), false);
        self.0.push_start_of((head ^ mask((integer < 0) != is_lower)).to_be_bytes(), len as usize);
    }

    /// Bytes above or below those of every value. They serve in a bound, and cannot be read back.
    pub(super) fn push_end(&mut self, is_top: bool) {
        self.0.push(if is_top { &[0xFF, 0xFE] } else { &[0x00, 0x01] });
    }

    /// Reads a plain key's `3#2#4`, adds its dimensions, and returns how many there were.
    pub fn push_text(&mut self, mut text: &[u8]) -> Result<usize, ScoreFault> {
        for index in 0..limits::DIMENSIONS {
            let len = if let Some((integer, len)) = leading_digits(text) {
                let (head, head_len) = head(integer, false);
                self.0.push_start_of(head.to_be_bytes(), head_len as usize);
                len
            } else if let Some((integer, len)) = leading_integer(text) {
                self.push_rounded(integer);
                len
            } else {
                let len = memchr::memchr(b'#', text).unwrap_or(text.len());
                let bad = || ScoreFault::NotNumber(index, text[..len].into());
                self.push(parse_dimension(&text[..len]).ok_or_else(bad)?);
                len
            };
            match text.get(len + 1..) {
                Some(rest) => text = rest,
                None => return Ok(index + 1),
            }
        }
        Err(ScoreFault::TooManyDimensions)
    }
}

impl From<Packed<'_>> for PackedBuf {
    #[inline]
    fn from(score: Packed) -> Self {
        Self::from_pieces([score.0, &[]])
    }
}

impl Extend<Dimension> for PackedBuf {
    #[inline]
    fn extend<I: IntoIterator<Item = Dimension>>(&mut self, dimensions: I) {
        for dimension in dimensions {
            self.push(dimension);
        }
    }
}

impl FromIterator<Dimension> for PackedBuf {
    #[inline]
    fn from_iter<I: IntoIterator<Item = Dimension>>(dimensions: I) -> Self {
        let mut packed = Self::default();
        packed.extend(dimensions);
        packed
    }
}

/// The head in the top bytes of the result, and its length.
#[inline]
fn head(integer: u64, has_fraction: bool) -> (u64, u32) {
    let payload = integer << 1 | u64::from(has_fraction);
    let len = ((payload | 1).ilog2() + 8) / 7;
    (!(u64::MAX >> len) | payload << (64 - 8 * len), len)
}

#[inline(always)]
pub(super) fn has_head(integer: i64) -> bool {
    integer.unsigned_abs() < FIRST_WITHOUT_HEAD
}

/// All ones to invert, or none.
#[inline(always)]
fn mask(invert: bool) -> u64 {
    u64::from(invert).wrapping_neg()
}

/// For a value that has a fraction, or is too large for a head.
fn encode_double(value: f64, is_lower: bool) -> [u8; LONGEST] {
    let magnitude = value.abs();
    let (head, len) = if magnitude < FIRST_WITHOUT_HEAD as f64 {
        head(magnitude as u64, true)
    } else {
        (0xFF << 56, 1)
    };
    encode_long(head, magnitude.to_bits() & u64::MAX >> (8 * (len - 1)), (value < 0.0) != is_lower)
}

fn encode_long(head: u64, low_bytes: u64, invert: bool) -> [u8; LONGEST] {
    let mut bytes = [((head ^ mask(invert)) >> 56) as u8; LONGEST];
    bytes[1..].copy_from_slice(&((head << 8 | low_bytes) ^ mask(invert)).to_be_bytes());
    bytes
}

/// A decoded dimension. Printing is faster if a whole double stays an integer.
#[derive(Clone, Copy)]
pub enum Number {
    Integer(i64),
    Double(f64),
}

#[derive(Clone)]
struct Dimensions<'a>(Numbers<'a>);

impl Iterator for Dimensions<'_> {
    type Item = Dimension;

    #[inline(always)]
    fn next(&mut self) -> Option<Dimension> {
        Some(match self.0.take_next(false, false)? {
            Number::Integer(integer) => nan_to_zero(integer as f64),
            Number::Double(value) => nan_to_zero(value),
        })
    }
}

/// The dimensions of a score that are still to be read.
#[derive(Clone)]
pub struct Numbers<'a>(&'a [u8]);

impl Numbers<'_> {
    #[inline(always)]
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Takes the next dimension if it is an integer from 0 to 2^26. Sorted scores have regular
    /// lengths, so branching on the length is faster than computing it.
    #[inline(always)]
    pub(super) fn take_small(&mut self, is_lower: bool) -> Option<u32> {
        let (bytes, invert) = (self.0, mask(is_lower) as u8);
        let first = u32::from(bytes.first()? ^ invert);
        let byte = |at: usize| bytes.get(at).map(|byte| u32::from(byte ^ invert));
        let (payload, len) = if first < 0xE0 {
            match first {
                0xC0.. => ((first & 0x1F) << 8 | byte(1)?, 2),
                0x80.. => (first & 0x3F, 1),
                _ => return None,
            }
        } else if first < 0xF0 {
            (byte(2)? | byte(1)? << 8 | (first & 0x0F) << 16, 3)
        } else if first < 0xF8 {
            (byte(3)? | byte(2)? << 8 | byte(1)? << 16 | (first & 7) << 24, 4)
        } else {
            return None;
        };
        if payload & 1 == 1 {
            return None;
        }
        self.0 = &bytes[len..];
        Some(payload >> 1)
    }

    #[inline(always)]
    pub(super) fn take_next(&mut self, is_integer: bool, is_lower: bool) -> Option<Number> {
        if let Some(small) = self.take_small(is_lower) {
            return Some(Number::Integer(small.into()));
        }
        let bytes = self.0;
        let invert = mask(*bytes.first()? < 0x80);
        let (word, sign) = (leading_word(bytes) ^ invert, invert ^ mask(is_lower));
        let (head_len, integer) = match word.leading_ones() {
            8.. => (1, 0),
            len => {
                let payload = word << len >> (64 - 7 * len);
                if payload & 1 == 0 {
                    self.0 = &bytes[len as usize..];
                    return Some(
                        Number::Integer(((payload >> 1) ^ sign).wrapping_sub(sign) as i64),
                    );
                }
                (len, payload >> 1)
            }
        };
        let low_bytes =
            (leading_word(&bytes[1..LONGEST]) ^ invert) & u64::MAX >> (8 * (head_len - 1));
        self.0 = &bytes[LONGEST..];
        Some(if is_integer {
            Number::Integer((low_bytes ^ sign) as i64)
        } else {
            let bits = sign << 63 | (integer as i64 as f64).to_bits() | low_bytes;
            Number::Double(f64::from_bits(bits))
        })
    }
}
