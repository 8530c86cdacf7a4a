//! Moving members, with their scores, from one key to another.

use std::collections::HashSet;

use super::common::selection::{By, Selection};
use super::common::syntax::{
    COUNT, DESTINATION, END, ENDS, MAX, MEMBERS, MIN, SOURCE, TIMEOUT, parse_timeout, take_members,
};
use super::common::terms::{NX_OR_XX, take_nx_or_xx, validate};
use crate::board::{Board, Conditions, Reach, Terms};
use crate::error::{Error, Result, ScoreFault};
use crate::host::declaration::{Access, Command, Effect, Keys, Syntax};
use crate::host::{Arg, Args, Db, Family, Replay, Reply, Strings, family};
use crate::score::Schema;
use crate::zset::{Direction, Scratch};

pub const COMMANDS: Family = family![MOVE, BMOVE, MOVEMEMBER];

const MOVE: Command = Command {
    name: "exzmove",
    since: c"0.2.0",
    arity: -4,
    effect: Effect::Grow,
    fast: false,
    keys: &[Keys::At(1, Access::ReadDelete), Keys::At(2, Access::Update)],
    summary: c"Moves the lowest or highest members, or a range of scores, to another key.",
    complexity: c"O(M log N) for M members moved",
    syntax: &[
        SOURCE,
        DESTINATION,
        Syntax::one_of(
            "where",
            &[
                Syntax::word("MIN"),
                Syntax::word("MAX"),
                Syntax::group("range", &[MIN, MAX]).after("BYSCORE"),
            ],
        ),
        COUNT,
    ],
    handler: |args, db, reply| {
        let (source, destination) = (args.key()?, args.key()?);
        let choice = if args.keyword("BYSCORE") {
            let bounds = [args.bytes("min")?, args.bytes("max")?];
            // Bounds that no key would take are an error even if the source is missing.
            let range = by_score(bounds, Schema::PLAIN).map(|_| Some(bounds))?;
            Choice::Run { range, direction: Direction::Ascending, count: count(args, usize::MAX)? }
        } else {
            let direction = args.one_of("MIN, MAX or BYSCORE", ENDS)?;
            Choice::Run { range: None, direction, count: count(args, 1)? }
        };
        Move { destination, choice, replay: Replay::Verbatim }.run(source, db, reply)
    },
};

const BMOVE: Command = Command {
    name: "exbzmove",
    arity: -5,
    effect: Effect::GrowOrWait,
    summary: c"Moves the lowest or highest members to another key, or waits for some.",
    syntax: &[SOURCE, DESTINATION, END, TIMEOUT, COUNT],
    handler: blocking_move,
    ..MOVE
};

fn blocking_move(args: &mut Args, db: &mut Db, reply: &mut Reply) -> Result<()> {
    let (source, destination) = (args.key()?, args.key()?);
    let direction = args.one_of("MIN or MAX", ENDS)?;
    let (timeout, count) = (parse_timeout(args)?, count(args, 1)?);
    let end = if direction == Direction::Ascending { b"MIN" } else { b"MAX" };
    let mut words = Strings::of(&[destination.bytes(), end]);
    words.push_option(b"COUNT", count);
    let choice = Choice::Run { range: None, direction, count };
    let request = Move { destination, choice, replay: Replay::As(c"EXZMOVE", &words) };
    if count == 0 || source.bytes() == destination.bytes() {
        // Nothing could ever move, so there is nothing to wait for.
        return request.run(source, db, reply);
    }
    db.serve_or_wait(&[source], timeout, reply, |source, db, reply| {
        request.try_from(source, db, reply)
    })
}

fn by_score<'a>([min, max]: [&'a [u8]; 2], schema: Schema) -> Result<Selection<'a>> {
    Selection::parse(By::Score, Direction::Ascending, min, max, schema)
}

/// Reads `[COUNT count]`, which ends the command.
fn count(args: &mut Args, default: usize) -> Result<usize> {
    let count = if args.keyword("COUNT") { args.count("count")? } else { default };
    args.end().map(|()| count)
}

const MOVEMEMBER: Command = Command {
    name: "exzmovemember",
    arity: -6,
    fast: true,
    summary: c"Moves the named members to another key.",
    complexity: c"O(log N) for each member",
    syntax: &[SOURCE, DESTINATION, NX_OR_XX, MEMBERS],
    handler: move_members,
    ..MOVE
};

fn move_members(args: &mut Args, db: &mut Db, reply: &mut Reply) -> Result<()> {
    let (source, destination) = (args.key()?, args.key()?);
    let mut conditions = Conditions::default();
    while take_nx_or_xx(args, &mut conditions) {}
    let members = take_members(args)?;
    while take_nx_or_xx(args, &mut conditions) {}
    args.end()?;
    validate(conditions)?;
    let choice = Choice::Named { members, conditions };
    db.catch_up(&[destination], |board| choice.reach(board));
    Move { destination, choice, replay: Replay::Verbatim }.run(source, db, reply)
}

/// Which members move.
enum Choice<'a> {
    /// The first `count` of a range, or of the whole key.
    Run {
        range: Option<[&'a [u8]; 2]>,
        direction: Direction,
        count: usize,
    },
    Named {
        members: &'a [Arg<'a>],
        conditions: Conditions,
    },
}

struct Move<'a> {
    destination: Arg<'a>,
    choice: Choice<'a>,
    replay: Replay<'a>,
}

impl Move<'_> {
    fn run(&self, source: Arg, db: &mut Db, reply: &mut Reply) -> Result<()> {
        if !self.try_from(source, db, reply)? {
            reply.nil_array();
        }
        Ok(())
    }

    /// Moves and replies, or returns false if there is nothing to move.
    fn try_from(&self, source: Arg, db: &mut Db, reply: &mut Reply) -> Result<bool> {
        let Some(mut keys) =
            db.transfer(source, self.destination, |from| self.choice.reach(from))?
        else {
            return Ok(false);
        };
        let (from, to) = keys.boards();
        to.refuse_window(None)?;
        if let Some(difference) = from.schema().difference(to.schema()) {
            return Err(ScoreFault::MixedDefinitions(Box::new(difference)).into());
        }
        if from.dims() != to.dims() {
            return Err(ScoreFault::MoveMismatch { from: from.dims(), to: to.dims() }.into());
        }
        let mut ranks = self.choice.ranks(from, to)?;
        if ranks.is_empty() {
            return Ok(false);
        }
        let mut scratch = Scratch::default();
        let is_new = |&&rank: &&usize| to.find(from.at(rank).entry(&mut scratch).member).is_none();
        if !to.has_room_for(ranks.len(), || ranks.iter().filter(is_new).count()) {
            return Err(Error::TooManyMembers);
        }
        let mut destination_changed = false;
        reply.array(ranks.len());
        from.each_at(&ranks, |entry| {
            destination_changed |= to.receive(entry, &from.belongings(entry.member));
            reply.pair(entry, from.schema());
        });
        ranks.sort_unstable();
        for run in ranks.chunk_by(|low, high| low + 1 == *high).rev() {
            from.remove_ranks(run[0]..run[0] + run.len());
        }
        keys.commit(c"exzrem", destination_changed.then_some(c"exzadd"), self.replay);
        Ok(true)
    }
}

impl<'a> Choice<'a> {
    fn reach(&self, board: &Board) -> Reach<'a> {
        match *self {
            Self::Run { range: None, direction, count } => Reach::end(direction, count),
            // Bounds that do not fit the board are reported when the ranks are asked for.
            Self::Run { range: Some(bounds), direction, count } => by_score(bounds, board.schema())
                .map_or(Reach::end(direction, 0), |range| range.reach(direction, count)),
            Self::Named { members, .. } => Reach::Named(
                members.iter().map(|member| member.bytes()).collect(),
                Terms::default(),
            ),
        }
    }

    /// The ranks in the source, in the order of selection.
    fn ranks(&self, from: &Board, to: &Board) -> Result<Vec<usize>> {
        Ok(match *self {
            Self::Run { range, direction, count } => {
                let all = range.map_or(Ok(0..from.len()), |bounds| {
                    by_score(bounds, from.schema())?.ranks(from)
                })?;
                let rank = |position| all.start + direction.position(position, all.len());
                (0..count.min(all.len())).map(rank).collect()
            }
            Self::Named { members, conditions } => {
                let mut seen = HashSet::new();
                let members = members.iter().map(|member| member.bytes());
                let allowed = members.filter(|name| conditions.allow_any(to.find(name).is_some()));
                let ranks = allowed.filter_map(|name| Some(from.rank(name)?.0));
                ranks.filter(|&rank| seen.insert(rank)).collect()
            }
        })
    }
}
