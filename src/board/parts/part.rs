//! What a board asks of each of its parts.

use std::mem::replace;

#[cfg(any(test, feature = "check-invariants"))]
use crate::score::Schema;
use crate::zset::{Entry, Member, Relocator, ZSet};

/// What a member carries beside its score. A write leaves alone what is `None`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Belongings<'a> {
    pub deadline: Option<Option<i64>>,
    /// Empty for none.
    pub data: Option<&'a [u8]>,
    /// Distinct, and in byte order.
    pub groups: Option<Vec<&'a [u8]>>,
}

impl Belongings<'_> {
    /// Takes away all that a member had.
    pub const NOTHING: Self =
        Self { deadline: Some(None), data: Some(b""), groups: Some(Vec::new()) };

    /// Whether there is nothing in them for a part to keep.
    #[inline(always)]
    pub fn are_empty(&self) -> bool {
        let Self { deadline, data, groups } = self;
        deadline.flatten().is_none()
            && data.is_none_or(<[u8]>::is_empty)
            && groups.as_ref().is_none_or(Vec::is_empty)
    }

    #[inline(always)]
    pub fn are_kept(&self) -> bool {
        matches!(self, Self { deadline: None, data: None, groups: None })
    }
}

pub trait Part: Clone {
    /// Whether it needs to be told of members that go.
    const FOLLOWS_MEMBERS: bool;

    /// An empty part, if a board that lacks one would need it to keep `given`.
    fn needed_for(given: &Belongings) -> Option<Self>;

    /// This member now has this score and these belongings. Returns whether the part has changed.
    fn written(&mut self, entry: Entry, given: &Belongings) -> bool;

    /// These members have gone, or were never there.
    fn removed(&mut self, members: &[Member]);

    /// Fills in what it keeps for the member.
    fn lend<'a>(&'a self, member: &[u8], belongings: &mut Belongings<'a>);

    /// Whether the board can do without it.
    fn is_idle(&self) -> bool;

    /// When it next has work for the timer.
    fn next_due(&self) -> Option<i64>;

    /// All that it has allocated, in O(1).
    fn heap_bytes(&self) -> usize;

    /// About how many allocations it has.
    fn free_effort(&self) -> usize;

    /// Offers a few allocations to `relocator`, and returns the cursor to go on from, if any.
    /// Cursors start at 0 and stay below 2^60. The part may change between calls.
    fn relocate(&mut self, cursor: u64, relocator: &mut impl Relocator) -> Option<u64>;

    /// Panics if an invariant is broken. `members` is the board's own set.
    #[cfg(any(test, feature = "check-invariants"))]
    fn check(&self, members: &ZSet, schema: Schema);
}

/// Counts as a native sorted set does: 1 for a single allocation, and else the members.
pub fn free_effort(set: &ZSet) -> usize {
    if set.is_small() { 1 } else { set.len() }
}

/// A cursor over several sets is the number of one, and below that a step within it.
const STEP_BITS: u32 = 28;

pub fn split_cursor(cursor: u64) -> (usize, u64) {
    ((cursor >> STEP_BITS) as usize, cursor & ((1 << STEP_BITS) - 1))
}

/// The cursor after `cursor`, among so many sets.
pub fn next_cursor(cursor: u64, set_has_more: bool, sets: usize) -> Option<u64> {
    let next = split_cursor(cursor).0 + 1;
    if set_has_more {
        Some(cursor + 1)
    } else {
        (next < sets).then_some((next as u64) << STEP_BITS)
    }
}

/// Like [`Part::relocate`], for one set.
pub fn relocate_set(set: &mut ZSet, step: u64, relocator: &mut impl Relocator) -> Option<u64> {
    let more;
    (*set, more) = replace(set, ZSet::new(1)).relocate(step as usize, relocator);
    more.then_some(step + 1)
}
