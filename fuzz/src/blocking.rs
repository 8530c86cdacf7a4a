//! Clients that wait for keys.

use std::ffi::{c_int, c_longlong, c_void};
use std::ptr::NonNull;
use std::slice;

use redis_module::raw::{
    RedisModuleBlockedClient, RedisModuleCmdFunc, RedisModuleCtx, RedisModuleString,
};

use crate::call::{Call, Waiter};
use crate::clock::milliseconds;
use crate::strings;

pub unsafe extern "C" fn block(
    ctx: *mut RedisModuleCtx,
    on_ready: RedisModuleCmdFunc,
    on_timeout: RedisModuleCmdFunc,
    _free_data: Option<unsafe extern "C" fn(*mut RedisModuleCtx, *mut c_void)>,
    timeout: c_longlong,
    keys: *mut *mut RedisModuleString,
    len: c_int,
    _data: *mut c_void,
) -> *mut RedisModuleBlockedClient {
    // SAFETY: the context and that many strings are live.
    let (call, keys) = unsafe {
        let keys = slice::from_raw_parts(keys, len as usize);
        (Call::of(ctx), keys.iter().map(|&key| strings::bytes(key).to_vec()).collect())
    };
    assert!(timeout >= 0 && timeout.checked_add(milliseconds()).is_some(), "time-out {timeout}");
    assert!(!call.in_transaction && call.ready_key.is_none(), "the client may not wait");
    let waiter = Waiter { words: call.words.clone(), keys, on_ready, on_timeout };
    assert!(call.effects.borrow_mut().waiter.replace(waiter).is_none(), "blocked twice");
    NonNull::dangling().as_ptr()
}

pub unsafe extern "C" fn ready_key(ctx: *mut RedisModuleCtx) -> *mut RedisModuleString {
    // SAFETY: the context is live.
    strings::lend(unsafe { Call::of(ctx) }.ready_key.as_ref().expect("a key woke the client"))
}
