//! The sorted set. It knows nothing of Redis.
//!
//! A small set is one block. A large one is a skiplist of such blocks with a member index.

mod algebra;
mod arena;
mod block;
mod builder;
pub mod handle;
mod hash;
mod index;
mod iter;
mod large;
mod memory;
mod prefetch;
mod rank;
mod skiplist;
mod table;
#[cfg(test)]
mod tests;

use std::ops::Range;

pub use algebra::{
    Aggregate, BATCH as INPUT_BATCH, Input, Weighted, difference, intersection, intersection_len,
    join, union,
};
pub use builder::Builder;
pub use iter::Entries;
pub use memory::Relocator;
pub use rank::Ties;

use crate::bytes::Buffer;
use crate::limits;
use crate::score::Packed;
use block::{Block, Fit, Record, Room};
use hash::Hash;
use large::Large;

const SMALL: Room = Room { records: 128, bytes: 8192 };
/// Well below [`SMALL`], so that a set near the edge does not change its form at every write.
const SMALL_AGAIN: Room = Room { records: SMALL.records / 2, bytes: SMALL.bytes / 2 };

/// A member and its score. Entries compare in the order of the set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Entry<'a> {
    pub score: Packed<'a>,
    pub member: &'a [u8],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Ascending,
    Descending,
}

impl Direction {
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

#[derive(Clone)]
enum Repr {
    Small(Block),
    Large(Box<Large>),
}

#[derive(Clone)]
pub struct ZSet {
    dims: usize,
    repr: Repr,
}

type Bytes = Buffer<96>;

/// The bytes of the record for `entry`.
#[inline(always)]
fn concat(entry: Entry) -> Bytes {
    let mut bytes = Bytes::default();
    bytes.push(entry.score.bytes());
    bytes.push(entry.member);
    bytes
}

impl ZSet {
    pub fn new(dims: usize) -> Self {
        Self { dims, repr: Repr::Small(Block::empty()) }
    }

    /// A copy of the entries with these ranks.
    pub fn slice(&self, ranks: Range<usize>) -> Self {
        Self::from_descending(self.dims, self.entries(ranks, Direction::Descending))
    }

    fn from_descending<'a>(dims: usize, entries: impl Iterator<Item = Entry<'a>>) -> Self {
        let mut builder = Builder::new(dims);
        entries.for_each(|entry| builder.push_lowest(entry));
        builder.finish().expect("the members are distinct")
    }

    pub fn dims(&self) -> usize {
        self.dims
    }

    pub fn len(&self) -> usize {
        match &self.repr {
            Repr::Small(block) => block.len(),
            Repr::Large(large) => large.list.len(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Whether the set is a single allocation.
    pub fn is_small(&self) -> bool {
        matches!(self.repr, Repr::Small(_))
    }

    /// Everything that the set has allocated, in O(1).
    pub fn heap_bytes(&self) -> usize {
        match &self.repr {
            Repr::Small(block) => block.heap_bytes(),
            Repr::Large(large) => large.heap_bytes(),
        }
    }

    pub fn score(&self, member: &[u8]) -> Option<Packed<'_>> {
        let hash = Hash::of(member);
        let record = match &self.repr {
            Repr::Small(block) => block.view().record(block.view().find(member, hash)?),
            Repr::Large(large) => {
                let place = large.find(member, hash)?;
                large.list.view(place.leaf).record(place.at)
            }
        };
        Some(record.score())
    }

    /// The member's rank from the lowest, and its score.
    pub fn rank(&self, member: &[u8]) -> Option<(usize, Packed<'_>)> {
        let hash = Hash::of(member);
        match &self.repr {
            Repr::Small(block) => {
                let at = block.view().find(member, hash)?;
                Some((at, block.view().record(at).score()))
            }
            Repr::Large(large) => {
                let place = large.find(member, hash)?;
                let score = large.list.view(place.leaf).record(place.at).score();
                Some((large.list.records_before(place.leaf) + place.at, score))
            }
        }
    }

    /// Whether adding `members` would keep the set within the limit.
    #[inline]
    pub fn has_room_for<'a>(&self, members: impl ExactSizeIterator<Item = &'a [u8]>) -> bool {
        let room = limits::MEMBERS - self.len();
        members.len() <= room
            || members.filter(|member| self.score(member).is_none()).count() <= room
    }

    /// Adds the member or changes its score, which must have the set's dimensions.
    pub fn insert(&mut self, entry: Entry) -> Written {
        debug_assert_eq!(entry.score.dimensions().count(), self.dims);
        let (bytes, hash) = (concat(entry), Hash::of(entry.member));
        let record =
            Record { bytes: &bytes, score_len: entry.score.bytes().len(), tag: hash.tag() };
        let block = match &mut self.repr {
            Repr::Small(block) => block,
            Repr::Large(large) => return large.insert(record, hash),
        };
        let written = match block.view().find(entry.member, hash) {
            None => Written::Added,
            Some(at) if block.view().record(at).score() == entry.score => {
                return Written::Unchanged;
            }
            Some(at) => {
                block.remove(at..at + 1, Fit::Tight);
                Written::Changed
            }
        };
        let at = block.view().count_below(&bytes);
        if SMALL.holds(block.len() + 1, block.view().record_bytes() + bytes.len()) {
            block.insert(at, record, Fit::Tight);
        } else {
            let side = |ranks| self.entries(ranks, Direction::Descending);
            *self = Self::from_descending(
                self.dims,
                side(at..self.len()).chain([entry]).chain(side(0..at)),
            );
        }
        written
    }

    /// Returns whether the member was there.
    pub fn remove(&mut self, member: &[u8]) -> bool {
        let hash = Hash::of(member);
        match &mut self.repr {
            Repr::Small(block) => {
                let Some(at) = block.view().find(member, hash) else { return false };
                block.remove(at..at + 1, Fit::Tight);
            }
            Repr::Large(large) if large.list.len() > 1 => {
                if !large.remove(member, hash) {
                    return false;
                }
            }
            Repr::Large(large) if large.find(member, hash).is_some() => {
                *self = Self::new(self.dims)
            }
            Repr::Large(_) => return false,
        }
        self.shrink_to_small();
        true
    }

    pub fn remove_ranks(&mut self, ranks: Range<usize>) {
        match &mut self.repr {
            Repr::Small(block) => _ = block.remove(ranks, Fit::Tight),
            Repr::Large(large) if ranks.len() == large.list.len() => *self = Self::new(self.dims),
            Repr::Large(large) => large.remove_ranks(ranks),
        }
        self.shrink_to_small();
    }

    fn shrink_to_small(&mut self) {
        if let Repr::Large(large) = &self.repr
            && SMALL_AGAIN.holds(large.list.len(), large.list.record_bytes())
        {
            self.repr = Repr::Small(large.to_block());
        }
    }

    /// One step of a scan that starts and ends at cursor 0: the next cursor and about `count`
    /// entries. A small set comes whole.
    pub fn scan(&self, cursor: u64, count: usize) -> (u64, Vec<Entry<'_>>) {
        match &self.repr {
            Repr::Small(_) => (0, self.all(Direction::Ascending).collect()),
            Repr::Large(large) => large.scan(cursor, count),
        }
    }

    /// Offers a few of the set's allocations to `relocator`, and says whether there are more
    /// steps. Steps count from 0, and the set may change between them.
    pub fn relocate(mut self, step: usize, relocator: &mut impl Relocator) -> (Self, bool) {
        let mut more = false;
        match self.repr {
            Repr::Small(ref mut block) => block.relocate(relocator),
            Repr::Large(mut large) => {
                more = large.relocate(step, relocator);
                self.repr = Repr::Large(if step == 0 { relocator.boxed(large) } else { large });
            }
        }
        (self, more)
    }

    /// Panics if an invariant is broken.
    #[cfg(any(test, feature = "check-invariants"))]
    pub fn check(&self) {
        match &self.repr {
            Repr::Small(block) => {
                assert!(SMALL.holds(block.len(), block.view().record_bytes()));
                check_block(block.view());
            }
            Repr::Large(large) => large.check(),
        }
        assert!(
            self.all(Direction::Ascending)
                .all(|entry| entry.score.dimensions().count() == self.dims)
        );
    }
}

#[cfg(any(test, feature = "check-invariants"))]
fn check_block(view: block::View) {
    for (at, record) in view.all().enumerate() {
        let before = at.checked_sub(1).map(|before| view.record(before));
        assert!(before.is_none_or(|before| before.bytes < record.bytes));
        let is_new_score = before.is_none_or(|before| before.score() != record.score());
        assert_eq!(view.new_scores(at..at + 1), usize::from(is_new_score));
        let member = record.entry().member;
        assert_eq!(view.find(member, Hash::of(member)), Some(at));
    }
}
