//! Ranks of members and of scores, and the sizes of ranges.

use super::common::details::{IN, take_in};
use super::common::order::{TIES, take_ties};
use super::common::selection::{By, Selection};
use super::common::syntax::{KEY, MAX, MEMBER, MIN, READ_KEY};
use crate::error::{Error, Result};
use crate::host::declaration::{Command, Effect, Syntax};
use crate::host::{Args, Db, Family, Opened, Reply, family};
use crate::score::{PackedBuf, require_prefix, require_whole};
use crate::zset::{Direction, Entry, Scratch, Ties};

pub const COMMANDS: Family = family![RANK, REVRANK, RANKBYSCORE, REVRANKBYSCORE, COUNT, LEXCOUNT];

const RANK: Command = Command {
    name: "exzrank",
    since: c"0.1.0",
    arity: -3,
    effect: Effect::Read,
    fast: true,
    keys: READ_KEY,
    summary: c"Returns a member's rank, from the lowest score.",
    complexity: c"O(log N)",
    syntax: &[KEY, MEMBER, Syntax::flag("WITHSCORE"), TIES, IN],
    handler: |args, db, reply| rank(Direction::Ascending, args, db, reply),
};

const REVRANK: Command = Command {
    name: "exzrevrank",
    summary: c"Returns a member's rank, from the highest score.",
    handler: |args, db, reply| rank(Direction::Descending, args, db, reply),
    ..RANK
};

fn rank(direction: Direction, args: &mut Args, db: &Db, reply: &mut Reply) -> Result<()> {
    let (name, member) = (args.key()?, args.bytes("member")?);
    let (mut ties, mut with_score, mut group) = (Ties::Ordinal, false, None);
    loop {
        if args.keyword("WITHSCORE") {
            with_score = true;
        } else if !take_ties(args, &mut ties)? && !take_in(args, &mut group)? {
            break args.end()?;
        }
    }

    let Some(board) = db.read(name)? else {
        reply.nil();
        return Ok(());
    };
    let set = board.within(group);
    let Some((rank, found)) = set.rank(member) else {
        reply.nil();
        return Ok(());
    };
    let mut scratch = Scratch::default();
    let score = found.score(&mut scratch);
    let rank = set.rank_with_ties(rank, score, direction, ties);
    if with_score {
        reply.array(2);
        reply.count(rank);
        reply.score(score, board.schema());
    } else {
        reply.count(rank);
    }
    Ok(())
}

const RANKBYSCORE: Command = Command {
    name: "exzrankbyscore",
    summary: c"Returns how many members score below a score, or come before a score and member.",
    syntax: &[KEY, Syntax::text("score"), MEMBER.after("MEMBER").optional(), IN],
    handler: |args, db, reply| rank_by_score(Direction::Ascending, args, db, reply),
    ..RANK
};

const REVRANKBYSCORE: Command = Command {
    name: "exzrevrankbyscore",
    summary: c"Returns how many members score the same or above, or come before a score and member from the top.",
    handler: |args, db, reply| rank_by_score(Direction::Descending, args, db, reply),
    ..RANKBYSCORE
};

fn rank_by_score(direction: Direction, args: &mut Args, db: &Db, reply: &mut Reply) -> Result<()> {
    let (board, mut score, mut group) = (db.read(args.key()?), PackedBuf::default(), None);
    let dims = board.schema().parse_place(args.bytes("score")?, &mut score)?;
    take_in(args, &mut group)?;
    let member = args.keyword("MEMBER").then(|| args.bytes("the member")).transpose()?;
    take_in(args, &mut group)?;
    args.end()?;

    let Some(board) = board? else {
        reply.nil();
        return Ok(());
    };
    let set = board.within(group);
    let require = if member.is_some() { require_whole } else { require_prefix };
    require(dims, set.dims())?;
    reply.count(match (member, direction) {
        (Some(member), _) => set.count_before(Entry { score: score.get(), member }, direction),
        (None, Direction::Ascending) => set.count_lower(score.get()),
        (None, Direction::Descending) => set.len() - set.count_lower(score.get()),
    });
    Ok(())
}

const COUNT: Command = Command {
    name: "exzcount",
    arity: -4,
    summary: c"Returns the number of members in a range of scores.",
    syntax: &[KEY, MIN, MAX, IN],
    handler: |args, db, reply| count(By::Score, args, db, reply),
    ..RANK
};

const LEXCOUNT: Command = Command {
    name: "exzlexcount",
    arity: 4,
    syntax: &[KEY, MIN, MAX],
    summary: c"Returns the number of members in a range of member names.",
    handler: |args, db, reply| count(By::Lex, args, db, reply),
    ..COUNT
};

fn count(by: By, args: &mut Args, db: &Db, reply: &mut Reply) -> Result<()> {
    // Anything further but `IN` gets TairZset's error.
    if args.rest().get(3).is_some_and(|next| !next.bytes().eq_ignore_ascii_case(b"IN")) {
        return Err(Error::Arity(args.command()));
    }
    let (board, mut group) = (db.read(args.key()?), None);
    let selection = Selection::take(args, by, board.schema())?;
    take_in(args, &mut group)?;
    args.end()?;
    let ranks = board?.map_or(Ok(0..0), |board| selection.ranks(&board.within(group)))?;
    reply.count(ranks.len());
    Ok(())
}
