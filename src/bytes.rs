//! Byte helpers for the hot paths.

use std::ops::{Deref, DerefMut};

use smallvec::SmallVec;

/// Stays off the heap while it is short. All its storage is initialised, so a write is a bounds
/// check and a store.
#[derive(Clone, Debug)]
pub struct Buffer<const INLINE: usize> {
    storage: SmallVec<[u8; INLINE]>,
    len: usize,
}

impl<const INLINE: usize> Default for Buffer<INLINE> {
    #[inline]
    fn default() -> Self {
        Self { storage: SmallVec::from_buf([0; INLINE]), len: 0 }
    }
}

impl<const INLINE: usize> Buffer<INLINE> {
    #[inline]
    fn spare(&mut self, count: usize) -> &mut [u8] {
        if self.len + count > self.storage.len() {
            self.grow(count);
        }
        &mut self.storage[self.len..][..count]
    }

    #[cold]
    fn grow(&mut self, count: usize) {
        let size = (self.len + count).max(2 * self.storage.len()).max(512);
        let mut larger = std::mem::take(&mut self.storage).into_vec();
        larger.resize(size, 0);
        self.storage = SmallVec::from_vec(larger);
    }

    #[inline]
    pub fn push(&mut self, bytes: &[u8]) {
        self.spare(bytes.len()).copy_from_slice(bytes);
        self.len += bytes.len();
    }

    /// Adds the first `count` of `bytes`. Copying a fixed size is faster than copying just those.
    #[inline]
    pub fn push_start_of<const N: usize>(&mut self, bytes: [u8; N], count: usize) {
        self.spare(N).copy_from_slice(&bytes);
        self.len += count;
    }

    #[inline]
    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }
}

impl<const INLINE: usize> Deref for Buffer<INLINE> {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        &self.storage[..self.len]
    }
}

impl<const INLINE: usize> DerefMut for Buffer<INLINE> {
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.storage[..self.len]
    }
}

/// The first eight bytes as a number that sorts like them, padded with zeros.
#[inline]
pub fn leading_word(bytes: &[u8]) -> u64 {
    let len = bytes.len();
    if let Some(word) = bytes.first_chunk() {
        u64::from_be_bytes(*word)
    } else if let (Some(first), Some(last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        u64::from(u32::from_be_bytes(*first)) << 32
            | u64::from(u32::from_be_bytes(*last)) << (64 - 8 * len)
    } else if len > 0 {
        let byte = |at: usize| u64::from(bytes[at]) << (56 - 8 * at);
        byte(0) | byte(len / 2) | byte(len - 1)
    } else {
        0
    }
}
