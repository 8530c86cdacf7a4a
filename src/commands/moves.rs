//! Moving members, with their scores, from one key to another.

use std::collections::HashSet;

use super::conditions::{Conditions, NX_OR_XX};
use super::pop::{COUNT, END, ENDS, TIMEOUT, parse_timeout};
use super::selection::{By, Selection};
use super::{DESTINATION, MAX, MEMBER, MIN, SOURCE};
use crate::error::{Error, Result, ScoreFault};
use crate::host::syntax::{Access, Command, Effect, Keys, Part};
use crate::host::{Arg, Args, Db, Replay, Reply};
use crate::zset::{Direction, Entry, Written, ZSet};

pub const MOVE: Command = Command {
    name: "exzmove",
    arity: -4,
    effect: Effect::Grow,
    fast: false,
    keys: &[Keys::At(1, Access::ReadDelete), Keys::At(2, Access::Update)],
    summary: c"Moves the lowest or highest members, or a range of scores, to another key.",
    complexity: c"O(M log N) for M members moved",
    syntax: &[
        SOURCE,
        DESTINATION,
        Part::one_of(
            "where",
            &[
                Part::word("MIN"),
                Part::word("MAX"),
                Part::group("range", &[MIN, MAX]).after("BYSCORE"),
            ],
        ),
        COUNT,
    ],
    handler: |args, db, reply| {
        let (source, destination) = (args.key()?, args.key()?);
        let choice = if args.keyword("BYSCORE") {
            let range = Some(Selection::take(args, By::Score)?);
            Choice::Run { range, direction: Direction::Ascending, count: count(args, usize::MAX)? }
        } else {
            let direction = args.one_of("MIN, MAX or BYSCORE", ENDS)?;
            Choice::Run { range: None, direction, count: count(args, 1)? }
        };
        Move { destination, choice, replay: Replay::Verbatim }.run(source, db, reply)
    },
};

pub const BMOVE: Command = Command {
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
    let mut digits = itoa::Buffer::new();
    let words = [destination.bytes(), end, b"COUNT", digits.format(count).as_bytes()];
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

/// Reads `[COUNT count]`, which ends the command.
fn count(args: &mut Args, default: usize) -> Result<usize> {
    let count = if args.keyword("COUNT") { args.count("count")? } else { default };
    args.end().map(|()| count)
}

pub const MOVEMEMBER: Command = Command {
    name: "exzmovemember",
    arity: -6,
    fast: true,
    summary: c"Moves the named members to another key.",
    complexity: c"O(log N) for each member",
    syntax: &[
        SOURCE,
        DESTINATION,
        NX_OR_XX,
        Part::group("members", &[Part::integer("nummembers"), MEMBER.repeated()]).after("MEMBERS"),
    ],
    handler: move_members,
    ..MOVE
};

fn move_members(args: &mut Args, db: &mut Db, reply: &mut Reply) -> Result<()> {
    let (source, destination) = (args.key()?, args.key()?);
    let mut conditions = Conditions::default();
    while conditions.take_nx_or_xx(args) {}
    args.one_of("MEMBERS", &[("MEMBERS", ())])?;
    let nummembers = args.positive("nummembers")?;
    let members = args.take(nummembers, "a member that nummembers counts")?;
    while conditions.take_nx_or_xx(args) {}
    args.end()?;
    conditions.validate()?;
    let choice = Choice::Named { members, conditions };
    Move { destination, choice, replay: Replay::Verbatim }.run(source, db, reply)
}

/// Which members move.
enum Choice<'a> {
    /// The first `count` of a range, or of the whole key.
    Run {
        range: Option<Selection<'a>>,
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
        let Some(mut keys) = db.transfer(source, self.destination)? else { return Ok(false) };
        let (from, to) = keys.sets();
        if from.dims() != to.dims() {
            return Err(ScoreFault::MoveMismatch { from: from.dims(), to: to.dims() }.into());
        }
        let destination_changed;
        match self.choice {
            Choice::Run { ref range, direction, count } => {
                let all = range.as_ref().map_or(Ok(0..from.len()), |range| range.ranks(from))?;
                let first = direction.ranks(0..count.min(all.len()), all.len());
                let ranks = all.start + first.start..all.start + first.end;
                if ranks.is_empty() {
                    return Ok(false);
                }
                destination_changed =
                    deliver(|| from.entries(ranks.clone(), direction), to, reply)?;
                from.remove_ranks(ranks);
            }
            Choice::Named { members, conditions } => {
                let mut seen = HashSet::new();
                let mut members: Vec<_> = members.iter().map(|member| member.bytes()).collect();
                members.retain(|&member| {
                    from.score(member).is_some()
                        && conditions.allow_member(to.score(member))
                        && seen.insert(member)
                });
                if members.is_empty() {
                    return Ok(false);
                }
                let entry =
                    |&member| Entry { score: from.score(member).expect("it is there"), member };
                destination_changed = deliver(|| members.iter().map(entry), to, reply)?;
                members.iter().for_each(|member| _ = from.remove(member));
            }
        }
        keys.commit(c"exzrem", destination_changed.then_some(c"exzadd"), self.replay);
        Ok(true)
    }
}

/// Puts the entries into `set` and replies with them. Returns whether that changed it.
fn deliver<'a, Entries: ExactSizeIterator<Item = Entry<'a>>>(
    entries: impl Fn() -> Entries,
    set: &mut ZSet,
    reply: &mut Reply,
) -> Result<bool> {
    if !set.has_room_for(entries().map(|entry| entry.member)) {
        return Err(Error::TooManyMembers);
    }
    let mut changed = false;
    reply.pairs(entries().inspect(|&entry| changed |= set.insert(entry) != Written::Unchanged));
    Ok(changed)
}
