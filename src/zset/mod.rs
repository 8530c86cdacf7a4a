//! The sorted set: order and rank over bytes. It knows nothing of Redis.
//!
//! Its floors, each of which imports only from those below:
//!
//! | | |
//! |---|---|
//! | `algebra` | unions and the like, on the set's face |
//! | `set` | the face: [`ZSet`], which is small or large |
//! | `large` | a skiplist of blocks, with a member index |
//! | `block` | a sorted run of entries in one allocation, and the whole of a small set |
//! | `entry`, `memory` | shared words; allocation and prefetching |

mod algebra;
mod block;
mod entry;
mod large;
mod memory;
mod set;
#[cfg(test)]
mod tests;

pub use algebra::{
    Aggregate, INPUT_BATCH, Input, Weighted, difference, intersection, intersection_len, join,
    union,
};
pub use entry::{Direction, Entry, Member, Scratch, Written};
pub use memory::Relocator;
pub use set::{Builder, Cursor, Found, MemberEntry, Ties, Writes, ZSet};
