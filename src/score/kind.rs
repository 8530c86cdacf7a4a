//! What one dimension holds, and its arithmetic.

use std::cmp::Ordering;

use super::dimension::nan_to_zero;
use super::packed::{Number, Numbers, PackedBuf, has_head};
use super::parse::{has_fraction, parse_dimension};
use crate::error::Unfit;

/// A double holds every integer below this in size.
pub const EXACT_BELOW: u64 = 1 << 53;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Domain {
    /// Any double but NaN, as in a plain key.
    Any,
    Finite,
    Integer,
    /// An integer that the board sets to the time of a change.
    Stamp,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kind {
    pub domain: Domain,
    /// The smaller value ranks higher.
    pub is_lower: bool,
}

/// A true value: the bits of an integer or of a double, as its [`Kind`] says. The default is zero.
#[derive(Clone, Copy, Debug, Default)]
pub struct Value(u64);

impl Value {
    fn of_double(double: f64) -> Self {
        Self(double.to_bits())
    }

    fn double(self) -> f64 {
        f64::from_bits(self.0)
    }

    /// For an integer dimension only.
    pub fn integer(self) -> i64 {
        self.0 as i64
    }
}

/// A factor for dimensions of any kind.
#[derive(Clone, Copy, Debug)]
pub struct Weight {
    double: f64,
    integer: Result<i64, Unfit>,
}

impl Weight {
    pub const ONE: Self = Self { double: 1.0, integer: Ok(1) };

    pub fn parse(text: &[u8]) -> Option<Self> {
        Some(Self { double: *parse_dimension(text)?, integer: parse_integer(text) })
    }

    pub fn is_one(self) -> bool {
        self.integer == Ok(1)
    }
}

/// Any 64-bit integer in digits, or another spelling of one that a double holds exactly.
fn parse_integer(text: &[u8]) -> Result<i64, Unfit> {
    if let Some(integer) = str::from_utf8(text).ok().and_then(|text| text.parse().ok()) {
        return Ok(integer);
    }
    let double = *parse_dimension(text).ok_or(Unfit::NotNumber)?;
    match whole(double)? {
        _ if has_fraction(text) => Err(Unfit::Fraction),
        integer if integer.unsigned_abs() < EXACT_BELOW => Ok(integer),
        i64::MIN => Err(Unfit::Overflow),
        _ => Err(Unfit::Spelling),
    }
}

fn whole(double: f64) -> Result<i64, Unfit> {
    const END: f64 = -(i64::MIN as f64);
    match double as i64 {
        _ if !(-END..END).contains(&double) => Err(Unfit::Overflow),
        integer if integer as f64 == double => Ok(integer),
        _ => Err(Unfit::Fraction),
    }
}

impl Kind {
    pub const PLAIN: Self = Self { domain: Domain::Any, is_lower: false };
    pub const INTEGER: Self = Self { domain: Domain::Integer, is_lower: false };

    #[inline(always)]
    pub fn is_integer(self) -> bool {
        matches!(self.domain, Domain::Integer | Domain::Stamp)
    }

    /// What follows its name in `EXZCREATE`.
    pub fn words(self) -> &'static [&'static str] {
        match (self.domain, self.is_lower) {
            (Domain::Stamp, _) => &["STAMP"],
            (Domain::Integer, true) => &["INT", "LOWER"],
            (Domain::Integer, false) => &["INT"],
            (_, true) => &["LOWER"],
            (_, false) => &[],
        }
    }

    pub fn is_stamp(self) -> bool {
        self.domain == Domain::Stamp
    }

    pub fn parse(self, text: &[u8]) -> Result<Value, Unfit> {
        if self.is_integer() {
            return parse_integer(text).map(|integer| self.of_integer(integer));
        }
        self.checked(*parse_dimension(text).ok_or(Unfit::NotNumber)?)
    }

    /// A double dimension rounds an integer that it cannot hold.
    #[inline(always)]
    pub fn of_integer(self, integer: i64) -> Value {
        if self.is_integer() { Value(integer as u64) } else { Value::of_double(integer as f64) }
    }

    #[inline(always)]
    pub fn of_double(self, double: f64) -> Result<Value, Unfit> {
        if self.is_integer() { Ok(self.of_integer(whole(double)?)) } else { self.checked(double) }
    }

    /// The same number in a dimension of another kind.
    #[inline(always)]
    pub fn convert(self, value: Value, to: Self) -> Result<Value, Unfit> {
        match value.integer() {
            _ if !self.is_integer() => to.of_double(value.double()),
            _ if to.is_integer() => Ok(value),
            integer if whole(integer as f64) == Ok(integer) => Ok(to.of_integer(integer)),
            _ => Err(Unfit::Inexact),
        }
    }

    #[inline(always)]
    fn checked(self, double: f64) -> Result<Value, Unfit> {
        match self.domain {
            Domain::Any if double.is_nan() => Err(Unfit::Nan),
            Domain::Finite if !double.is_finite() => Err(Unfit::Infinite),
            _ => Ok(Value::of_double(double)),
        }
    }

    #[inline(always)]
    pub fn sum(self, a: Value, b: Value) -> Result<Value, Unfit> {
        if !self.is_integer() {
            return self.checked(a.double() + b.double());
        }
        a.integer().checked_add(b.integer()).map(|sum| self.of_integer(sum)).ok_or(Unfit::Overflow)
    }

    #[inline(always)]
    pub fn product(self, value: Value, weight: Weight) -> Result<Value, Unfit> {
        if !self.is_integer() {
            return self.checked(value.double() * weight.double);
        }
        let product = value.integer().checked_mul(weight.integer?);
        product.map(|product| self.of_integer(product)).ok_or(Unfit::Overflow)
    }

    /// Compares the numbers, whichever ranks higher.
    #[inline(always)]
    pub fn compare(self, a: Value, b: Value) -> Ordering {
        if self.is_integer() {
            return a.integer().cmp(&b.integer());
        }
        nan_to_zero(a.double()).cmp(&nan_to_zero(b.double()))
    }

    #[inline(always)]
    pub fn compare_ranks(self, a: Value, b: Value) -> Ordering {
        if self.is_lower { self.compare(b, a) } else { self.compare(a, b) }
    }

    #[inline(always)]
    pub fn pack(self, value: Value, packed: &mut PackedBuf) {
        if self.is_integer() {
            packed.push_exact(value.integer(), self.is_lower);
        } else {
            packed.push_double(value.double(), self.is_lower);
        }
    }

    /// Like `pack` of `of_integer`, without going through a double if it need not.
    #[inline(always)]
    pub fn pack_integer(self, integer: i64, packed: &mut PackedBuf) {
        if has_head(integer) {
            packed.push_exact(integer, self.is_lower);
        } else {
            self.pack(self.of_integer(integer), packed);
        }
    }

    /// Takes the next dimension, which must be of this kind.
    #[inline(always)]
    pub fn unpack(self, numbers: &mut Numbers) -> Option<Value> {
        Some(match self.take(numbers)? {
            Number::Integer(integer) => self.of_integer(integer),
            Number::Double(double) => Value::of_double(double),
        })
    }

    /// Like `unpack`. A small whole double comes as an integer.
    #[inline(always)]
    pub fn take(self, numbers: &mut Numbers) -> Option<Number> {
        numbers.take_next(self.is_integer(), self.is_lower)
    }
}
