//! An entry as a block has it: the score in two pieces, and the packed name.

use std::cmp::Ordering;

use super::layout;
use super::slots::Spot;
use crate::bytes::{Backwards, Piece, compare_start, equal};
use crate::score::{Packed, PackedBuf};
use crate::zset::entry::{Entry, Hash, Scratch};
use crate::zset::name::Name;

#[derive(Clone, Copy)]
pub struct Record<'a> {
    pub(super) block: &'a [u8],
    pub(super) spot: Spot,
}

/// What is read of a record.
#[derive(Clone, Copy, PartialEq)]
enum Parts {
    Score,
    Name,
    Both,
}

impl<'a> Record<'a> {
    /// What follows the score prefix.
    #[inline(always)]
    pub(super) fn score_rest(self) -> Piece<'a> {
        Piece::of(self.block, self.spot.start..self.spot.score_end)
    }

    #[inline(always)]
    fn packed_name(self) -> Name<'a> {
        let stored = Piece::of(self.block, self.spot.score_end..self.spot.end);
        layout::template(self.block).name(stored, self.spot.is_usual)
    }

    #[inline(always)]
    pub fn score_len(self) -> usize {
        layout::prefix(self.block).len + self.spot.score_end - self.spot.start
    }

    #[inline(always)]
    pub fn size(self) -> usize {
        self.score_len() + self.packed_name().len()
    }

    /// `None` if there is no room.
    #[inline(always)]
    fn put(
        self,
        parts: Parts,
        name: impl FnOnce() -> Name<'a>,
        target: &mut Backwards,
    ) -> Option<()> {
        if parts != Parts::Score {
            name().unpack(target)?;
        }
        if parts != Parts::Name {
            target.put(self.score_rest())?;
            target.put(layout::prefix(self.block))?;
        }
        Some(())
    }

    /// Puts the score and then the name.
    #[inline(always)]
    pub(super) fn put_whole(self, target: &mut Backwards) -> Option<()> {
        self.put(
            Parts::Both,
            #[inline(always)]
            || self.packed_name(),
            target,
        )
    }

    #[inline(always)]
    fn read(self, parts: Parts, scratch: &mut Scratch) -> &[u8] {
        /// It takes the spot apart, or the usual read would have to keep that in memory.
        #[cold]
        #[inline(never)]
        fn long<'s>(
            block: &[u8],
            (start, score_end): (usize, usize),
            (end, is_usual): (usize, bool),
            parts: Parts,
            scratch: &'s mut Scratch,
        ) -> &'s [u8] {
            let record = Record { block, spot: Spot { start, score_end, end, is_usual, tag: 0 } };
            record.read_any(parts, record.packed_name(), scratch)
        }
        let mut target = Backwards(&mut scratch.short);
        if let Some(start) = self
            .put(
                parts,
                #[inline(always)]
                || self.packed_name(),
                &mut target,
            )
            .map(|()| target.at())
        {
            return &scratch.short[start..];
        }
        let Spot { start, score_end, end, is_usual, .. } = self.spot;
        long(self.block, (start, score_end), (end, is_usual), parts, scratch)
    }

    #[inline(never)]
    fn read_any<'s>(self, parts: Parts, name: Name<'a>, scratch: &'s mut Scratch) -> &'s [u8] {
        let room =
            scratch.room(self.score_len() + if parts == Parts::Score { 0 } else { name.len() });
        let mut target = Backwards(room);
        self.put(parts, || name, &mut target).expect("there is room");
        let start = target.at();
        &room[start..]
    }

    /// The score and then the name.
    pub fn joined(self, scratch: &mut Scratch) -> &[u8] {
        self.read_any(Parts::Both, self.packed_name(), scratch)
    }

    /// Like `joined`, with a name that may end early, though not within its first `len` bytes.
    pub fn joined_start(self, len: usize, scratch: &mut Scratch) -> &[u8] {
        self.read_any(Parts::Both, self.packed_name().cut(len), scratch)
    }

    #[inline(always)]
    pub fn entry(self, scratch: &mut Scratch) -> Entry<'_> {
        Entry::split(self.read(Parts::Both, scratch), self.score_len())
    }

    #[inline(always)]
    pub fn name(self, scratch: &mut Scratch) -> &[u8] {
        self.read(Parts::Name, scratch)
    }

    /// A name that may end early, though not within its first `len` bytes.
    #[inline(always)]
    pub fn name_start(self, len: usize, scratch: &mut Scratch) -> &[u8] {
        if self.spot.end - self.spot.score_end <= len + scratch.short.len() {
            return self.name(scratch);
        }
        self.read_any(Parts::Name, self.packed_name().cut(len), scratch)
    }

    #[inline(always)]
    pub fn score(self, scratch: &mut Scratch) -> Packed<'_> {
        Packed::from_bytes(self.read(Parts::Score, scratch))
    }

    #[inline(always)]
    pub fn owned_score(self) -> PackedBuf {
        PackedBuf::from_pieces([layout::prefix(self.block).bytes(), self.score_rest().bytes()])
    }

    #[inline(always)]
    pub fn hash(self) -> Hash {
        Hash::of(self.name(&mut Scratch::default()))
    }

    #[inline(always)]
    pub fn has_score(self, score: &[u8]) -> bool {
        let prefix = layout::prefix(self.block);
        // Neighbours mostly differ in their ends.
        self.score_len() == score.len()
            && equal(self.score_rest().bytes(), &score[prefix.len..])
            && equal(prefix.bytes(), &score[..prefix.len])
    }

    #[inline(always)]
    pub fn has_name(self, name: &[u8], scratch: &mut Scratch) -> bool {
        // What is stored is never longer than the name and its fit, so a huge one is not unpacked.
        self.spot.end - self.spot.score_end <= name.len() + 1 && equal(self.name(scratch), name)
    }

    /// Whether it sorts before `probe`, as its score and name would in one piece.
    #[inline(always)]
    pub fn is_below(self, mut probe: &[u8]) -> bool {
        let order = compare_start(layout::prefix(self.block).bytes(), &mut probe);
        order.then_with(|| self.compare_rest(probe)).is_lt()
    }

    /// Compares what follows the score prefix.
    #[inline(always)]
    pub(super) fn compare_rest(self, mut probe: &[u8]) -> Ordering {
        compare_start(self.score_rest().bytes(), &mut probe).then_with(|| {
            let mut scratch = Scratch::default();
            let name = self.name_start(probe.len() + 1, &mut scratch);
            compare_start(name, &mut probe).then(0.cmp(&probe.len()))
        })
    }
}
