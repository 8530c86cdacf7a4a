//! Rows with ranks: a page, a member's surroundings, a list of friends.

use std::ops::Range;

use super::common::order::{FROM_THE_LOWEST, TIES, take_order};
use super::common::selection::window;
use super::common::syntax::{KEY, MEMBER, READ_KEY, REV, SCORE_AND_MEMBER};
use crate::board::Board;
use crate::error::{Error, Result};
use crate::host::declaration::{Command, Effect, Syntax};
use crate::host::{Args, Db, Family, Opened, Reply, family};
use crate::score::{PackedBuf, Schema, require_whole};
use crate::zset::{Direction, Entry, Scratch, Ties};

pub const COMMANDS: Family = family![PAGE, AROUND, AMONG, POSITIONS];

const PAGE: Command = Command {
    name: "exzpage",
    since: c"0.1.0",
    arity: -4,
    effect: Effect::Read,
    fast: false,
    keys: READ_KEY,
    summary: c"Returns rows of rank, member and score from a position.",
    complexity: c"O(log N + M) for M rows",
    syntax: &[
        KEY,
        Syntax::integer("offset"),
        Syntax::integer("count"),
        SCORE_AND_MEMBER.after("AFTER").optional(),
        REV,
        TIES,
    ],
    handler: page,
};

fn page(args: &mut Args, db: &mut Db, reply: &mut Reply) -> Result<()> {
    let (name, offset, count) = (args.key()?, args.count("offset")?, args.count("count")?);
    let (set, mut after) = (db.read(name), None);
    // `AFTER` may stand anywhere among the other options.
    let mut order = FROM_THE_LOWEST;
    take_order(args, &mut order)?;
    if args.keyword("AFTER") {
        after = Some(Pair::take(args, set.schema())?);
        take_order(args, &mut order)?;
    }
    args.end()?;

    let (Some(set), (direction, ties)) = (set?, order) else {
        reply.array(0);
        return Ok(());
    };
    let skipped = match &after {
        Some(pair) => set.len() - set.count_before(pair.entry(&set)?, direction.reversed()),
        None => 0,
    };
    reply_rows(
        reply,
        &set,
        window(offset.saturating_add(skipped), count, set.len()),
        direction,
        ties,
    );
    Ok(())
}

/// A place in the order, whether or not a member is there.
struct Pair<'a> {
    score: PackedBuf,
    dims: usize,
    member: &'a [u8],
}

impl<'a> Pair<'a> {
    fn take(args: &mut Args<'a>, schema: Schema) -> Result<Self> {
        let mut score = PackedBuf::default();
        let dims = schema.parse_place(args.bytes("the score")?, &mut score)?;
        Ok(Self { score, dims, member: args.bytes("the member")? })
    }

    fn entry(&self, board: &Board) -> Result<Entry<'_>> {
        require_whole(self.dims, board.dims())?;
        Ok(Entry { score: self.score.get(), member: self.member })
    }
}

const AROUND: Command = Command {
    name: "exzaround",
    arity: -5,
    summary: c"Returns rows of rank, member and score for a member and its neighbours.",
    syntax: &[KEY, MEMBER, Syntax::integer("before"), Syntax::integer("after"), REV, TIES],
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

const AMONG: Command = Command {
    name: "exzamong",
    arity: -3,
    summary: c"Returns rows of rank, member and score for a list of members, in board order.",
    complexity: c"O(M log N) for M members",
    syntax: &[KEY, Syntax::integer("nummembers"), MEMBER.repeated().optional(), REV, TIES],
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
        reply_row(
            reply,
            set.rank_with_ties(rank, entry.score, direction, ties),
            entry,
            set.schema(),
        );
    }
    Ok(())
}

const POSITIONS: Command = Command {
    name: "exzpositions",
    since: c"0.2.0",
    arity: -5,
    summary: c"Returns how many members come before each of several pairs of a score and a member.",
    complexity: c"O(log N) for each pair",
    syntax: &[
        KEY,
        Syntax::integer("numpairs"),
        SCORE_AND_MEMBER.repeated(),
        REV,
        Syntax::one_of("ties", &[Syntax::word("ORDINAL"), Syntax::word("SHARED")])
            .after("TIES")
            .optional(),
    ],
    handler: positions,
    ..PAGE
};

fn positions(args: &mut Args, db: &mut Db, reply: &mut Reply) -> Result<()> {
    let (name, count) = (args.key()?, args.positive("numpairs")?);
    let set = db.read(name);
    let pairs = (0..count).map(|_| Pair::take(args, set.schema())).collect::<Result<Vec<_>>>()?;
    let (direction, ties) = board_order(args)?;
    if ties == Ties::Dense {
        return Err(Error::Syntax(
            "TIES must be ORDINAL or SHARED, since dense ranks do not add up",
        ));
    }

    let set = set?;
    let position = |pair: &Pair| match (&set, ties) {
        (None, _) => Ok(0),
        (Some(set), Ties::Ordinal) => Ok(set.count_before(pair.entry(set)?, direction)),
        (Some(set), _) => Ok(set.count_scores_before(pair.entry(set)?.score, direction)),
    };
    let positions = pairs.iter().map(position).collect::<Result<Vec<_>>>()?;
    reply.array(positions.len());
    positions.into_iter().for_each(|position| reply.count(position));
    Ok(())
}

/// Reads `REV` and `TIES`, which end the command.
fn board_order(args: &mut Args) -> Result<(Direction, Ties)> {
    let mut order = FROM_THE_LOWEST;
    take_order(args, &mut order)?;
    args.end().map(|()| order)
}

fn reply_rows(
    reply: &mut Reply,
    set: &Board,
    positions: Range<usize>,
    direction: Direction,
    ties: Ties,
) {
    reply.array(positions.len());
    set.rows(positions, direction, ties, |rank, entry| reply_row(reply, rank, entry, set.schema()));
}

fn reply_row(reply: &mut Reply, rank: usize, entry: Entry, schema: Schema) {
    reply.array(3);
    reply.count(rank);
    reply.entry(entry, schema);
}
