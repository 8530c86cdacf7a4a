//! Removing members, by name or by range.

use std::ffi::CStr;

use smallvec::SmallVec;

use super::common::selection::{By, Selection};
use super::common::syntax::{KEY, MAX, MEMBER, MIN, START, STOP};
use super::common::terms::UNIX_MILLISECONDS;
use crate::board::Terms;
use crate::error::{Error, Result};
use crate::host::declaration::{Access, Command, Effect, Keys};
use crate::host::{Args, Db, Family, Opened, Replay, Reply, family};
use crate::zset::{Direction, Member};

pub const COMMANDS: Family = family![REM, REMRANGEBYRANK, REMRANGEBYSCORE, REMRANGEBYLEX, SLIDE];

const REM: Command = Command {
    name: "exzrem",
    since: c"0.1.0",
    arity: -3,
    effect: Effect::Shrink,
    fast: true,
    keys: &[Keys::At(1, Access::Delete)],
    summary: c"Removes members. Deletes a plain key if none remain.",
    complexity: c"O(log N) for each member",
    syntax: &[KEY, MEMBER.repeated()],
    handler: remove,
};

fn remove(args: &mut Args, db: &mut Db, reply: &mut Reply) -> Result<()> {
    let name = args.key()?;
    let mut key = db.write_members(name, args.rest().iter().copied(), Terms::default())?;
    let members: SmallVec<[_; 2]> =
        args.rest().iter().map(|member| Member::new(member.bytes())).collect();
    let removed = key.board_mut().map_or(0, |set| set.remove_all(&members));
    if removed > 0 {
        key.commit(c"exzrem", Replay::Verbatim);
    }
    reply.count(removed);
    Ok(())
}

const REMRANGEBYRANK: Command = Command {
    name: "exzremrangebyrank",
    arity: 4,
    fast: false,
    summary: c"Removes the members in a range of ranks.",
    complexity: c"O(log N + M) for M members removed",
    syntax: &[KEY, START, STOP],
    handler: |args, db, reply| remove_range(By::Rank, c"exzremrangebyrank", args, db, reply),
    ..REM
};

const REMRANGEBYSCORE: Command = Command {
    name: "exzremrangebyscore",
    summary: c"Removes the members in a range of scores.",
    syntax: &[KEY, MIN, MAX],
    handler: |args, db, reply| remove_range(By::Score, c"exzremrangebyscore", args, db, reply),
    ..REMRANGEBYRANK
};

const REMRANGEBYLEX: Command = Command {
    name: "exzremrangebylex",
    summary: c"Removes the members in a range of member names.",
    handler: |args, db, reply| remove_range(By::Lex, c"exzremrangebylex", args, db, reply),
    ..REMRANGEBYSCORE
};

fn remove_range(
    by: By,
    event: &CStr,
    args: &mut Args,
    db: &mut Db,
    reply: &mut Reply,
) -> Result<()> {
    let key = db.write(args.key()?);
    let selection = Selection::take(args, by, key.schema())?;
    let mut key = key?.catch_up(|_| selection.reach(Direction::Ascending, usize::MAX))?;
    let parts = key.board().map_or(Ok(Vec::new()), |set| selection.ranks_to_remove(set))?;
    let removed = parts.iter().map(ExactSizeIterator::len).sum();
    if let Some(set) = key.board_mut().filter(|_| removed > 0) {
        parts.into_iter().rev().for_each(|ranks| set.remove_ranks(ranks));
        key.commit(event, Replay::Verbatim);
    }
    reply.count(removed);
    Ok(())
}

const SLIDE: Command = Command {
    name: "exzslide",
    since: c"0.2.0",
    arity: -4,
    fast: false,
    summary: c"Takes old steps of a window out of members' totals. Replicas and the AOF get it from the timer.",
    complexity: c"O(S log N) for each member, for S steps before the time",
    syntax: &[KEY, UNIX_MILLISECONDS, MEMBER.repeated()],
    handler: slide,
    ..REM
};

fn slide(args: &mut Args, db: &mut Db, reply: &mut Reply) -> Result<()> {
    let (name, time) = (args.key()?, args.integer("the time")?);
    let mut key = db.write(name)?;
    let (members, mut slid) = (args.rest().iter().map(|member| member.bytes()), 0);
    match key.board_mut() {
        None => {}
        Some(board) if board.window().is_none() => return Err(Error::NoWindow("EXZSLIDE")),
        Some(board) => board.slide_members(members, time, |_| slid += 1),
    }
    if slid > 0 {
        key.commit(c"exzslid", Replay::Verbatim);
    }
    reply.count(slid);
    Ok(())
}
