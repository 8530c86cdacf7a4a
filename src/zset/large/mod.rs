//! A set too large for one block: the skiplist and the member index, kept in step.
//!
//! [`Large`] is declared in `parts`. `lookup` finds members, and `write` builds and writes.

#[cfg(any(test, feature = "check-invariants"))]
mod check;
mod index;
mod lookup;
mod parts;
pub mod skiplist;
mod write;

pub use lookup::{BATCH, Plan, Purpose, WRITE_BATCH};
pub use parts::Large;
