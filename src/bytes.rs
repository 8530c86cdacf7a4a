//! Byte helpers for the hot paths.

use std::cmp::Ordering;
use std::ops::{Deref, DerefMut};

/// Stays off the heap while it is short. Its length alone says where the bytes are, and the inline
/// ones are all initialised, so a write is one check and a store.
#[derive(Clone, Debug)]
pub struct Buffer<const INLINE: usize> {
    inline: [u8; INLINE],
    len: usize,
    heap: Vec<u8>,
}

impl<const INLINE: usize> Default for Buffer<INLINE> {
    #[inline(always)]
    fn default() -> Self {
        Self { inline: [0; INLINE], len: 0, heap: Vec::new() }
    }
}

impl<const INLINE: usize> Buffer<INLINE> {
    #[inline(always)]
    pub fn push(&mut self, bytes: &[u8]) {
        match self.inline.get_mut(self.len..self.len + bytes.len()) {
            Some(room) => copy(room, bytes),
            None => self.push_to_heap(bytes),
        }
        self.len += bytes.len();
    }

    /// Adds the first `count` of `bytes`. Copying a fixed size is faster than copying just those.
    #[inline(always)]
    pub fn push_start_of<const N: usize>(&mut self, bytes: [u8; N], count: usize) {
        if self.len > INLINE - N {
            return self.push_near_the_end(bytes, count);
        }
        self.inline[self.len..][..N].copy_from_slice(&bytes);
        self.len += count;
    }

    #[inline(never)]
    fn push_near_the_end<const N: usize>(&mut self, bytes: [u8; N], count: usize) {
        if self.len <= INLINE {
            return self.push(&bytes[..count]);
        }
        self.heap.extend_from_slice(&bytes);
        self.len += count;
        self.heap.truncate(self.len);
    }

    #[inline(never)]
    fn push_to_heap(&mut self, bytes: &[u8]) {
        if self.len <= INLINE {
            self.heap.clear();
            self.heap.reserve((self.len + bytes.len()).max(8 * INLINE));
            self.heap.extend_from_slice(&self.inline[..self.len]);
        }
        self.heap.extend_from_slice(bytes);
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        self.len = 0;
    }

    #[inline(always)]
    pub fn truncate(&mut self, len: usize) {
        if self.len > INLINE {
            self.inline.copy_from_slice(&self.heap[..INLINE]);
            self.heap.truncate(len);
        }
        self.len = self.len.min(len);
    }
}

impl<const INLINE: usize> Deref for Buffer<INLINE> {
    type Target = [u8];

    #[inline(always)]
    fn deref(&self) -> &[u8] {
        self.inline.get(..self.len).unwrap_or(&self.heap)
    }
}

impl<const INLINE: usize> DerefMut for Buffer<INLINE> {
    fn deref_mut(&mut self) -> &mut [u8] {
        self.inline.get_mut(..self.len).unwrap_or(&mut self.heap)
    }
}

/// Some bytes, and all that may be read after them. That lets a few be copied as a whole chunk,
/// which takes two instructions and no branch on the length.
#[derive(Clone, Copy)]
pub struct Piece<'a> {
    pub onward: &'a [u8],
    pub len: usize,
}

impl<'a> Piece<'a> {
    pub const CHUNK: usize = 16;

    /// Bytes after which nothing may be read.
    #[inline(always)]
    pub fn exact(bytes: &'a [u8]) -> Self {
        Self { onward: bytes, len: bytes.len() }
    }

    #[inline(always)]
    pub fn bytes(self) -> &'a [u8] {
        &self.onward[..self.len]
    }

    /// Without its first `count` bytes.
    #[inline(always)]
    pub fn skip(self, count: usize) -> Self {
        Self { onward: &self.onward[count..], len: self.len - count }
    }

    /// A chunk that starts with all of the piece, if there is one.
    #[inline(always)]
    pub fn chunk(self) -> Option<&'a [u8; Piece::CHUNK]> {
        self.onward.first_chunk().filter(|_| self.len <= Self::CHUNK)
    }

    /// Copies it to `at` and returns where it ends. It may overwrite a chunk's length from `at`.
    #[inline(always)]
    pub fn write_at(self, target: &mut [u8], at: usize) -> usize {
        match self.chunk() {
            Some(chunk) => target[at..at + Self::CHUNK].copy_from_slice(chunk),
            None => target[at..at + self.len].copy_from_slice(self.bytes()),
        }
        at + self.len
    }
}

/// The first eight bytes as a number that sorts like them, padded with zeros.
#[inline(always)]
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

/// `copy_from_slice`, without a call for the few bytes that names and scores mostly have.
#[inline(always)]
pub fn copy(target: &mut [u8], source: &[u8]) {
    // Through integers, or the compiler would merge the cases into one call again.
    macro_rules! both_ends {
        ($word:ty) => {{
            const N: usize = size_of::<$word>();
            let last = source.len() - N;
            let read = |at: usize| <$word>::from_ne_bytes(source[at..][..N].as_chunks().0[0]);
            let (start, end) = (read(0), read(last));
            target[..N].as_chunks_mut().0[0] = start.to_ne_bytes();
            target[last..].as_chunks_mut().0[0] = end.to_ne_bytes();
        }};
    }

    let len = source.len();
    assert!(target.len() == len);
    match len {
        0 => {}
        1..4 => [0, len / 2, len - 1].into_iter().for_each(|at| target[at] = source[at]),
        4..8 => both_ends!(u32),
        8..=16 => both_ends!(u64),
        17..=32 => both_ends!(u128),
        _ => target.copy_from_slice(source),
    }
}

/// `==`, without a call for few bytes.
#[inline(always)]
pub fn equal(a: &[u8], b: &[u8]) -> bool {
    #[inline(always)]
    fn both_ends<const N: usize>(a: &[u8], b: &[u8]) -> bool {
        let last = a.len() - N;
        (a[..N] == b[..N]) & (a[last..] == b[last..])
    }

    match a.len() {
        len if len != b.len() => false,
        0 => true,
        len @ 1..4 => (a[0] == b[0]) & (a[len / 2] == b[len / 2]) & (a[len - 1] == b[len - 1]),
        4..8 => both_ends::<4>(a, b),
        8..=16 => both_ends::<8>(a, b),
        _ => a == b,
    }
}

/// How many bytes `a` and `b` have in common at their start.
#[inline(always)]
pub fn shared_len(a: &[u8], b: &[u8]) -> usize {
    let len = a.len().min(b.len());
    let (a, b) = (&a[..len], &b[..len]);
    if len < 8 {
        return len.min((leading_word(a) ^ leading_word(b)).leading_zeros() as usize / 8);
    }
    let word = |bytes: &[u8], at: usize| u64::from_le_bytes(bytes[at..][..8].as_chunks().0[0]);
    let mut at = 0;
    loop {
        let difference = word(a, at) ^ word(b, at);
        if difference != 0 || at + 8 == len {
            return at + difference.trailing_zeros() as usize / 8;
        }
        // The last word overlaps the one before, so that it is a whole one.
        at = (at + 8).min(len - 8);
    }
}

/// Compares `start` with as much of `rest` as it has, and takes that off `rest` if they are equal.
#[inline(always)]
pub fn compare_start(start: &[u8], rest: &mut &[u8]) -> Ordering {
    let shared = shared_len(start, rest);
    if shared == start.len() {
        *rest = &rest[shared..];
        return Ordering::Equal;
    }
    start.get(shared).cmp(&rest.get(shared))
}
