//! The `exzset` section of `INFO`, and the counters behind it.

use std::ffi::{CStr, c_int};
use std::ptr::null;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use redis_module::raw::RedisModuleInfoCtx;

use super::{LoadError, Loader, OK, settings, timer};
use crate::board::Board;

const COUNTS: usize = 4;
type Counters = [AtomicUsize; COUNTS];

const VERSION: &str = concat!(env!("CARGO_PKG_VERSION"), "\0");

/// What values have brought and taken away, on any thread.
static WHOLE_VALUES: Counters = [const { AtomicUsize::new(0) }; COUNTS];
/// What writes have changed. They hold the server's lock, and so need no atomic addition, which
/// would wait for all their stores.
static WRITES: Counters = [const { AtomicUsize::new(0) }; COUNTS];
pub(super) static DEFRAG_MOVES: AtomicUsize = AtomicUsize::new(0);
pub(super) static EXPIRED_MEMBERS: AtomicUsize = AtomicUsize::new(0);
pub(super) static REFUSED_PAYLOADS: AtomicUsize = AtomicUsize::new(0);

/// What a value adds to the counts of keys, members, bytes and members with a deadline.
#[derive(Clone, Copy)]
pub(super) struct Footprint([usize; COUNTS]);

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

pub fn register(loader: &Loader) -> Result<(), LoadError> {
    // SAFETY: the module is loading.
    let status = unsafe { api!(RedisModule_RegisterInfoFunc)(loader.ctx, Some(write_section)) };
    if status == OK { Ok(()) } else { Err(LoadError::Refused("the INFO section")) }
}

unsafe extern "C" fn write_section(ctx: *mut RedisModuleInfoCtx, for_crash_report: c_int) {
    let total = |at: usize| WHOLE_VALUES[at].load(Relaxed).wrapping_add(WRITES[at].load(Relaxed));
    let counts: [(&CStr, _); 8] = [
        (c"keys", total(0)),
        (c"members", total(1)),
        (c"used_memory", total(2)),
        (c"expiring_members", total(3)),
        (c"expired_members", EXPIRED_MEMBERS.load(Relaxed)),
        // A crashed thread may hold the agenda's lock.
        (c"timer_lag_ms", if for_crash_report == 0 { timer::lag() as usize } else { 0 }),
        (c"defrag_moves", DEFRAG_MOVES.load(Relaxed)),
        (c"refused_payloads", REFUSED_PAYLOADS.load(Relaxed)),
    ];
    // SAFETY: the context is that of this callback, and every string ends in NUL.
    unsafe {
        api!(RedisModule_InfoAddSection)(ctx, null());
        let add_text = api!(RedisModule_InfoAddFieldCString);
        add_text(ctx, c"version".as_ptr(), VERSION.as_ptr().cast());
        add_text(ctx, c"score_format".as_ptr(), settings::SCORE_FORMAT.word().as_ptr());
        add_text(ctx, c"save_format".as_ptr(), settings::SAVE_FORMAT.word().as_ptr());
        for (name, count) in counts {
            api!(RedisModule_InfoAddFieldULongLong)(ctx, name.as_ptr(), count as u64);
        }
    }
}
