//! The one command that the module calls outside a cluster: `SMISMEMBER`. Its reply is a vector
//! of integers.

use std::ffi::{CStr, c_char, c_int, c_longlong};
use std::ptr::{from_ref, null_mut};

use redis_module::raw::{self, RedisModuleCallReply, RedisModuleCtx, RedisModuleString};

use crate::call::Call;
use crate::strings;
use crate::value::Value;

pub unsafe extern "C" fn call(
    ctx: *mut RedisModuleCtx,
    name: *const c_char,
    format: *const c_char,
    key: *mut RedisModuleString,
    rest: *const *mut RedisModuleString,
    len: usize,
) -> *mut RedisModuleCallReply {
    // SAFETY: the context and the strings are live.
    let (call, words) = unsafe {
        assert_eq!(CStr::from_ptr(name), c"SMISMEMBER", "the only command that the stand-in has");
        (Call::of(ctx), strings::command(name, format, key, rest, len))
    };
    if call.renamed {
        return null_mut();
    }
    let keyspace = call.keyspace.borrow();
    let Some(Value::Plain(members)) = keyspace.get(&words[1]) else { panic!("not a plain set") };
    assert!(len > 0, "the command needs a member");
    let answers = words[2..].iter().map(|member| members.contains(member).into());
    Box::into_raw(Box::new(answers.collect::<Vec<c_longlong>>())).cast()
}

pub unsafe extern "C" fn element(
    reply: *mut RedisModuleCallReply,
    at: usize,
) -> *mut RedisModuleCallReply {
    // SAFETY: `call` made the reply, and it is live.
    let answers = unsafe { &*reply.cast::<Vec<c_longlong>>() };
    answers.get(at).map_or(null_mut(), |answer| from_ref(answer).cast_mut().cast())
}

pub extern "C" fn kind(_element: *mut RedisModuleCallReply) -> c_int {
    raw::REDISMODULE_REPLY_INTEGER as c_int
}

pub unsafe extern "C" fn integer(element: *mut RedisModuleCallReply) -> c_longlong {
    // SAFETY: it is an element of a live reply.
    unsafe { *element.cast() }
}

pub unsafe extern "C" fn free(reply: *mut RedisModuleCallReply) {
    // SAFETY: `call` made it, and the module frees it once.
    drop(unsafe { Box::from_raw(reply.cast::<Vec<c_longlong>>()) });
}
