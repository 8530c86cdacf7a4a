//! Unions, intersections and differences.

use std::ffi::CStr;

use super::common::inputs::{Inputs, input_names};
use super::common::syntax::{DESTINATION, KEYS, NUMKEYS, STORE_FROM_COUNTED_KEYS, WITHSCORES};
use crate::board::algebra::{self, Aggregate, Input, Weighted};
use crate::board::{Board, Reach};
use crate::error::{Error, Result};
use crate::host::declaration::{Access, Command, Effect, Keys, Syntax};
use crate::host::{Args, Db, Family, Reply, family};
use crate::score::{Schema, Weight};
use crate::zset::{Direction, ZSet};

pub const COMMANDS: Family =
    family![UNION, UNIONSTORE, INTER, INTERSTORE, DIFF, DIFFSTORE, INTERCARD];

const WEIGHTS: Syntax = Syntax::double("weight").repeated().after("WEIGHTS").optional();
const AGGREGATE: Syntax = Syntax::one_of(
    "aggregate",
    &[Syntax::word("SUM"), Syntax::word("MIN"), Syntax::word("MAX"), Syntax::word("COUNT")],
)
.after("AGGREGATE")
.optional();

const UNION: Command = Command {
    name: "exzunion",
    since: c"0.1.0",
    arity: -3,
    effect: Effect::Read,
    fast: false,
    keys: &[Keys::Counted(1, Access::Read)],
    summary: c"Returns the union of several keys.",
    complexity: c"O(N + M log M) for N members in the inputs and M in the result",
    syntax: &[NUMKEYS, KEYS, WEIGHTS, AGGREGATE, WITHSCORES],
    handler: |args, db, reply| show(Operation::Union, args, db, reply),
};

const UNIONSTORE: Command = Command {
    name: "exzunionstore",
    arity: -4,
    effect: Effect::Grow,
    keys: STORE_FROM_COUNTED_KEYS,
    summary: c"Stores the union of several keys.",
    syntax: &[DESTINATION, NUMKEYS, KEYS, WEIGHTS, AGGREGATE],
    handler: |args, db, reply| store(Operation::Union, c"exzunionstore", args, db, reply),
    ..UNION
};

const INTER: Command = Command {
    name: "exzinter",
    summary: c"Returns the intersection of several keys.",
    complexity: c"O(N K + M log M) for N members in the smallest of K inputs and M in the result",
    handler: |args, db, reply| show(Operation::Intersection, args, db, reply),
    ..UNION
};

const INTERSTORE: Command = Command {
    name: "exzinterstore",
    summary: c"Stores the intersection of several keys.",
    complexity: INTER.complexity,
    handler: |args, db, reply| store(Operation::Intersection, c"exzinterstore", args, db, reply),
    ..UNIONSTORE
};

const DIFF: Command = Command {
    name: "exzdiff",
    summary: c"Returns the members of the first key that no other has.",
    complexity: c"O(N log N) for N members in the inputs",
    syntax: &[NUMKEYS, KEYS, WITHSCORES],
    handler: |args, db, reply| show(Operation::Difference, args, db, reply),
    ..UNION
};

const DIFFSTORE: Command = Command {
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
    let result = operation.apply(&mut inputs, &options)?;
    reply.entries(result.all(Direction::Ascending), options.with_scores, result.schema());
    Ok(())
}

fn store(
    operation: Operation,
    event: &CStr,
    args: &mut Args,
    db: &mut Db,
    reply: &mut Reply,
) -> Result<()> {
    let (destination, names) = (args.key()?, input_names(args)?);
    db.catch_up(names, |_| Reach::All);
    let mut inputs = Inputs::open_named(names, db)?;
    let options = Options::parse(args, operation, inputs.count())?;
    if options.with_scores {
        return Err(Error::StoreWithScores);
    }
    let result = operation.apply(&mut inputs, &options)?;
    drop(inputs);
    reply.count(db.store(destination, Some(result), event));
    Ok(())
}

const INTERCARD: Command = Command {
    name: "exzintercard",
    summary: c"Returns the number of members in the intersection of several keys.",
    complexity: c"O(N K) for N members in the smallest of K inputs",
    syntax: &[NUMKEYS, KEYS, Syntax::integer("limit").after("LIMIT").optional()],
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
    inputs.agree()?;
    let sets: Option<Vec<&dyn Input>> = inputs.iter().collect();
    reply.count(sets.map_or(0, |sets| algebra::intersection_len(&sets, limit)));
    Ok(())
}

#[derive(Clone, Copy, PartialEq)]
enum Operation {
    Union,
    Intersection,
    Difference,
}

impl Operation {
    fn apply(self, inputs: &mut Inputs, options: &Options) -> Result<Board> {
        let aggregate = options.aggregate;
        let (dims, definition) =
            if aggregate == Aggregate::Count { (1, None) } else { inputs.agree()? };
        let schema = Schema(definition.as_ref());
        algebra::check_weights(schema, &options.weights)?;
        let weighted = inputs.iter().zip(&options.weights);
        let present: Vec<_> = weighted
            .filter_map(|(input, &weight)| Some(Weighted { set: input?, weight }))
            .collect();
        let set = match (self, inputs.iter().next().flatten()) {
            (Self::Union, _) => algebra::union(dims, schema, &present, aggregate)?,
            (Self::Intersection, _) if present.len() == inputs.count() => {
                algebra::intersection(dims, schema, &present, aggregate)?
            }
            (Self::Difference, Some(first)) => {
                algebra::difference(first, &Vec::from_iter(inputs.iter().skip(1).flatten()))?
            }
            _ => ZSet::new(dims),
        };
        Ok(Board::new(set, schema))
    }
}

struct Options {
    weights: Vec<Weight>,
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

        let mut options = Self {
            weights: vec![Weight::ONE; inputs],
            aggregate: Aggregate::Sum,
            with_scores: false,
        };
        let combines_scores = operation != Operation::Difference;
        loop {
            if combines_scores && args.keyword("WEIGHTS") {
                for (weight, text) in options.weights.iter_mut().zip(args.take(inputs, "a weight")?)
                {
                    *weight = Weight::parse(text.bytes())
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
