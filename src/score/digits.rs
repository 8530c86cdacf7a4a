//! Integers to and from text, eight digits at a time in one 64-bit word.
//!
//! A loop over digits ends at a point that the processor cannot predict, once for each dimension.
//! These have no such branch below nine digits.

use super::{Buffer, leading_word};

const ONES: u64 = u64::from_ne_bytes([1; 8]);
const ZEROS: u64 = ONES * b'0' as u64;
const POWERS_OF_TEN: [u64; 9] =
    [1, 10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];

/// If the first dimension of `text` is a plain integer of up to 16 digits, its value and its length.
#[inline(always)]
pub fn leading_integer(text: &[u8]) -> Option<(i64, usize)> {
    let start = usize::from(text.first() == Some(&b'-'));
    let (mut magnitude, mut len) = read_eight(&text[start..]);
    if len == 8 {
        let (low, more) = read_eight(&text[start + 8..]);
        (magnitude, len) = (magnitude * POWERS_OF_TEN[more] + low, 8 + more);
    }
    let is_whole = len > 0 && matches!(text.get(start + len), None | Some(b'#'));
    is_whole
        .then_some((if start == 1 { -(magnitude as i64) } else { magnitude as i64 }, start + len))
}

/// The value of the digits that `text` starts with, up to eight, and their number.
#[inline(always)]
fn read_eight(text: &[u8]) -> (u64, usize) {
    // The first character is the lowest byte, and a digit becomes its value.
    let values = leading_word(text).swap_bytes() ^ ZEROS;
    let above_nine = (values | values.wrapping_add(ONES * (0x80 - 10))) & (ONES * 0x80);
    let len = above_nine.trailing_zeros() / 8;
    let digits = values.unbounded_shl(64 - 8 * len);
    let pairs = (digits * 10 + (digits >> 8)) & 0x00FF_00FF_00FF_00FF;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_FFFF_0000_FFFF;
    (fours.wrapping_mul(10_000).wrapping_add(fours >> 32) & 0xFFFF_FFFF, len as usize)
}

/// Writes an integer of up to 16 digits.
#[inline(always)]
pub fn write_integer<const N: usize>(integer: i64, text: &mut Buffer<N>) {
    if integer < 0 {
        text.push(b"-");
    }
    let (magnitude, split) = (integer.unsigned_abs(), POWERS_OF_TEN[8]);
    let first = spread_eight(if magnitude < split { magnitude } else { magnitude / split });
    let padding = (first | 1 << 56).trailing_zeros() / 8;
    text.push_start_of(((first | ZEROS) >> (8 * padding)).to_le_bytes(), 8 - padding as usize);
    if magnitude >= split {
        text.push(&(spread_eight(magnitude % split) | ZEROS).to_le_bytes());
    }
}

/// The eight digits of `value`, one in each byte, the first in the lowest.
#[inline(always)]
fn spread_eight(value: u64) -> u64 {
    // Each step divides all parts at once, by a multiplication and a shift, and splits them in two.
    let fours = (value / 10_000) | (value % 10_000) << 32;
    let hundreds = ((fours * 10_486) >> 20) & 0x0000_007F_0000_007F;
    let pairs = hundreds | (fours - hundreds * 100) << 16;
    let tens = ((pairs * 103) >> 10) & 0x000F_000F_000F_000F;
    tens | (pairs - tens * 10) << 8
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_group_of_four_digits_is_right_in_every_position() {
        for group in 0..10_000 {
            for integer in [1, 10_001, 100_000_000, -1_000_100_010_001].map(|times| group * times) {
                let mut text = Buffer::<32>::default();
                write_integer(integer, &mut text);
                assert_eq!(*text, *integer.to_string().as_bytes());
                assert_eq!(leading_integer(&text), Some((integer, text.len())));
            }
        }
    }

    #[test]
    fn only_digits_count_as_digits() {
        for byte in (0..=u8::MAX).filter(|byte| !byte.is_ascii_digit()) {
            let expected = (byte == b'#').then_some((12, 2));
            assert_eq!(leading_integer(&[b'1', b'2', byte, b'3']), expected, "{byte}");
        }
    }
}
