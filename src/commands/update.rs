//! Changing single dimensions of a score.

use std::mem::take;

use super::common::details::{DATA, GROUPS, take_detail};
use super::common::late_cap::LateCap;
use super::common::order::{FROM_THE_LOWEST, TIES, take_order};
use super::common::submission::Submission;
use super::common::syntax::{DIMENSION, KEY, MEMBER, REV, dimension_index, take_dimension};
use super::common::terms::{
    EXPIRATION, GT_OR_LT, MAXLEN, NX_OR_XX, SECONDS, UNIX_MILLISECONDS, take_term, take_token,
    validate,
};
use crate::board::{Change, Once, Operation};
use crate::error::{Error, Result};
use crate::host::declaration::{Access, Command, Effect, Keys, Syntax};
use crate::host::{Args, Db, Family, Opened, Reply, clock, family};
use crate::limits;
use crate::score::{Definition, Schema};

pub const COMMANDS: Family = family![UPDATE];

const OPERATIONS: &[(&str, Operation)] = &[
    ("INCR", Operation::Incr),
    ("SET", Operation::Set),
    ("MAX", Operation::Max),
    ("MIN", Operation::Min),
];
const OPERATION: Syntax = Syntax::one_of(
    "operation",
    &[Syntax::word("INCR"), Syntax::word("SET"), Syntax::word("MAX"), Syntax::word("MIN")],
);

const UPDATE: Command = Command {
    name: "exzupdate",
    since: c"0.1.0",
    arity: -5,
    effect: Effect::Grow,
    fast: true,
    keys: &[Keys::At(1, Access::ReadUpdate)],
    summary: c"Changes single dimensions of a member's score, its data and its groups atomically.",
    complexity: c"O(log N)",
    syntax: &[
        KEY,
        MEMBER,
        NX_OR_XX,
        GT_OR_LT,
        Syntax::integer("dims").after("DIMS").optional(),
        MAXLEN,
        EXPIRATION,
        UNIX_MILLISECONDS.after("AT").optional(),
        DATA,
        GROUPS,
        Syntax::group("once", &[Syntax::text("token"), SECONDS]).after("ONCE").optional(),
        Syntax::group("rank", &[Syntax::word("WITHRANK"), REV, TIES]).optional(),
        Syntax::group("change", &[OPERATION, DIMENSION, Syntax::text("value")])
            .repeated()
            .optional(),
    ],
    handler: update,
};

fn update(args: &mut Args, db: &mut Db, reply: &mut Reply) -> Result<()> {
    let (name, member, mut submission) =
        (args.key()?, args.take(1, "member")?[0], Submission::default());
    // Only `DATA` and `GROUPS` make a whole command of so few words.
    if args.rest().len() < 3 && !args.comes_next(&[("DATA", ()), ("GROUPS", ())]) {
        return Err(Error::Arity(args.command()));
    }
    let given_dims = take_options(args, &mut submission)?;
    let has_changes = !args.is_empty() || submission.update.details.are_kept();
    submission.update.terms.conditions.only_existing |= !has_changes;
    let cap = LateCap::take(&mut submission.update.terms, db);
    let key = db.write_members(name, [member].into_iter(), submission.update.terms);
    let stays_missing = submission.update.terms.conditions.only_existing
        && key.as_ref().is_ok_and(|key| key.board().is_none());
    if submission.update.once.is_some() && key.is_ok() && key.schema().0.is_none() && !stays_missing
    {
        return Err(Error::NoBoard("ONCE"));
    }
    if has_changes {
        take_changes(args, key.schema(), stays_missing, &mut submission)?;
    }

    let key = key?;
    let dims = match (key.board().map(|board| board.dims()), given_dims) {
        (Some(key), Some(given)) if key != given => return Err(Error::DimsMismatch { key, given }),
        (Some(dims), _) | (None, Some(dims)) => dims,
        (None, None) if submission.at.is_some() => return Err(Error::NoWindow("AT")),
        (None, None) if submission.update.terms.conditions.allow_any(false) => {
            return Err(Error::DimsNeeded);
        }
        (None, None) => limits::DIMENSIONS,
    };
    for change in &submission.update.changes {
        dimension_index(change.dimension as i64, dims)?;
    }
    submission.run(key, dims, member.bytes(), c"exzupdate", reply)?;
    cap.apply(db, name, c"exzupdate");
    Ok(())
}

/// Returns `DIMS`, if it is given.
fn take_options<'a>(args: &mut Args<'a>, submission: &mut Submission<'a>) -> Result<Option<usize>> {
    let mut dims = None;
    while !args.comes_next(OPERATIONS) {
        if dims.is_none() && args.keyword("DIMS") {
            let given = usize::try_from(args.integer("DIMS")?).ok();
            let given = given.filter(|dims| (1..=limits::DIMENSIONS).contains(dims));
            dims = Some(given.ok_or(Error::DimsOutOfRange)?);
        } else if submission.at.is_none() && args.keyword("AT") {
            submission.at = Some(args.integer("AT")?);
        } else if submission.with_rank.is_none() && args.keyword("WITHRANK") {
            take_order(args, submission.with_rank.insert(FROM_THE_LOWEST))?;
        } else if submission.update.once.is_none() && args.keyword("ONCE") {
            submission.update.once = Some(take_once(args)?);
        } else if !take_term(args, &mut submission.update.terms)?
            && !take_detail(args, &mut submission.update.details)?
        {
            break;
        }
    }
    validate(submission.update.terms.conditions).map(|()| dims)
}

fn take_once<'a>(args: &mut Args<'a>) -> Result<Once<'a>> {
    let (token, seconds) = (take_token(args)?, args.integer("the seconds of ONCE")?);
    if !(1..=limits::TOKEN_SECONDS).contains(&seconds) {
        return Err(Error::TokenSeconds(seconds));
    }
    let now = clock::command_time();
    Ok(Once { token, now, until: (now + seconds * 1000).min(limits::TIME) })
}

fn take_changes(
    args: &mut Args,
    schema: Schema,
    stays_missing: bool,
    submission: &mut Submission,
) -> Result<()> {
    const STAMPS: &[(&str, (usize, i64))] =
        &[("NOW", (0, 1)), ("-NOW", (0, -1)), ("TICK", (TICK, 1)), ("-TICK", (TICK, -1))];
    const TICK: usize = 1;
    const CLOCKS: [fn() -> i64; 2] = [clock::now, clock::tick];

    // A clock is read once, so that all stamps of one command agree.
    let (changes, mut times) = (&mut submission.update.changes, [None; CLOCKS.len()]);
    let mut is_first = true;
    while take(&mut is_first) || !args.is_empty() {
        let operation = args.one_of("INCR, SET, MAX or MIN", OPERATIONS)?;
        let Some(dimension) = take_dimension(args, schema, stays_missing)? else {
            args.bytes("the value")?;
            continue;
        };
        let dimension = dimension_index(dimension, limits::DIMENSIONS)?;
        if changes.iter().any(|change| change.dimension == dimension) {
            return Err(Error::DimensionTwice(schema.label(dimension)));
        }
        let value = match args.choice(STAMPS) {
            Some((clock, sign)) => schema
                .kind(dimension)
                .of_integer(sign * *times[clock].get_or_insert_with(CLOCKS[clock])),
            None => schema.parse_value(dimension, args.bytes("the value")?)?,
        };
        changes.push(Change { operation, dimension, value });
    }
    if let Some(dimension) = schema.0.and_then(Definition::stamp)
        && changes.iter().all(|change| change.dimension != dimension)
    {
        let value = schema.kind(dimension).of_integer(times[TICK].unwrap_or_else(clock::tick));
        changes.push(Change { operation: Operation::Stamp, dimension, value });
    }
    Ok(())
}
