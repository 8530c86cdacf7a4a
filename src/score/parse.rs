//! Reads a dimension as C's `strtod` does, less NaN, spaces, overflow and underflow to zero.

use super::dimension::Dimension;
use super::hex;
use super::sign::split_sign;
use crate::bytes::leading_word;

pub fn parse_dimension(text: &[u8]) -> Option<Dimension> {
    Dimension::new(any_number(text)?).ok()
}

/// The fastest path: if the first dimension of `text` has one to seven digits and nothing else, its
/// value and its length. All digits are read at once, in the bytes of a word.
#[inline(always)]
pub(super) fn leading_digits(text: &[u8]) -> Option<(u64, usize)> {
    const EACH: u64 = u64::from_ne_bytes([1; 8]);
    let digits = leading_word(text).swap_bytes() ^ (EACH * u64::from(b'0'));
    let others = (digits | digits.wrapping_add(EACH * 0x76)) & (EACH * 0x80);
    let len = others.trailing_zeros() as usize / 8;
    if !(1..8).contains(&len) || text.get(len).is_some_and(|&next| next != b'#') {
        return None;
    }
    // Each step joins neighbouring groups of digits.
    let digits = digits << (64 - 8 * len);
    let twos = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00FF_00FF_00FF_00FF;
    let fours = (twos.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_FFFF_0000_FFFF;
    Some((fours.wrapping_mul(10_000 << 32 | 1) >> 32, len))
}

/// The fast path: if the first dimension of `text` is a plain integer, its value and its length.
#[inline(always)]
pub(super) fn leading_integer(text: &[u8]) -> Option<(i64, usize)> {
    /// Any integer of this many digits fits an `i64`, whose conversion rounds as `strtod` does.
    const MOST_DIGITS: usize = 18;

    let start = usize::from(text.first() == Some(&b'-'));
    let (mut end, mut integer) = (start, 0_i64);
    while let Some(digit @ 0..=9) = text.get(end).map(|byte| byte.wrapping_sub(b'0')) {
        integer = integer.wrapping_mul(10).wrapping_add(digit.into());
        end += 1;
    }
    let is_whole =
        (1..=MOST_DIGITS).contains(&(end - start)) && matches!(text.get(end), None | Some(b'#'));
    is_whole.then_some((if start == 1 { integer.wrapping_neg() } else { integer }, end))
}

fn any_number(text: &[u8]) -> Option<f64> {
    let (negative, unsigned) = split_sign(text);
    if let [b'0', b'x' | b'X', digits @ ..] = unsigned {
        return hex::parse(digits).map(|value| if negative { -value } else { value });
    }
    let value: f64 = str::from_utf8(text).ok()?.parse().ok()?;
    // The standard library rounds to zero or infinity without saying so.
    let out_of_range = (value == 0.0 || value.is_infinite())
        && unsigned
            .iter()
            .take_while(|byte| !matches!(byte, b'e' | b'E'))
            .any(|byte| matches!(byte, b'1'..=b'9'));
    (!out_of_range).then_some(value)
}

/// Whether a number has a fraction as it is written, which its double may have rounded away.
pub(super) fn has_fraction(number: &[u8]) -> bool {
    let (digits, marker, digit_bits) = match split_sign(number).1 {
        [b'0', b'x' | b'X', digits @ ..] => (digits, b'p', 4),
        digits => (digits, b'e', 1),
    };
    let mut parts = digits.split(|byte| byte.eq_ignore_ascii_case(&marker));
    let (digits, exponent) = (parts.next().unwrap_or_default(), parts.next().unwrap_or(b"0"));
    let Some(last) = digits.iter().rposition(|byte| !matches!(byte, b'0' | b'.')) else {
        return false;
    };
    let point = digits.iter().position(|&byte| byte == b'.').unwrap_or(digits.len());
    let place = point as i64 - last as i64 - i64::from(last < point);
    let low_zeros = match char::from(digits[last]).to_digit(16) {
        Some(digit) if digit_bits > 1 => digit.trailing_zeros().into(),
        _ => 0,
    };
    let exponent = str::from_utf8(exponent).ok().and_then(|text| text.parse::<i64>().ok());
    exponent.is_none_or(|exponent| exponent < -(place * digit_bits + low_zeros))
}
