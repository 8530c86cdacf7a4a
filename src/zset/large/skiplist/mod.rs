//! Order and rank: a skiplist whose lanes are linked lists of blocks.
//!
//! Lane 0 holds the records, in leaves. Each higher lane has one entry for every block of the lane
//! below, so a block is promoted when it is split off rather than at random. That makes this close
//! kin to a counted B+ tree.
//!
//! Invariants, which `check` verifies:
//!
//! - No block is empty. The top lane has one block, the root, which is never a leaf.
//! - A block knows its neighbours in the lane, its parent, and its slot in the parent.
//! - An entry's separator is above every record of the entry before it, and not above any of its
//!   own. The first entry of a block has none.
//! - An entry's span counts the records below it, and those among them that start a new score.
//!
//! `list` only reads. `write` inserts and removes records, and `lanes` keeps the blocks linked.

#[cfg(any(test, feature = "check-invariants"))]
mod check;
mod express;
mod lanes;
mod links;
mod list;
mod write;

pub use list::{Place, Route, Skiplist};
pub use write::{Tracker, leaf_holds};
