//! The tail of a UUID, `-####-####-####-############`. It is so common that it is compiled in, which
//! gives the same bytes as its steps in a third of the time.

use super::hex::{self, Cases};
use crate::bytes::{Backwards, Piece};

pub const TAIL: [u8; 14] =
    [b'-', 1, 4, b'-', 1, 4, b'-', 1, 4, b'-', 1, 12, LEN as u8, STORED as u8];
const LEN: usize = 28;
const STORED: usize = 12;
/// Where each hyphen is, where the digits after it are among the UUID's 32, and how many they are.
const GROUPS: [(usize, usize, usize); 4] = [(0, 8, 4), (5, 12, 4), (10, 16, 4), (15, 20, 12)];

#[inline(always)]
pub fn pack(name: Piece, target: &mut Backwards) -> Option<Cases> {
    let text: [u8; LEN] = name.chunk().filter(|_| name.len >= LEN)?;
    let mut digits = [[b'0'; 16]; 2];
    for (hyphen, start, len) in GROUPS {
        (text[hyphen] == b'-').then_some(())?;
        digits.as_flattened_mut()[start..][..len].copy_from_slice(&text[hyphen + 1..][..len]);
    }
    let ((first, first_cases), (last, last_cases)) =
        (hex::pack(digits[0], 16), hex::pack(digits[1], 16));
    target.put_end_of(last, 8)?;
    target.put_end_of(first, STORED - 8)?;
    Some(first_cases & last_cases).filter(|cases| cases.any())
}

#[inline(always)]
pub fn unpack(stored: &mut Piece, is_upper: bool, target: &mut Backwards) -> Option<()> {
    let digits = [
        hex::unpack(stored.without_last(8).padded(), is_upper),
        hex::unpack(stored.padded(), is_upper),
    ];
    let text = target.reserve::<LEN>()?;
    for (hyphen, start, len) in GROUPS {
        text[hyphen] = b'-';
        text[hyphen + 1..][..len].copy_from_slice(&digits.as_flattened()[start..][..len]);
    }
    *stored = stored.without_last(STORED);
    Some(())
}
