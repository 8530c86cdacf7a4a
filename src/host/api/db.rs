//! The context of a command or a callback, and its database.

use std::ffi::c_int;

use redis_module::raw::{RedisModuleCmdFunc, RedisModuleCtx};

use super::functions::OK;

/// The database that a command runs in.
pub struct Db {
    pub(in crate::host) ctx: *mut RedisModuleCtx,
    pub(in crate::host) waiting: Waiting,
}

#[derive(Clone, Copy)]
pub(in crate::host) enum Waiting {
    /// The handler runs for the first time. If the client waits, this callback runs it again.
    NotYet(RedisModuleCmdFunc),
    Woken,
    /// The client was woken for nothing, and got no reply.
    Still,
}

impl Db {
    /// For a callback that runs no command.
    ///
    /// # Safety
    ///
    /// `ctx` must outlive the result, and the server's lock be held.
    pub(in crate::host) unsafe fn new(ctx: *mut RedisModuleCtx) -> Self {
        Self { ctx, waiting: Waiting::NotYet(None) }
    }

    /// The flags of the context, which are slow to get.
    pub(in crate::host) fn flags(&self) -> u32 {
        // SAFETY: the context is live.
        unsafe { api!(RedisModule_GetContextFlags)(self.ctx) as u32 }
    }

    pub(in crate::host) fn selected(&self) -> c_int {
        // SAFETY: the context is live.
        unsafe { api!(RedisModule_GetSelectedDb)(self.ctx) }
    }

    /// Returns whether there is such a database.
    pub(in crate::host) fn select(&mut self, database: c_int) -> bool {
        // SAFETY: the context is live.
        unsafe { api!(RedisModule_SelectDb)(self.ctx, database) == OK }
    }
}
