//! The options that say how ranks count: `REV` and `TIES`.

use crate::error::Result;
use crate::host::Args;
use crate::host::declaration::Syntax;
use crate::zset::{Direction, Ties};

pub const TIES: Syntax = Syntax::one_of(
    "ties",
    &[Syntax::word("ORDINAL"), Syntax::word("SHARED"), Syntax::word("DENSE")],
)
.after("TIES")
.optional();

/// Takes the next option if it is `TIES`.
pub fn take_ties(args: &mut Args, ties: &mut Ties) -> Result<bool> {
    const KINDS: &[(&str, Ties)] =
        &[("ORDINAL", Ties::Ordinal), ("SHARED", Ties::Shared), ("DENSE", Ties::Dense)];
    let is_given = args.keyword("TIES");
    if is_given {
        *ties = args.one_of("ORDINAL, SHARED or DENSE after TIES", KINDS)?;
    }
    Ok(is_given)
}

/// How ranks count unless `REV` or `TIES` is given.
pub const FROM_THE_LOWEST: (Direction, Ties) = (Direction::Ascending, Ties::Ordinal);

/// Reads `REV` and `TIES`, in any order.
pub fn take_order(args: &mut Args, (direction, ties): &mut (Direction, Ties)) -> Result<()> {
    loop {
        if args.keyword("REV") {
            *direction = Direction::Descending;
        } else if !take_ties(args, ties)? {
            return Ok(());
        }
    }
}
