//! Sorted sets whose score has up to 256 dimensions, as a Redis module.
//!
//! Imports point down only: `commands` and `datatype`, `host`, `board`, `zset`, `score`.

pub mod board;
mod bytes;
mod commands;
mod datatype;
pub mod error;
mod host;
pub mod limits;
pub mod pattern;
pub mod score;
mod varint;
pub mod zset;

use std::ffi::c_int;

use redis_module::raw::{RedisModuleCtx, RedisModuleString};

/// The entry point, and the only symbol that the library exports.
///
/// # Safety
///
/// The arguments must be those that a server passes when it loads a module.
#[allow(unsafe_code)]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn RedisModule_OnLoad(
    ctx: *mut RedisModuleCtx,
    argv: *mut *mut RedisModuleString,
    argc: c_int,
) -> c_int {
    let register = |loader: &host::Loader| {
        host::settings::register(loader)?;
        datatype::register(loader)?;
        host::request::dispatch::register(loader, commands::FAMILIES)?;
        host::api::role::register(loader);
        host::timer::alarm::register(loader, host::keyspace::overdue::WORKER);
        host::module::info::register(loader)
    };
    // SAFETY: the caller's contract is that of `load`.
    unsafe { host::module::load::load(ctx, argv, argc, register) }
}
