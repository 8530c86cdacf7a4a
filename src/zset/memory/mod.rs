//! How the set sizes its allocations, and lets a defragmenter move them.

pub mod arena;
pub mod prefetch;

/// The size that jemalloc would hand out anyway: four steps for each power of two. Asking for
/// just that wastes nothing, bounds the slack to a quarter and keeps our byte count true.
pub fn size_class(bytes: usize) -> usize {
    let step = (bytes.next_power_of_two() / 8).max(16);
    bytes.next_multiple_of(step)
}

/// Has the allocator merge what was just freed. glibc keeps the cut-off ends of blocks in its fast
/// bins until a large request, so after a long run of removals one would pay for all the others.
pub fn settle_allocator() {
    /// Too large for glibc's thread cache and small bins.
    const LARGE: usize = 2048;
    drop(std::hint::black_box(Vec::<u8>::with_capacity(LARGE)));
}

pub fn heap_bytes<T>(vec: &Vec<T>) -> usize {
    size_class(vec.capacity() * size_of::<T>())
}

/// A clone with the same spare room, on which a byte count may rest.
pub fn clone_with_capacity<T: Clone>(vec: &Vec<T>) -> Vec<T> {
    let mut clone = Vec::with_capacity(vec.capacity());
    clone.extend_from_slice(vec);
    clone
}

/// Moves allocations to better addresses and leaves their contents as they are.
pub trait Relocator {
    fn vec<T>(&mut self, vec: &mut Vec<T>);
    fn boxed<T>(&mut self, boxed: Box<T>) -> Box<T>;
}
