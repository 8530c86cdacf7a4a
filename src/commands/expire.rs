//! Setting, reading and dropping the deadlines of members.

use super::common::syntax::{KEY, MEMBERS, READ_KEY, take_members};
use super::common::terms::{
    MILLISECONDS, SECONDS, Scale, UNIX_MILLISECONDS, UNIX_SECONDS, take_condition,
};
use crate::board::{Belongings, Conditions, Terms};
use crate::error::{Error, Result};
use crate::host::declaration::{Access, Command, Effect, Keys, Syntax};
use crate::host::{Arg, Args, Db, Family, Replay, Reply, Strings, clock, family};
use crate::zset::Member;

pub const COMMANDS: Family =
    family![EXPIRE, PEXPIRE, EXPIREAT, PEXPIREAT, PERSIST, TTL, PTTL, EXPIRETIME, PEXPIRETIME];

const ABSENT: i64 = -2;
const NO_DEADLINE: i64 = -1;
const HELD_BACK: i64 = 0;
const DONE: i64 = 1;
const REMOVED: i64 = 2;

const CONDITION: Syntax = Syntax::one_of(
    "condition",
    &[Syntax::word("NX"), Syntax::word("XX"), Syntax::word("GT"), Syntax::word("LT")],
)
.optional();

const EXPIRE: Command = Command {
    name: "exzexpire",
    since: c"0.2.0",
    arity: -6,
    // As with `HEXPIRE`, a full server takes it: it is a way to make room.
    effect: Effect::Shrink,
    fast: true,
    keys: &[Keys::At(1, Access::Update)],
    summary: c"Sets the deadline of members, in seconds from now.",
    complexity: c"O(log N) for each member",
    syntax: &[KEY, SECONDS, CONDITION, MEMBERS],
    handler: |args, db, reply| expire(Scale::EX, args, db, reply),
};

const PEXPIRE: Command = Command {
    name: "exzpexpire",
    summary: c"Sets the deadline of members, in milliseconds from now.",
    syntax: &[KEY, MILLISECONDS, CONDITION, MEMBERS],
    handler: |args, db, reply| expire(Scale::PX, args, db, reply),
    ..EXPIRE
};

const EXPIREAT: Command = Command {
    name: "exzexpireat",
    summary: c"Sets the deadline of members, in Unix seconds.",
    syntax: &[KEY, UNIX_SECONDS, CONDITION, MEMBERS],
    handler: |args, db, reply| expire(Scale::EXAT, args, db, reply),
    ..EXPIRE
};

const PEXPIREAT: Command = Command {
    name: "exzpexpireat",
    summary: c"Sets the deadline of members, in Unix milliseconds.",
    syntax: &[KEY, UNIX_MILLISECONDS, CONDITION, MEMBERS],
    handler: |args, db, reply| expire(Scale::PXAT, args, db, reply),
    ..EXPIRE
};

/// Reads the members, which end the command.
fn last_members<'a>(args: &mut Args<'a>) -> Result<&'a [Arg<'a>]> {
    let members = take_members(args)?;
    args.end().map(|()| members)
}

fn with_deadline(deadline: Option<i64>) -> Belongings<'static> {
    Belongings { deadline: Some(deadline), ..Belongings::default() }
}

fn expire(scale: Scale, args: &mut Args, db: &mut Db, reply: &mut Reply) -> Result<()> {
    let (name, time, mut conditions) = (args.key()?, scale.take(args)?, Conditions::default());
    take_condition(args, &mut conditions);
    let members = last_members(args)?;

    let mut key = db.write_members(name, members.iter().copied(), Terms::default())?;
    key.board().map_or(Ok(()), |board| board.refuse_window(Some(time)))?;
    let has_passed = time <= clock::command_time() && !key.db().follows();
    let mut changed = Vec::new();
    reply.array(members.len());
    for member in members.iter().map(|member| Member::new(member.bytes())) {
        let Some(board) = key.board_mut().filter(|board| board.find(member.bytes).is_some()) else {
            reply.integer(ABSENT);
            continue;
        };
        let old = board.deadline(member.bytes);
        if !conditions.allow_any(old.is_some())
            || !conditions.allow_change(old.unwrap_or(i64::MAX), time)
        {
            reply.integer(HELD_BACK);
            continue;
        }
        let is_changed = if has_passed {
            board.remove_all(&[member]) > 0
        } else {
            board.amend(member.bytes, &with_deadline(Some(time))) == Some(true)
        };
        changed.extend(is_changed.then_some(member.bytes));
        reply.integer(if has_passed { REMOVED } else { DONE });
    }
    if changed.is_empty() {
        return Ok(());
    }
    if has_passed {
        key.commit_expiry(&[Strings::of(&changed)]);
    } else {
        let mut words = Strings::default();
        words.push_integer(time);
        words.push_option(b"MEMBERS", changed.len());
        changed.iter().for_each(|member| words.push(member));
        key.commit(c"exzexpire", Replay::As(c"EXZPEXPIREAT", &words));
    }
    Ok(())
}

const PERSIST: Command = Command {
    name: "exzpersist",
    arity: -5,
    summary: c"Drops the deadline of members.",
    syntax: &[KEY, MEMBERS],
    handler: persist,
    ..EXPIRE
};

fn persist(args: &mut Args, db: &mut Db, reply: &mut Reply) -> Result<()> {
    let (name, members) = (args.key()?, last_members(args)?);
    let (mut key, mut is_write) =
        (db.write_members(name, members.iter().copied(), Terms::default())?, false);
    if key.board().is_some_and(|board| board.window().is_some()) {
        return Err(Error::WindowTakesNoDeadline);
    }
    reply.array(members.len());
    for member in members {
        let done =
            key.board_mut().and_then(|board| board.amend(member.bytes(), &with_deadline(None)));
        let answer = done.map_or(ABSENT, |had_one| if had_one { DONE } else { NO_DEADLINE });
        is_write |= answer == DONE;
        reply.integer(answer);
    }
    if is_write {
        key.commit(c"exzpersist", Replay::Verbatim);
    }
    Ok(())
}

const TTL: Command = Command {
    name: "exzttl",
    since: c"0.2.0",
    arity: -5,
    effect: Effect::Sample,
    fast: true,
    keys: READ_KEY,
    summary: c"Returns the seconds until the deadline of members.",
    complexity: c"O(1) for each member",
    syntax: &[KEY, MEMBERS],
    handler: |args, db, reply| deadlines(Scale::EX, args, db, reply),
};

const PTTL: Command = Command {
    name: "exzpttl",
    summary: c"Returns the milliseconds until the deadline of members.",
    handler: |args, db, reply| deadlines(Scale::PX, args, db, reply),
    ..TTL
};

const EXPIRETIME: Command = Command {
    name: "exzexpiretime",
    effect: Effect::Read,
    summary: c"Returns the deadline of members, in Unix seconds.",
    handler: |args, db, reply| deadlines(Scale::EXAT, args, db, reply),
    ..TTL
};

const PEXPIRETIME: Command = Command {
    name: "exzpexpiretime",
    summary: c"Returns the deadline of members, in Unix milliseconds.",
    handler: |args, db, reply| deadlines(Scale::PXAT, args, db, reply),
    ..EXPIRETIME
};

fn deadlines(scale: Scale, args: &mut Args, db: &Db, reply: &mut Reply) -> Result<()> {
    let (name, members) = (args.key()?, last_members(args)?);
    let (board, in_scale) = (db.read(name)?, scale.converter());
    reply.array(members.len());
    for member in members.iter().map(|member| member.bytes()) {
        let board = board.as_ref().filter(|board| board.find(member).is_some());
        reply.integer(
            board.map_or(ABSENT, |board| board.deadline(member).map_or(NO_DEADLINE, &in_scale)),
        );
    }
    Ok(())
}
