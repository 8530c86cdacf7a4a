//! Hexadecimal floats such as `0x1.8p1`, rounded to nearest even as `strtod` does.

use super::rounding::shift_right_to_even;
use super::sign::split_sign;

/// Reads what follows `0x`. `None` if it is malformed, overflows or underflows to zero.
pub(super) fn parse(text: &[u8]) -> Option<f64> {
    let mut parts = text.splitn(2, |byte| matches!(byte, b'p' | b'P'));
    let (mantissa, exponent) = read_mantissa(parts.next()?)?;
    let exponent = exponent.saturating_add(parts.next().map_or(Some(0), read_exponent)?);
    if mantissa == 0 {
        return Some(0.0);
    }
    round(mantissa, exponent)
}

/// The digits as `mantissa * 2^exponent`. The lowest bit stands for all digits that do not fit.
fn read_mantissa(text: &[u8]) -> Option<(u64, i64)> {
    let (mut mantissa, mut exponent) = (0_u64, 0_i64);
    let (mut past_point, mut any_digit) = (false, false);
    for &byte in text {
        if byte == b'.' && !past_point {
            past_point = true;
            continue;
        }
        let digit = u64::from(char::from(byte).to_digit(16)?);
        any_digit = true;
        if mantissa >> 60 == 0 {
            mantissa = mantissa << 4 | digit;
        } else {
            mantissa |= u64::from(digit != 0);
            exponent += 4;
        }
        if past_point {
            exponent -= 4;
        }
    }
    any_digit.then_some((mantissa, exponent))
}

fn read_exponent(text: &[u8]) -> Option<i64> {
    let (negative, digits) = split_sign(text);
    let magnitude = digits.iter().try_fold(0_i64, |sum, &byte| {
        let digit = char::from(byte).to_digit(10)?;
        Some(sum.saturating_mul(10).saturating_add(digit.into()))
    })?;
    (!digits.is_empty()).then_some(if negative { -magnitude } else { magnitude })
}

fn round(mantissa: u64, exponent: i64) -> Option<f64> {
    let top_bit = exponent.saturating_add(mantissa.ilog2().into());
    if !(-1075..=1023).contains(&top_bit) {
        return None;
    }
    let subnormal_shift = (-1022 - top_bit).max(0) as u32;
    let aligned = u128::from(mantissa << mantissa.leading_zeros());
    let kept = shift_right_to_even(aligned, 11 + subnormal_shift) as u64;
    // Adding lets the implicit bit, and any carry from rounding, spill into the exponent.
    let value = f64::from_bits((((top_bit + 1022).max(0) as u64) << 52) + kept);
    (value != 0.0 && value.is_finite()).then_some(value)
}
