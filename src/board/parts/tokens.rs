//! The tokens of writes that count once. They are kept as deadlines are, each under a name of its
//! length, its bytes and its member.

use super::deadlines::Deadlines;
use super::part::{Belongings, Part};
use crate::bytes::Buffer;
use crate::limits;
use crate::zset::{Direction, Entry, Member, Relocator, ZSet};

#[derive(Clone)]
pub struct Tokens(Deadlines);

/// A token for one member.
#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    /// Within [`limits::TOKEN_BYTES`].
    pub bytes: &'a [u8],
    pub member: &'a [u8],
}

impl<'a> Token<'a> {
    fn name(self) -> Buffer<96> {
        let mut name = Buffer::default();
        name.push(&[self.bytes.len() as u8]);
        name.push(self.bytes);
        name.push(self.member);
        name
    }

    fn of_name(name: &'a [u8]) -> Option<Self> {
        let (&len, rest) = name.split_first()?;
        let (bytes, member) = rest.split_at_checked(len.into())?;
        (1..=limits::TOKEN_BYTES).contains(&bytes.len()).then_some(Self { bytes, member })
    }
}

impl Tokens {
    pub(in crate::board) fn none() -> Self {
        Self(Deadlines::none())
    }

    /// `None` unless `set` is one that [`Tokens::set`] could give.
    pub(in crate::board) fn from_set(set: ZSet) -> Option<Self> {
        let mut is_valid = true;
        set.all(Direction::Ascending)
            .for_each(|entry| is_valid &= Token::of_name(entry.member).is_some());
        Deadlines::from_set(set).filter(|_| is_valid).map(Self)
    }

    pub fn set(&self) -> &ZSet {
        self.0.set()
    }

    /// Gives `visit` each token, and when it is forgotten.
    pub fn each(&self, mut visit: impl FnMut(Token, i64)) {
        self.set().all(Direction::Ascending).for_each(|entry| {
            visit(
                Token::of_name(entry.member).expect("a valid name"),
                Deadlines::time(entry.score),
            );
        });
    }

    /// One whose time has come no longer counts, though the timer may not have dropped it.
    pub(in crate::board) fn remembers(&self, token: Token, now: i64) -> bool {
        self.0.get(&token.name()).is_some_and(|until| now < until)
    }

    /// Returns whether that is a change.
    pub(in crate::board) fn insert(&mut self, token: Token, until: i64) -> bool {
        self.0.insert(Member::new(&token.name()), until)
    }

    /// Drops the oldest of those whose time has come. Returns how many.
    pub(in crate::board) fn drop_due(&mut self, now: i64, most: usize) -> usize {
        let count = self.0.count_due(now, most);
        self.0.remove_first(count);
        count
    }
}

impl Part for Tokens {
    /// A token outlives its member.
    const FOLLOWS_MEMBERS: bool = false;

    fn needed_for(_: &Belongings) -> Option<Self> {
        None
    }

    fn written(&mut self, _: Entry, _: &Belongings) -> bool {
        false
    }

    fn removed(&mut self, _: &[Member]) {}

    fn lend(&self, _: &[u8], _: &mut Belongings) {}

    fn is_idle(&self) -> bool {
        self.0.is_idle()
    }

    fn next_due(&self) -> Option<i64> {
        self.0.next_due()
    }

    fn heap_bytes(&self) -> usize {
        self.0.heap_bytes()
    }

    fn free_effort(&self) -> usize {
        self.0.free_effort()
    }

    fn relocate(&mut self, cursor: u64, relocator: &mut impl Relocator) -> Option<u64> {
        self.0.relocate(cursor, relocator)
    }

    #[cfg(any(test, feature = "check-invariants"))]
    fn check(&self, _: &ZSet, schema: crate::score::Schema) {
        self.0.check(self.set(), schema);
        assert!(schema.0.is_some() && Self::from_set(self.set().clone()).is_some());
    }
}
