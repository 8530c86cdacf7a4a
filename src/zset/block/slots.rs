//! What a block knows of each record without reading it.
//!
//! A **tag** is part of the name's hash, which finds a name without unpacking the others. Leaves
//! have wide slots, which are quick. A small set has narrow ones if its records are short enough.

use crate::bytes::{Backwards, Piece};
use crate::zset::name::Template;

/// The bytes that a record takes to say the length of a long score.
const LONG_LEN: usize = 2;

/// | bits | |
/// |---|---|
/// | 0 to 14 | where the record starts |
/// | 15 | its score differs from the one before it in this block |
/// | 16 to 22 | the length of the rest of its score, or 127 if that ends the record |
/// | 23 | its name has the usual fit |
/// | 24 to 31 | its tag |
#[derive(Clone, Copy)]
pub struct Wide(u32);

impl Wide {
    pub const SIZE: usize = 4;
    const NEW_SCORE: u32 = 1 << 15;
    const LONG: usize = 127;

    #[inline(always)]
    pub fn read(bytes: &[u8; Wide::SIZE]) -> Self {
        Self(u32::from_le_bytes(*bytes))
    }

    #[inline(always)]
    pub fn bytes(self) -> [u8; Wide::SIZE] {
        self.0.to_le_bytes()
    }

    #[inline(always)]
    pub fn start(self) -> usize {
        (self.0 % Self::NEW_SCORE) as usize
    }

    /// Notes that the records of `slots` have moved. A move to the front wraps.
    #[inline(always)]
    pub fn move_all(slots: &mut [[u8; Wide::SIZE]], distance: u32) {
        for slot in slots {
            *slot = Self(Self::read(slot).0.wrapping_add(distance)).bytes();
        }
    }

    #[inline(always)]
    pub fn is_new_score(self) -> bool {
        self.0 & Self::NEW_SCORE != 0
    }

    #[inline(always)]
    pub fn with_new_score(self, is_new: bool) -> Self {
        Self((self.0 & !Self::NEW_SCORE) | (u32::from(is_new) * Self::NEW_SCORE))
    }

    /// The length of the rest of the score, or less if that is long.
    #[inline(always)]
    pub fn least_score_len(self) -> usize {
        (self.0 >> 16) as usize & Self::LONG
    }

    #[inline(always)]
    pub fn tag(self) -> u8 {
        (self.0 >> 24) as u8
    }

    #[inline(always)]
    pub fn is_usual(self) -> bool {
        self.0 & 1 << 23 != 0
    }

    /// Its record is `start..end` of `block`.
    #[inline(always)]
    pub fn spot(self, block: &[u8], start: usize, mut end: usize) -> Spot {
        let mut score_len = self.least_score_len();
        if score_len == Self::LONG {
            end -= LONG_LEN;
            score_len = u16::from_ne_bytes([block[end], block[end + 1]]).into();
        }
        Spot {
            start,
            score_end: start + score_len,
            end,
            is_usual: self.is_usual(),
            tag: self.tag(),
        }
    }
}

/// The sizes before it add up to where its record starts.
///
/// | bits | |
/// |---|---|
/// | 0 to 5 | the size of the record |
/// | 6 to 9 | the length of the rest of its score |
/// | 10 | its name has the usual fit |
/// | 11 to 15 | the high bits of its tag |
#[derive(Clone, Copy)]
pub struct Narrow(u16);

impl Narrow {
    pub const SIZE: usize = 2;
    const MOST_SIZE: usize = 63;
    const MOST_SCORE: usize = 15;
    /// The bits of a tag that it keeps.
    pub const TAG: u8 = 0xF8;

    #[inline(always)]
    pub fn read(bytes: &[u8; Narrow::SIZE]) -> Self {
        Self(u16::from_le_bytes(*bytes))
    }

    #[inline(always)]
    pub fn bytes(self) -> [u8; Narrow::SIZE] {
        self.0.to_le_bytes()
    }

    #[inline(always)]
    pub fn size(self) -> usize {
        usize::from(self.0) & Self::MOST_SIZE
    }

    /// The sizes of the slots in `piece` together.
    #[inline(always)]
    pub fn total_size(mut piece: Piece) -> usize {
        const LANES: usize = Piece::CHUNK / Narrow::SIZE;
        const NONE_THEN_SIZES: [[u16; LANES]; 2] = [[0; LANES], [Narrow::MOST_SIZE as u16; LANES]];
        // A chunk at a time from the end, in vector instructions. The last may be partly wanted.
        let mut sums = [0; LANES];
        loop {
            let masks = &NONE_THEN_SIZES.as_flattened()[(piece.len / Self::SIZE).min(LANES)..];
            let chunk: [u8; Piece::CHUNK] = piece.chunk().expect("slots follow a header");
            for (at, slot) in chunk.as_chunks().0.iter().enumerate() {
                sums[at] += Self::read(slot).0 & masks[at];
            }
            if piece.len <= Piece::CHUNK {
                return sums.iter().sum::<u16>().into();
            }
            piece = piece.without_last(Piece::CHUNK);
        }
    }

    #[inline(always)]
    pub fn score_len(self) -> usize {
        usize::from(self.0 >> 6) & Self::MOST_SCORE
    }

    #[inline(always)]
    pub fn tag(self) -> u8 {
        (self.0 >> 8) as u8 & Self::TAG
    }

    #[inline(always)]
    pub fn is_usual(self) -> bool {
        self.0 & 1 << 10 != 0
    }

    #[inline(always)]
    pub fn spot(self, start: usize) -> Spot {
        let end = start + self.size();
        Spot {
            start,
            score_end: start + self.score_len(),
            end,
            is_usual: self.is_usual(),
            tag: self.tag(),
        }
    }
}

/// What a slot of either width says, as places in the block. The name ends at `end`.
#[derive(Clone, Copy)]
pub struct Spot {
    pub start: usize,
    pub score_end: usize,
    pub end: usize,
    pub is_usual: bool,
    pub tag: u8,
}

/// What a slot is to say of a record that has been made.
#[derive(Clone, Copy)]
pub struct Made {
    pub size: usize,
    score_len: usize,
    is_usual: bool,
    tag: u8,
}

impl Made {
    /// The most by which a record is larger than its entry.
    pub const GROWTH: usize = 1 + LONG_LEN;

    /// Puts all of a record but its score, for which there must be room.
    #[inline(always)]
    pub fn put(
        score_len: usize,
        name: Piece,
        tag: u8,
        by: &Template,
        target: &mut Backwards,
    ) -> Self {
        let end = target.at();
        if score_len >= Wide::LONG {
            target.put_end_of((score_len as u16).to_ne_bytes(), LONG_LEN);
        }
        let fit = by.pack(name, target).expect("there is room");
        Self { size: score_len + end - target.at(), score_len, is_usual: fit == by.usual, tag }
    }

    #[inline(always)]
    pub fn wide(self, start: usize) -> Wide {
        assert!(start < Wide::NEW_SCORE as usize, "a record starts within 32 KiB");
        let middle = self.score_len.min(Wide::LONG) as u32 | u32::from(self.is_usual) << 7;
        Wide(start as u32 | middle << 16 | u32::from(self.tag) << 24)
    }

    #[inline(always)]
    pub fn narrow(self) -> Option<Narrow> {
        let lens = (self.size | self.score_len << 6) as u16;
        let slot = lens | u16::from(self.is_usual) << 10 | u16::from(self.tag & Narrow::TAG) << 8;
        (self.size <= Narrow::MOST_SIZE && self.score_len <= Narrow::MOST_SCORE)
            .then_some(Narrow(slot))
    }
}
