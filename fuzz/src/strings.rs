//! Strings: each is a pointer to a `Vec<u8>`.

use std::ffi::{CStr, c_char};
use std::slice;

use redis_module::raw::{RedisModuleCtx, RedisModuleString};

/// A command's name and arguments.
pub type Words = Vec<Vec<u8>>;

/// The module only reads a string that it borrows.
pub fn lend(bytes: &Vec<u8>) -> *mut RedisModuleString {
    std::ptr::from_ref(bytes).cast_mut().cast()
}

pub fn give(bytes: &[u8]) -> *mut RedisModuleString {
    Box::into_raw(Box::new(bytes.to_vec())).cast()
}

pub unsafe fn bytes<'a>(string: *const RedisModuleString) -> &'a [u8] {
    // SAFETY: the string is live.
    unsafe { &*string.cast::<Vec<u8>>() }
}

/// The arguments of `Replicate` and `EmitAOF`. Stable Rust cannot define a variadic function, but
/// on Linux these arrive in the same registers as fixed ones.
pub unsafe fn command(
    name: *const c_char,
    format: *const c_char,
    key: *mut RedisModuleString,
    rest: *const *mut RedisModuleString,
    len: usize,
) -> Words {
    // SAFETY: the strings are live, and the format says what the other arguments are.
    unsafe {
        assert_eq!(CStr::from_ptr(format), c"sv", "the only format that the stand-in reads");
        let rest = slice::from_raw_parts(rest, len).iter().map(|&string| bytes(string));
        [CStr::from_ptr(name).to_bytes(), bytes(key)]
            .into_iter()
            .chain(rest)
            .map(Vec::from)
            .collect()
    }
}

pub unsafe extern "C" fn create(
    _: *mut RedisModuleCtx,
    start: *const c_char,
    len: usize,
) -> *mut RedisModuleString {
    // SAFETY: the module passes that many bytes.
    give(unsafe { slice::from_raw_parts(start.cast(), len) })
}

pub unsafe extern "C" fn free(_: *mut RedisModuleCtx, string: *mut RedisModuleString) {
    // SAFETY: `give` made it, and the module frees it once.
    drop(unsafe { Box::from_raw(string.cast::<Vec<u8>>()) });
}

pub unsafe extern "C" fn pointer_and_len(
    string: *const RedisModuleString,
    len: *mut usize,
) -> *const c_char {
    // SAFETY: the string is live, and `len` is a place for its length.
    unsafe {
        *len = bytes(string).len();
        bytes(string).as_ptr().cast()
    }
}
