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

use super::{Buffer, Dimension, Score, nan_to_zero};

const LONGEST: usize = 9;
const FIRST_WITHOUT_HEAD: f64 = (1_u64 << 47) as f64;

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

    pub fn dimensions(self) -> impl Iterator<Item = Dimension> + Clone + 'a {
        let mut rest = self.0;
        std::iter::from_fn(move || (!rest.is_empty()).then(|| decode(&mut rest)))
    }

    pub fn unpack(self) -> Score {
        self.dimensions().collect()
    }
}

/// An owned packed score.
#[derive(Clone, Debug, Default)]
pub struct PackedBuf(Buffer<64>);

impl PackedBuf {
    pub fn get(&self) -> Packed<'_> {
        Packed(&self.0)
    }

    pub fn clear(&mut self) {
        self.0.truncate(0);
    }

    #[inline(always)]
    pub fn push(&mut self, dimension: Dimension) {
        let (bits, len) = encode(*dimension);
        self.0.push_start_of(bits.to_be_bytes(), len);
    }
}

impl Extend<Dimension> for PackedBuf {
    fn extend<I: IntoIterator<Item = Dimension>>(&mut self, dimensions: I) {
        dimensions.into_iter().for_each(|dimension| self.push(dimension));
    }
}

impl FromIterator<Dimension> for PackedBuf {
    fn from_iter<I: IntoIterator<Item = Dimension>>(dimensions: I) -> Self {
        let mut packed = Self::default();
        packed.extend(dimensions);
        packed
    }
}

/// The encoding in the top bytes of the result, and its length.
#[inline]
fn encode(value: f64) -> (u128, usize) {
    let magnitude = value.abs();
    let low_bytes = |head_len: u32| {
        u128::from(magnitude.to_bits() << (8 * (head_len - 1))) << (64 - 8 * head_len)
    };
    let (bits, len) = if magnitude >= FIRST_WITHOUT_HEAD {
        (0xFF << 120 | low_bytes(1), LONGEST)
    } else {
        let integer = magnitude as i64;
        let has_fraction = integer as f64 != magnitude;
        let payload = (integer as u64) << 1 | u64::from(has_fraction);
        let head_len = ((payload | 1).ilog2() + 8) / 7;
        let head = u128::from(!(u64::MAX >> head_len) | payload << (64 - 8 * head_len)) << 64;
        if has_fraction { (head | low_bytes(head_len), LONGEST) } else { (head, head_len as usize) }
    };
    (if value < 0.0 { !bits } else { bits }, len)
}

/// Takes one dimension off the front of `bytes`.
#[inline(always)]
fn decode(bytes: &mut &[u8]) -> Dimension {
    let negative = bytes[0] < 0x80;
    let invert = if negative { u64::MAX } else { 0 };
    let word = leading_word(bytes) ^ invert;
    let last_word = || leading_word(&bytes[1..LONGEST]) ^ invert;
    let head_len = word.leading_ones();
    let (magnitude, len) = if head_len >= 8 {
        (f64::from_bits(last_word()), LONGEST)
    } else {
        let payload = word << head_len >> (64 - 7 * head_len);
        let integer = (payload >> 1) as i64 as f64;
        if payload & 1 == 0 {
            (integer, head_len as usize)
        } else {
            let low_bytes = last_word() & u64::MAX >> (8 * (head_len - 1));
            (f64::from_bits(integer.to_bits() | low_bytes), LONGEST)
        }
    };
    *bytes = &bytes[len..];
    nan_to_zero(if negative { -magnitude } else { magnitude })
}

/// The first eight bytes as a number that sorts like them, padded with zeros.
#[inline]
pub fn leading_word(bytes: &[u8]) -> u64 {
    let len = bytes.len();
    if let Some(word) = bytes.first_chunk() {
        u64::from_be_bytes(*word)
    } else if let (Some(first), Some(last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        u64::from(u32::from_be_bytes(*first)) << 32
            | u64::from(u32::from_be_bytes(*last)) << (64 - 8 * len)
    } else if len > 0 {
        let byte = |at: usize| u64::from(bytes[at]) << (56 - 8 * at);
        byte(0) | byte(len / 2) | byte(len - 1)
    } else {
        0
    }
}
