//! Members picked at random.

use foldhash::{HashSet, HashSetExt};

use super::common::syntax::{KEY, READ_KEY, WITHSCORES};
use crate::board::Board;
use crate::error::{Error, Result};
use crate::host::declaration::{Command, Effect, Syntax};
use crate::host::{Args, Db, Family, Reply, family, settings};
use crate::limits;
use crate::score::Text;
use crate::zset::{Direction, Scratch};

pub const COMMANDS: Family = family![RANDMEMBER];

const RANDMEMBER: Command = Command {
    name: "exzrandmember",
    since: c"0.1.0",
    arity: -2,
    effect: Effect::Sample,
    fast: false,
    keys: READ_KEY,
    summary: c"Returns members picked uniformly at random.",
    complexity: c"O(log N) for each member returned",
    syntax: &[KEY, Syntax::group("options", &[Syntax::integer("count"), WITHSCORES]).optional()],
    handler: random_member,
};

fn random_member(args: &mut Args, db: &mut Db, reply: &mut Reply) -> Result<()> {
    let name = args.key()?;
    if args.is_empty() {
        match db.read(name)?.filter(|set| !set.is_empty()) {
            Some(set) => reply
                .bytes(set.at(fastrand::usize(..set.len())).entry(&mut Scratch::default()).member),
            None => reply.nil(),
        }
        return Ok(());
    }
    let (count, with_scores) = (args.integer("count")?, args.keyword("WITHSCORES"));
    args.end()?;
    let (may_repeat, count) = (count < 0, count.unsigned_abs() as usize);
    if may_repeat && count > limits::RANDOM_REPEATS {
        return Err(Error::TooManyRepeats);
    }

    match db.read(name)?.filter(|set| !set.is_empty()) {
        None => reply.array(0),
        Some(set) if !may_repeat && count >= set.len() => {
            reply.entries(set.all(Direction::Ascending), with_scores, set.schema())
        }
        Some(set) => {
            let ranks = if may_repeat {
                repeating_ranks(&set, count, with_scores)?
            } else {
                distinct_ranks(set.len(), count)
            };
            set.each_at(&ranks, reply.flat(ranks.len(), with_scores, set.schema()));
        }
    }
    Ok(())
}

/// Floyd's sampling: each step widens the range by one, and takes its new end on a repeat.
fn distinct_ranks(len: usize, count: usize) -> Vec<usize> {
    let mut taken = HashSet::with_capacity(count);
    for end in len - count..len {
        if !taken.insert(fastrand::usize(..=end)) {
            taken.insert(end);
        }
    }
    let mut ranks = Vec::from_iter(taken);
    fastrand::shuffle(&mut ranks);
    ranks
}

/// Picks first and measures the picks, so that a reply past the limit is never started.
fn repeating_ranks(set: &Board, count: usize, with_scores: bool) -> Result<Vec<usize>> {
    let mut ranks: Vec<_> = (0..count).map(|_| fastrand::usize(..set.len())).collect();
    ranks.sort_unstable();
    let (mut text, mut scratch, mut bytes) = (Text::default(), Scratch::default(), 0);
    for repeats in ranks.chunk_by(usize::eq) {
        let entry = set.at(repeats[0]).entry(&mut scratch);
        let score_len = if with_scores {
            text.set(entry.score, set.schema(), settings::score_format()).len()
        } else {
            0
        };
        bytes += repeats.len() * (entry.member.len() + score_len);
        if bytes > limits::RANDOM_REPLY_BYTES {
            return Err(Error::ReplyTooLarge);
        }
    }
    fastrand::shuffle(&mut ranks);
    Ok(ranks)
}
