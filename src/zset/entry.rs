//! The words that every floor of the set uses.

use std::hash::{BuildHasher, Hasher, RandomState};
use std::ops::Range;
use std::sync::LazyLock;

use foldhash::SharedSeed;
use foldhash::quality::FoldHasher;

use crate::bytes::{Buffer, Piece};
use crate::score::Packed;

/// A member and its score. Entries compare in the order of the set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Entry<'a> {
    pub score: Packed<'a>,
    pub member: &'a [u8],
}

/// Bytes to search for.
pub type Bytes = Buffer<96>;

/// Where an entry that a set keeps in pieces is put together.
pub struct Scratch {
    pub(super) short: [u8; 96],
    long: Vec<u8>,
}

impl Scratch {
    /// Room to put `len` bytes backwards.
    #[inline(always)]
    pub(super) fn room(&mut self, len: usize) -> &mut [u8] {
        let len = len + Piece::CHUNK;
        if len <= self.short.len() { &mut self.short } else { lengthen(&mut self.long, len) }
    }
}

#[inline(never)]
fn lengthen(bytes: &mut Vec<u8>, len: usize) -> &mut [u8] {
    if bytes.len() < len {
        *bytes = vec![0; len];
    }
    bytes
}

impl Default for Scratch {
    #[inline]
    fn default() -> Self {
        Self { short: [0; 96], long: Vec::new() }
    }
}

/// An entry on its way into a set.
#[derive(Clone, Copy)]
pub struct NewRecord<'a> {
    /// The score and then the member.
    pub joined: &'a [u8],
    pub score_len: usize,
    pub hash: Hash,
}

impl<'a> NewRecord<'a> {
    #[inline(always)]
    pub fn entry(self) -> Entry<'a> {
        Entry::split(self.joined, self.score_len)
    }

    #[inline(always)]
    pub fn member(self) -> Member<'a> {
        Member { bytes: self.entry().member, hash: self.hash }
    }
}

impl<'a> Entry<'a> {
    /// The score and then the member, which as plain bytes sort like the entry.
    #[inline(always)]
    pub(super) fn joined(self) -> Bytes {
        let mut bytes = Bytes::default();
        bytes.push(self.score.bytes());
        bytes.push(self.member);
        bytes
    }

    #[inline(always)]
    pub(super) fn split(joined: &'a [u8], score_len: usize) -> Self {
        let (score, member) = joined.split_at(score_len);
        Self { score: Packed::from_bytes(score), member }
    }

    pub(super) fn size(self) -> usize {
        self.score.bytes().len() + self.member.len()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Ascending,
    Descending,
}

impl Direction {
    pub fn reversed(self) -> Self {
        if self == Self::Ascending { Self::Descending } else { Self::Ascending }
    }

    /// Turns an ascending rank into a position that counts in this direction, and back.
    pub fn position(self, rank: usize, len: usize) -> usize {
        self.ranks(rank..rank + 1, len).start
    }

    /// Turns positions that count in this direction into ascending ranks, and back.
    pub fn ranks(self, positions: Range<usize>, len: usize) -> Range<usize> {
        match self {
            Self::Ascending => positions,
            Self::Descending => len - positions.end..len - positions.start,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Written {
    Added,
    Changed,
    Unchanged,
}

/// One random seed for the whole process, so that a scan cursor stays good when its key is
/// reloaded or stored over. Tests fix it to be repeatable.
static SEED: LazyLock<(u64, SharedSeed)> = LazyLock::new(|| {
    let random = || if cfg!(test) { 7 } else { RandomState::new().hash_one(()) };
    (random(), SharedSeed::from_u64(random()))
});

/// The hash of a member.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Hash(pub u32);

impl Hash {
    #[inline]
    pub fn of(member: &[u8]) -> Self {
        let (seed, shared_seed) = &*SEED;
        let mut hasher = FoldHasher::with_seed(*seed, shared_seed);
        hasher.write(member);
        Self((hasher.finish() >> 32) as u32)
    }

    /// The byte that a block keeps. The index spends the high bits.
    pub fn tag(self) -> u8 {
        self.0 as u8
    }
}

/// A member with its hash, which is worked out once.
#[derive(Clone, Copy, Default)]
pub struct Member<'a> {
    pub bytes: &'a [u8],
    pub(super) hash: Hash,
}

impl<'a> Member<'a> {
    #[inline]
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, hash: Hash::of(bytes) }
    }
}
