//! How a command is declared: its keys, effects and arguments.
#![deny(unsafe_code)]

use std::ffi::CStr;
use std::ops::Range;

use super::arguments::Args;
use super::reply::Reply;
use crate::error::Result;
use crate::host::api::db::Db;
use crate::host::api::strings::Arg;

/// Replies, or returns an error before it has replied or changed anything.
pub type Handler = fn(&mut Args, &mut Db, &mut Reply) -> Result<()>;

pub struct Command {
    pub name: &'static str,
    /// The release that brought it.
    pub since: &'static CStr,
    /// The number of arguments with the name, or its negative for "at least".
    pub arity: i32,
    pub effect: Effect,
    /// O(log N) at most for each argument.
    pub fast: bool,
    pub keys: &'static [Keys],
    pub summary: &'static CStr,
    pub complexity: &'static CStr,
    pub syntax: &'static [Syntax],
    pub handler: Handler,
}

impl Command {
    pub(super) fn has_counted_keys(&self) -> bool {
        matches!(self.keys.last(), Some(Keys::Counted(..)))
    }

    /// The position and the use of each key. `None` if the arguments do not hold them all, in
    /// which case the command will fail.
    pub(super) fn key_positions(
        &self,
        argv: &[Arg],
    ) -> Option<impl Iterator<Item = (usize, Access)>> {
        let of = |keys: &Keys| {
            let access = keys.access();
            keys.positions(argv).into_iter().flatten().map(move |position| (position, access))
        };
        let are_whole = self.keys.iter().all(|keys| keys.positions(argv).is_some());
        are_whole.then(|| self.keys.iter().flat_map(of))
    }
}

/// Decides the command's flags and ACL categories.
#[derive(Clone, Copy, PartialEq)]
pub enum Effect {
    Read,
    /// Reads, and may reply differently for the same data.
    Sample,
    /// Writes, and is refused over `maxmemory`.
    Grow,
    GrowOrWait,
    Shrink,
    ShrinkOrWait,
}

/// What a command does to a key, for ACL rules.
#[derive(Clone, Copy)]
pub enum Access {
    /// Sees no member or score.
    Size,
    Read,
    Update,
    ReadUpdate,
    Delete,
    ReadDelete,
    Overwrite,
}

/// Where some of a command's keys are, counting its name as argument 0.
#[derive(Clone, Copy)]
pub enum Keys {
    At(usize, Access),
    /// From argument 1 up to the one before the last.
    AllButLast(Access),
    /// `numkeys` is at this position, and the keys follow it.
    Counted(usize, Access),
}

impl Keys {
    pub(super) fn access(self) -> Access {
        let (Self::At(_, access) | Self::AllButLast(access) | Self::Counted(_, access)) = self;
        access
    }

    /// `None` if the arguments do not hold the keys, in which case the command will fail.
    fn positions(self, argv: &[Arg]) -> Option<Range<usize>> {
        let positions = match self {
            Self::At(position, _) => position..position + 1,
            Self::AllButLast(_) => 1..argv.len() - 1,
            Self::Counted(position, _) => {
                let count =
                    usize::try_from(Args::parse_integer(argv.get(position)?.bytes())?).ok()?;
                position + 1..count.checked_add(position + 1)?
            }
        };
        (!positions.is_empty() && positions.end <= argv.len()).then_some(positions)
    }
}

/// A part of a command's syntax, as `COMMAND DOCS` shows it.
#[derive(Clone, Copy)]
pub struct Syntax {
    pub(super) name: &'static str,
    pub(super) kind: Kind,
    pub(super) token: Option<&'static str>,
    pub(super) optional: bool,
    pub(super) repeated: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Kind {
    Key,
    Text,
    Integer,
    Double,
    Pattern,
    Word,
    OneOf(&'static [Syntax]),
    Group(&'static [Syntax]),
}

impl Syntax {
    const fn new(name: &'static str, kind: Kind) -> Self {
        Self { name, kind, token: None, optional: false, repeated: false }
    }

    pub const fn key(name: &'static str) -> Self {
        Self::new(name, Kind::Key)
    }

    pub const fn text(name: &'static str) -> Self {
        Self::new(name, Kind::Text)
    }

    pub const fn integer(name: &'static str) -> Self {
        Self::new(name, Kind::Integer)
    }

    pub const fn double(name: &'static str) -> Self {
        Self::new(name, Kind::Double)
    }

    pub const fn pattern(name: &'static str) -> Self {
        Self::new(name, Kind::Pattern)
    }

    pub const fn word(word: &'static str) -> Self {
        Self::new(word, Kind::Word).after(word)
    }

    /// A word that may be left out.
    pub const fn flag(word: &'static str) -> Self {
        Self::word(word).optional()
    }

    pub const fn one_of(name: &'static str, parts: &'static [Self]) -> Self {
        Self::new(name, Kind::OneOf(parts))
    }

    pub const fn group(name: &'static str, parts: &'static [Self]) -> Self {
        Self::new(name, Kind::Group(parts))
    }

    pub const fn after(self, word: &'static str) -> Self {
        Self { token: Some(word), ..self }
    }

    pub const fn optional(self) -> Self {
        Self { optional: true, ..self }
    }

    pub const fn repeated(self) -> Self {
        Self { repeated: true, ..self }
    }
}
