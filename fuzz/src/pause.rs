//! A pause of writes, and the timer with which the module waits for its end.

use std::cell::Cell;
use std::ffi::c_int;
use std::ptr::null_mut;

use redis_module::raw::{RedisModuleCtx, RedisModuleString, RedisModuleTimerProc};

use crate::call::Call;
use crate::status::{ERR, OK};
use crate::strings::{self, Words};

thread_local! {
    static PAUSED: Cell<bool> = const { Cell::new(false) };
    static TIMER: Cell<RedisModuleTimerProc> = const { Cell::new(None) };
}

pub fn set(paused: bool) {
    PAUSED.set(paused);
}

pub fn set_timer(callback: RedisModuleTimerProc) {
    assert!(TIMER.replace(callback).is_none(), "one timer at a time");
}

pub fn has_timer() -> bool {
    TIMER.get().is_some()
}

/// Runs the timer, if there is one. Returns the keys whose waiters are to be woken.
pub fn fire_timer() -> Words {
    let call = Call::default();
    if let Some(callback) = TIMER.take() {
        // SAFETY: the context outlives the call, and the module gave no data.
        unsafe { callback(call.raw(), null_mut()) };
    }
    call.effects.into_inner().ready
}

pub extern "C" fn is_paused() -> c_int {
    PAUSED.get().into()
}

pub extern "C" fn selected_database(_: *mut RedisModuleCtx) -> c_int {
    0
}

pub extern "C" fn select_database(_: *mut RedisModuleCtx, number: c_int) -> c_int {
    if number == 0 { OK } else { ERR }
}

pub unsafe extern "C" fn signal_ready(ctx: *mut RedisModuleCtx, key: *mut RedisModuleString) {
    // SAFETY: the context and the string are live.
    unsafe { Call::of(ctx).effects.borrow_mut().ready.push(strings::bytes(key).into()) };
}
