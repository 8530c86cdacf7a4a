//! The server's functions, and what they return.

use std::ffi::c_int;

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
