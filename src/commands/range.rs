//! Reading and storing ranges.

use std::ops::Range;

use super::common::details::{IN, take_in};
use super::common::selection::{By, Selection, window};
use super::common::syntax::{
    DESTINATION, KEY, MAX, MIN, READ_KEY, REV, SOURCE, START, STOP, WITHSCORES,
};
use crate::board::Board;
use crate::error::{Error, Result};
use crate::host::declaration::{Access, Command, Effect, Keys, Syntax};
use crate::host::{Args, Db, Family, Opened, Reply, family};
use crate::score::Schema;
use crate::zset::Direction::{self, Ascending, Descending};
use crate::zset::ZSet;

pub const COMMANDS: Family =
    family![RANGE, REVRANGE, RANGEBYSCORE, REVRANGEBYSCORE, RANGEBYLEX, REVRANGEBYLEX, RANGESTORE];

const SORT_BY: Syntax =
    Syntax::one_of("sortby", &[Syntax::word("BYSCORE"), Syntax::word("BYLEX")]).optional();
const LIMIT: Syntax =
    Syntax::group("limit", &[Syntax::integer("offset"), Syntax::integer("count")])
        .after("LIMIT")
        .optional();

const RANGE: Command = Command {
    name: "exzrange",
    since: c"0.1.0",
    arity: -4,
    effect: Effect::Read,
    fast: false,
    keys: READ_KEY,
    summary: c"Returns the members in a range of ranks, scores or member names.",
    complexity: c"O(log N + M) for M members in the result",
    syntax: &[
        KEY,
        Syntax::text("start"),
        Syntax::text("stop"),
        SORT_BY,
        REV,
        LIMIT,
        WITHSCORES,
        IN,
    ],
    handler: |args, db, reply| range(None, args, db, reply),
};

const REVRANGE: Command = Command {
    name: "exzrevrange",
    summary: c"Returns the members in a range of ranks, from the highest score.",
    syntax: &[KEY, START, STOP, WITHSCORES],
    handler: |args, db, reply| range(Some((By::Rank, Descending)), args, db, reply),
    ..RANGE
};

const RANGEBYSCORE: Command = Command {
    name: "exzrangebyscore",
    summary: c"Returns the members in a range of scores.",
    syntax: &[KEY, MIN, MAX, WITHSCORES, LIMIT],
    handler: |args, db, reply| range(Some((By::Score, Ascending)), args, db, reply),
    ..RANGE
};

const REVRANGEBYSCORE: Command = Command {
    name: "exzrevrangebyscore",
    summary: c"Returns the members in a range of scores, from the highest.",
    syntax: &[KEY, MAX, MIN, WITHSCORES, LIMIT],
    handler: |args, db, reply| range(Some((By::Score, Descending)), args, db, reply),
    ..RANGE
};

const RANGEBYLEX: Command = Command {
    name: "exzrangebylex",
    summary: c"Returns the members in a range of member names.",
    syntax: &[KEY, MIN, MAX, LIMIT],
    handler: |args, db, reply| range(Some((By::Lex, Ascending)), args, db, reply),
    ..RANGE
};

const REVRANGEBYLEX: Command = Command {
    name: "exzrevrangebylex",
    summary: c"Returns the members in a range of member names, from the highest.",
    syntax: &[KEY, MAX, MIN, LIMIT],
    handler: |args, db, reply| range(Some((By::Lex, Descending)), args, db, reply),
    ..RANGE
};

fn range(
    fixed: Option<(By, Direction)>,
    args: &mut Args,
    db: &Db,
    reply: &mut Reply,
) -> Result<()> {
    let board = db.read(args.key()?);
    let query = Query::parse(args, fixed, board.schema())?;
    let Some(board) = board? else {
        reply.array(0);
        return Ok(());
    };
    let set = board.within(query.group);
    let entries = set.entries(query.ranks(&set)?, query.direction);
    reply.entries(entries, query.with_scores, board.schema());
    Ok(())
}

const RANGESTORE: Command = Command {
    name: "exzrangestore",
    arity: -5,
    effect: Effect::Grow,
    keys: &[Keys::At(1, Access::Overwrite), Keys::At(2, Access::Read)],
    summary: c"Stores a range of ranks, scores or member names in a key.",
    syntax: &[
        DESTINATION,
        SOURCE,
        Syntax::text("start"),
        Syntax::text("stop"),
        SORT_BY,
        REV,
        LIMIT,
        IN,
    ],
    handler: range_store,
    ..RANGE
};

fn range_store(args: &mut Args, db: &mut Db, reply: &mut Reply) -> Result<()> {
    let (destination, name) = (args.key()?, args.key()?);
    let source = db.write_unnoticed(name);
    let query = Query::parse(args, None, source.schema())?;
    if query.with_scores {
        return Err(Error::StoreWithScores);
    }
    let count = query.offset.saturating_add(query.count);
    drop(source?.catch_up(|_| query.selection.reach(query.direction, count).within(query.group)));
    let slice = |board: &Board| {
        let set = board.within(query.group);
        query.ranks(&set).map(|ranks| board.excerpt(set.slice(ranks)))
    };
    let result = db.read(name)?.map(|board| slice(&board)).transpose()?;
    reply.count(db.store(destination, result, c"exzrangestore"));
    Ok(())
}

struct Query<'a> {
    selection: Selection<'a>,
    direction: Direction,
    offset: usize,
    count: usize,
    with_scores: bool,
    group: Option<&'a [u8]>,
}

impl<'a> Query<'a> {
    /// Reads the two ends and the options. What the command's name has fixed is not an option.
    #[inline]
    fn parse(args: &mut Args<'a>, fixed: Option<(By, Direction)>, schema: Schema) -> Result<Self> {
        let (first, last) = (args.bytes("start")?, args.bytes("stop")?);
        let (mut by, mut direction) = fixed.unzip();
        let (mut offset, mut count, mut with_scores, mut group) = (0, -1, false, None);
        loop {
            if args.keyword("WITHSCORES") {
                with_scores = true;
            } else if args.keyword("LIMIT") {
                (offset, count) = (args.integer("the offset")?, args.integer("the count")?);
            } else if direction.is_none() && args.keyword("REV") {
                direction = Some(Descending);
            } else if by.is_none()
                && let Some(chosen) = args.choice(&[("BYSCORE", By::Score), ("BYLEX", By::Lex)])
            {
                by = Some(chosen);
            } else if fixed.is_some() || !take_in(args, &mut group)? {
                break args.end()?;
            }
        }
        let (by, direction) = (by.unwrap_or(By::Rank), direction.unwrap_or(Ascending));
        if by == By::Rank && count == -1 {
            offset = 0; // Redis takes this count for no LIMIT at all.
        } else if by == By::Rank {
            return Err(Error::RangeOptions(
                "LIMIT is only supported in combination with either BYSCORE or BYLEX",
            ));
        }
        if by == By::Lex && with_scores {
            return Err(Error::RangeOptions("WITHSCORES not supported in combination with BYLEX"));
        }
        // A negative count means all, and a negative offset skips all.
        let [offset, count] =
            [offset, count].map(|number| usize::try_from(number).unwrap_or(usize::MAX));
        Ok(Self {
            selection: Selection::parse(by, direction, first, last, schema)?,
            direction,
            offset,
            count,
            with_scores,
            group,
        })
    }

    fn ranks(&self, set: &ZSet) -> Result<Range<usize>> {
        let selected = self.selection.ranks(set)?;
        let kept =
            self.direction.ranks(window(self.offset, self.count, selected.len()), selected.len());
        Ok(selected.start + kept.start..selected.start + kept.end)
    }
}
