//! Sets made of other sets.

mod input;
mod operations;
mod table;
mod unsorted;

pub use input::{BATCH as INPUT_BATCH, Input};
pub use operations::{
    Aggregate, Weighted, difference, intersection, intersection_len, join, union,
};
