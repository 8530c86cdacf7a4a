//! Reads a dimension as C's `strtod` does, less NaN, spaces, overflow and underflow to zero.

use super::{Dimension, hex};

pub fn parse_dimension(text: &[u8]) -> Option<Dimension> {
    Dimension::new(any_number(text)?).ok()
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

/// Whether `text` starts with a minus, and what follows any sign.
#[inline]
pub(super) fn split_sign(text: &[u8]) -> (bool, &[u8]) {
    match text {
        [sign @ (b'-' | b'+'), rest @ ..] => (*sign == b'-', rest),
        _ => (false, text),
    }
}
