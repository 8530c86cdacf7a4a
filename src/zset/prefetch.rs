//! Asks the processor for memory ahead of its use, so that cache misses overlap.
#![allow(unsafe_code)]

const CACHE_LINE: usize = 64;

/// Prefetches all of `data`.
#[inline]
pub fn prefetch<T>(data: &[T]) {
    let start = data.as_ptr().cast::<u8>();
    let misalignment = start.addr() % CACHE_LINE;
    for offset in (0..misalignment + size_of_val(data)).step_by(CACHE_LINE) {
        prefetch_line(start.wrapping_sub(misalignment).wrapping_add(offset));
    }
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
