//! A pause of writes, and the waking of clients after it.

use std::cell::Cell;
use std::ffi::c_int;

use redis_module::raw::{RedisModuleCtx, RedisModuleString};

use crate::call::Call;
use crate::status::{ERR, OK};
use crate::strings;

thread_local! {
    static PAUSED: Cell<bool> = const { Cell::new(false) };
}

pub fn set(paused: bool) {
    PAUSED.set(paused);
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
