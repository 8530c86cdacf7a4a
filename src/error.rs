//! Every way a command can fail. The messages are the replies.
//!
//! A message starts with the text of TairZset or Redis, which clients match on, and then names
//! the cause.

use std::fmt;

use crate::limits;

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Error {
    #[error("ERR wrong number of arguments for '{0}' command")]
    Arity(&'static str),
    #[error("WRONGTYPE Operation against a key holding the wrong kind of value")]
    WrongType,
    #[error("NOPERM No permissions to access a key")]
    KeyDenied,
    #[error("NOPERM this user has no permissions to run the '{0}' command")]
    CommandDenied(&'static str),
    #[error("CROSSSLOT Keys in request don't hash to the same slot")]
    CrossSlot,
    #[error("TRYAGAIN Multiple keys request during rehashing of slot")]
    SlotIsMoving,
    #[error(
        "ERR cannot tell whether the keys are on this node: the server has neither EXISTS nor TOUCH"
    )]
    NoKeyCheck,

    #[error("ERR syntax error: unexpected {0}")]
    Unexpected(Quoted),
    #[error("ERR syntax error: {0} is missing")]
    Missing(&'static str),
    #[error("ERR syntax error: expected {0}, got {1}")]
    Expected(&'static str, Quoted),
    #[error("ERR syntax error: {0}")]
    Syntax(&'static str),
    #[error("ERR syntax error: WITHSCORES does not go with a STORE")]
    StoreWithScores,
    #[error("ERR syntax error, {0}")]
    RangeOptions(&'static str),
    #[error("ERR XX and NX options at the same time are not compatible")]
    NxWithXx,
    #[error("ERR GT, LT, and/or NX options at the same time are not compatible")]
    GtWithLtOrNx,
    #[error("ERR INCR option supports a single increment-element pair")]
    IncrWithManyPairs,

    #[error("ERR value is not an integer or out of range: {0} is {1}")]
    NotInteger(&'static str, Quoted),
    #[error("ERR value is not an integer or out of range: {0} must not be negative")]
    Negative(&'static str),
    #[error("ERR value is out of range: {0} must be a 64-bit integer, got {1}")]
    NotRank(&'static str, Quoted),
    #[error("ERR {0} should be greater than 0")]
    NotPositive(&'static str),
    #[error("ERR at least 1 input key is needed for '{0}' command")]
    NoInputKeys(&'static str),
    #[error("ERR LIMIT can't be negative: expected an integer from 0, got {0}")]
    BadLimit(Quoted),
    #[error("ERR invalid cursor: {0}")]
    BadCursor(Quoted),
    #[error("ERR timeout is not a float or out of range: {0}")]
    BadTimeout(Quoted),
    #[error("ERR timeout is negative")]
    NegativeTimeout,
    #[error("ERR timeout is out of range")]
    HugeTimeout,

    #[error("ERR score is not a valid format: {0}")]
    Score(#[from] ScoreFault),
    #[error("ERR min or max is not a float: {0}")]
    ScoreBound(ScoreFault),
    #[error("ERR min or max not valid string range item: {0} is not -, +, [member or (member")]
    LexBound(Quoted),
    #[error("ERR weight value is not a float: {0}")]
    Weight(Quoted),
    #[error("ERR resulting score is not a number (NaN): dimension {0} adds opposite infinities")]
    NanResult(usize),
    #[error("ERR resulting score does not fit: dimension {0} would be {1}")]
    UnfitResult(Label, Unfit),
    #[error("ERR weight does not fit dimension {0}: it is {1}")]
    UnfitWeight(Label, Unfit),

    #[error("ERR invalid definition: {0}")]
    Definition(#[from] DefinitionFault),
    #[error("ERR the board has another definition: dimension {} is {} there, and {} here", .0.index, .0.sides[0], .0.sides[1])]
    OtherDimensions(Box<Difference>),
    #[error("ERR the board has another definition: its {what} is {board} seconds, not {given}")]
    OtherWindow { what: &'static str, board: i64, given: i64 },
    #[error("ERR the key is a plain one: CONVERT makes it a board")]
    ConvertNeeded,
    #[error("ERR cannot convert: the key has {key} dimensions, the definition has {given}")]
    ConvertMismatch { key: usize, given: usize },
    #[error("ERR cannot convert: dimension {0} of member {1} is {2}")]
    Unconvertible(Label, Quoted, Unfit),

    #[error("ERR invalid expire time: {0} is negative, or past the limit of {max} Unix milliseconds", max = limits::TIME)]
    BadTime(i64),
    #[error(
        "ERR a board with a window takes only increments and removals, since it must know when each point came"
    )]
    WindowTakesIncrements,
    #[error(
        "ERR a board with a window takes no deadlines, since its members leave with their last increment"
    )]
    WindowTakesNoDeadline,
    #[error("ERR {0} needs a board with a window")]
    NoWindow(&'static str),
    #[error("ERR AT is out of range: {0} is past the window's next step")]
    AtTooLate(i64),
    #[error("ERR AT is out of range: {0} is before the window")]
    AtTooEarly(i64),

    #[error("ERR data is too long: it has {0} bytes, and the limit is {max}", max = limits::DATA_BYTES)]
    DataTooLong(usize),
    #[error("ERR too many groups: numgroups is {0}, and the limit is {max}", max = limits::GROUPS)]
    TooManyGroups(usize),
    #[error("ERR invalid group: {0} does not have 1 to {max} bytes", max = limits::GROUP_BYTES)]
    GroupLength(Quoted),
    #[error("ERR invalid token: {0} does not have 1 to {max} bytes", max = limits::TOKEN_BYTES)]
    TokenLength(Quoted),
    #[error("ERR invalid expire time: ONCE takes 1 to {max} seconds, not {0}", max = limits::TOKEN_SECONDS)]
    TokenSeconds(i64),
    #[error("ERR too many tokens: the limit is {} a key", limits::MEMBERS)]
    TooManyTokens,
    #[error("ERR {0} needs a board: EXZCREATE makes one")]
    NoBoard(&'static str),

    #[error("ERR dimension {dimension} is out of range: expected 0 to {}", dims - 1)]
    DimensionOutOfRange { dimension: i64, dims: usize },
    #[error("ERR dimension {0} is named twice")]
    DimensionTwice(Label),
    #[error("ERR unknown dimension {0}: the board has no such name")]
    UnknownDimension(Quoted),
    #[error(
        "ERR value is not an integer or out of range: the dimension is {0}, and only a board has names"
    )]
    NameWithoutBoard(Quoted),
    #[error("ERR DIMS is needed to create a key")]
    DimsNeeded,
    #[error("ERR DIMS is out of range: a score has 1 to {} dimensions", limits::DIMENSIONS)]
    DimsOutOfRange,
    #[error("ERR DIMS does not match: the key has {key} dimensions, DIMS is {given}")]
    DimsMismatch { key: usize, given: usize },

    #[error("ERR the join is too wide: it has {0} dimensions or more, and the limit is {max}", max = limits::DIMENSIONS)]
    JoinTooWide(usize),
    #[error("ERR the native sorted set is corrupt, or a plain set is: it holds a member twice")]
    CorruptNativeSet,
    #[error("ERR too many members: the limit is {} a key", limits::MEMBERS)]
    TooManyMembers,
    #[error("ERR value is out of range: the limit is {} repeats", limits::RANDOM_REPEATS)]
    TooManyRepeats,
    #[error("ERR value is out of range: the reply would pass the limit of 1 GiB")]
    ReplyTooLarge,
    #[error("ERR pattern is too long: the limit is {} bytes", limits::PATTERN_BYTES)]
    PatternTooLong,
}

/// Why some text is not a score, or not one for this key.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum ScoreFault {
    #[error("dimension {0} is {1}, which is not a number that a double can hold")]
    NotNumber(usize, Quoted),
    #[error("the limit is {} dimensions", limits::DIMENSIONS)]
    TooManyDimensions,
    #[error("the key has {key} dimensions, the score has {score}")]
    KeyMismatch { key: usize, score: usize },
    #[error("the first score has {first} dimensions, another has {other}")]
    MixedScores { first: usize, other: usize },
    #[error("one input has {first} dimensions, another has {other}")]
    MixedInputs { first: usize, other: usize },
    #[error("the source has {from} dimensions, the destination has {to}")]
    MoveMismatch { from: usize, to: usize },
    #[error("dimension {0} is {1}, which is {2}")]
    Unfit(Label, Quoted, Unfit),
    #[error("dimension {} is {} in one key, and {} in another", .0.index, .0.sides[0], .0.sides[1])]
    MixedDefinitions(Box<Difference>),
}

/// Why a number is not one for a dimension.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum Unfit {
    #[error("not a number that a double can hold")]
    NotNumber,
    #[error("not a number")]
    Nan,
    #[error("not finite")]
    Infinite,
    #[error("a fraction, in an INT")]
    Fraction,
    #[error("an overflow of a 64-bit INT")]
    Overflow,
    #[error("2^53 or more in size, which an INT takes only in plain digits")]
    Spelling,
    #[error("an INT that a double cannot hold")]
    Inexact,
    #[error("an overflow of one step, whose sum stays below 2^53 in size")]
    StepOverflow,
}

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum DefinitionFault {
    #[error("the dimension name {0} does not have 1 to {max} bytes", max = limits::NAME_BYTES)]
    NameLength(Quoted),
    #[error("the dimension name {0} is an integer")]
    NameIsInteger(Quoted),
    #[error("dimension {0} is named twice")]
    NameTwice(Quoted),
    #[error("dimension {0} is past the limit of {max} dimensions", max = limits::DIMENSIONS)]
    TooManyDimensions(Quoted),
    #[error("dimension {0} must be an INT, as all are in a window")]
    DoubleInWindow(Label),
    #[error("the STAMP {0} must be the last dimension, and not the only one")]
    StampOutOfPlace(Label),
    #[error("dimension {0} is a STAMP, and a window has none")]
    StampInWindow(Label),
    #[error("WINDOW and STEP must be 1 to {} seconds", limits::WINDOW_SECONDS)]
    WindowSeconds,
    #[error("STEP must divide WINDOW into 2 to {} whole steps", limits::WINDOW_STEPS)]
    WindowSteps,
}

/// A dimension, as its user knows it.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Label {
    #[error("{0}")]
    Number(usize),
    #[error("{0}")]
    Name(Quoted),
}

/// A dimension in which two definitions differ, and what each has there.
#[derive(Debug, PartialEq)]
pub struct Difference {
    pub index: usize,
    pub sides: [Box<str>; 2],
}

/// A user's bytes, cut short and escaped so that they stay data in a reply or a log line.
#[derive(Debug, PartialEq)]
pub struct Quoted(Box<str>);

impl Quoted {
    /// A dimension's name is shown whole, since it may differ from another only at its end.
    pub fn name(name: &[u8]) -> Self {
        Self::cut(name, limits::NAME_BYTES)
    }

    #[cold]
    fn cut(bytes: &[u8], most: usize) -> Self {
        let more = if bytes.len() > most { "..." } else { "" };
        Self(format!("'{}{more}'", bytes[..bytes.len().min(most)].escape_ascii()).into())
    }
}

impl From<&[u8]> for Quoted {
    fn from(bytes: &[u8]) -> Self {
        Self::cut(bytes, 40)
    }
}

impl fmt::Display for Quoted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quoted_bytes_cannot_end_a_reply_or_flood_it() {
        assert_eq!(Quoted::from(&b"a\r\n\0\xff"[..]).to_string(), r"'a\r\n\x00\xff'");
        assert_eq!(Quoted::from(&[b'x'; 9000][..]).to_string().len(), 45);
    }
}
