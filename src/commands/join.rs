//! Laying the scores of several keys side by side.

use std::borrow::Cow;

use super::combine::input_names;
use super::{DESTINATION, KEYS, NUMKEYS, STORE_FROM_COUNTED_KEYS};
use crate::error::{Error, Result};
use crate::host::syntax::{Command, Effect};
use crate::host::{Arg, Args, Db, Reply, Source};
use crate::limits;
use crate::score::{PackedBuf, nan_to_zero};
use crate::zset::{self, Builder, Entry, ZSet};

pub const JOIN: Command = Command {
    name: "exzjoin",
    arity: -4,
    effect: Effect::Grow,
    fast: false,
    keys: STORE_FROM_COUNTED_KEYS,
    summary:
        c"Stores the scores of several keys, native sorted sets too, side by side as dimensions.",
    complexity: c"O(N + M log M) for N members in the inputs and M in the result",
    syntax: &[DESTINATION, NUMKEYS, KEYS],
    handler: join,
};

fn join(args: &mut Args, db: &mut Db, reply: &mut Reply) -> Result<()> {
    let (destination, names) = (args.key()?, input_names(args)?);
    args.end()?;
    let result = joined(names, db)?;
    reply.count(db.store(destination, Some(result), c"exzjoin"));
    Ok(())
}

fn joined(names: &[Arg], db: &Db) -> Result<ZSet> {
    let (mut sources, mut dims) = (Vec::new(), 0);
    for &name in names {
        let source = db.read_any_sorted_set(name)?;
        dims += if let Source::Ours(set) = &source { set.dims() } else { 1 };
        if dims > limits::DIMENSIONS {
            return Err(Error::JoinTooWide(dims));
        }
        sources.push(source);
    }
    let sets = sources.iter().map(as_set).collect::<Result<Vec<_>>>()?;
    zset::join(&Vec::from_iter(sets.iter().map(Cow::as_ref)))
}

fn as_set<'a>(source: &'a Source) -> Result<Cow<'a, ZSet>> {
    match source {
        Source::Missing => Ok(Cow::Owned(ZSet::new(1))),
        Source::Ours(set) => Ok(Cow::Borrowed(set)),
        Source::Native(native) if native.len() > limits::MEMBERS => Err(Error::TooManyMembers),
        Source::Native(native) => {
            let mut builder = Builder::new(1);
            native.for_each(|score, member| {
                builder.push(Entry {
                    score: PackedBuf::from_iter([nan_to_zero(score)]).get(),
                    member,
                });
            });
            builder.finish().map(Cow::Owned).ok_or(Error::CorruptNativeSet)
        }
    }
}
