//! The `exzset` section of `INFO`, and the counters behind it.

use std::ffi::{CStr, c_int};
use std::ptr::null;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use redis_module::raw::RedisModuleInfoCtx;

use super::{LoadError, Loader, OK, settings};
use crate::zset::ZSet;

const VERSION: &str = concat!(env!("CARGO_PKG_VERSION"), "\0");

static KEYS: AtomicUsize = AtomicUsize::new(0);
static MEMBERS: AtomicUsize = AtomicUsize::new(0);
static BYTES: AtomicUsize = AtomicUsize::new(0);
pub(super) static DEFRAG_MOVES: AtomicUsize = AtomicUsize::new(0);
pub(super) static REFUSED_PAYLOADS: AtomicUsize = AtomicUsize::new(0);

/// What a set adds to the counts of keys, members and bytes.
#[derive(Clone, Copy)]
pub(super) struct Footprint([usize; 3]);

impl Footprint {
    pub const NONE: Self = Self([0; 3]);

    #[inline]
    pub fn of(set: &ZSet) -> Self {
        Self([1, set.len(), set.heap_bytes()])
    }

    #[inline]
    pub fn record(before: Self, after: Self) {
        for ((counter, before), after) in
            [&KEYS, &MEMBERS, &BYTES].into_iter().zip(before.0).zip(after.0)
        {
            if before != after {
                counter.fetch_add(after.wrapping_sub(before), Relaxed);
            }
        }
    }
}

pub fn register(loader: &Loader) -> Result<(), LoadError> {
    // SAFETY: the module is loading.
    let status = unsafe { api!(RedisModule_RegisterInfoFunc)(loader.ctx, Some(write_section)) };
    if status == OK { Ok(()) } else { Err(LoadError::Refused("the INFO section")) }
}

unsafe extern "C" fn write_section(ctx: *mut RedisModuleInfoCtx, _for_crash_report: c_int) {
    let counters: [(&CStr, _); 5] = [
        (c"keys", &KEYS),
        (c"members", &MEMBERS),
        (c"used_memory", &BYTES),
        (c"defrag_moves", &DEFRAG_MOVES),
        (c"refused_payloads", &REFUSED_PAYLOADS),
    ];
    // SAFETY: the context is that of this callback, and every string ends in NUL.
    unsafe {
        api!(RedisModule_InfoAddSection)(ctx, null());
        let add_text = api!(RedisModule_InfoAddFieldCString);
        add_text(ctx, c"version".as_ptr(), VERSION.as_ptr().cast());
        add_text(ctx, c"score_format".as_ptr(), settings::score_format_name().as_ptr());
        for (name, counter) in counters {
            api!(RedisModule_InfoAddFieldULongLong)(
                ctx,
                name.as_ptr(),
                counter.load(Relaxed) as u64,
            );
        }
    }
}
