//! Where things are in a block's bytes. It knows nothing of order.
//!
//! ```text
//! header (12 bytes) | score prefix | stem | slots (4 bytes each) | records
//! ```
//!
//! - Every score of the block starts with the **score prefix**.
//! - The **stem** is how the block's names typically start. A name shares all of it, most of it, or
//!   none, so a name of another kind costs only its own bytes.
//! - A **record** is the rest of the score and then the rest of the name. If that part of the score
//!   is too long for the slot to say, its length follows in two bytes. Records have no gaps.
//! - Every record starts within 32 KiB. Callers see to that by keeping a larger entry alone.

use crate::bytes::Piece;

pub const HEADER: usize = 12;
/// The start of the header is left to the block's owner.
pub const SPARE: usize = 5;
pub const SLOT: usize = 4;
/// The bytes that a record takes to say the length of a long score.
pub const LONG_LEN: usize = 2;

#[derive(Clone, Copy)]
pub struct Header {
    pub len: usize,
    pub prefix_len: usize,
    pub stem_len: usize,
    /// The size of the entries with nothing left out. It stops at 65,535, which only a lone entry
    /// can reach.
    pub entry_bytes: usize,
}

impl Header {
    #[inline(always)]
    pub fn read(block: &[u8]) -> Self {
        let bytes: &[u8; HEADER] = block.first_chunk().expect("a block has a header");
        let field = |at: usize| usize::from(u16::from_ne_bytes([bytes[at], bytes[at + 1]]));
        Self {
            len: bytes[SPARE].into(),
            prefix_len: field(SPARE + 1),
            stem_len: field(SPARE + 3),
            entry_bytes: field(SPARE + 5),
        }
    }

    #[inline(always)]
    pub fn write(self, block: &mut [u8]) {
        let bytes: &mut [u8; HEADER] = block.first_chunk_mut().expect("a block has a header");
        bytes[SPARE] = self.len as u8;
        let fields = [self.prefix_len, self.stem_len, self.entry_bytes.min(u16::MAX.into())];
        for (field, value) in bytes[SPARE + 1..].as_chunks_mut().0.iter_mut().zip(fields) {
            *field = (value as u16).to_ne_bytes();
        }
    }

    #[inline(always)]
    pub fn slots_start(self) -> usize {
        HEADER + self.prefix_len + self.stem_len
    }

    #[inline(always)]
    pub fn records_start(self) -> usize {
        self.slots_start() + self.len * SLOT
    }
}

/// | bits | |
/// |---|---|
/// | 0 to 14 | where the record starts |
/// | 15 | its score differs from the one before it in this block |
/// | 16 to 19 | the length of the rest of its score, or 15 if that ends the record |
/// | 20 to 23 | how many bytes at the end of the stem its name lacks, or 15 for all |
/// | 24 to 31 | its tag: one byte of the name's hash, which finds it without comparing the others |
#[derive(Clone, Copy)]
pub struct Slot(u32);

/// The largest number that four bits hold, which stands for all from there on.
const MANY: usize = 15;

impl Slot {
    const NEW_SCORE: u32 = 1 << 15;

    #[inline(always)]
    pub fn read(bytes: &[u8; SLOT]) -> Self {
        Self(u32::from_ne_bytes(*bytes))
    }

    #[inline(always)]
    pub fn bytes(self) -> [u8; SLOT] {
        self.0.to_ne_bytes()
    }

    #[inline(always)]
    pub fn start(self) -> usize {
        (self.0 % Self::NEW_SCORE) as usize
    }

    /// The same slot for a record that has moved. A move to the front wraps.
    #[inline(always)]
    pub fn moved(self, distance: u32) -> Self {
        Self(self.0.wrapping_add(distance))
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
        (self.0 >> 16) as usize & MANY
    }

    #[inline(always)]
    pub fn tag(self) -> u8 {
        (self.0 >> 24) as u8
    }

    /// How much of the stem the name starts with.
    #[inline(always)]
    pub fn shared(self, stem_len: usize) -> usize {
        let lacking = (self.0 >> 20) as usize & MANY;
        if lacking == MANY { 0 } else { stem_len - lacking }
    }

    /// The lengths of the rest of the score and of the name, in a record of `size` bytes.
    #[inline(always)]
    pub fn lens(self, record: &[u8], size: usize) -> (usize, usize) {
        match self.least_score_len() {
            MANY => {
                let len = usize::from(u16::from_ne_bytes([record[size - 2], record[size - 1]]));
                (len, size - LONG_LEN - len)
            }
            len => (len, size - len),
        }
    }
}

/// What is left to store of an entry.
#[derive(Clone, Copy)]
pub struct Rest<'a> {
    score: Piece<'a>,
    name: Piece<'a>,
    lacking: usize,
}

impl<'a> Rest<'a> {
    /// `score` is what follows the prefix. The name starts with `shared` bytes of the stem.
    #[inline(always)]
    pub fn new(score: Piece<'a>, name: Piece<'a>, shared: usize, stem_len: usize) -> Self {
        let lacking = (stem_len - shared).min(MANY);
        Self { score, name: name.skip(if lacking == MANY { 0 } else { shared }), lacking }
    }

    #[inline(always)]
    pub fn size(self) -> usize {
        self.score.len + self.name.len + if self.score.len < MANY { 0 } else { LONG_LEN }
    }

    #[inline(always)]
    pub fn slot(self, start: usize, tag: u8) -> Slot {
        assert!(start < Slot::NEW_SCORE as usize, "a record starts within 32 KiB");
        let lengths = self.score.len.min(MANY) | self.lacking << 4;
        Slot(start as u32 | (lengths as u32) << 16 | u32::from(tag) << 24)
    }

    /// Gives `put` the bytes of the record.
    #[inline(always)]
    pub fn write(self, mut put: impl FnMut(Piece)) {
        put(self.score);
        put(self.name);
        if self.score.len >= MANY {
            put(Piece::exact(&(self.score.len as u16).to_ne_bytes()));
        }
    }
}
