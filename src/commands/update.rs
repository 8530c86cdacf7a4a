//! Changing single dimensions of a score.

use smallvec::SmallVec;

use super::add::rescore;
use super::conditions::{Conditions, GT_OR_LT, NX_OR_XX};
use super::{KEY, MEMBER};
use crate::error::{Error, Result, ScoreFault};
use crate::host::syntax::{Access, Command, Effect, Keys, Part};
use crate::host::{Args, Db, Replay, Reply};
use crate::limits;
use crate::score::{
    Dimension, Format, Packed, Score, Text, checked_sum, dimension_index, nan_to_zero,
    parse_dimension,
};

const OPERATION: Part = Part::one_of(
    "operation",
    &[Part::word("INCR"), Part::word("SET"), Part::word("MAX"), Part::word("MIN")],
);

pub const UPDATE: Command = Command {
    name: "exzupdate",
    arity: -6,
    effect: Effect::Grow,
    fast: true,
    keys: &[Keys::At(1, Access::ReadUpdate)],
    summary: c"Changes single dimensions of a member's score atomically.",
    complexity: c"O(log N)",
    syntax: &[
        KEY,
        MEMBER,
        NX_OR_XX,
        GT_OR_LT,
        Part::integer("dims").after("DIMS").optional(),
        Part::group("change", &[OPERATION, Part::integer("dimension"), Part::text("value")])
            .repeated(),
    ],
    handler: update,
};

fn update(args: &mut Args, db: &mut Db, reply: &mut Reply) -> Result<()> {
    let (name, member) = (args.key()?, args.bytes("member")?);
    let Request { conditions, dims: given_dims, changes } = Request::parse(args, db)?;

    let mut key = db.write(name)?;
    let dims = match (key.set().map(|set| set.dims()), given_dims) {
        (Some(key), Some(given)) if key != given => return Err(Error::DimsMismatch { key, given }),
        (Some(dims), _) | (None, Some(dims)) => dims,
        (None, None) if conditions.allow_member(None::<Packed>) => return Err(Error::DimsNeeded),
        (None, None) => limits::DIMENSIONS,
    };
    for change in &changes {
        dimension_index(change.dimension as i64, dims)?;
    }
    let new_score = |old: Option<Packed>| {
        let mut score = old.map_or_else(|| Score::zero(dims), Packed::unpack);
        for change in &changes {
            let dimension = &mut score.dimensions_mut()[change.dimension];
            *dimension = if old.is_some() { change.applied_to(*dimension)? } else { change.value };
        }
        Ok(score)
    };
    if let Some(score) = rescore(key.set_or_new(dims), member, conditions, new_score, reply)? {
        // `NOW` would be another time on a replica, so the result is what is passed on.
        let mut text = Text::default();
        let score = text.set(score.get(), Format::Compatible);
        key.commit(c"exzupdate", Replay::As(c"EXZADD", &[score, member]));
    }
    Ok(())
}

#[derive(Clone, Copy)]
enum Operation {
    Incr,
    Set,
    Max,
    Min,
}

struct Change {
    operation: Operation,
    dimension: usize,
    value: Dimension,
}

impl Change {
    fn applied_to(&self, old: Dimension) -> Result<Dimension> {
        Ok(match self.operation {
            Operation::Incr => checked_sum(old, self.value, self.dimension)?,
            Operation::Set => self.value,
            Operation::Max => old.max(self.value),
            Operation::Min => old.min(self.value),
        })
    }
}

#[derive(Default)]
struct Request {
    conditions: Conditions,
    dims: Option<usize>,
    changes: SmallVec<[Change; 4]>,
}

impl Request {
    fn parse(args: &mut Args, db: &Db) -> Result<Self> {
        const OPERATIONS: &[(&str, Operation)] = &[
            ("INCR", Operation::Incr),
            ("SET", Operation::Set),
            ("MAX", Operation::Max),
            ("MIN", Operation::Min),
        ];

        let mut request = Self::default();
        loop {
            if request.dims.is_none() && args.keyword("DIMS") {
                let dims = usize::try_from(args.integer("DIMS")?).ok();
                request.dims = Some(
                    dims.filter(|dims| (1..=limits::DIMENSIONS).contains(dims))
                        .ok_or(Error::DimsOutOfRange)?,
                );
            } else if !request.conditions.take(args) {
                break;
            }
        }
        request.conditions.validate()?;
        let mut now = None;
        while request.changes.is_empty() || !args.is_empty() {
            let operation = args.one_of("INCR, SET, MAX or MIN", OPERATIONS)?;
            let dimension = dimension_index(args.integer("the dimension")?, limits::DIMENSIONS)?;
            if request.changes.iter().any(|change| change.dimension == dimension) {
                return Err(Error::DimensionTwice(dimension));
            }
            let value = match args.choice(&[("NOW", 1.0), ("-NOW", -1.0)]) {
                Some(sign) => {
                    nan_to_zero(sign * *now.get_or_insert_with(|| db.now_in_milliseconds()) as f64)
                }
                None => {
                    let text = args.bytes("the value")?;
                    parse_dimension(text)
                        .ok_or_else(|| ScoreFault::NotNumber(dimension, text.into()))?
                }
            };
            request.changes.push(Change { operation, dimension, value });
        }
        Ok(request)
    }
}
