//! Unions, intersections and differences.

use std::ffi::CStr;

use super::inputs::Inputs;
use super::{DESTINATION, KEYS, NUMKEYS, STORE_FROM_COUNTED_KEYS, WITHSCORES};
use crate::error::{Error, Result};
use crate::host::syntax::{Access, Command, Effect, Keys, Part};
use crate::host::{Args, Db, Reply};
use crate::score::{Dimension, parse_dimension};
use crate::zset::{self, Aggregate, Direction, Input, Weighted, ZSet};

const WEIGHTS: Part = Part::double("weight").repeated().after("WEIGHTS").optional();
const AGGREGATE: Part = Part::one_of(
    "aggregate",
    &[Part::word("SUM"), Part::word("MIN"), Part::word("MAX"), Part::word("COUNT")],
)
.after("AGGREGATE")
.optional();

pub const UNION: Command = Command {
    name: "exzunion",
    arity: -3,
    effect: Effect::Read,
    fast: false,
    keys: &[Keys::Counted(1, Access::Read)],
    summary: c"Returns the union of several keys.",
    complexity: c"O(N + M log M) for N members in the inputs and M in the result",
    syntax: &[NUMKEYS, KEYS, WEIGHTS, AGGREGATE, WITHSCORES],
    handler: |args, db, reply| show(Operation::Union, args, db, reply),
};

pub const UNIONSTORE: Command = Command {
    name: "exzunionstore",
    arity: -4,
    effect: Effect::Grow,
    keys: STORE_FROM_COUNTED_KEYS,
    summary: c"Stores the union of several keys.",
    syntax: &[DESTINATION, NUMKEYS, KEYS, WEIGHTS, AGGREGATE],
    handler: |args, db, reply| store(Operation::Union, c"exzunionstore", args, db, reply),
    ..UNION
};

pub const INTER: Command = Command {
    name: "exzinter",
    summary: c"Returns the intersection of several keys.",
    complexity: c"O(N K + M log M) for N members in the smallest of K inputs and M in the result",
    handler: |args, db, reply| show(Operation::Intersection, args, db, reply),
    ..UNION
};

pub const INTERSTORE: Command = Command {
    name: "exzinterstore",
    summary: c"Stores the intersection of several keys.",
    complexity: INTER.complexity,
    handler: |args, db, reply| store(Operation::Intersection, c"exzinterstore", args, db, reply),
    ..UNIONSTORE
};

pub const DIFF: Command = Command {
    name: "exzdiff",
    summary: c"Returns the members of the first key that no other has.",
    complexity: c"O(N log N) for N members in the inputs",
    syntax: &[NUMKEYS, KEYS, WITHSCORES],
    handler: |args, db, reply| show(Operation::Difference, args, db, reply),
    ..UNION
};

pub const DIFFSTORE: Command = Command {
    name: "exzdiffstore",
    summary: c"Stores the members of the first key that no other has.",
    complexity: DIFF.complexity,
    syntax: &[DESTINATION, NUMKEYS, KEYS],
    handler: |args, db, reply| store(Operation::Difference, c"exzdiffstore", args, db, reply),
    ..UNIONSTORE
};

fn show(operation: Operation, args: &mut Args, db: &Db, reply: &mut Reply) -> Result<()> {
    let mut inputs = Inputs::open(args, db)?;
    let options = Options::parse(args, operation, inputs.count())?;
    match operation.apply(&mut inputs, &options)? {
        Some(set) => reply.entries(set.all(Direction::Ascending), options.with_scores),
        None => reply.array(0),
    }
    Ok(())
}

fn store(
    operation: Operation,
    event: &CStr,
    args: &mut Args,
    db: &mut Db,
    reply: &mut Reply,
) -> Result<()> {
    let (destination, mut inputs) = (args.key()?, Inputs::open(args, db)?);
    let options = Options::parse(args, operation, inputs.count())?;
    if options.with_scores {
        return Err(Error::StoreWithScores);
    }
    let result = operation.apply(&mut inputs, &options)?;
    drop(inputs);
    reply.count(db.store(destination, result, event));
    Ok(())
}

pub const INTERCARD: Command = Command {
    name: "exzintercard",
    summary: c"Returns the number of members in the intersection of several keys.",
    complexity: c"O(N K) for N members in the smallest of K inputs",
    syntax: &[NUMKEYS, KEYS, Part::integer("limit").after("LIMIT").optional()],
    handler: intersection_size,
    ..UNION
};

fn intersection_size(args: &mut Args, db: &mut Db, reply: &mut Reply) -> Result<()> {
    let mut inputs = Inputs::open(args, db)?;
    let mut limit = usize::MAX;
    while args.keyword("LIMIT") {
        let text = args.bytes("the limit")?;
        let given = Args::parse_integer(text).and_then(|limit| usize::try_from(limit).ok());
        limit = given
            .map(|limit| if limit == 0 { usize::MAX } else { limit })
            .ok_or_else(|| Error::BadLimit(text.into()))?;
    }
    args.end()?;
    inputs.agree_on_dims()?;
    let sets: Option<Vec<&dyn Input>> = inputs.iter().collect();
    reply.count(sets.map_or(0, |sets| zset::intersection_len(&sets, limit)));
    Ok(())
}

#[derive(Clone, Copy, PartialEq)]
enum Operation {
    Union,
    Intersection,
    Difference,
}

impl Operation {
    /// `None` if missing inputs leave nothing to work out.
    fn apply(self, inputs: &mut Inputs, options: &Options) -> Result<Option<ZSet>> {
        let aggregate = options.aggregate;
        let dims = if aggregate == Aggregate::Count { 1 } else { inputs.agree_on_dims()? };
        let weighted = inputs.iter().zip(&options.weights);
        let present: Vec<_> = weighted
            .filter_map(|(input, &weight)| Some(Weighted { set: input?, weight }))
            .collect();
        let Some((first, others)) = present.split_first() else { return Ok(None) };
        Ok(match self {
            Self::Union => Some(zset::union(dims, &present, aggregate)?),
            Self::Intersection if present.len() < inputs.count() => None,
            Self::Intersection => Some(zset::intersection(dims, &present, aggregate)?),
            Self::Difference if matches!(inputs.iter().next(), Some(None)) => None,
            Self::Difference => Some(zset::difference(
                first.set,
                &Vec::from_iter(others.iter().map(|other| other.set)),
            )?),
        })
    }
}

struct Options {
    weights: Vec<Dimension>,
    aggregate: Aggregate,
    with_scores: bool,
}

impl Options {
    fn parse(args: &mut Args, operation: Operation, inputs: usize) -> Result<Self> {
        const AGGREGATES: &[(&str, Aggregate)] = &[
            ("SUM", Aggregate::Sum),
            ("MIN", Aggregate::Min),
            ("MAX", Aggregate::Max),
            ("COUNT", Aggregate::Count),
        ];

        let mut options =
            Self { weights: vec![1.into(); inputs], aggregate: Aggregate::Sum, with_scores: false };
        let combines_scores = operation != Operation::Difference;
        loop {
            if combines_scores && args.keyword("WEIGHTS") {
                for (weight, text) in options.weights.iter_mut().zip(args.take(inputs, "a weight")?)
                {
                    *weight = parse_dimension(text.bytes())
                        .ok_or_else(|| Error::Weight(text.bytes().into()))?;
                }
            } else if combines_scores && args.keyword("AGGREGATE") {
                options.aggregate =
                    args.one_of("SUM, MIN, MAX or COUNT after AGGREGATE", AGGREGATES)?;
            } else if args.keyword("WITHSCORES") {
                options.with_scores = true;
            } else {
                return args.end().map(|()| options);
            }
        }
    }
}
