//! The size of a set, and the scores of its members.

use super::common::syntax::{DIMENSION, KEY, MEMBER, READ_KEY, dimension_index, take_dimension};
use crate::error::Result;
use crate::host::declaration::{Access, Command, Effect, Keys};
use crate::host::{Args, Db, Family, Opened, Reply, family};
use crate::limits;
use crate::zset::Scratch;

pub const COMMANDS: Family = family![CARD, SCORE, MSCORE];

const CARD: Command = Command {
    name: "exzcard",
    since: c"0.1.0",
    arity: 2,
    effect: Effect::Read,
    fast: true,
    keys: &[Keys::At(1, Access::Size)],
    summary: c"Returns the number of members.",
    complexity: c"O(1)",
    syntax: &[KEY],
    handler: |args, db, reply| {
        reply.count(db.read(args.key()?)?.map_or(0, |set| set.len()));
        Ok(())
    },
};

const SCORE: Command = Command {
    name: "exzscore",
    since: c"0.1.0",
    arity: -3,
    effect: Effect::Read,
    fast: true,
    keys: READ_KEY,
    summary: c"Returns a member's score, or one dimension of it.",
    complexity: c"O(1)",
    syntax: &[KEY, MEMBER, DIMENSION.after("DIM").optional()],
    handler: score,
};

fn score(args: &mut Args, db: &mut Db, reply: &mut Reply) -> Result<()> {
    let (name, member) = (args.key()?, args.bytes("member")?);
    let board = db.read(name);
    let dimension = if args.keyword("DIM") {
        take_dimension(args, board.schema(), matches!(board, Ok(None)))?
    } else {
        None
    };
    args.end()?;

    let (board, mut scratch) = (board?, Scratch::default());
    let dims = board.as_ref().map_or(limits::DIMENSIONS, |board| board.dims());
    let index = dimension.map(|dimension| dimension_index(dimension, dims)).transpose()?;
    match (board.as_ref().and_then(|board| Some((board.find(member)?, board.schema()))), index) {
        (None, _) => reply.nil(),
        (Some((found, schema)), None) => reply.score(found.score(&mut scratch), schema),
        (Some((found, schema)), Some(index)) => {
            reply.dimension(found.score(&mut scratch), schema, index)
        }
    }
    Ok(())
}

const MSCORE: Command = Command {
    name: "exzmscore",
    since: c"0.1.0",
    arity: -3,
    effect: Effect::Read,
    fast: true,
    keys: READ_KEY,
    summary: c"Returns the scores of several members.",
    complexity: c"O(1) for each member",
    syntax: &[KEY, MEMBER.repeated()],
    handler: |args, db, reply| {
        let set = db.read(args.key()?)?;
        reply.array(args.rest().len());
        let mut answered = 0;
        if let Some(set) = set {
            set.find_each(args.rest().iter().map(|member| member.bytes()), |number, _, score| {
                (answered..number).for_each(|_| reply.nil());
                reply.score(score, set.schema());
                answered = number + 1;
            });
        }
        (answered..args.rest().len()).for_each(|_| reply.nil());
        Ok(())
    },
};
