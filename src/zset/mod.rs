//! The sorted set: order and rank over bytes. It knows nothing of Redis.
//!
//! Its floors, each of which imports only from those below:
//!
//! | | |
//! |---|---|
//! | `set` | the face: [`ZSet`], which is small or large |
//! | `large` | a skiplist of blocks, with a member index |
//! | `block` | a sorted run of entries in one allocation, and the whole of a small set |
//! | `name` | names packed by a template |
//! | `entry`, `memory` | shared words; allocation and prefetching |

mod block;
mod entry;
mod large;
mod memory;
mod name;
mod set;
#[cfg(test)]
mod tests;

pub use entry::{Direction, Entry, Hash, Member, Scratch, Written};
pub use memory::prefetch::{prefetch, prefetch_start};
pub use memory::{Relocator, heap_bytes, size_class};
pub use set::{Builder, Cursor, Found, MemberEntry, StandIn, Ties, Unsorted, Writes, ZSet};
