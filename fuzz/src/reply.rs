//! Follows the structure of a reply, and panics at anything past its end.

use std::ffi::{CStr, c_char, c_int, c_long, c_longlong};
use std::hint::black_box;
use std::slice;

use exzset::limits;
use redis_module::raw::RedisModuleCtx;

use crate::call::{Call, Reply};
use crate::status::OK;

/// Records one element, which announces `children` more.
unsafe fn element(ctx: *mut RedisModuleCtx, children: usize) -> c_int {
    // SAFETY: the context is live.
    let reply = &unsafe { Call::of(ctx) }.reply;
    let missing = match reply.get() {
        Reply::None => children,
        Reply::Partial(missing) => missing - 1 + children,
        Reply::Whole | Reply::Error => panic!("a second reply"),
    };
    reply.set(if missing == 0 { Reply::Whole } else { Reply::Partial(missing) });
    OK
}

pub unsafe extern "C" fn nil(ctx: *mut RedisModuleCtx) -> c_int {
    // SAFETY: the context is live.
    unsafe { element(ctx, 0) }
}

pub unsafe extern "C" fn integer(ctx: *mut RedisModuleCtx, value: c_longlong) -> c_int {
    assert!((-2..=limits::TIME).contains(&value), "{value} is no count, rank, time or code");
    // SAFETY: the context is live.
    unsafe { element(ctx, 0) }
}

pub unsafe extern "C" fn bytes(
    ctx: *mut RedisModuleCtx,
    start: *const c_char,
    len: usize,
) -> c_int {
    // SAFETY: the module passes that many bytes.
    let bytes = unsafe { slice::from_raw_parts(start, len) };
    // Reading its ends shows a sanitizer a stale pointer or a wrong length.
    black_box([bytes.first().copied(), bytes.last().copied()]);
    // SAFETY: the context is live.
    unsafe { element(ctx, 0) }
}

pub unsafe extern "C" fn array(ctx: *mut RedisModuleCtx, len: c_long) -> c_int {
    // SAFETY: the context is live.
    unsafe { element(ctx, len.try_into().expect("an array's length is not negative")) }
}

pub unsafe extern "C" fn error(ctx: *mut RedisModuleCtx, message: *const c_char) -> c_int {
    // SAFETY: the context is live, and the message is terminated.
    let (call, message) = unsafe { (Call::of(ctx), CStr::from_ptr(message).to_string_lossy()) };
    assert!(message.starts_with("ERR ") || message.starts_with("WRONGTYPE "), "{message}");
    assert!(!message.contains(['\r', '\n']), "a line break in {message:?}");
    assert_eq!(call.reply.replace(Reply::Error), Reply::None, "{message} follows a reply");
    OK
}
