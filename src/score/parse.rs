//! Reads a dimension as C's `strtod` does, less NaN, spaces, overflow and underflow to zero.

use super::{Dimension, hex};

pub fn parse_dimension(text: &[u8]) -> Option<Dimension> {
    match first_dimension(text) {
        (Ok(dimension), None) => Some(dimension),
        _ => None,
    }
}

/// The dimension that `text` starts with, or its text if that is bad, and what follows its `#`.
#[inline]
pub(super) fn first_dimension(text: &[u8]) -> (Result<Dimension, &[u8]>, Option<&[u8]>) {
    /// Any integer of this many digits fits an `i64`, whose conversion rounds as `strtod` does.
    const FAST_DIGITS: usize = 18;

    let negative = text.first() == Some(&b'-');
    let start = usize::from(negative);
    let (mut end, mut integer) = (start, 0_i64);
    while end - start < FAST_DIGITS
        && let Some(digit @ b'0'..=b'9') = text.get(end)
    {
        integer = integer * 10 + i64::from(digit - b'0');
        end += 1;
    }
    let value = if end > start && matches!(text.get(end), None | Some(b'#')) {
        Some(if negative { -integer } else { integer } as f64)
    } else {
        end += memchr::memchr(b'#', &text[end..]).unwrap_or(text.len() - end);
        any_number(&text[..end])
    };
    let dimension = value.and_then(|value| Dimension::new(value).ok());
    (dimension.ok_or(&text[..end]), text.get(end + 1..))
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
pub(super) fn split_sign(text: &[u8]) -> (bool, &[u8]) {
    match text {
        [sign @ (b'-' | b'+'), rest @ ..] => (*sign == b'-', rest),
        _ => (false, text),
    }
}
