//! The callbacks through which the server saves, copies, measures and frees a board.
#![allow(unsafe_code)]

use std::ffi::{CStr, c_int, c_void};
use std::ptr::null_mut;

use redis_module::raw::{
    RedisModuleDefragCtx, RedisModuleDigest, RedisModuleIO, RedisModuleString,
    RedisModuleTypeMethods,
};

use super::{aof, digest, rdb};
use crate::host::timer::agenda::Address;
use crate::host::timer::alarm;
use crate::host::value::defrag::Defrag;
use crate::host::value::ownership::{self, Borrowed};
use crate::host::value::stream::{Io, digest_sequence};
use crate::host::{Arg, LoadError, Loader};

/// TairZset's name, so that each opens the other's files.
const NAME: &CStr = c"tairzset_";
/// The version of the table of methods that has `defrag`, from Redis 6.2 on.
const METHODS_VERSION: u64 = 3;

pub fn register(loader: &Loader) -> Result<(), LoadError> {
    let methods = RedisModuleTypeMethods {
        version: METHODS_VERSION,
        rdb_load: Some(rdb_load),
        rdb_save: Some(rdb_save),
        aof_rewrite: Some(aof_rewrite),
        mem_usage: Some(mem_usage),
        digest: Some(digest),
        free: Some(free),
        free_effort: Some(free_effort),
        copy: Some(copy),
        defrag: Some(defrag),
        // SAFETY: the other fields are numbers and optional functions, for which zero is "none".
        ..unsafe { std::mem::zeroed() }
    };
    ownership::register_type(loader, NAME, rdb::ENCODING, methods)
}

unsafe extern "C" fn rdb_load(io: *mut RedisModuleIO, encoding: c_int) -> *mut c_void {
    // SAFETY: the stream is that of this callback.
    let mut io = unsafe { Io::new(io) };
    match rdb::load(&mut io, encoding) {
        Ok(mut board) => {
            if let Some(address) = board.next_due().and_then(|_| io.address()) {
                alarm::schedule(&mut board, || address);
            }
            ownership::give(board)
        }
        Err(fault) => {
            io.report_refusal(&fault.to_string());
            null_mut()
        }
    }
}

unsafe extern "C" fn rdb_save(io: *mut RedisModuleIO, value: *mut c_void) {
    // SAFETY: the stream is that of this callback, and the value is ours and at rest.
    let (mut io, board) = unsafe { (Io::new(io), Borrowed::new(value)) };
    rdb::save(&mut io, &board);
}

unsafe extern "C" fn aof_rewrite(
    io: *mut RedisModuleIO,
    key: *mut RedisModuleString,
    value: *mut c_void,
) {
    // SAFETY: the stream and the key are those of this callback, and the value is ours and at rest.
    let (mut io, key, board) = unsafe { (Io::new(io), Arg::new(key), Borrowed::new(value)) };
    aof::rewrite(&mut io, key, &board);
}

unsafe extern "C" fn mem_usage(value: *const c_void) -> usize {
    /// The server's object and its pair of type and value, which it counts only for its own types.
    const WRAPPER_BYTES: usize = 32;
    // SAFETY: the value is ours and at rest.
    unsafe { Borrowed::new(value) }.heap_bytes() + WRAPPER_BYTES
}

unsafe extern "C" fn digest(digest: *mut RedisModuleDigest, value: *mut c_void) {
    // SAFETY: the digest is that of this callback, and the value is ours and at rest.
    unsafe { digest_sequence(digest, |add| digest::describe(&Borrowed::new(value), add)) };
}

unsafe extern "C" fn free(value: *mut c_void) {
    // SAFETY: the value is ours, and the server is done with it.
    drop(unsafe { ownership::retire(value) });
}

/// Counts as a native sorted set does, so that the same sizes are freed in the background and
/// defragmented in steps.
unsafe extern "C" fn free_effort(_key: *mut RedisModuleString, value: *const c_void) -> usize {
    // SAFETY: the value is ours and at rest.
    unsafe { Borrowed::new(value) }.free_effort()
}

unsafe extern "C" fn copy(
    _from: *mut RedisModuleString,
    to: *mut RedisModuleString,
    value: *const c_void,
) -> *mut c_void {
    // SAFETY: the value is ours and at rest.
    let mut board = unsafe { Borrowed::new(value) }.clone();
    // SAFETY: the name is that of this callback.
    alarm::schedule(&mut board, || Address::of_name(unsafe { Arg::new(to) }.bytes()));
    ownership::give(board)
}

/// Returns 1 if the server is to call again for this key.
unsafe extern "C" fn defrag(
    ctx: *mut RedisModuleDefragCtx,
    _key: *mut RedisModuleString,
    value: *mut *mut c_void,
) -> c_int {
    // SAFETY: the context is that of this callback, and the value is ours until we return.
    let (mut defrag, mut board) = unsafe { (Defrag::new(ctx), ownership::take(*value)) };
    let mut cursor = defrag.cursor();
    let more = loop {
        match board.relocate(cursor, &mut defrag) {
            Some(next) if !defrag.pause_at(next) => cursor = next,
            next => break next.is_some(),
        }
    };
    // SAFETY: this is where the server keeps the value, for us to update.
    unsafe { *value = ownership::put_back(board) };
    more.into()
}
