//! The size of a set, and the scores of its members.

use super::{KEY, MEMBER, READ_KEY};
use crate::error::Result;
use crate::host::syntax::{Access, Command, Effect, Keys, Part};
use crate::host::{Args, Db, Reply};
use crate::limits;
use crate::score::{PackedBuf, dimension_index};
use crate::zset::Scratch;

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
    let mut scratch = Scratch::default();
    let found = set.as_ref().and_then(|set| set.find(member));
    match (found.map(|found| found.score(&mut scratch)), index) {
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
        let mut answered = 0;
        if let Some(set) = set {
            set.find_each(args.rest().iter().map(|member| member.bytes()), |number, _, score| {
                (answered..number).for_each(|_| reply.nil());
                reply.score(score);
                answered = number + 1;
            });
        }
        (answered..args.rest().len()).for_each(|_| reply.nil());
        Ok(())
    },
};
