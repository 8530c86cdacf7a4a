//! Keeps a member's total within 64 bits, whichever of its steps are left.
//!
//! It is enough that the sizes of its sums add up without overflow. That needs checking only in a
//! window with more steps than its length allows for: one that lags, or has steps in the future.

use std::collections::HashMap;

use crate::error::{Result, Unfit};
use crate::score::{EXACT_BELOW, Packed, Schema, Value, Values};
use crate::zset::{Direction, ZSet};

/// The sums of so many steps always fit.
pub const SAFE_STEPS: usize = (i64::MAX as u64 / (EXACT_BELOW - 1)) as usize;

/// For each dimension, the sizes of a member's sums added up.
struct Sizes(Vec<i64>);

impl Sizes {
    fn add(&mut self, sums: &[Value], schema: Schema) -> Result<()> {
        for (index, (size, sum)) in self.0.iter_mut().zip(sums).enumerate() {
            let grown = size.checked_add_unsigned(sum.integer().unsigned_abs());
            *size = grown.ok_or_else(|| schema.unfit(index, Unfit::Overflow))?;
        }
        Ok(())
    }

    fn add_packed(&mut self, sums: Packed, schema: Schema) -> Result<()> {
        let mut values = Values::new();
        schema.unpack(sums, &mut values);
        self.add(&values, schema)
    }
}

/// Fails unless the member has room for `increment`.
#[cold]
pub fn check_member<'a>(
    steps: impl Iterator<Item = &'a ZSet>,
    member: &[u8],
    increment: &[Value],
    schema: Schema,
) -> Result<()> {
    let mut sizes = Sizes(vec![0; increment.len()]);
    for found in steps.filter_map(|sums| sums.find(member)) {
        sizes.add_packed(found.owned_score().get(), schema)?;
    }
    sizes.add(increment, schema)
}

/// Fails unless the sums of all members fit.
#[cold]
pub fn check_all<'a>(steps: impl Iterator<Item = &'a ZSet>, schema: Schema) -> Result<()> {
    let mut members = HashMap::new();
    for sums in steps {
        let mut entries = sums.all(Direction::Ascending);
        while let Some(entry) = entries.next_entry() {
            let sizes = members.entry(entry.member.to_vec());
            sizes.or_insert_with(|| Sizes(vec![0; sums.dims()])).add_packed(entry.score, schema)?;
        }
    }
    Ok(())
}
