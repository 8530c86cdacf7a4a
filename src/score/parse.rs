//! Reads a dimension as C's `strtod` does, less NaN, spaces, overflow and underflow to zero.

use super::{Dimension, hex};

pub fn parse_dimension(text: &[u8]) -> Option<Dimension> {
    Dimension::new(any_number(text)?).ok()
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
