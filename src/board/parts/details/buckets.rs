//! A hash table's buckets, by linear hashing: it grows and shrinks by one bucket at a time, and so
//! never pauses to rehash.
//!
//! Every vector has just the capacity of its size class, so memory depends on the contents alone.

use crate::zset::{Relocator, heap_bytes, size_class};

/// The buckets lie in chunks of so many, which keeps every reallocation small.
const CHUNK: usize = 256;

#[derive(Clone)]
pub struct Buckets<T> {
    chunks: Vec<Vec<Vec<T>>>,
    /// At least 1.
    len: usize,
    /// What the chunks and the buckets have allocated.
    bytes: usize,
}

/// Gives `vec` the capacity for `len` elements, which must be no fewer than it has.
pub fn fit<T>(vec: &mut Vec<T>, len: usize) {
    let capacity = size_class(len * size_of::<T>()) / size_of::<T>();
    vec.shrink_to(capacity);
    vec.reserve_exact(capacity - vec.len());
}

/// Changes a vector, and keeps count of what it has allocated.
fn edit<T, R>(vec: &mut Vec<T>, bytes: &mut usize, change: impl FnOnce(&mut Vec<T>) -> R) -> R {
    *bytes -= heap_bytes(vec);
    let result = change(vec);
    fit(vec, vec.len());
    *bytes += heap_bytes(vec);
    result
}

pub fn push<T>(vec: &mut Vec<T>, element: T) {
    fit(vec, vec.len() + 1);
    vec.push(element);
}

/// The bucket from which this one is split off.
fn parent(index: usize) -> usize {
    index - (1 << index.ilog2())
}

impl<T> Buckets<T> {
    pub fn new() -> Self {
        let mut buckets = Self { chunks: Vec::new(), len: 0, bytes: 0 };
        buckets.push(Vec::new());
        buckets
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn heap_bytes(&self) -> usize {
        heap_bytes(&self.chunks) + self.bytes
    }

    #[inline]
    fn index(&self, hash: u32) -> usize {
        let index = hash as usize & (self.len.next_power_of_two() - 1);
        if index < self.len { index } else { parent(index) }
    }

    #[inline]
    pub fn get(&self, hash: u32) -> &Vec<T> {
        let index = self.index(hash);
        &self.chunks[index / CHUNK][index % CHUNK]
    }

    #[inline]
    pub fn get_mut(&mut self, hash: u32) -> &mut [T] {
        let index = self.index(hash);
        &mut self.chunks[index / CHUNK][index % CHUNK]
    }

    pub fn edit<R>(&mut self, hash: u32, change: impl FnOnce(&mut Vec<T>) -> R) -> R {
        let index = self.index(hash);
        edit(&mut self.chunks[index / CHUNK][index % CHUNK], &mut self.bytes, change)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Vec<T>> {
        self.chunks.iter().flatten()
    }

    /// Grows or shrinks until a bucket has about `per_bucket` of the `load`. `split` takes out of a
    /// bucket the elements whose hash has the given bit.
    pub fn balance(
        &mut self,
        load: usize,
        per_bucket: usize,
        split: impl Fn(&mut Vec<T>, u32) -> Vec<T>,
    ) {
        while load > self.len * per_bucket {
            let bit = 1 << self.len.ilog2();
            let mut new = self.edit(parent(self.len) as u32, |bucket| split(bucket, bit));
            let len = new.len();
            fit(&mut new, len);
            self.push(new);
        }
        while 4 * load < 3 * (self.len - 1) * per_bucket {
            let last = self.pop();
            self.edit(parent(self.len) as u32, |bucket| bucket.extend(last));
        }
    }

    fn push(&mut self, bucket: Vec<T>) {
        if self.len.is_multiple_of(CHUNK) {
            push(&mut self.chunks, Vec::new());
        }
        self.bytes += heap_bytes(&bucket);
        edit(&mut self.chunks[self.len / CHUNK], &mut self.bytes, |chunk| push(chunk, bucket));
        self.len += 1;
    }

    fn pop(&mut self) -> Vec<T> {
        self.len -= 1;
        let last = edit(&mut self.chunks[self.len / CHUNK], &mut self.bytes, Vec::pop);
        let (last, chunks) = (last.expect("no chunk is empty"), self.len.div_ceil(CHUNK));
        self.bytes -= heap_bytes(&last);
        self.chunks.truncate(chunks);
        fit(&mut self.chunks, chunks);
        last
    }

    /// Offers a bucket to `relocator`, with whatever starts at it.
    pub fn relocate(&mut self, index: usize, relocator: &mut impl Relocator) {
        if index == 0 {
            relocator.vec(&mut self.chunks);
        }
        let chunk = &mut self.chunks[index / CHUNK];
        if index.is_multiple_of(CHUNK) {
            relocator.vec(chunk);
        }
        relocator.vec(&mut chunk[index % CHUNK]);
    }
}
