//! The size of a set, and the scores of its members.

use super::{KEY, MEMBER, READ_KEY};
use crate::error::Result;
use crate::host::syntax::{Access, Command, Effect, Keys, Part};
use crate::host::{Args, Db, Reply};
use crate::limits;
use crate::score::{PackedBuf, dimension_index};

pub const CARD: Command = Command {
    name: "exzcard",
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

pub const SCORE: Command = Command {
    name: "exzscore",
    arity: -3,
    effect: Effect::Read,
    fast: true,
    keys: READ_KEY,
    summary: c"Returns a member's score, or one dimension of it.",
    complexity: c"O(1)",
    syntax: &[KEY, MEMBER, Part::integer("dimension").after("DIM").optional()],
    handler: score,
};

fn score(args: &mut Args, db: &mut Db, reply: &mut Reply) -> Result<()> {
    let (name, member) = (args.key()?, args.bytes("member")?);
    let dimension = args.keyword("DIM").then(|| args.integer("the dimension")).transpose()?;
    args.end()?;

    let set = db.read(name)?;
    let dims = set.as_ref().map_or(limits::DIMENSIONS, |set| set.dims());
    let index = dimension.map(|dimension| dimension_index(dimension, dims)).transpose()?;
    match (set.as_ref().and_then(|set| set.score(member)), index) {
        (Some(score), Some(index)) => {
            reply.score(PackedBuf::from_iter(score.dimensions().nth(index)).get())
        }
        (score, _) => reply.score_or_nil(score),
    }
    Ok(())
}

pub const MSCORE: Command = Command {
    name: "exzmscore",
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
        for member in args.rest() {
            reply.score_or_nil(set.as_ref().and_then(|set| set.score(member.bytes())));
        }
        Ok(())
    },
};
