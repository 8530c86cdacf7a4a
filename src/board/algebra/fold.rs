//! How the scores that a member has in several inputs become one.

use std::cmp::Ordering;
use std::ptr;

use super::input::Input;
use crate::error::{Error, Result, Unfit};
use crate::score::{Kind, Packed, Schema, Value, Values, Weight};
use crate::zset::ZSet;

#[derive(Clone, Copy)]
pub struct Weighted<'a> {
    pub set: &'a dyn Input,
    pub weight: Weight,
}

impl Weighted<'_> {
    pub(super) fn repeats(&self, other: &Self) -> bool {
        ptr::addr_eq(self.set, other.set)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aggregate {
    Sum,
    Min,
    Max,
    /// The sum of the weights, as the only dimension.
    Count,
}

/// A dimension whose result does not fit.
pub(super) type Fault = (usize, Unfit);

/// In a plain key, an undefined product or sum is zero.
#[inline(always)]
fn defined(index: usize, result: Result<Value, Unfit>) -> Result<Value, Fault> {
    result.or_else(|why| if why == Unfit::Nan { Ok(Value::default()) } else { Err((index, why)) })
}

impl Aggregate {
    /// Folds in a member's score once for each of `repeats`. A new total starts from the first.
    #[inline]
    pub(super) fn fold(
        self,
        schema: Schema,
        total: &mut [Value],
        is_new: bool,
        score: Packed,
        repeats: &[Weighted],
    ) -> Result<(), Fault> {
        schema.specialized(
            #[inline(always)]
            |schema| self.fold_by(schema, total, is_new, score, repeats),
        )
    }

    #[inline(always)]
    fn fold_by(
        self,
        schema: Schema,
        total: &mut [Value],
        mut is_new: bool,
        score: Packed,
        repeats: &[Weighted],
    ) -> Result<(), Fault> {
        for &Weighted { weight, .. } in repeats {
            match self {
                Self::Count => {
                    let term = defined(0, Kind::PLAIN.product(Kind::PLAIN.of_integer(1), weight))?;
                    total[0] = defined(0, Kind::PLAIN.sum(total[0], term))?;
                }
                Self::Min | Self::Max if !is_new => self.pick(schema, total, score, weight)?,
                _ => schema.try_each(
                    score,
                    #[inline(always)]
                    |index, kind, value| {
                        let term = defined(index, kind.product(value, weight))?;
                        let total = &mut total[index];
                        *total =
                            if is_new { term } else { defined(index, kind.sum(*total, term))? };
                        Ok(())
                    },
                )?,
            }
            is_new = false;
        }
        Ok(())
    }

    /// Keeps the whole score that ranks lower, or higher.
    fn pick(
        self,
        schema: Schema,
        total: &mut [Value],
        score: Packed,
        weight: Weight,
    ) -> Result<(), Fault> {
        let (mut terms, mut order) = (Values::new(), Ordering::Equal);
        schema.try_each(score, |index, kind, value| {
            terms.push(defined(index, kind.product(value, weight))?);
            order = order.then_with(|| kind.compare_ranks(terms[index], total[index]));
            Ok(())
        })?;
        if order == if self == Self::Min { Ordering::Less } else { Ordering::Greater } {
            total.copy_from_slice(&terms);
        }
        Ok(())
    }

    /// The only input, if folding would give its own scores back.
    pub(super) fn unchanged<'a>(self, inputs: &[Weighted<'a>]) -> Option<&'a ZSet> {
        let first = inputs.first()?;
        let keeps_scores = match self {
            Self::Sum => inputs.len() == 1,
            Self::Min | Self::Max => true,
            Self::Count => false,
        };
        let is_plain = |input: &Weighted| input.repeats(first) && input.weight.is_one();
        first.set.as_set().filter(|_| keeps_scores && inputs.iter().all(is_plain))
    }
}

/// Fails if a weight fits no value of some dimension, whichever members there are.
pub fn check_weights(schema: Schema, weights: &[Weight]) -> Result<()> {
    for (index, (_, kind)) in schema.0.into_iter().flat_map(|own| own.dimensions()).enumerate() {
        for &weight in weights {
            let product = kind.product(Value::default(), weight);
            product.map_err(|why| Error::UnfitWeight(schema.label(index), why))?;
        }
    }
    Ok(())
}
