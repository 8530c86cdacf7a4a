//! Parts of the syntax that several families share.

use crate::error::{Error, Quoted, Result};
use crate::host::declaration::{Access, Keys, Part};
use crate::host::{Arg, Args};
use crate::score::{Schema, parse_dimension};
use crate::zset::Direction;

pub const READ_KEY: &[Keys] = &[Keys::At(1, Access::Read)];
pub const STORE_FROM_COUNTED_KEYS: &[Keys] =
    &[Keys::At(1, Access::Overwrite), Keys::Counted(2, Access::Read)];

pub const KEY: Part = Part::key("key");
pub const KEYS: Part = KEY.repeated();
pub const NUMKEYS: Part = Part::integer("numkeys");
pub const SOURCE: Part = Part::key("source");
pub const DESTINATION: Part = Part::key("destination");
pub const MEMBER: Part = Part::text("member");
pub const MEMBERS: Part =
    Part::group("members", &[Part::integer("nummembers"), MEMBER.repeated()]).after("MEMBERS");
pub const SCORE_AND_MEMBER: Part = Part::group("data", &[Part::text("score"), MEMBER]);
pub const DIMENSION: Part = Part::text("dimension");
pub const MIN: Part = Part::text("min");
pub const MAX: Part = Part::text("max");
pub const START: Part = Part::integer("start");
pub const STOP: Part = Part::integer("stop");
pub const REV: Part = Part::flag("REV");
pub const WITHSCORES: Part = Part::flag("WITHSCORES");
pub const TIMEOUT: Part = Part::double("timeout");
pub const END: Part = Part::one_of("where", &[Part::word("MIN"), Part::word("MAX")]);
pub const COUNT: Part = Part::integer("count").after("COUNT").optional();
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
