//! Values under 32-bit ids.
//!
//! Storage comes in chunks, so growing never copies more than one of them. When too many ids are
//! vacant, the owner renumbers the highest values into the gaps and chunks are freed.

use std::ops::{Index, IndexMut};

use super::{Relocator, clone_with_capacity, heap_bytes, size_class};

pub type Id = u32;

pub struct Arena<T, const CHUNK: usize> {
    chunks: Vec<Vec<Option<T>>>,
    /// One past the highest id, vacant or not.
    end: usize,
    live: usize,
    /// Every vacant id, and stale ones at or past `end`.
    vacant: Vec<Id>,
    /// Kept up to date, since every write asks for it.
    heap_bytes: usize,
}

impl<T, const CHUNK: usize> Arena<T, CHUNK> {
    /// The first chunk, with its vacant places.
    pub fn first_chunk(&self) -> &[Option<T>] {
        self.chunks.first().map_or(&[], Vec::as_slice)
    }

    pub fn new() -> Self {
        Self { chunks: Vec::new(), end: 0, live: 0, vacant: Vec::new(), heap_bytes: 0 }
    }

    pub fn insert(&mut self, value: T) -> Id {
        self.live += 1;
        if let Some(id) = self.take_vacant() {
            *self.slot(id) = Some(value);
            return id;
        }
        if self.end.is_multiple_of(CHUNK) {
            self.chunks.push(Vec::with_capacity(if self.end == 0 { 1 } else { CHUNK }));
        }
        let chunk = &mut self.chunks[self.end / CHUNK];
        if chunk.len() == chunk.capacity() {
            chunk.reserve_exact(chunk.len().min(CHUNK - chunk.len()));
        }
        chunk.push(Some(value));
        self.end += 1;
        self.count_bytes();
        (self.end - 1) as Id
    }

    pub fn remove(&mut self, id: Id) -> T {
        self.live -= 1;
        self.vacant.push(id);
        self.count_bytes();
        self.slot(id).take().expect("the id is in use")
    }

    /// While over a quarter of the ids are vacant, moves the highest value into a gap and returns
    /// its old and new id. One removal causes two moves at most.
    pub fn compact(&mut self) -> Option<(Id, Id)> {
        while (self.end - self.live) * 4 > self.end {
            if let Some(value) = self.pop() {
                let id = self.take_vacant().expect("some id is vacant");
                *self.slot(id) = Some(value);
                return Some((self.end as Id, id));
            }
        }
        None
    }

    fn pop(&mut self) -> Option<T> {
        self.end -= 1;
        let chunk = &mut self.chunks[self.end / CHUNK];
        let value = chunk.pop().flatten();
        if chunk.is_empty() {
            self.chunks.pop();
            shrink_if_sparse(&mut self.chunks);
        } else if self.end < CHUNK {
            shrink_if_sparse(chunk);
        }
        // Sweeping only when half the list is stale keeps the cost constant on average.
        if self.vacant.len() > 2 * (self.end + 1 - self.live) {
            self.vacant.retain(|&id| (id as usize) < self.end);
            shrink_if_sparse(&mut self.vacant);
        }
        self.count_bytes();
        value
    }

    fn take_vacant(&mut self) -> Option<Id> {
        std::iter::from_fn(|| self.vacant.pop()).find(|&id| (id as usize) < self.end)
    }

    fn slot(&mut self, id: Id) -> &mut Option<T> {
        &mut self.chunks[id as usize / CHUNK][id as usize % CHUNK]
    }

    /// For prefetching: unlike indexing, it does not read the value.
    #[inline(always)]
    pub fn address(&self, id: Id) -> &Option<T> {
        &self.chunks[id as usize / CHUNK][id as usize % CHUNK]
    }

    pub fn values(&self) -> impl Iterator<Item = &T> {
        self.chunks.iter().flatten().flatten()
    }

    /// The arena's own bytes, without what the values point to.
    pub fn heap_bytes(&self) -> usize {
        self.heap_bytes
    }

    fn count_bytes(&mut self) {
        let full_chunks = self.chunks.len().saturating_sub(1);
        self.heap_bytes = self.chunks.first().map_or(0, heap_bytes)
            + full_chunks * size_class(CHUNK * size_of::<Option<T>>())
            + heap_bytes(&self.chunks)
            + heap_bytes(&self.vacant);
    }

    /// Relocates the storage that starts at id `step`, and with `contents` what that value
    /// points to. Returns whether there are higher ids.
    pub fn relocate<R: Relocator>(
        &mut self,
        step: usize,
        relocator: &mut R,
        contents: impl FnOnce(&mut T, &mut R),
    ) -> bool {
        if step >= self.end {
            return false;
        }
        if step == 0 {
            relocator.vec(&mut self.chunks);
            relocator.vec(&mut self.vacant);
        }
        if step.is_multiple_of(CHUNK) {
            relocator.vec(&mut self.chunks[step / CHUNK]);
        }
        if let Some(value) = self.slot(step as Id) {
            contents(value, relocator);
        }
        step + 1 < self.end
    }
}

fn shrink_if_sparse<T>(vec: &mut Vec<T>) {
    if vec.len() * 4 <= vec.capacity() {
        vec.shrink_to(vec.len() * 2);
    }
}

impl<T: Clone, const CHUNK: usize> Clone for Arena<T, CHUNK> {
    fn clone(&self) -> Self {
        let chunks = self.chunks.iter().map(clone_with_capacity).collect();
        let mut clone = Self { chunks, vacant: self.vacant.clone(), ..*self };
        clone.count_bytes();
        clone
    }
}

impl<T, const CHUNK: usize> Index<Id> for Arena<T, CHUNK> {
    type Output = T;

    #[inline(always)]
    fn index(&self, id: Id) -> &T {
        self.chunks[id as usize / CHUNK][id as usize % CHUNK].as_ref().expect("the id is in use")
    }
}

impl<T, const CHUNK: usize> IndexMut<Id> for Arena<T, CHUNK> {
    #[inline(always)]
    fn index_mut(&mut self, id: Id) -> &mut T {
        self.slot(id).as_mut().expect("the id is in use")
    }
}
