//! The `exzset` section of `INFO`.

use std::ffi::{CStr, c_int};
use std::ptr::null;
use std::sync::atomic::Ordering::Relaxed;

use redis_module::raw::RedisModuleInfoCtx;

use super::settings;
use crate::host::api::functions::OK;
use crate::host::api::loader::{LoadError, Loader};
use crate::host::timer::alarm;
use crate::host::value::counters::{DEFRAG_MOVES, EXPIRED_MEMBERS, Footprint, REFUSED_PAYLOADS};

const VERSION: &str = concat!(env!("CARGO_PKG_VERSION"), "\0");

pub fn register(loader: &Loader) -> Result<(), LoadError> {
    // SAFETY: the module is loading.
    let status = unsafe { api!(RedisModule_RegisterInfoFunc)(loader.ctx, Some(write_section)) };
    if status == OK { Ok(()) } else { Err(LoadError::Refused("the INFO section")) }
}

unsafe extern "C" fn write_section(ctx: *mut RedisModuleInfoCtx, for_crash_report: c_int) {
    let [keys, members, bytes, expiring] = Footprint::totals();
    let counts: [(&CStr, _); 8] = [
        (c"keys", keys),
        (c"members", members),
        (c"used_memory", bytes),
        (c"expiring_members", expiring),
        (c"expired_members", EXPIRED_MEMBERS.load(Relaxed)),
        // A crashed thread may hold the agenda's lock.
        (c"timer_lag_ms", if for_crash_report == 0 { alarm::lag() as usize } else { 0 }),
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
