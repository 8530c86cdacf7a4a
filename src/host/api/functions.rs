//! The server's functions, and what they return.

use std::ffi::{CStr, c_int};

pub const OK: c_int = redis_module::raw::REDISMODULE_OK as c_int;
pub const ERR: c_int = redis_module::raw::REDISMODULE_ERR as c_int;

/// The server's function of this name, which must exist. Needs an `unsafe` context: the pointers
/// are mutable statics, though they are written only once, before anything else runs.
macro_rules! api {
    ($name:ident) => {{ redis_module::raw::$name }.expect(concat!("the server has ", stringify!($name)))};
}

/// Like [`api!`], for a function that some supported server lacks.
macro_rules! optional_api {
    ($name:ident) => {
        // SAFETY: the pointer is written only once, before anything else runs.
        unsafe { redis_module::raw::$name }
    };
}

/// A function that the crate does not know, if this server has it.
///
/// # Safety
///
/// `F` must be the type of a pointer to that function.
pub(in crate::host) unsafe fn find<F>(name: &CStr) -> Option<F> {
    const { assert!(size_of::<Option<F>>() == size_of::<usize>()) };
    let mut function = None;
    // SAFETY: the name is terminated, and `function` is a place for one pointer.
    unsafe { api!(RedisModule_GetApi)(name.as_ptr(), (&raw mut function).cast()) };
    function
}
