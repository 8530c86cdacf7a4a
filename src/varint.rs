//! Lengths in groups of seven bits, lowest first. Bit 7 of a byte says that another follows.

#[inline]
pub fn push(bytes: &mut Vec<u8>, mut length: usize) {
    while length >= 0x80 {
        bytes.push(length as u8 | 0x80);
        length >>= 7;
    }
    bytes.push(length as u8);
}

/// How many bytes [`push`] adds.
pub fn size(length: usize) -> usize {
    (length | 1).ilog2() as usize / 7 + 1
}

/// Takes a length, and then that many bytes. `None` if `rest` ends first.
#[inline(always)]
pub fn take_bytes<'a>(rest: &mut &'a [u8]) -> Option<&'a [u8]> {
    let mut length = 0;
    for shift in (0..usize::BITS - 7).step_by(7) {
        let byte = *rest.split_off_first()?;
        length |= usize::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            return rest.split_off(..length);
        }
    }
    None
}
