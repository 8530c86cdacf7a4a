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
//! | 2^47 and above | `FF`, then the double |
//! | negative | the bytes of its magnitude, inverted |
//!
//! `-0` is packed as `0`. The encoding exists only in memory and is free to change.

use super::parse::{leading_digits, leading_integer};
use super::{Dimension, Score, nan_to_zero, parse_dimension};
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

    pub fn dimensions(self) -> impl Iterator<Item = Dimension> + Clone + 'a {
        Dimensions(self.numbers())
    }

    pub fn numbers(self) -> Numbers<'a> {
        Numbers(self.0)
    }

    pub fn unpack(self) -> Score {
        self.dimensions().collect()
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
        match *dimension as i64 {
            integer if integer as f64 == *dimension => self.push_integer(integer),
            _ => self.0.push(&encode_long(*dimension)),
        }
    }

    #[inline(always)]
    pub fn push_integer(&mut self, integer: i64) {
        if integer.unsigned_abs() < FIRST_WITHOUT_HEAD {
            let (head, len) = head(integer.unsigned_abs(), false);
            self.0.push_start_of((head ^ (integer >> 63) as u64).to_be_bytes(), len as usize);
        } else {
            self.0.push(&encode_long(integer as f64));
        }
    }

    /// Reads `3#2#4`, adds its dimensions, and returns how many there were.
    pub fn push_text(&mut self, mut text: &[u8]) -> Result<usize, ScoreFault> {
        for index in 0..limits::DIMENSIONS {
            let len = if let Some((integer, len)) = leading_digits(text) {
                let (head, head_len) = head(integer, false);
                self.0.push_start_of(head.to_be_bytes(), head_len as usize);
                len
            } else if let Some((integer, len)) = leading_integer(text) {
                self.push_integer(integer);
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

/// For a value that has a fraction, or is too large for a head.
fn encode_long(value: f64) -> [u8; LONGEST] {
    let magnitude = value.abs();
    let (head, len) = if magnitude < FIRST_WITHOUT_HEAD as f64 {
        head(magnitude as u64, true)
    } else {
        (0xFF << 56, 1)
    };
    let invert = if value < 0.0 { u64::MAX } else { 0 };
    let last_word = head << 8 | magnitude.to_bits() & u64::MAX >> (8 * (len - 1));
    let mut bytes = [((head ^ invert) >> 56) as u8; LONGEST];
    bytes[1..].copy_from_slice(&(last_word ^ invert).to_be_bytes());
    bytes
}

/// A decoded dimension. Printing is faster if an integer stays one.
#[derive(Clone, Copy)]
pub enum Number {
    Integer(i64),
    Other(f64),
}

#[derive(Clone)]
struct Dimensions<'a>(Numbers<'a>);

impl Iterator for Dimensions<'_> {
    type Item = Dimension;

    #[inline(always)]
    fn next(&mut self) -> Option<Dimension> {
        Some(match self.0.next()? {
            Number::Integer(integer) => nan_to_zero(integer as f64),
            Number::Other(value) => nan_to_zero(value),
        })
    }
}

#[derive(Clone)]
pub struct Numbers<'a>(&'a [u8]);

impl Numbers<'_> {
    /// Takes the next dimension if it is an integer from 0 to 2^26. Sorted scores have regular
    /// lengths, so branching on the length is faster than computing it.
    #[inline(always)]
    pub fn next_small(&mut self) -> Option<u32> {
        let (payload, rest) = match *self.0 {
            [a @ 0xE0..0xF0, b, c, ref rest @ ..] => {
                (u32::from_be_bytes([0, a & 0x0F, b, c]), rest)
            }
            [a @ 0xC0..0xE0, b, ref rest @ ..] => (u32::from_be_bytes([0, 0, a & 0x1F, b]), rest),
            [a @ 0x80..0xC0, ref rest @ ..] => (u32::from(a & 0x3F), rest),
            [a @ 0xF0..0xF8, b, c, d, ref rest @ ..] => {
                (u32::from_be_bytes([a & 7, b, c, d]), rest)
            }
            _ => return None,
        };
        if payload & 1 == 1 {
            return None;
        }
        self.0 = rest;
        Some(payload >> 1)
    }
}

impl Iterator for Numbers<'_> {
    type Item = Number;

    #[inline(always)]
    fn next(&mut self) -> Option<Number> {
        if let Some(small) = self.next_small() {
            return Some(Number::Integer(small.into()));
        }
        let bytes = self.0;
        let invert = if *bytes.first()? < 0x80 { u64::MAX } else { 0 };
        let word = leading_word(bytes) ^ invert;
        let (head_len, integer) = match word.leading_ones() {
            8.. => (1, 0),
            len => {
                let payload = word << len >> (64 - 7 * len);
                if payload & 1 == 0 {
                    self.0 = &bytes[len as usize..];
                    return Some(Number::Integer(
                        ((payload >> 1) ^ invert).wrapping_sub(invert) as i64
                    ));
                }
                (len, payload >> 1)
            }
        };
        let low_bytes =
            (leading_word(&bytes[1..LONGEST]) ^ invert) & u64::MAX >> (8 * (head_len - 1));
        self.0 = &bytes[LONGEST..];
        Some(Number::Other(f64::from_bits(
            invert << 63 | (integer as i64 as f64).to_bits() | low_bytes,
        )))
    }
}
