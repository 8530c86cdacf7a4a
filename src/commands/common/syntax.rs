//! Parts of the syntax that several families share.

use crate::error::{Error, Quoted, Result};
use crate::host::declaration::{Access, Keys, Syntax};
use crate::host::{Arg, Args};
use crate::score::{Schema, parse_dimension};
use crate::zset::Direction;

pub const READ_KEY: &[Keys] = &[Keys::At(1, Access::Read)];
pub const STORE_FROM_COUNTED_KEYS: &[Keys] =
    &[Keys::At(1, Access::Overwrite), Keys::Counted(2, Access::Read)];

pub const KEY: Syntax = Syntax::key("key");
pub const KEYS: Syntax = KEY.repeated();
pub const NUMKEYS: Syntax = Syntax::integer("numkeys");
pub const SOURCE: Syntax = Syntax::key("source");
pub const DESTINATION: Syntax = Syntax::key("destination");
pub const MEMBER: Syntax = Syntax::text("member");
pub const MEMBERS: Syntax =
    Syntax::group("members", &[Syntax::integer("nummembers"), MEMBER.repeated()]).after("MEMBERS");
pub const SCORE_AND_MEMBER: Syntax = Syntax::group("data", &[Syntax::text("score"), MEMBER]);
pub const DIMENSION: Syntax = Syntax::text("dimension");
pub const MIN: Syntax = Syntax::text("min");
pub const MAX: Syntax = Syntax::text("max");
pub const START: Syntax = Syntax::integer("start");
pub const STOP: Syntax = Syntax::integer("stop");
pub const REV: Syntax = Syntax::flag("REV");
pub const WITHSCORES: Syntax = Syntax::flag("WITHSCORES");
pub const TIMEOUT: Syntax = Syntax::double("timeout");
pub const END: Syntax = Syntax::one_of("where", &[Syntax::word("MIN"), Syntax::word("MAX")]);
pub const COUNT: Syntax = Syntax::integer("count").after("COUNT").optional();
pub const ENDS: &[(&str, Direction)] =
    &[("MIN", Direction::Ascending), ("MAX", Direction::Descending)];

/// Reads [`MEMBERS`].
pub fn take_members<'a>(args: &mut Args<'a>) -> Result<&'a [Arg<'a>]> {
    args.one_of("MEMBERS", &[("MEMBERS", ())])?;
    let nummembers = args.positive("nummembers")?;
    args.take(nummembers, "a member that nummembers counts")
}

/// Reads [`DIMENSION`]: a number, or a name that the board has. Returns the number, or `None` for a
/// name if the key `stays_missing`: it may be a board that is yet to come.
pub fn take_dimension(args: &mut Args, schema: Schema, stays_missing: bool) -> Result<Option<i64>> {
    let text = args.bytes("the dimension")?;
    match (Args::parse_integer(text), schema.0) {
        (Some(number), _) => Ok(Some(number)),
        (None, None) if stays_missing => Ok(None),
        (None, None) => Err(Error::NameWithoutBoard(text.into())),
        (None, Some(definition)) => match definition.position(text) {
            Some(position) => Ok(Some(position as i64)),
            None => Err(Error::UnknownDimension(Quoted::name(text))),
        },
    }
}

/// Checks that a score of `dims` dimensions has one with this number.
pub fn dimension_index(dimension: i64, dims: usize) -> Result<usize> {
    let index = usize::try_from(dimension).ok().filter(|&index| index < dims);
    index.ok_or(Error::DimensionOutOfRange { dimension, dims })
}

/// Reads [`TIMEOUT`], seconds, as milliseconds. It rounds up, since 0 would mean for ever.
pub fn parse_timeout(args: &mut Args) -> Result<i64> {
    /// Leaves the server room to add the current time.
    const LONGEST: f64 = (i64::MAX / 2) as f64;

    let text = args.bytes("the timeout")?;
    let seconds = parse_dimension(text).ok_or_else(|| Error::BadTimeout(text.into()))?;
    match (*seconds * 1000.0).ceil() {
        _ if *seconds < 0.0 => Err(Error::NegativeTimeout),
        milliseconds if milliseconds > LONGEST => Err(Error::HugeTimeout),
        milliseconds => Ok(milliseconds as i64),
    }
}
