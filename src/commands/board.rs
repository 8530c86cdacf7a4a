//! Rows with ranks: a page, a member's surroundings, a list of friends.

use std::ops::Range;

use super::rank::{TIES, ties_and_flag};
use super::selection::window;
use super::{KEY, MEMBER, READ_KEY, REV};
use crate::error::Result;
use crate::host::syntax::{Command, Effect, Part};
use crate::host::{Args, Db, Reply};
use crate::zset::{Direction, Entry, Scratch, Ties, ZSet};

pub const PAGE: Command = Command {
    name: "exzpage",
    arity: -4,
    effect: Effect::Read,
    fast: false,
    keys: READ_KEY,
    summary: c"Returns rows of rank, member and score from a position.",
    complexity: c"O(log N + M) for M rows",
    syntax: &[KEY, Part::integer("offset"), Part::integer("count"), REV, TIES],
    handler: page,
};

fn page(args: &mut Args, db: &mut Db, reply: &mut Reply) -> Result<()> {
    let (name, offset, count) = (args.key()?, args.count("offset")?, args.count("count")?);
    let (direction, ties) = board_order(args)?;
    match db.read(name)? {
        Some(set) => reply_rows(reply, &set, window(offset, count, set.len()), direction, ties),
        None => reply.array(0),
    }
    Ok(())
}

pub const AROUND: Command = Command {
    name: "exzaround",
    arity: -5,
    summary: c"Returns rows of rank, member and score for a member and its neighbours.",
    syntax: &[KEY, MEMBER, Part::integer("before"), Part::integer("after"), REV, TIES],
    handler: around,
    ..PAGE
};

fn around(args: &mut Args, db: &mut Db, reply: &mut Reply) -> Result<()> {
    let (name, member) = (args.key()?, args.bytes("member")?);
    let (before, after) = (args.count("before")?, args.count("after")?);
    let (direction, ties) = board_order(args)?;

    if let Some(set) = db.read(name)?
        && let Some((rank, _)) = set.rank(member)
    {
        let position = direction.position(rank, set.len());
        let positions = position.saturating_sub(before)..window(position + 1, after, set.len()).end;
        reply_rows(reply, &set, positions, direction, ties);
    } else {
        reply.array(0);
    }
    Ok(())
}

pub const AMONG: Command = Command {
    name: "exzamong",
    arity: -3,
    summary: c"Returns rows of rank, member and score for a list of members, in board order.",
    complexity: c"O(M log N) for M members",
    syntax: &[KEY, Part::integer("nummembers"), MEMBER.repeated().optional(), REV, TIES],
    handler: among,
    ..PAGE
};

fn among(args: &mut Args, db: &mut Db, reply: &mut Reply) -> Result<()> {
    let (name, count) = (args.key()?, args.count("nummembers")?);
    let members = args.take(count, "a member that nummembers counts")?;
    let (direction, ties) = board_order(args)?;

    let Some(set) = db.read(name)? else {
        reply.array(0);
        return Ok(());
    };
    let mut found = Vec::with_capacity(members.len());
    set.find_each(members.iter().map(|member| member.bytes()), |_, entry, _| {
        entry.prefetch_rank();
        found.push(entry);
    });
    let mut rows: Vec<_> = found.into_iter().map(|found| (found.rank(), found)).collect();
    rows.sort_unstable_by_key(|&(rank, _)| direction.position(rank, set.len()));
    rows.dedup_by_key(|&mut (rank, _)| rank);
    reply.array(rows.len());
    let mut scratch = Scratch::default();
    for (rank, found) in rows {
        let entry = found.entry(&mut scratch);
        reply_row(reply, set.rank_with_ties(rank, entry.score, direction, ties), entry);
    }
    Ok(())
}

fn board_order(args: &mut Args) -> Result<(Direction, Ties)> {
    let (ties, reversed) = ties_and_flag(args, "REV")?;
    Ok((if reversed { Direction::Descending } else { Direction::Ascending }, ties))
}

fn reply_rows(
    reply: &mut Reply,
    set: &ZSet,
    positions: Range<usize>,
    direction: Direction,
    ties: Ties,
) {
    reply.array(positions.len());
    set.rows(positions, direction, ties, |rank, entry| reply_row(reply, rank, entry));
}

fn reply_row(reply: &mut Reply, rank: usize, entry: Entry) {
    reply.array(3);
    reply.count(rank);
    reply.entry(entry);
}
