//! The options that name data and groups.

use crate::board::Belongings;
use crate::error::{Error, Result};
use crate::host::Args;
use crate::host::declaration::Syntax;
use crate::limits;

pub const GROUP: Syntax = Syntax::text("group");
pub const IN: Syntax = GROUP.after("IN").optional();
pub const DATA: Syntax = Syntax::text("data").after("DATA").optional();
pub const GROUPS: Syntax =
    Syntax::group("groups", &[Syntax::integer("numgroups"), GROUP.repeated().optional()])
        .after("GROUPS")
        .optional();

fn take_group<'a>(args: &mut Args<'a>, what: &'static str) -> Result<&'a [u8]> {
    let group = args.bytes(what)?;
    let fits = (1..=limits::GROUP_BYTES).contains(&group.len());
    if fits { Ok(group) } else { Err(Error::GroupLength(group.into())) }
}

/// Takes the next option if it is the first [`IN`].
#[inline]
pub fn take_in<'a>(args: &mut Args<'a>, group: &mut Option<&'a [u8]>) -> Result<bool> {
    let is_given = group.is_none() && args.keyword("IN");
    if is_given {
        *group = Some(take_group(args, "the group after IN")?);
    }
    Ok(is_given)
}

/// Takes the next option if it is the first [`DATA`] or [`GROUPS`].
pub fn take_detail<'a>(args: &mut Args<'a>, details: &mut Belongings<'a>) -> Result<bool> {
    if details.data.is_none() && args.keyword("DATA") {
        let data = *details.data.insert(args.bytes("the data")?);
        if data.len() > limits::DATA_BYTES {
            return Err(Error::DataTooLong(data.len()));
        }
    } else if details.groups.is_none() && args.keyword("GROUPS") {
        let count = args.count("numgroups")?;
        if count > limits::GROUPS {
            return Err(Error::TooManyGroups(count));
        }
        let groups = (0..count).map(|_| take_group(args, "a group that numgroups counts"));
        let groups = details.groups.insert(groups.collect::<Result<_>>()?);
        groups.sort_unstable();
        groups.dedup();
    } else {
        return Ok(false);
    }
    Ok(true)
}
