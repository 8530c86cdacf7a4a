//! Ranks of members and of scores, and the sizes of ranges.

use super::common::order::{TIES, take_ties};
use super::common::selection::{By, Selection};
use super::common::syntax::{KEY, MAX, MEMBER, MIN, READ_KEY};
use crate::error::Result;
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
    syntax: &[KEY, MEMBER, Syntax::flag("WITHSCORE"), TIES],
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
    let (mut ties, mut with_score) = (Ties::Ordinal, false);
    loop {
        if args.keyword("WITHSCORE") {
            with_score = true;
        } else if !take_ties(args, &mut ties)? {
            break args.end()?;
        }
    }

    let set = db.read(name)?;
    let Some((set, (rank, found))) = set.as_ref().and_then(|set| Some((set, set.rank(member)?)))
    else {
        reply.nil();
        return Ok(());
    };
    let mut scratch = Scratch::default();
    let score = found.score(&mut scratch);
    let rank = set.rank_with_ties(rank, score, direction, ties);
    if with_score {
        reply.array(2);
        reply.count(rank);
        reply.score(score, set.schema());
    } else {
        reply.count(rank);
    }
    Ok(())
}

const RANKBYSCORE: Command = Command {
    name: "exzrankbyscore",
    summary: c"Returns how many members score below a score, or come before a score and member.",
    syntax: &[KEY, Syntax::text("score"), MEMBER.after("MEMBER").optional()],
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
    let (set, mut score) = (db.read(args.key()?), PackedBuf::default());
    let dims = set.schema().parse_place(args.bytes("score")?, &mut score)?;
    let member = args.keyword("MEMBER").then(|| args.bytes("the member")).transpose()?;
    args.end()?;

    let Some(set) = set? else {
        reply.nil();
        return Ok(());
    };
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
    arity: 4,
    summary: c"Returns the number of members in a range of scores.",
    syntax: &[KEY, MIN, MAX],
    handler: |args, db, reply| count(By::Score, args, db, reply),
    ..RANK
};

const LEXCOUNT: Command = Command {
    name: "exzlexcount",
    summary: c"Returns the number of members in a range of member names.",
    handler: |args, db, reply| count(By::Lex, args, db, reply),
    ..COUNT
};

fn count(by: By, args: &mut Args, db: &Db, reply: &mut Reply) -> Result<()> {
    let set = db.read(args.key()?);
    let selection = Selection::take(args, by, set.schema())?;
    let ranks = set?.map_or(Ok(0..0), |set| selection.ranks(&set))?;
    reply.count(ranks.len());
    Ok(())
}
