//! Made-up time, and the alarm with which the module waits for deadlines, steps and pauses.

use std::cell::Cell;
use std::ffi::{c_int, c_longlong, c_void};
use std::ptr::{NonNull, null_mut};

use redis_module::raw::{RedisModuleCtx, RedisModuleTimerID, RedisModuleTimerProc};

use crate::call::Call;
use crate::status::OK;

const START: i64 = 1_700_000_000_000;
/// The context that outlives calls. The module sets its alarm with this one.
const DETACHED: *mut RedisModuleCtx = NonNull::dangling().as_ptr();

#[derive(Clone, Copy)]
struct Alarm {
    time: i64,
    callback: RedisModuleTimerProc,
}

thread_local! {
    static NOW: Cell<i64> = const { Cell::new(START) };
    static ALARM: Cell<Option<Alarm>> = const { Cell::new(None) };
}

/// Returns the new time.
pub fn advance(milliseconds: u32) -> i64 {
    NOW.set(NOW.get() + i64::from(milliseconds));
    NOW.get()
}

/// The milliseconds until the alarm rings, if it is set.
pub fn until_alarm() -> Option<i64> {
    ALARM.get().map(|alarm| (alarm.time - NOW.get()).max(0))
}

/// Skips to the time of the alarm, if it is set, and rings it.
pub fn ring(call: &Call) {
    if let Some(Alarm { time, callback }) = ALARM.take() {
        NOW.set(NOW.get().max(time));
        // SAFETY: the context outlives the call, and the module gave no data.
        unsafe { callback.expect("a callback")(call.raw(), null_mut()) };
    }
}

/// Gives the next input the same start as this one. All values must have been freed.
pub fn rewind() {
    ring(&Call::default());
    assert!(ALARM.get().is_none(), "the timer runs on without any key");
    NOW.set(START);
}

/// Never the same twice, so a replica that reads the clock diverges.
pub extern "C" fn milliseconds() -> c_longlong {
    advance(1)
}

pub extern "C" fn detached_context(_: *mut RedisModuleCtx) -> *mut RedisModuleCtx {
    DETACHED
}

pub extern "C" fn create_timer(
    ctx: *mut RedisModuleCtx,
    milliseconds: c_longlong,
    callback: RedisModuleTimerProc,
    data: *mut c_void,
) -> RedisModuleTimerID {
    assert!(data.is_null() && milliseconds > 0, "a timer has no data, and lets clients in");
    assert_eq!(ctx, DETACHED, "the timer is bound to no database");
    let alarm = Alarm { time: NOW.get() + milliseconds, callback };
    assert!(ALARM.replace(Some(alarm)).is_none(), "one alarm at a time");
    alarm.time as RedisModuleTimerID
}

pub extern "C" fn stop_timer(
    _: *mut RedisModuleCtx,
    id: RedisModuleTimerID,
    _data: *mut *mut c_void,
) -> c_int {
    assert_eq!(ALARM.take().map(|alarm| alarm.time), Some(id as i64), "no such timer");
    OK
}
