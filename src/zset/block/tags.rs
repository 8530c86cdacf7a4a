//! Finds the slots that have a tag, sixteen at a time. A tag is the last byte of its slot.
#![allow(unsafe_code)]

use super::slots::Narrow;

const GROUP: usize = 16;

/// The positions that may have a tag, in slots of `SIZE` bytes.
pub struct Tagged<'a, const SIZE: usize> {
    /// The slots, and whatever follows them.
    slots: &'a [u8],
    len: usize,
    tag: u8,
    /// A bit for each match still to come in the group that ends at `searched`.
    found: u32,
    searched: usize,
}

impl<'a, const SIZE: usize> Tagged<'a, SIZE> {
    #[inline(always)]
    pub(super) fn new(slots: &'a [u8], len: usize, tag: u8) -> Self {
        Self { slots, len, tag, found: 0, searched: 0 }
    }
}

impl<const SIZE: usize> Iterator for Tagged<'_, SIZE> {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        while self.found == 0 {
            if self.searched >= self.len {
                return None;
            }
            let bits = if SIZE == Narrow::SIZE { Narrow::TAG } else { u8::MAX };
            self.found = in_group::<SIZE>(self.slots, self.searched, self.tag, bits);
            self.searched += GROUP;
        }
        let at = self.searched - GROUP + self.found.trailing_zeros() as usize;
        self.found &= self.found - 1;
        (at < self.len).then_some(at)
    }
}

/// A bit for each slot from `first` on that agrees with `tag` in `bits`.
#[inline(always)]
fn in_group<const SIZE: usize>(slots: &[u8], first: usize, tag: u8, bits: u8) -> u32 {
    #[cold]
    fn near_the_end<const SIZE: usize>(slots: &[[u8; SIZE]], tag: u8, bits: u8) -> u32 {
        portable(&slots[..slots.len().min(GROUP)], tag, bits)
    }
    let slots = slots[first * SIZE..].as_chunks::<SIZE>().0;
    match slots.first_chunk::<GROUP>() {
        Some(group) => in_whole_group(group, tag, bits),
        None => near_the_end(slots, tag, bits),
    }
}

/// Without an early exit, this compiles to vector instructions, though not to the fewest.
#[inline(always)]
fn portable<const SIZE: usize>(slots: &[[u8; SIZE]], tag: u8, bits: u8) -> u32 {
    let bit = |at: usize| u16::from((slots[at][SIZE - 1] ^ tag) & bits == 0) << at;
    (0..slots.len()).fold(0, |found, at| found | bit(at)).into()
}

#[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
use portable as in_whole_group;

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[inline(always)]
fn in_whole_group<const SIZE: usize>(group: &[[u8; SIZE]; GROUP], tag: u8, bits: u8) -> u32 {
    use std::arch::x86_64::*;

    let vectors = group.as_flattened().as_chunks::<16>().0;
    // SAFETY: the target has SSE2, and any 16 bytes are a vector.
    unsafe {
        let vector = |at: usize| std::mem::transmute::<[u8; 16], __m128i>(vectors[at]);
        let [low, high] = [0, 1].map(|half| match SIZE {
            Narrow::SIZE => _mm_srli_epi16::<8>(vector(half)),
            _ => _mm_packs_epi32(
                _mm_srli_epi32::<24>(vector(2 * half)),
                _mm_srli_epi32::<24>(vector(2 * half + 1)),
            ),
        });
        let tags = _mm_and_si128(_mm_packus_epi16(low, high), _mm_set1_epi8(bits as i8));
        _mm_movemask_epi8(_mm_cmpeq_epi8(tags, _mm_set1_epi8((tag & bits) as i8))) as u32
    }
}

#[test]
fn the_vector_code_agrees_with_the_portable() {
    fn check<const SIZE: usize>(rng: &mut fastrand::Rng, bits: u8) {
        let group = [(); GROUP].map(|()| [(); SIZE].map(|()| rng.u8(..)));
        for tag in 0..=u8::MAX {
            assert_eq!(in_whole_group(&group, tag, bits), portable(&group, tag, bits));
        }
    }
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..50 {
        check::<{ Narrow::SIZE }>(&mut rng, Narrow::TAG);
        check::<{ super::slots::Wide::SIZE }>(&mut rng, u8::MAX);
    }
}
