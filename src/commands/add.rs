//! Adding members and changing whole scores.

use super::conditions::{Conditions, GT_OR_LT, NX_OR_XX};
use super::{KEY, MEMBER};
use crate::error::{Error, Result, ScoreFault};
use crate::host::syntax::{Access, Command, Effect, Keys, Part};
use crate::host::{Arg, Args, Db, Replay, Reply};
use crate::score::{Packed, PackedBuf, Score, require_whole};
use crate::zset::{Entry, Member, MemberEntry, Writes, Written, ZSet};

pub const ADD: Command = Command {
    name: "exzadd",
    arity: -4,
    effect: Effect::Grow,
    fast: true,
    keys: &[Keys::At(1, Access::Update)],
    summary: c"Adds members, or updates their scores. Creates the key if it does not exist.",
    complexity: c"O(log N) for each member",
    syntax: &[
        KEY,
        NX_OR_XX,
        GT_OR_LT,
        Part::flag("CH"),
        Part::flag("INCR"),
        Part::group("data", &[Part::text("score"), MEMBER]).repeated(),
    ],
    handler: add,
};

fn add(args: &mut Args, db: &mut Db, reply: &mut Reply) -> Result<()> {
    let name = args.key()?;
    let (mut conditions, mut count_changed, mut incr) = (Conditions::default(), false, false);
    while !starts_with_digit(args) {
        if args.keyword("CH") {
            count_changed = true;
        } else if args.keyword("INCR") {
            incr = true;
        } else if !conditions.take(args) {
            break;
        }
    }
    let (pairs @ [_, ..], []) = args.rest().as_chunks() else {
        return Err(Error::Syntax("expected pairs of a score and a member"));
    };
    conditions.validate()?;
    if incr {
        let [[increment, member]] = pairs else { return Err(Error::IncrWithManyPairs) };
        return increment_member(name, increment.bytes(), member.bytes(), conditions, db, reply);
    }
    let mut writes = Writes::default();
    let dims = parse_pairs(pairs, &mut writes)?;

    let mut key = db.write(name)?;
    let set = key.set_or_new(dims);
    require_whole(dims, set.dims())?;
    let count_new = || writes.entries().filter(|new| set.find(new.member).is_none()).count();
    if !set.has_room_for(pairs.len(), count_new) {
        return Err(Error::TooManyMembers);
    }
    let (mut added, mut changed) = (0, 0);
    let allow = |new: Entry, old: &MemberEntry| {
        conditions.are_none()
            || conditions.allow(old.score().as_ref().map(PackedBuf::get), new.score)
    };
    set.insert_all(&writes, allow, |_, written| {
        added += usize::from(written == Written::Added);
        changed += usize::from(written == Written::Changed);
    });
    if added + changed > 0 {
        key.commit(c"exzadd", Replay::Verbatim);
    }
    reply.count(if count_changed { added + changed } else { added });
    Ok(())
}

/// Spares the usual call, which has no options, from being compared with each of them.
fn starts_with_digit(args: &Args) -> bool {
    args.rest().first().is_some_and(|next| next.bytes().first().is_some_and(u8::is_ascii_digit))
}

/// Returns the dimensions that the scores all have.
#[inline]
fn parse_pairs(pairs: &[[Arg; 2]], writes: &mut Writes) -> Result<usize> {
    let (mut score, mut dims) = (PackedBuf::default(), None);
    for [text, member] in pairs {
        score.clear();
        let other = score.push_text(text.bytes())?;
        let first = *dims.get_or_insert(other);
        if other != first {
            return Err(ScoreFault::MixedScores { first, other }.into());
        }
        writes.push(Entry { score: score.get(), member: member.bytes() });
    }
    Ok(dims.unwrap_or_default())
}

pub const INCRBY: Command = Command {
    name: "exzincrby",
    arity: 4,
    effect: Effect::Grow,
    fast: true,
    keys: &[Keys::At(1, Access::ReadUpdate)],
    summary: c"Adds to a member's score, dimension by dimension.",
    complexity: c"O(log N)",
    syntax: &[KEY, Part::text("increment"), MEMBER],
    handler: |args, db, reply| {
        let (name, increment, member) =
            (args.key()?, args.bytes("increment")?, args.bytes("member")?);
        increment_member(name, increment, member, Conditions::default(), db, reply)
    },
};

fn increment_member(
    name: Arg,
    increment: &[u8],
    member: &[u8],
    conditions: Conditions,
    db: &mut Db,
    reply: &mut Reply,
) -> Result<()> {
    let increment = Score::parse(increment)?;
    let mut key = db.write(name)?;
    let set = key.set_or_new(increment.dims());
    require_whole(increment.dims(), set.dims())?;
    let sum = |old: Option<Packed>| match old {
        Some(old) => increment.plus(old),
        None => Ok(increment),
    };
    if rescore(set, member, conditions, sum, reply)?.is_some() {
        key.commit(c"exzincr", Replay::Verbatim);
    }
    Ok(())
}

/// Gives a member a score that depends on its old one, and replies with it, or with nil if a
/// condition holds it back. Returns the score if the set has changed.
pub fn rescore(
    set: &mut ZSet,
    member: &[u8],
    conditions: Conditions,
    new_score: impl FnOnce(Option<Packed>) -> Result<Score>,
    reply: &mut Reply,
) -> Result<Option<PackedBuf>> {
    let entry = set.entry(Member::new(member));
    let old = entry.score();
    let old = old.as_ref().map(PackedBuf::get);
    let new = if conditions.allow_member(old) { Some(new_score(old)?.pack()) } else { None };
    let Some(new) = new.filter(|new| conditions.allow(old, new.get())) else {
        reply.nil();
        return Ok(None);
    };
    if !entry.has_room() {
        return Err(Error::TooManyMembers);
    }
    let written = entry.insert(new.get());
    reply.score(new.get());
    Ok((written != Written::Unchanged).then_some(new))
}
