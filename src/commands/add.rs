//! Adding members and changing whole scores.

use super::common::late_cap::LateCap;
use super::common::submission::Submission;
use super::common::syntax::{KEY, MEMBER, SCORE_AND_MEMBER};
use super::common::terms::{EXPIRATION, GT_OR_LT, MAXLEN, NX_OR_XX, take_term, validate};
use crate::board::{Added, Board, Change, Operation, Terms};
use crate::error::{Error, Result, ScoreFault};
use crate::host::declaration::{Access, Command, Effect, Keys, Syntax};
use crate::host::{Arg, Args, Db, Family, Opened, Replay, Reply, Strings, family};
use crate::score::{PackedBuf, Schema, Values, require_whole};
use crate::zset::{Member, Writes};

pub const COMMANDS: Family = family![ADD, INCRBY];

const ADD: Command = Command {
    name: "exzadd",
    since: c"0.1.0",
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
        Syntax::flag("CH"),
        Syntax::flag("INCR"),
        MAXLEN,
        EXPIRATION,
        SCORE_AND_MEMBER.repeated(),
    ],
    handler: add,
};

fn add(args: &mut Args, db: &mut Db, reply: &mut Reply) -> Result<()> {
    let name = args.key()?;
    let (mut terms, mut count_changed, mut incr) = (Terms::default(), false, false);
    while !starts_with_digit(args) {
        if args.keyword("CH") {
            count_changed = true;
        } else if args.keyword("INCR") {
            incr = true;
        } else if !take_term(args, &mut terms)? {
            break;
        }
    }
    let (pairs @ [_, ..], []) = args.rest().as_chunks() else {
        return Err(Error::Syntax("expected pairs of a score and a member"));
    };
    validate(terms.conditions)?;
    let cap = LateCap::take(&mut terms, db);
    if incr {
        let [[increment, member]] = pairs else { return Err(Error::IncrWithManyPairs) };
        increment_member(name, increment.bytes(), *member, terms, db, reply)?;
    } else {
        let done = add_pairs(name, pairs, terms, db)?;
        reply.count(if count_changed { done.added + done.changed } else { done.added });
    }
    cap.apply(db, name, if incr { c"exzincr" } else { c"exzadd" });
    Ok(())
}

#[inline(always)]
fn add_pairs(name: Arg, pairs: &[[Arg; 2]], terms: Terms, db: &mut Db) -> Result<Added> {
    let (key, mut writes) =
        (db.write_members(name, pairs.iter().map(|pair| pair[1]), terms), Writes::default());
    let dims = parse_pairs(pairs, key.schema(), &mut writes)?;

    let mut key = key?;
    let board = key.board_or(|| Board::plain(dims));
    require_whole(dims, board.dims())?;
    let done = board.add(&writes, terms)?;
    match terms.deadline {
        _ if !done.is_write => {}
        None => key.commit(c"exzadd", Replay::Verbatim),
        Some(deadline) => {
            key.commit(c"exzadd", Replay::As(c"EXZADD", &with_deadline(terms, deadline, pairs)))
        }
    }
    Ok(done)
}

/// The arguments again, with the deadline as a Unix time.
fn with_deadline(
    Terms { conditions, most, .. }: Terms,
    deadline: i64,
    pairs: &[[Arg; 2]],
) -> Strings {
    let mut words = Strings::default();
    let flags = [
        (conditions.only_new, b"NX"),
        (conditions.only_existing, b"XX"),
        (conditions.only_greater, b"GT"),
        (conditions.only_less, b"LT"),
    ];
    flags.into_iter().filter(|flag| flag.0).for_each(|(_, word)| words.push(word));
    most.inspect(|&most| words.push_option(b"MAXLEN", most));
    words.push_option(b"PXAT", deadline);
    pairs.as_flattened().iter().for_each(|word| words.push(word.bytes()));
    words
}

/// Spares the usual call, which has no options, from being compared with each of them.
fn starts_with_digit(args: &Args) -> bool {
    args.rest().first().is_some_and(|next| next.bytes().first().is_some_and(u8::is_ascii_digit))
}

/// Returns the dimensions that the scores all have.
#[inline]
fn parse_pairs(pairs: &[[Arg; 2]], schema: Schema, writes: &mut Writes) -> Result<usize> {
    let (mut score, mut dims) = (PackedBuf::default(), None);
    for [text, member] in pairs {
        score.clear();
        let other = schema.parse(text.bytes(), &mut score)?;
        let first = *dims.get_or_insert(other);
        if other != first {
            return Err(ScoreFault::MixedScores { first, other }.into());
        }
        writes.push(Member::new(member.bytes()), score.get());
    }
    Ok(dims.unwrap_or_default())
}

const INCRBY: Command = Command {
    name: "exzincrby",
    since: c"0.1.0",
    arity: 4,
    effect: Effect::Grow,
    fast: true,
    keys: &[Keys::At(1, Access::ReadUpdate)],
    summary: c"Adds to a member's score, dimension by dimension.",
    complexity: c"O(log N)",
    syntax: &[KEY, Syntax::text("increment"), MEMBER],
    handler: |args, db, reply| {
        let (name, increment, member) =
            (args.key()?, args.bytes("increment")?, args.take(1, "member")?[0]);
        increment_member(name, increment, member, Terms::default(), db, reply)
    },
};

fn increment_member(
    name: Arg,
    increment: &[u8],
    member: Arg,
    terms: Terms,
    db: &mut Db,
    reply: &mut Reply,
) -> Result<()> {
    let (key, mut values) = (db.write_members(name, [member].into_iter(), terms), Values::new());
    let dims = key.schema().parse_values(increment, &mut values)?;
    let key = key?;
    require_whole(dims, key.board().map_or(dims, |board| board.dims()))?;
    let mut submission = Submission { is_repeatable: true, ..Submission::default() };
    submission.update.terms = terms;
    for (dimension, &value) in values.iter().enumerate() {
        submission.update.changes.push(Change { operation: Operation::Incr, dimension, value });
    }
    submission.run(key, dims, member.bytes(), c"exzincr", reply)
}
