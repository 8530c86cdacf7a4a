//! Introduces the module to the server, and decides what a panic does.

use std::ffi::{CStr, CString, c_int};
use std::ptr::null_mut;

use redis_module::raw::{self, RedisModuleCtx, RedisModuleString};

use crate::host::api::functions::{ERR, OK};
use crate::host::api::loader::{LoadError, Loader};
use crate::host::api::strings::Arg;

const NAME: &CStr = c"exzset";
/// Valkey's promise that a module copes with `CLUSTER MIGRATESLOTS`.
const HANDLE_ATOMIC_SLOT_MIGRATION: c_int = 1 << 5;

/// # Safety
///
/// The first three arguments must be those of `RedisModule_OnLoad`.
pub unsafe fn load(
    ctx: *mut RedisModuleCtx,
    argv: *mut *mut RedisModuleString,
    argc: c_int,
    register: impl FnOnce(&Loader) -> Result<(), LoadError>,
) -> c_int {
    // SAFETY: the caller's contract. This fetches the API, and nothing has allocated before it.
    let loader = unsafe {
        if raw::Export_RedisModule_Init(
            ctx,
            NAME.as_ptr(),
            version(),
            raw::REDISMODULE_APIVER_1 as c_int,
        ) != OK
        {
            return ERR;
        }
        Loader { ctx, args: Arg::slice(argv, argc) }
    };
    // A set may be half changed when a panic strikes. Like the server's own assertions, we stop
    // the process, so that the set is neither served nor saved.
    std::panic::set_hook(Box::new(|panic| {
        log_warning(null_mut(), &format!("exzset {panic}").replace('\n', " "));
        std::process::abort();
    }));
    match set_options(&loader).and_then(|()| register(&loader)) {
        Ok(()) => OK,
        Err(error) => {
            log_warning(ctx, &error.to_string());
            ERR
        }
    }
}

/// The crate's version in the form of `MODULE LIST`: 1.2.3 is 10203.
fn version() -> c_int {
    let parts = [
        env!("CARGO_PKG_VERSION_MAJOR"),
        env!("CARGO_PKG_VERSION_MINOR"),
        env!("CARGO_PKG_VERSION_PATCH"),
    ];
    parts.iter().fold(0, |version, part| version * 100 + part.parse::<c_int>().expect("a number"))
}

fn set_options(loader: &Loader) -> Result<(), LoadError> {
    if optional_api!(RedisModule_DefragAlloc).is_none() {
        return Err(LoadError::OldServer);
    }
    let mut options = (raw::REDISMODULE_OPTIONS_HANDLE_IO_ERRORS
        | raw::REDISMODULE_OPTION_NO_IMPLICIT_SIGNAL_MODIFIED
        | raw::REDISMODULE_OPTIONS_HANDLE_REPL_ASYNC_LOAD) as c_int;
    let known_options = optional_api!(RedisModule_GetModuleOptionsAll);
    // SAFETY: the module is loading.
    unsafe {
        if loader.is_valkey()
            && let Some(known_options) = known_options
        {
            options |= known_options() & HANDLE_ATOMIC_SLOT_MIGRATION;
        }
        api!(RedisModule_SetModuleOptions)(loader.ctx, options);
    }
    Ok(())
}

fn log_warning(ctx: *mut RedisModuleCtx, message: &str) {
    let message = CString::new(message.replace('\0', "")).unwrap_or_default();
    // SAFETY: the context is live or null, which is allowed. The message is not the format.
    unsafe { api!(RedisModule_Log)(ctx, c"warning".as_ptr(), c"%s".as_ptr(), message.as_ptr()) };
}
