//! Asks the processor for memory ahead of its use, so that cache misses overlap.
#![allow(unsafe_code)]

use std::num::NonZeroU64;

const CACHE_LINE: usize = 64;

/// Where some memory is, in one word. It serves only to prefetch, so it is harmless if stale.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Extent(NonZeroU64);

impl Extent {
    #[inline]
    pub fn new(start: *const u8, len: u16) -> Self {
        Self(NonZeroU64::MIN | (start.addr() as u64) << 16 | u64::from(len))
    }

    #[inline(always)]
    pub fn prefetch(self) {
        self.prefetch_first(usize::from(self.0.get() as u16) - 1);
    }

    #[inline(always)]
    pub fn prefetch_first(self, len: usize) {
        prefetch_bytes(std::ptr::without_provenance((self.0.get() >> 16) as usize), len);
    }
}

/// Prefetches all of `data`. With a constant length this unrolls.
#[inline(always)]
pub fn prefetch<T>(data: &[T]) {
    prefetch_bytes(data.as_ptr().cast(), size_of_val(data));
}

#[inline(always)]
fn prefetch_bytes(start: *const u8, len: usize) {
    let mut offset = 0;
    while offset + 2 * CACHE_LINE < len {
        prefetch_line(start.wrapping_add(offset));
        prefetch_line(start.wrapping_add(offset + CACHE_LINE));
        offset += 2 * CACHE_LINE;
    }
    prefetch_line(start.wrapping_add(offset));
    if len > CACHE_LINE {
        prefetch_line(start.wrapping_add((offset + len) / 2));
    }
    prefetch_line(start.wrapping_add(len.saturating_sub(1)));
}

/// Prefetches the cache line in which `data` starts.
#[inline(always)]
pub fn prefetch_start<T: ?Sized>(data: &T) {
    prefetch_line(std::ptr::from_ref(data).cast());
}

#[inline]
fn prefetch_line(address: *const u8) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults, and SSE is part of every x86-64.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: a prefetch never faults, and changes no register or memory.
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    let _ = address;
}
