//! The server's allocator, which the whole process uses once the module is loaded. It counts
//! allocations, moves them whenever it may and spoils what is freed, to expose stale pointers.

use std::ffi::c_void;
use std::sync::atomic::{AtomicIsize, Ordering::Relaxed};

use redis_module::raw::RedisModuleDefragCtx;

/// No input is large enough to need this much at once, unless a claimed size was trusted.
const LARGEST: usize = 64 << 20;

static LIVE: AtomicIsize = AtomicIsize::new(0);

/// Runs `work`, and panics if it leaks.
pub fn without_leaks(work: impl Fn()) {
    let leaks = || {
        let before = LIVE.load(Relaxed);
        work();
        LIVE.load(Relaxed) > before
    };
    // A first run may fill lazy statics.
    assert!(!(leaks() && leaks()), "memory leaked");
}

pub extern "C" fn alloc(size: usize) -> *mut c_void {
    assert!(size <= LARGEST, "an allocation of {size} bytes");
    LIVE.fetch_add(1, Relaxed);
    // SAFETY: the call has no precondition.
    unsafe { libc::malloc(size) }
}

pub unsafe extern "C" fn free(start: *mut c_void) {
    LIVE.fetch_sub(1, Relaxed);
    // SAFETY: `malloc` made it, here or as the system's allocator before the module loaded.
    unsafe {
        libc::explicit_bzero(start, libc::malloc_usable_size(start));
        libc::free(start);
    }
}

pub unsafe extern "C" fn realloc(start: *mut c_void, size: usize) -> *mut c_void {
    let moved = alloc(size);
    // SAFETY: as in `free`, and the copy fits both allocations.
    unsafe {
        moved.copy_from_nonoverlapping(start, size.min(libc::malloc_usable_size(start)));
        free(start);
    }
    moved
}

pub unsafe extern "C" fn defrag_alloc(
    _: *mut RedisModuleDefragCtx,
    start: *mut c_void,
) -> *mut c_void {
    // SAFETY: as in `free`.
    unsafe { realloc(start, libc::malloc_usable_size(start)) }
}
