//! Byte helpers for the hot paths.

use std::cmp::Ordering;
use std::ops::{Deref, DerefMut, Range};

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

/// Some bytes, and what may be read before them. That lets a few be copied as a whole chunk, which
/// takes two instructions and no branch on the length. Its bounds are checked when it is read.
#[derive(Clone, Copy)]
pub struct Piece<'a> {
    whole: &'a [u8],
    end: usize,
    pub len: usize,
}

impl<'a> Piece<'a> {
    pub const CHUNK: usize = 16;

    /// Bytes before which nothing may be read.
    #[inline(always)]
    pub fn exact(bytes: &'a [u8]) -> Self {
        Self::of(bytes, 0..bytes.len())
    }

    #[inline(always)]
    pub fn of(whole: &'a [u8], range: Range<usize>) -> Self {
        Self { whole, end: range.end, len: range.end - range.start }
    }

    #[inline(always)]
    pub fn bytes(self) -> &'a [u8] {
        &self.whole[self.end - self.len..self.end]
    }

    #[inline(always)]
    pub fn last(self, len: usize) -> Self {
        Self { len, ..self }
    }

    #[inline(always)]
    pub fn without_first(self, count: usize) -> Self {
        self.last(self.len - count)
    }

    #[inline(always)]
    pub fn without_last(self, count: usize) -> Self {
        Self { end: self.end - count, len: self.len - count, ..self }
    }

    /// `==`, for pieces that mostly differ in their last byte.
    #[inline(always)]
    pub fn equals(self, other: Self) -> bool {
        self.len == other.len
            && (self.len == 0 || self.chunk::<1>() == other.chunk())
            && equal(self.bytes(), other.bytes())
    }

    /// The `N` bytes that end with it, if they may be read.
    #[inline(always)]
    pub fn chunk<const N: usize>(self) -> Option<[u8; N]> {
        self.whole.get(..self.end)?.last_chunk().copied()
    }

    /// The `N` bytes that end with it, with zeros for those that may not be read.
    #[inline(always)]
    pub fn padded<const N: usize>(self) -> [u8; N] {
        #[cold]
        #[inline(never)]
        fn pad(whole: &[u8], end: usize) -> u128 {
            // Through integers, since bytes that are stored in parts are slow to load together.
            let word = |at| u128::from(leading_word(whole[..end].get(at..).unwrap_or(&[])));
            (word(0) << 64 | word(8)).unbounded_shr(128 - 8 * end as u32)
        }
        let padded = || *pad(self.whole, self.end).to_be_bytes().last_chunk().expect("N is small");
        self.chunk().unwrap_or_else(padded)
    }
}

/// Fills some room from its end, a piece at a time. Each may spoil a chunk of the room before it.
pub struct Backwards<'a>(pub &'a mut [u8]);

impl<'a> Backwards<'a> {
    /// `None` if there is no room.
    #[inline(always)]
    pub fn put(&mut self, piece: Piece) -> Option<()> {
        #[cold]
        #[inline(never)]
        fn put_exactly(room: &mut [u8], whole: &[u8], end: usize, len: usize) -> Option<()> {
            let start = room.len().checked_sub(len)?;
            copy(&mut room[start..], &whole[end - len..end]);
            Some(())
        }
        if piece.len <= Piece::CHUNK
            && let Some(chunk) = piece.chunk::<{ Piece::CHUNK }>()
        {
            return self.put_end_of(chunk, piece.len);
        }
        put_exactly(self.0, piece.whole, piece.end, piece.len)?;
        self.advance(piece.len)
    }

    /// Puts the last `count` of `bytes`.
    #[inline(always)]
    pub fn put_end_of<const N: usize>(&mut self, bytes: [u8; N], count: usize) -> Option<()> {
        *self.0.last_chunk_mut()? = bytes;
        self.advance(count)
    }

    /// Moves over bytes that have been filled.
    #[inline(always)]
    pub fn advance(&mut self, count: usize) -> Option<()> {
        let at = self.at().checked_sub(count)?;
        self.0 = &mut std::mem::take(&mut self.0)[..at];
        Some(())
    }

    /// The next `N` bytes, for the caller to fill.
    #[inline(always)]
    pub fn reserve<const N: usize>(&mut self) -> Option<&'a mut [u8; N]> {
        let (room, reserved) = std::mem::take(&mut self.0).split_last_chunk_mut()?;
        self.0 = room;
        Some(reserved)
    }

    /// Where the filled part starts.
    #[inline(always)]
    pub fn at(&self) -> usize {
        self.0.len()
    }

    /// Takes back what `write` has put if it gives up.
    #[inline(always)]
    pub fn attempt<T>(&mut self, write: impl FnOnce(&mut Backwards) -> Option<T>) -> Option<T> {
        let mut trial = Backwards(self.0);
        let (outcome, at) = (write(&mut trial)?, trial.at());
        self.advance(self.at() - at)?;
        Some(outcome)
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
