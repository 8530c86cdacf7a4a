//! Taking members off either end, at once or as soon as there are some.

use super::common::syntax::{COUNT, END, ENDS, KEY, KEYS, NUMKEYS, TIMEOUT, parse_timeout};
use crate::board::Reach;
use crate::error::Result;
use crate::host::declaration::{Access, Command, Effect, Keys, Syntax};
use crate::host::{Arg, Args, Db, Family, Replay, Reply, Strings, family};
use crate::zset::Direction::{self, Ascending, Descending};

pub const COMMANDS: Family = family![POPMIN, POPMAX, MPOP, BPOPMIN, BPOPMAX, BMPOP];

const POPMIN: Command = Command {
    name: "exzpopmin",
    since: c"0.1.0",
    arity: -2,
    effect: Effect::Shrink,
    fast: true,
    keys: &[Keys::At(1, Access::ReadDelete)],
    summary: c"Removes and returns the members with the lowest scores.",
    complexity: c"O(log N + M) for M members popped",
    syntax: &[KEY, Syntax::integer("count").optional()],
    handler: |args, db, reply| pop(Ascending, args, db, reply),
};

const POPMAX: Command = Command {
    name: "exzpopmax",
    summary: c"Removes and returns the members with the highest scores.",
    handler: |args, db, reply| pop(Descending, args, db, reply),
    ..POPMIN
};

fn pop(direction: Direction, args: &mut Args, db: &mut Db, reply: &mut Reply) -> Result<()> {
    let name = args.key()?;
    let count = if args.is_empty() { 1 } else { args.count("count")? };
    args.end()?;
    if !(Pop { direction, count, shape: Shape::Flat }).try_key(name, db, reply)? {
        reply.array(0);
    }
    Ok(())
}

const MPOP: Command = Command {
    name: "exzmpop",
    arity: -4,
    fast: false,
    keys: &[Keys::Counted(1, Access::ReadDelete)],
    summary: c"Removes and returns the lowest or highest members of the first key that has any.",
    complexity: c"O(K + log N + M) for K keys and M members popped",
    syntax: &[NUMKEYS, KEYS, END, COUNT],
    handler: |args, db, reply| {
        let (keys, pop) = parse_multi_pop(args)?;
        if !pop.try_keys(keys, db, reply)? {
            reply.nil_array();
        }
        Ok(())
    },
    ..POPMIN
};

const BPOPMIN: Command = Command {
    name: "exbzpopmin",
    since: c"0.1.0",
    arity: -3,
    effect: Effect::ShrinkOrWait,
    fast: true,
    keys: &[Keys::AllButLast(Access::ReadDelete)],
    summary:
        c"Removes and returns the lowest member of the first key that has any, or waits for one.",
    complexity: c"O(K + log N) for K keys",
    syntax: &[KEYS, TIMEOUT],
    handler: |args, db, reply| blocking_pop(Ascending, args, db, reply),
};

const BPOPMAX: Command = Command {
    name: "exbzpopmax",
    summary:
        c"Removes and returns the highest member of the first key that has any, or waits for one.",
    handler: |args, db, reply| blocking_pop(Descending, args, db, reply),
    ..BPOPMIN
};

fn blocking_pop(
    direction: Direction,
    args: &mut Args,
    db: &mut Db,
    reply: &mut Reply,
) -> Result<()> {
    let (keys, timeout) = (args.take(args.rest().len() - 1, "a key")?, parse_timeout(args)?);
    Pop { direction, count: 1, shape: Shape::KeyThenFlat }
        .try_keys_or_wait(keys, timeout, db, reply)
}

const BMPOP: Command = Command {
    name: "exbzmpop",
    arity: -5,
    effect: Effect::ShrinkOrWait,
    keys: &[Keys::Counted(2, Access::ReadDelete)],
    summary: c"Removes and returns the lowest or highest members of the first key that has any, or waits for some.",
    syntax: &[TIMEOUT, NUMKEYS, KEYS, END, COUNT],
    handler: |args, db, reply| {
        let (timeout, (keys, pop)) = (parse_timeout(args)?, parse_multi_pop(args)?);
        pop.try_keys_or_wait(keys, timeout, db, reply)
    },
    ..MPOP
};

fn parse_multi_pop<'a>(args: &mut Args<'a>) -> Result<(&'a [Arg<'a>], Pop)> {
    let numkeys = args.positive("numkeys")?;
    let keys = args.take(numkeys, "a key that numkeys counts")?;
    let direction = args.one_of("MIN or MAX", ENDS)?;
    let count = if args.keyword("COUNT") { args.positive("count")? } else { 1 };
    args.end()?;
    Ok((keys, Pop { direction, count, shape: Shape::KeyThenPairs }))
}

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    /// `[member, score, ...]`
    Flat,
    /// `[key, member, score]`
    KeyThenFlat,
    /// `[key, [[member, score], ...]]`
    KeyThenPairs,
}

#[derive(Clone, Copy)]
struct Pop {
    direction: Direction,
    count: usize,
    shape: Shape,
}

impl Pop {
    fn try_keys_or_wait(
        self,
        keys: &[Arg],
        timeout: i64,
        db: &mut Db,
        reply: &mut Reply,
    ) -> Result<()> {
        db.serve_or_wait(keys, timeout, reply, |name, db, reply| self.try_key(name, db, reply))
    }

    fn try_keys(self, keys: &[Arg], db: &mut Db, reply: &mut Reply) -> Result<bool> {
        for &name in keys {
            if self.try_key(name, db, reply)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Pops and replies, or returns false if there is nothing to pop.
    fn try_key(self, name: Arg, db: &mut Db, reply: &mut Reply) -> Result<bool> {
        let mut key = db.write(name)?.catch_up(|_| Reach::end(self.direction, self.count))?;
        let Some(set) = key.board_mut().filter(|set| self.count > 0 && !set.is_empty()) else {
            return Ok(false);
        };
        let count = self.count.min(set.len());
        let ranks = self.direction.ranks(0..count, set.len());
        let (entries, schema) = (set.entries(ranks.clone(), self.direction), set.schema());
        match self.shape {
            Shape::Flat => reply.entries(entries, true, schema),
            Shape::KeyThenFlat => {
                reply.array(1 + 2 * count);
                reply.bytes(name.bytes());
                entries.for_each(|entry| reply.entry(entry, schema));
            }
            Shape::KeyThenPairs => {
                reply.array(2);
                reply.bytes(name.bytes());
                reply.array(count);
                entries.for_each(|entry| reply.pair(entry, schema));
            }
        }
        set.remove_ranks(ranks);

        let (command, event) = match self.direction {
            Ascending => (c"EXZPOPMIN", c"exzpopmin"),
            Descending => (c"EXZPOPMAX", c"exzpopmax"),
        };
        if self.shape == Shape::Flat {
            key.commit(event, Replay::Verbatim);
        } else {
            let mut words = Strings::default();
            words.push_integer(count);
            key.commit(event, Replay::As(command, &words));
        }
        Ok(true)
    }
}
