//! Rows with ranks: a page, a member's surroundings, a list of friends.

use super::common::details::IN;
use super::common::order::TIES;
use super::common::row::Rows;
use super::common::selection::window;
use super::common::syntax::{KEY, MEMBER, READ_KEY, REV, SCORE_AND_MEMBER};
use crate::error::{Error, Result};
use crate::host::declaration::{Command, Effect, Syntax};
use crate::host::{Args, Db, Family, Opened, Reply, family};
use crate::score::{PackedBuf, Schema, require_whole};
use crate::zset::{Entry, Scratch, Ties, ZSet};

pub const COMMANDS: Family = family![PAGE, AROUND, AMONG, POSITIONS];

const WITHDATA: Syntax = Syntax::flag("WITHDATA");
const WITHGROUPS: Syntax = Syntax::flag("WITHGROUPS");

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
        Syntax::one_of(
            "from",
            &[SCORE_AND_MEMBER.after("AFTER"), SCORE_AND_MEMBER.after("BEFORE")],
        )
        .optional(),
        REV,
        TIES,
        IN,
        WITHDATA,
        WITHGROUPS,
    ],
    handler: page,
};

fn page(args: &mut Args, db: &mut Db, reply: &mut Reply) -> Result<()> {
    let (name, offset, count) = (args.key()?, args.count("offset")?, args.count("count")?);
    let (board, mut rows, mut from) = (db.read(name), Rows::default(), None);
    rows.take_options(args)?;
    if let Some(is_before) = args.choice(&[("AFTER", false), ("BEFORE", true)]) {
        from = Some((Pair::take(args, board.schema())?, is_before));
        rows.take_options(args)?;
    }
    args.end()?;

    let Some(board) = board? else {
        reply.array(0);
        return Ok(());
    };
    let (set, direction) = (board.within(rows.group), rows.order.0);
    let positions = match from {
        None => window(offset, count, set.len()),
        Some((pair, false)) => {
            let skipped = set.len() - set.count_before(pair.entry(&set)?, direction.reversed());
            window(offset.saturating_add(skipped), count, set.len())
        }
        Some((pair, true)) => {
            let end = set.count_before(pair.entry(&set)?, direction).saturating_sub(offset);
            end.saturating_sub(count)..end
        }
    };
    rows.reply_all(reply, &board, &set, positions);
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

    fn entry(&self, set: &ZSet) -> Result<Entry<'_>> {
        require_whole(self.dims, set.dims())?;
        Ok(Entry { score: self.score.get(), member: self.member })
    }
}

const AROUND: Command = Command {
    name: "exzaround",
    arity: -5,
    summary: c"Returns rows of rank, member and score for a member and its neighbours.",
    syntax: &[
        KEY,
        MEMBER,
        Syntax::integer("before"),
        Syntax::integer("after"),
        REV,
        TIES,
        IN,
        WITHDATA,
        WITHGROUPS,
    ],
    handler: around,
    ..PAGE
};

fn around(args: &mut Args, db: &mut Db, reply: &mut Reply) -> Result<()> {
    let (name, member) = (args.key()?, args.bytes("member")?);
    let (before, after) = (args.count("before")?, args.count("after")?);
    let rows = Rows::parse(args)?;

    if let Some(board) = db.read(name)?
        && let set = board.within(rows.group)
        && let Some((rank, _)) = set.rank(member)
    {
        let position = rows.order.0.position(rank, set.len());
        let positions = position.saturating_sub(before)..window(position + 1, after, set.len()).end;
        rows.reply_all(reply, &board, &set, positions);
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
    syntax: &[
        KEY,
        Syntax::integer("nummembers"),
        MEMBER.repeated().optional(),
        REV,
        TIES,
        IN,
        WITHDATA,
        WITHGROUPS,
    ],
    handler: among,
    ..PAGE
};

fn among(args: &mut Args, db: &mut Db, reply: &mut Reply) -> Result<()> {
    let (name, count) = (args.key()?, args.count("nummembers")?);
    let members = args.take(count, "a member that nummembers counts")?;
    let rows = Rows::parse(args)?;

    let Some(board) = db.read(name)? else {
        reply.array(0);
        return Ok(());
    };
    let (set, (direction, ties)) = (board.within(rows.group), rows.order);
    let mut found = Vec::with_capacity(members.len());
    set.find_each(members.iter().map(|member| member.bytes()), |_, entry, _| {
        entry.prefetch_rank();
        found.push(entry);
    });
    let mut ranked: Vec<_> = found.into_iter().map(|found| (found.rank(), found)).collect();
    ranked.sort_unstable_by_key(|&(rank, _)| direction.position(rank, set.len()));
    ranked.dedup_by_key(|&mut (rank, _)| rank);
    reply.array(ranked.len());
    let mut scratch = Scratch::default();
    for (rank, found) in ranked {
        let entry = found.entry(&mut scratch);
        rows.reply(reply, &board, set.rank_with_ties(rank, entry.score, direction, ties), entry);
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
        IN,
    ],
    handler: positions,
    ..PAGE
};

fn positions(args: &mut Args, db: &mut Db, reply: &mut Reply) -> Result<()> {
    let (name, count) = (args.key()?, args.positive("numpairs")?);
    let board = db.read(name);
    let pairs = (0..count).map(|_| Pair::take(args, board.schema())).collect::<Result<Vec<_>>>()?;
    let mut rows = Rows::default();
    rows.take_ranking(args)?;
    args.end()?;
    let (direction, ties) = rows.order;
    if ties == Ties::Dense {
        return Err(Error::Syntax(
            "TIES must be ORDINAL or SHARED, since dense ranks do not add up",
        ));
    }

    let board = board?;
    let set = board.as_ref().map(|board| board.within(rows.group));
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
