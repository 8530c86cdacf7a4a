//! Listing the groups of a key.

use super::common::details::GROUP;
use super::common::syntax::{COUNT, KEY, READ_KEY};
use crate::error::Result;
use crate::host::declaration::{Command, Effect};
use crate::host::{Args, Db, Family, Reply, family};

pub const COMMANDS: Family = family![GROUPS];

const GROUPS: Command = Command {
    name: "exzgroups",
    since: c"0.3.0",
    arity: -2,
    effect: Effect::Read,
    fast: false,
    keys: READ_KEY,
    summary: c"Returns the groups that have members, and how many each has.",
    complexity: c"O(log G + M) for M of G groups",
    syntax: &[KEY, GROUP.after("AFTER").optional(), COUNT],
    handler: groups,
};

fn groups(args: &mut Args, db: &mut Db, reply: &mut Reply) -> Result<()> {
    let (name, mut after, mut count) = (args.key()?, None, None);
    loop {
        if after.is_none() && args.keyword("AFTER") {
            after = Some(args.bytes("the group after AFTER")?);
        } else if count.is_none() && args.keyword("COUNT") {
            count = Some(args.count("count")?);
        } else {
            break args.end()?;
        }
    }
    let board = db.read(name)?;
    let Some(details) = board.as_ref().and_then(|board| board.details()) else {
        reply.array(0);
        return Ok(());
    };
    let groups = details.groups(after.unwrap_or_default(), count.unwrap_or(usize::MAX));
    reply.array(groups.len());
    for (name, members) in groups {
        reply.array(2);
        reply.bytes(name);
        reply.count(members.len());
    }
    Ok(())
}
