//! Sets made of other sets.

mod fold;
mod input;
mod operations;
mod table;

pub use fold::{Aggregate, Weighted, check_weights};
pub use input::{BATCH, Input};
pub use operations::{difference, intersection, intersection_len, join, union};
