//! The server: safe wrappers around the module API.
//!
//! Every call into the server is `unsafe`. Its reason is nearly always the same: the wrapper holds
//! a pointer that the server handed to the running callback, and cannot outlive that callback.
//! Functions that older servers lack are detected by their pointer, never by a version number.
#![allow(unsafe_code)]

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

mod acl;
mod agenda;
mod allocator;
mod announce;
mod args;
mod blocking;
mod call;
pub mod clock;
mod cluster;
pub mod command;
mod db;
pub mod defrag;
mod describe;
pub mod expiry;
pub mod info;
mod input;
pub mod io;
mod load;
mod native;
mod pause;
mod reply;
pub mod settings;
mod store;
mod strings;
pub mod syntax;
pub mod timer;
pub mod value;
mod words;
mod write;

use std::ffi::c_int;

pub use agenda::Address;
pub use announce::Replay;
pub use args::Args;
pub use db::{Db, Opened};
pub use input::Source;
pub use load::{LoadError, Loader, load};
pub use reply::Reply;
pub use strings::{Arg, Strings};
pub use write::WriteKey;

const OK: c_int = redis_module::raw::REDISMODULE_OK as c_int;
const ERR: c_int = redis_module::raw::REDISMODULE_ERR as c_int;
