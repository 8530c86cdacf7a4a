//! Scores: text, true values and packed bytes, by a definition.

mod bound;
mod definition;
mod dimension;
mod format;
mod hex;
mod kind;
#[cfg(any(test, feature = "check-invariants"))]
mod model;
mod packed;
mod parse;
mod rounding;
mod schema;
mod sign;
#[cfg(test)]
mod tests;

pub use bound::{LexBound, ScoreBound, require_prefix, require_whole};
pub use definition::Definition;
pub use dimension::{Dimension, nan_to_zero};
pub use format::{Format, Text};
pub use kind::{Domain, EXACT_BELOW, Kind, Value, Weight};
#[cfg(any(test, feature = "check-invariants"))]
pub use model::Score;
pub use packed::{Number, Packed, PackedBuf};
pub use parse::parse_dimension;
pub use schema::{Schema, Values};
