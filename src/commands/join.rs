//! Laying the scores of several keys side by side.

use super::common::inputs::{Inputs, input_names};
use super::common::syntax::{DESTINATION, KEYS, NUMKEYS, STORE_FROM_COUNTED_KEYS};
use crate::board::{Board, Reach, algebra};
use crate::error::{Error, Result};
use crate::host::declaration::{Command, Effect};
use crate::host::{Arg, Args, Db, Family, Reply, family};
use crate::limits;
use crate::score::Schema;
use crate::zset::ZSet;

pub const COMMANDS: Family = family![JOIN];

const JOIN: Command = Command {
    name: "exzjoin",
    since: c"0.1.0",
    arity: -4,
    effect: Effect::Grow,
    fast: false,
    keys: STORE_FROM_COUNTED_KEYS,
    summary: c"Stores the scores of several keys, native ones too, side by side as dimensions.",
    complexity: c"O(N + M log M) for N members in the inputs and M in the result",
    syntax: &[DESTINATION, NUMKEYS, KEYS],
    handler: join,
};

fn join(args: &mut Args, db: &mut Db, reply: &mut Reply) -> Result<()> {
    let (destination, names) = (args.key()?, input_names(args)?);
    args.end()?;
    db.catch_up(names, |_| Reach::All);
    let result = joined(names, db)?;
    reply.count(db.store(destination, Some(Board::new(result, Schema::PLAIN)), c"exzjoin"));
    Ok(())
}

fn joined(names: &[Arg], db: &Db) -> Result<ZSet> {
    let (inputs, missing) = (Inputs::open_named(names, db)?, ZSet::new(1));
    let (mut sets, mut dims) = (Vec::new(), 0);
    for (input, schema) in inputs.iter().zip(inputs.schemas()) {
        let set = input.unwrap_or(&missing);
        dims += set.dims();
        if dims > limits::DIMENSIONS {
            return Err(Error::JoinTooWide(dims));
        }
        sets.push((set, schema));
    }
    algebra::join(&sets)
}
