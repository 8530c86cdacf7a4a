//! Where things are in a block's bytes. It knows nothing of order.
//!
//! ```text
//! header (16 bytes) | score prefix | stem | tail | slots (2 or 4 bytes each) | records
//! ```
//!
//! - Every score of the block starts with the **score prefix**.
//! - The **stem** and the **tail** are the template of the block's names.
//! - A **record** is the rest of the score and then what is stored of the name. If that part of the
//!   score is too long for the slot to say, its length follows in two bytes. Records have no gaps.
//! - Every record starts within 32 KiB. Callers see to that by keeping a larger entry alone.

use crate::bytes::Piece;
use crate::zset::name::{Fit, Template};

/// A whole chunk, so that any piece after it can be read as one.
pub const HEADER: usize = Piece::CHUNK;
/// The start of the header is left to the block's owner.
pub const SPARE: usize = 5;

#[derive(Clone, Copy)]
pub struct Header {
    pub len: usize,
    /// The size of the entries with nothing left out. It stops at 65,535, which only a lone entry
    /// can reach.
    pub entry_bytes: usize,
    pub prefix_end: usize,
    pub stem_end: usize,
    pub slots_start: usize,
    pub slot_size: usize,
    pub usual: Fit,
}

impl Header {
    /// That of a block without entries.
    pub fn new(prefix: Piece, template: Template, slot_size: usize) -> Self {
        let (prefix_end, usual) = (HEADER + prefix.len, template.usual);
        let (stem_end, slots_start) = (prefix_end + template.stem.len, prefix_end + template.len());
        Self { len: 0, entry_bytes: 0, prefix_end, stem_end, slots_start, slot_size, usual }
    }

    #[inline(always)]
    pub fn read(block: &[u8]) -> Self {
        let bytes: &[u8; HEADER] = block.first_chunk().expect("a block has a header");
        let field = |at: usize| usize::from(u16::from_ne_bytes([bytes[at], bytes[at + 1]]));
        Self {
            len: bytes[SPARE].into(),
            entry_bytes: field(SPARE + 1),
            prefix_end: field(SPARE + 3),
            stem_end: field(SPARE + 5),
            slots_start: field(SPARE + 7),
            slot_size: bytes[SPARE + 9].into(),
            usual: Fit(bytes[SPARE + 10]),
        }
    }

    pub fn write(self, block: &mut [u8]) {
        let ends = [self.prefix_end, self.stem_end, self.slots_start];
        let ends = ends.map(|end| (end as u16).to_ne_bytes());
        block[SPARE + 3..SPARE + 9].copy_from_slice(ends.as_flattened());
        block[SPARE + 9..HEADER].copy_from_slice(&[self.slot_size as u8, self.usual.0]);
        self.write_counts(block);
    }

    /// Writes all that an insert or a removal changes.
    #[inline(always)]
    pub fn write_counts(self, block: &mut [u8]) {
        let entry_bytes = self.entry_bytes.min(u16::MAX.into()) as u16;
        block[SPARE + 1..SPARE + 3].copy_from_slice(&entry_bytes.to_ne_bytes());
        block[SPARE] = self.len as u8;
    }

    #[inline(always)]
    pub fn stem_len(self) -> usize {
        self.stem_end - self.prefix_end
    }

    #[inline(always)]
    pub fn records_start(self) -> usize {
        self.slots_start + self.len * self.slot_size
    }
}

#[inline(always)]
pub fn prefix(block: &[u8]) -> Piece<'_> {
    Piece::of(block, HEADER..Header::read(block).prefix_end)
}

#[inline(always)]
pub fn template(block: &[u8]) -> Template<'_> {
    let Header { prefix_end, stem_end, slots_start, usual, .. } = Header::read(block);
    let stem = Piece::of(block, prefix_end..stem_end);
    Template { stem, tail: Piece::of(block, stem_end..slots_start), usual }
}
