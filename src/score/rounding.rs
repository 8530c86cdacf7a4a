//! The rounding that parsing and printing share.

/// `value / 2^shift` rounded to the nearest integer, a tie to the even one.
pub(super) fn shift_right_to_even(value: u128, shift: u32) -> u128 {
    let (quotient, twice_remainder) = (value >> shift, (value & ((1 << shift) - 1)) << 1);
    quotient + u128::from(twice_remainder + (quotient & 1) > 1 << shift)
}
