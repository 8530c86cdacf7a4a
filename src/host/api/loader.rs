//! The context in which the module registers things, and how that can fail.

use std::ffi::CStr;

use redis_module::raw::{RedisModuleCtx, RedisModuleEvent, RedisModuleEventCallback};

use super::functions;
use super::strings::Arg;
use crate::error::Quoted;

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
    pub(in crate::host) ctx: *mut RedisModuleCtx,
    pub(in crate::host) args: &'a [Arg<'a>],
}

impl Loader<'_> {
    pub(in crate::host) fn is_valkey(&self) -> bool {
        // SAFETY: the function is never called.
        unsafe { functions::find::<extern "C" fn()>(c"ValkeyModule_Alloc") }.is_some()
    }

    /// Does nothing on a server that lacks the event.
    pub(in crate::host) fn subscribe(&self, id: u64, callback: RedisModuleEventCallback) {
        let event = RedisModuleEvent { id, dataver: 1 };
        // SAFETY: the module is loading.
        unsafe { api!(RedisModule_SubscribeToServerEvent)(self.ctx, event, callback) };
    }
}
