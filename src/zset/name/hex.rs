//! Packs sixteen hex digits into eight bytes and back, with the vector instructions that every
//! x86-64 and aarch64 has.
#![allow(unsafe_code)]

use std::ops::BitAnd;

use crate::bytes::{Backwards, Piece};

const DIGITS: usize = Piece::CHUNK;
const BYTES: usize = DIGITS / 2;

/// The letter cases in which some text is hex. Decimal digits are in both.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cases {
    pub lower: bool,
    pub upper: bool,
}

impl Cases {
    pub const BOTH: Self = Self { lower: true, upper: true };

    #[inline(always)]
    pub fn any(self) -> bool {
        self.lower | self.upper
    }
}

impl BitAnd for Cases {
    type Output = Self;

    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Self { lower: self.lower & other.lower, upper: self.upper & other.upper }
    }
}

/// Packs the last `count` of `text`, with zeros in front.
#[inline(always)]
pub fn pack(text: [u8; DIGITS], count: usize) -> ([u8; BYTES], Cases) {
    const ZEROS_THEN_ONES: [[u8; DIGITS]; 2] = [[0; DIGITS], [u8::MAX; DIGITS]];
    lanes::pack(text, ZEROS_THEN_ONES.as_flattened()[count..].as_chunks().0[0])
}

#[inline(always)]
pub fn unpack(bytes: [u8; BYTES], is_upper: bool) -> [u8; DIGITS] {
    lanes::unpack(bytes, if is_upper { b'A' } else { b'a' })
}

/// Puts `text` packed, in whole bytes, if it is hex in one of `cases`. Returns those in which it is.
#[inline(always)]
pub fn put_packed(mut text: Piece, mut cases: Cases, target: &mut Backwards) -> Option<Cases> {
    loop {
        let count = text.len.min(DIGITS);
        let (bytes, own_cases) = pack(text.padded(), count);
        cases = Some(cases & own_cases).filter(|cases| cases.any())?;
        target.put_end_of(bytes, count.div_ceil(2))?;
        if text.len <= DIGITS {
            return Some(cases);
        }
        text = text.without_last(DIGITS);
    }
}

/// Puts the last `count` digits of `packed`.
#[inline(always)]
pub fn put_unpacked(
    mut packed: Piece,
    mut count: usize,
    is_upper: bool,
    target: &mut Backwards,
) -> Option<()> {
    while count > DIGITS {
        *target.reserve()? = unpack(packed.padded(), is_upper);
        (packed, count) = (packed.without_last(BYTES), count - DIGITS);
    }
    target.put_end_of(unpack(packed.padded(), is_upper), count)
}

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod lanes {
    use std::arch::x86_64::*;
    use std::mem::transmute;

    use super::{BYTES, Cases, DIGITS};

    #[inline(always)]
    pub fn pack(text: [u8; DIGITS], wanted: [u8; DIGITS]) -> ([u8; BYTES], Cases) {
        // SAFETY: the target has SSE2, and any 16 bytes are a vector.
        unsafe {
            let [text, wanted] = transmute::<[[u8; DIGITS]; 2], [__m128i; 2]>([text, wanted]);
            let all = |byte: u8| _mm_set1_epi8(byte as i8);
            // Comparisons are signed, so this moves the range to the bottom of the signed bytes.
            let within = |first: u8, count: u8| {
                _mm_cmplt_epi8(_mm_add_epi8(text, all(128 - first)), all(128 + count))
            };
            let decimal = within(b'0', 10);
            let rest = _mm_andnot_si128(decimal, wanted);
            let is_case = |ten| _mm_movemask_epi8(_mm_andnot_si128(within(ten, 6), rest)) == 0;
            let values = _mm_add_epi8(text, _mm_and_si128(rest, all(9)));
            let values = _mm_and_si128(values, _mm_and_si128(wanted, all(15)));
            let pairs = _mm_srli_epi16::<8>(_mm_or_si128(_mm_slli_epi16::<12>(values), values));
            let bytes = _mm_cvtsi128_si64(_mm_packus_epi16(pairs, pairs)).to_le_bytes();
            (bytes, Cases { lower: is_case(b'a'), upper: is_case(b'A') })
        }
    }

    #[inline(always)]
    pub fn unpack(bytes: [u8; BYTES], ten: u8) -> [u8; DIGITS] {
        // SAFETY: the target has SSE2, and any vector is 16 bytes.
        unsafe {
            let all = |byte: u8| _mm_set1_epi8(byte as i8);
            let bytes = _mm_cvtsi64_si128(i64::from_le_bytes(bytes));
            let values = _mm_unpacklo_epi8(_mm_srli_epi16::<4>(bytes), bytes);
            let values = _mm_and_si128(values, all(15));
            let gaps = _mm_and_si128(_mm_cmpgt_epi8(values, all(9)), all(ten - b'0' - 10));
            transmute(_mm_add_epi8(_mm_add_epi8(values, all(b'0')), gaps))
        }
    }
}

#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
mod lanes {
    use std::arch::aarch64::*;
    use std::mem::transmute;

    use super::{BYTES, Cases, DIGITS};

    #[inline(always)]
    pub fn pack(text: [u8; DIGITS], wanted: [u8; DIGITS]) -> ([u8; BYTES], Cases) {
        // SAFETY: the target has NEON, and vectors are plain bytes.
        unsafe {
            let [text, wanted] = transmute::<[[u8; DIGITS]; 2], [uint8x16_t; 2]>([text, wanted]);
            let all = |byte| vdupq_n_u8(byte);
            let within = |first, count| vcltq_u8(vsubq_u8(text, all(first)), all(count));
            let rest = vbicq_u8(wanted, within(b'0', 10));
            let is_case = |ten| vmaxvq_u8(vbicq_u8(rest, within(ten, 6))) == 0;
            let values = vaddq_u8(text, vandq_u8(rest, all(9)));
            let values = vreinterpretq_u16_u8(vandq_u8(values, vandq_u8(wanted, all(15))));
            let bytes = vshrn_n_u16::<8>(vorrq_u16(vshlq_n_u16::<12>(values), values));
            let bytes = transmute::<uint8x8_t, [u8; BYTES]>(bytes);
            (bytes, Cases { lower: is_case(b'a'), upper: is_case(b'A') })
        }
    }

    #[inline(always)]
    pub fn unpack(bytes: [u8; BYTES], ten: u8) -> [u8; DIGITS] {
        // SAFETY: the target has NEON, and vectors are plain bytes.
        unsafe {
            let all = |byte| vdupq_n_u8(byte);
            let bytes = transmute::<[[u8; BYTES]; 2], uint8x16_t>([bytes; 2]);
            let values = vandq_u8(vzip1q_u8(vshrq_n_u8::<4>(bytes), bytes), all(15));
            let zeros = vbslq_u8(vcgtq_u8(values, all(9)), all(ten - 10), all(b'0'));
            transmute(vaddq_u8(values, zeros))
        }
    }
}

#[cfg(not(any(
    all(target_arch = "x86_64", target_feature = "sse2"),
    all(target_arch = "aarch64", target_feature = "neon", target_endian = "little")
)))]
use portable as lanes;

/// For other processors, and for tests to compare with.
#[allow(dead_code)]
mod portable {
    use super::{BYTES, Cases, DIGITS};

    pub fn pack(text: [u8; DIGITS], wanted: [u8; DIGITS]) -> ([u8; BYTES], Cases) {
        let text: [u8; DIGITS] =
            std::array::from_fn(|at| if wanted[at] == 0 { b'0' } else { text[at] });
        let is_case = |ten| text.iter().all(|c| c.is_ascii_digit() || (ten..ten + 6).contains(c));
        let value = |c: u8| (c % 16 + if c.is_ascii_digit() { 0 } else { 9 }) % 16;
        let bytes = std::array::from_fn(|at| value(text[2 * at]) << 4 | value(text[2 * at + 1]));
        (bytes, Cases { lower: is_case(b'a'), upper: is_case(b'A') })
    }

    pub fn unpack(bytes: [u8; BYTES], ten: u8) -> [u8; DIGITS] {
        std::array::from_fn(|at| match bytes[at / 2] >> (4 - at % 2 * 4) & 15 {
            value @ ..10 => b'0' + value,
            value => ten + (value - 10),
        })
    }
}

#[test]
fn the_vector_code_agrees_with_the_portable_on_every_byte_in_every_lane() {
    for (at, byte) in (0..DIGITS).flat_map(|at| (0..=u8::MAX).map(move |byte| (at, byte))) {
        for mut text in [*b"0918273645546372", *b"0123456789abcdef", *b"FEDCBA9876543210"] {
            text[at] = byte;
            for len in [at, at + 1, DIGITS] {
                let wanted = std::array::from_fn(|at| if at < len { u8::MAX } else { 0 });
                let (bytes, cases) = lanes::pack(text, wanted);
                assert_eq!((bytes, cases), portable::pack(text, wanted));
                for (ten, is_case) in [(b'a', cases.lower), (b'A', cases.upper)] {
                    let unpacked = lanes::unpack(bytes, ten);
                    assert_eq!(unpacked, portable::unpack(bytes, ten));
                    assert_eq!(unpacked[..len] == text[..len], is_case);
                }
            }
        }
    }
}
