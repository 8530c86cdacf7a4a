//! Takes all memory from the server, so that `maxmemory`, `INFO` and defrag see it.
//!
//! Outside a server (tests, benchmarks) it uses the system's allocator. The two never mix, because
//! loading fetches the server's functions before it allocates anything.

use std::alloc::{GlobalAlloc, Layout, System};

/// What every server's allocator guarantees.
pub const NATURAL_ALIGN: usize = 8;

struct ServerAllocator;

#[global_allocator]
static ALLOCATOR: ServerAllocator = ServerAllocator;

// SAFETY: the server's functions are thread-safe, and abort instead of returning null. A stricter
// alignment is met by allocating more and keeping the real address in front of the aligned one.
unsafe impl GlobalAlloc for ServerAllocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let server_alloc = optional_api!(RedisModule_Alloc);
        // SAFETY: the start is 8-aligned, so the next multiple of the alignment is 8 to `align`
        // bytes in. That leaves room for the address in front and for `size` bytes behind.
        unsafe {
            let Some(alloc) = server_alloc else { return System.alloc(layout) };
            if layout.align() <= NATURAL_ALIGN {
                return alloc(layout.size()).cast();
            }
            let start = alloc(layout.size() + layout.align()).cast::<u8>();
            let aligned = start.add(layout.align() - start.addr() % layout.align());
            aligned.cast::<*mut u8>().sub(1).write(start);
            aligned
        }
    }

    #[inline]
    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        let server_free = optional_api!(RedisModule_Free);
        // SAFETY: `alloc` made the pointer for the same layout, and so by the same branch.
        unsafe {
            match server_free {
                None => System.dealloc(pointer, layout),
                Some(free) if layout.align() <= NATURAL_ALIGN => free(pointer.cast()),
                Some(free) => free(pointer.cast::<*mut u8>().sub(1).read().cast()),
            }
        }
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let server_realloc = optional_api!(RedisModule_Realloc);
        // SAFETY: as in `dealloc`. The caller vouches for the new size.
        unsafe {
            match server_realloc {
                None => System.realloc(pointer, layout, size),
                Some(realloc) if layout.align() <= NATURAL_ALIGN => {
                    realloc(pointer.cast(), size).cast()
                }
                Some(_) => {
                    let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
                    moved.copy_from_nonoverlapping(pointer, size.min(layout.size()));
                    self.dealloc(pointer, layout);
                    moved
                }
            }
        }
    }
}
