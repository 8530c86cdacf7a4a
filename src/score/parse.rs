//! Reads a dimension as C's `strtod` does, less NaN, spaces, overflow and underflow to zero.

use super::{Dimension, hex, nan_to_zero};

pub fn parse_dimension(text: &[u8]) -> Option<Dimension> {
    match first_dimension(text) {
        (Ok(dimension), None) => Some(dimension),
        _ => None,
    }
}

/// The dimension that `text` starts with, or its text if that is bad, and what follows its `#`.
#[inline(always)]
pub(super) fn first_dimension(text: &[u8]) -> (Result<Dimension, &[u8]>, Option<&[u8]>) {
    /// Any integer of this many digits fits an `i64`, whose conversion rounds as `strtod` does.
    const FAST_DIGITS: usize = 18;

    let (negative, digits) = split_sign(text);
    let (mut len, mut integer) = (0, 0_i64);
    while let Some(digit @ 0..=9) = digits.get(len).map(|byte| byte.wrapping_sub(b'0')) {
        integer = integer.wrapping_mul(10).wrapping_add(digit.into());
        len += 1;
    }
    if (1..=FAST_DIGITS).contains(&len) && matches!(digits.get(len), None | Some(b'#')) {
        let value = if negative { -integer } else { integer } as f64;
        return (Ok(nan_to_zero(value)), digits.get(len + 1..));
    }
    let end = memchr::memchr(b'#', text).unwrap_or(text.len());
    let dimension = any_number(&text[..end]).and_then(|value| Dimension::new(value).ok());
    (dimension.ok_or(&text[..end]), text.get(end + 1..))
}

#[inline(never)]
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

/// Whether `text` starts with a minus, and what follows any sign.
#[inline]
pub(super) fn split_sign(text: &[u8]) -> (bool, &[u8]) {
    match text {
        [sign @ (b'-' | b'+'), rest @ ..] => (*sign == b'-', rest),
        _ => (false, text),
    }
}
