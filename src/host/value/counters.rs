//! What `INFO` counts.

#![deny(unsafe_code)]

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::board::Board;

const COUNTS: usize = 4;
type Counters = [AtomicUsize; COUNTS];

/// What values have brought and taken away, on any thread.
static WHOLE_VALUES: Counters = [const { AtomicUsize::new(0) }; COUNTS];
/// What writes have changed. They hold the server's lock, and so need no atomic addition, which
/// would wait for all their stores.
static WRITES: Counters = [const { AtomicUsize::new(0) }; COUNTS];
pub(in crate::host) static DEFRAG_MOVES: AtomicUsize = AtomicUsize::new(0);
pub(in crate::host) static EXPIRED_MEMBERS: AtomicUsize = AtomicUsize::new(0);
pub(in crate::host) static REFUSED_PAYLOADS: AtomicUsize = AtomicUsize::new(0);

/// What a value adds to the counts of keys, members, bytes and members with a deadline.
#[derive(Clone, Copy)]
pub(in crate::host) struct Footprint([usize; COUNTS]);

impl Footprint {
    pub const NONE: Self = Self([0; COUNTS]);

    #[inline]
    pub fn of(board: &Board) -> Self {
        Self([1, board.len(), board.heap_bytes(), board.expiring()])
    }

    #[inline]
    pub fn is_empty_key(self) -> bool {
        self.0[..2] == [1, 0]
    }

    /// The counts of all values together.
    pub fn totals() -> [usize; COUNTS] {
        std::array::from_fn(|at| {
            WHOLE_VALUES[at].load(Relaxed).wrapping_add(WRITES[at].load(Relaxed))
        })
    }

    /// Counts a value that comes or goes.
    pub fn record(before: Self, after: Self) {
        for ((counter, before), after) in WHOLE_VALUES.iter().zip(before.0).zip(after.0) {
            counter.fetch_add(after.wrapping_sub(before), Relaxed);
        }
    }

    #[inline]
    pub fn record_write(before: Self, after: Self) {
        for ((counter, before), after) in WRITES.iter().zip(before.0).zip(after.0) {
            counter.store(counter.load(Relaxed).wrapping_add(after).wrapping_sub(before), Relaxed);
        }
    }
}
