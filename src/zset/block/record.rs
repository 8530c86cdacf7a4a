//! An entry as a block has it: the score and the name, each in two pieces.

use std::cmp::Ordering;

use crate::bytes::{Piece, compare_start, copy, equal};
use crate::score::{Packed, PackedBuf};
use crate::zset::entry::{Entry, Hash, Scratch};

/// The pieces one after another.
#[inline(always)]
fn join<'s, const N: usize>(pieces: [Piece; N], scratch: &'s mut Scratch) -> &'s [u8] {
    let (last, others) = (pieces[N - 1], &pieces[..N - 1]);
    let is_short = last.len <= scratch.short.len() - (N - 1) * Piece::CHUNK;
    let mut len = 0;
    for piece in others {
        let Some(chunk) = piece.chunk().filter(|_| is_short) else {
            return join_exactly(&pieces.map(Piece::bytes), scratch);
        };
        scratch.short[len..][..Piece::CHUNK].copy_from_slice(chunk);
        len += piece.len;
    }
    copy(&mut scratch.short[len..][..last.len], last.bytes());
    &scratch.short[..len + last.len]
}

#[inline(never)]
fn join_exactly<'s>(pieces: &[&[u8]], scratch: &'s mut Scratch) -> &'s [u8] {
    let len = pieces.iter().map(|piece| piece.len()).sum();
    if len > scratch.short.len() {
        scratch.long.clear();
        scratch.long.reserve(len);
        pieces.iter().for_each(|piece| scratch.long.extend_from_slice(piece));
        return &scratch.long;
    }
    let mut at = 0;
    for piece in pieces {
        copy(&mut scratch.short[at..][..piece.len()], piece);
        at += piece.len();
    }
    &scratch.short[..len]
}

#[inline(always)]
fn pieces_equal([head, tail]: [Piece; 2], bytes: &[u8]) -> bool {
    // Neighbours mostly differ in their ends.
    head.len + tail.len == bytes.len()
        && equal(tail.bytes(), &bytes[head.len..])
        && equal(head.bytes(), &bytes[..head.len])
}

#[derive(Clone, Copy)]
pub struct Record<'a> {
    pub(super) score: [Piece<'a>; 2],
    pub(super) name: [Piece<'a>; 2],
    pub tag: u8,
}

impl Record<'_> {
    #[inline(always)]
    pub fn score_len(self) -> usize {
        self.score[0].len + self.score[1].len
    }

    #[inline(always)]
    pub fn size(self) -> usize {
        self.score_len() + self.name[0].len + self.name[1].len
    }

    /// With a name that ends early, though not within its first `len` bytes.
    #[inline(always)]
    pub fn cut(mut self, len: usize) -> Self {
        self.name[1].len = self.name[1].len.min(len);
        self
    }

    /// The score and then the name.
    #[inline(always)]
    pub fn joined(self, scratch: &mut Scratch) -> &[u8] {
        join([self.score[0], self.score[1], self.name[0], self.name[1]], scratch)
    }

    /// Like `joined`, as [`Piece::write_at`] does.
    #[inline(always)]
    pub(super) fn write_at(self, target: &mut [u8], at: usize) -> usize {
        let at = self.score[0].write_at(target, at);
        let at = self.score[1].write_at(target, at);
        let at = self.name[0].write_at(target, at);
        self.name[1].write_at(target, at)
    }

    #[inline(always)]
    pub fn entry(self, scratch: &mut Scratch) -> Entry<'_> {
        Entry::split(self.joined(scratch), self.score_len())
    }

    #[inline(always)]
    pub fn name(self, scratch: &mut Scratch) -> &[u8] {
        join(self.name, scratch)
    }

    #[inline(always)]
    pub fn score(self, scratch: &mut Scratch) -> Packed<'_> {
        Packed::from_bytes(join(self.score, scratch))
    }

    #[inline(always)]
    pub fn owned_score(self) -> PackedBuf {
        PackedBuf::from_pieces(self.score.map(Piece::bytes))
    }

    #[inline(always)]
    pub fn hash(self) -> Hash {
        Hash::of(self.name(&mut Scratch::default()))
    }

    #[inline(always)]
    pub fn has_score(self, score: &[u8]) -> bool {
        pieces_equal(self.score, score)
    }

    #[inline(always)]
    pub fn has_name(self, name: &[u8]) -> bool {
        pieces_equal(self.name, name)
    }

    /// Whether it sorts before `probe`, as its score and name would in one piece.
    #[inline(always)]
    pub fn is_below(self, mut probe: &[u8]) -> bool {
        let order = compare_start(self.score[0].bytes(), &mut probe);
        order.then_with(|| self.compare_rest(probe)).is_lt()
    }

    /// Compares what follows the score prefix.
    #[inline(always)]
    pub(super) fn compare_rest(self, mut probe: &[u8]) -> Ordering {
        for piece in [self.score[1], self.name[0], self.name[1]] {
            let order = compare_start(piece.bytes(), &mut probe);
            if order.is_ne() {
                return order;
            }
        }
        0.cmp(&probe.len())
    }
}
