//! Writes a dimension as `%.17g` does, or with the fewest digits that read back the same.

use std::io::{Cursor, Write};

use super::kind::Kind;
use super::packed::{Number, Numbers, Packed};
use super::rounding::shift_right_to_even;
use super::schema::Schema;
use crate::bytes::copy;

const PRECISION: i32 = 17;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// `%.17g`, as TairZset writes.
    Compatible,
    Shortest,
}

/// A reusable buffer for the text of a score.
pub struct Text {
    short: [u8; 96],
    long: Vec<u8>,
}

impl Default for Text {
    #[inline]
    fn default() -> Self {
        Self { short: [0; 96], long: Vec::new() }
    }
}

impl Text {
    /// Replaces the contents with the text of `score`, and returns them. `format` is for plain keys.
    #[inline]
    pub fn set(&mut self, score: Packed, schema: Schema, format: Format) -> &[u8] {
        if schema.0.is_none() {
            self.set_plain(score, format)
        } else {
            self.set_named(score, schema)
        }
    }

    #[inline(never)]
    fn set_plain(&mut self, score: Packed, format: Format) -> &[u8] {
        self.write(score, Schema::PLAIN, format)
    }

    #[inline(never)]
    fn set_named(&mut self, score: Packed, schema: Schema) -> &[u8] {
        self.write(score, schema, Format::Shortest)
    }

    #[inline(always)]
    fn write(&mut self, score: Packed, schema: Schema, format: Format) -> &[u8] {
        // `-31#` is the most text for a packed byte, and a write may touch bytes that it leaves.
        let room = 4 * score.bytes().len() + PRECISION as usize;
        let text = if room <= self.short.len() {
            &mut self.short[..]
        } else {
            self.long.resize(room.max(self.long.len()), 0);
            &mut self.long[..]
        };
        let mut writer = Writer { text, len: 0 };
        let (mut numbers, mut index) = (score.numbers(), 0);
        while !numbers.is_empty() {
            let kind = schema.kind(index);
            index += 1;
            if let Some(small) = numbers.take_small(kind.is_lower) {
                writer.push_small(small);
            } else {
                // Copies of their own let the usual writer and reader stay in registers.
                let mut rare = Writer { text: &mut writer.text[writer.len..], len: 0 };
                numbers = rare.push_next(numbers, kind, format);
                writer.len += rare.len;
            }
        }
        &writer.text[..writer.len.saturating_sub(1)]
    }
}

struct Writer<'a> {
    text: &'a mut [u8],
    len: usize,
}

/// The three digits of each number below 1,000 and a `#`, the first in the lowest byte.
static TRIPLES: [u32; 1000] = {
    let (mut triples, mut number) = ([0; 1000], 0);
    while number < 1000 {
        let digits = (number / 100) | (number / 10 % 10) << 8 | (number % 10) << 16;
        triples[number as usize] = digits | u32::from_le_bytes(*b"000#");
        number += 1;
    }
    triples
};

impl Writer<'_> {
    #[inline(always)]
    fn push(&mut self, bytes: &[u8]) {
        copy(&mut self.text[self.len..][..bytes.len()], bytes);
        self.len += bytes.len();
    }

    /// Adds the first `count` of `bytes`. Copying a fixed size is faster than copying just those.
    #[inline(always)]
    fn push_start_of<const N: usize>(&mut self, bytes: [u8; N], count: usize) {
        self.text[self.len..][..N].copy_from_slice(&bytes);
        self.len += count;
    }

    /// A number below 10^9, and a `#`.
    #[inline(always)]
    fn push_small(&mut self, number: u32) {
        let text: &mut [u8; 12] = self.text[self.len..].first_chunk_mut().expect("there is room");
        let triple = |number: u32| TRIPLES[number as usize];
        let mut put = |at: usize, word: u32| text[at..at + 4].copy_from_slice(&word.to_le_bytes());
        let mut put_first = |first: u32| {
            let zeros = usize::from(first < 10) + usize::from(first < 100);
            put(0, triple(first) >> (8 * zeros));
            3 - zeros
        };
        self.len += if number < 1000 {
            put_first(number) + 1
        } else if number < 1_000_000 {
            let len = put_first(number / 1000);
            put(len, triple(number % 1000));
            len + 4
        } else {
            let len = put_first(number / 1_000_000);
            put(len, triple(number / 1000 % 1000));
            put(len + 3, triple(number % 1000));
            len + 7
        };
    }

    /// Any next number, and a `#`. Returns the numbers after it.
    #[inline(never)]
    fn push_next<'a>(
        &mut self,
        mut numbers: Numbers<'a>,
        kind: Kind,
        format: Format,
    ) -> Numbers<'a> {
        match kind.take(&mut numbers).expect("a number is left") {
            Number::Integer(integer @ 0..1_000_000_000) => {
                self.push_small(integer as u32);
                return numbers;
            }
            Number::Integer(integer) => self.push(itoa::Buffer::new().format(integer).as_bytes()),
            Number::Double(value) => self.push_double(value, format),
        }
        self.push(b"#");
        numbers
    }

    fn push_zeros(&mut self, count: usize) {
        self.push_start_of([b'0'; PRECISION as usize], count);
    }

    fn push_double(&mut self, value: f64, format: Format) {
        if value < 0.0 {
            self.push(b"-");
        }
        match (value.abs(), format) {
            (f64::INFINITY, _) => self.push(b"inf"),
            (magnitude, Format::Compatible) => self.push_decimal(Decimal::rounded(magnitude)),
            (magnitude, Format::Shortest) => self.push_decimal(Decimal::shortest(magnitude)),
        }
    }

    /// The layout of `%g`: no trailing zeros, and an exponent only for the very small or large.
    fn push_decimal(&mut self, decimal: Decimal) {
        let mut buffer = itoa::Buffer::new();
        let digits = buffer.format(decimal.digits);
        let exponent = decimal.exponent + digits.len() as i32 - 1;
        let digits = digits.trim_end_matches('0').as_bytes();
        match exponent {
            -4..0 => {
                self.push(b"0.");
                self.push_zeros((-exponent - 1) as usize);
                self.push(digits);
            }
            0..PRECISION => self.push_with_point(digits, exponent as usize + 1),
            _ => {
                self.push_with_point(digits, 1);
                self.push(if exponent < 0 { b"e-" } else { b"e+" });
                self.push_zeros(usize::from(exponent.abs() < 10));
                self.push(itoa::Buffer::new().format(exponent.abs()).as_bytes());
            }
        }
    }

    fn push_with_point(&mut self, digits: &[u8], whole_digits: usize) {
        let (whole, fraction) = digits.split_at(whole_digits.min(digits.len()));
        self.push(whole);
        if fraction.is_empty() {
            self.push_zeros(whole_digits - whole.len());
        } else {
            self.push(b".");
            self.push(fraction);
        }
    }
}

/// `digits * 10^exponent`, for a positive finite double.
struct Decimal {
    digits: u64,
    exponent: i32,
}

impl Decimal {
    fn shortest(value: f64) -> Self {
        Self::from_text(ryu::Buffer::new().format_finite(value).as_bytes())
    }

    /// Correctly rounded to 17 significant digits.
    fn rounded(value: f64) -> Self {
        if (1e-15..1e15).contains(&value) {
            return Self::rounded_in_128_bits(value);
        }
        let mut text = Cursor::new([0; 32]);
        write!(text, "{value:.16e}").expect("17 digits and an exponent fit");
        Self::from_text(&text.get_ref()[..text.position() as usize])
    }

    /// `value * 10^scale` is `mantissa * 5^scale` shifted right, and in this range the product
    /// fits 128 bits. So the result is exact, at a fraction of the cost of the general method.
    fn rounded_in_128_bits(value: f64) -> Self {
        const POWERS_OF_FIVE: [u128; 33] = {
            let (mut powers, mut i) = ([1; 33], 1);
            while i < powers.len() {
                powers[i] = powers[i - 1] * 5;
                i += 1;
            }
            powers
        };
        let mantissa = u128::from(value.to_bits() & ((1 << 52) - 1) | 1 << 52);
        let log2 = (value.to_bits() >> 52) as i32 - 1023;
        let scaled = |scale: i32| {
            let product = mantissa * POWERS_OF_FIVE[scale as usize];
            let digits = shift_right_to_even(product, (52 - log2 - scale) as u32) as u64;
            Self { digits, exponent: -scale }
        };
        // 1233 / 4096 is log10(2), which gives the decimal exponent or one less.
        let scale = PRECISION - 1 - ((log2 * 1233) >> 12);
        let decimal = scaled(scale);
        if decimal.digits < 10_u64.pow(PRECISION as u32) { decimal } else { scaled(scale - 1) }
    }

    /// Reads the output of a Rust float printer: `12.5`, `0.001`, `1.25e-7`.
    fn from_text(text: &[u8]) -> Self {
        let mut decimal = Self { digits: 0, exponent: 0 };
        let mut past_point = false;
        for (at, &byte) in text.iter().enumerate() {
            match byte {
                b'.' => past_point = true,
                b'e' => {
                    let exponent =
                        str::from_utf8(&text[at + 1..]).ok().and_then(|e| e.parse::<i32>().ok());
                    decimal.exponent += exponent.expect("the printer writes a valid exponent");
                    break;
                }
                digit => {
                    decimal.digits = decimal.digits * 10 + u64::from(digit - b'0');
                    decimal.exponent -= i32::from(past_point);
                }
            }
        }
        decimal
    }
}
