//! Introduces the module to the server, and decides what a panic does.

use std::ffi::{CStr, CString, c_int, c_void};
use std::ptr::{NonNull, null_mut};
use std::sync::LazyLock;

use redis_module::raw::{self, RedisModuleCtx, RedisModuleString};

use super::Arg;
use super::api::{ERR, OK};
use crate::error::Quoted;

const NAME: &CStr = c"exzset";
/// Valkey's promise that a module copes with `CLUSTER MIGRATESLOTS`.
const HANDLE_ATOMIC_SLOT_MIGRATION: c_int = 1 << 5;

/// Why the module did not load. The message goes to the server's log.
#[derive(Debug, thiserror::Error)]
pub enum LoadError {
    #[error("this server is too old: exzset needs Redis 6.2 or newer")]
    OldServer,
    #[error(
        "bad load argument {0}: expected 'score-format compatible' or 'score-format shortest', \
        or 'save-format tairzset' or 'save-format compact'"
    )]
    Argument(Quoted),
    #[error("the data type {0:?} is taken: TairZset and exzset cannot be loaded together")]
    TypeTaken(&'static CStr),
    #[error("the server refused the command {0}: another module may have it")]
    Command(&'static str),
    #[error("the server refused {0}")]
    Refused(&'static str),
}

/// Proof that the module is loading, which is the only time to register things.
pub struct Loader<'a> {
    pub(super) ctx: *mut RedisModuleCtx,
    pub(super) args: &'a [Arg<'a>],
}

impl Loader<'_> {
    pub(super) fn is_valkey(&self) -> bool {
        valkey_function(c"ValkeyModule_Alloc").is_some()
    }
}

/// A function of Valkey's module API, which the crate does not know.
fn valkey_function(name: &CStr) -> Option<NonNull<c_void>> {
    let mut function: *mut c_void = null_mut();
    // SAFETY: the name is terminated, and `function` is a place for one pointer.
    unsafe { api!(RedisModule_GetApi)(name.as_ptr(), (&raw mut function).cast()) };
    NonNull::new(function)
}

pub(super) type Question = unsafe extern "C" fn(*mut RedisModuleCtx) -> c_int;

/// Valkey's test for commands that must be obeyed, which covers those of a slot migration.
pub(super) fn must_obey_client() -> Option<Question> {
    static FUNCTION: LazyLock<Option<Question>> = LazyLock::new(|| {
        // SAFETY: this is the type that Valkey declares for it.
        let cast = |function| unsafe { std::mem::transmute::<NonNull<c_void>, Question>(function) };
        valkey_function(c"ValkeyModule_MustObeyClient").map(cast)
    });
    *FUNCTION
}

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
