//! Makes a client wait for keys. When one is created, the command's handler runs again.

use std::ffi::c_int;
use std::ptr::null_mut;

use redis_module::raw::{self, RedisModuleCmdFunc, RedisModuleCtx, RedisModuleString};

use super::{Arg, Db, OK, Reply};

#[derive(Clone, Copy)]
pub(super) enum Waiting {
    /// The handler runs for the first time. If the client waits, this callback runs it again.
    NotYet(RedisModuleCmdFunc),
    Woken,
    /// The client was woken for nothing, and got no reply.
    Still,
}

impl Db {
    /// Which of `keys` woke the client, if this is not the handler's first run.
    pub fn ready_key<'a>(&self, keys: &[Arg<'a>]) -> Option<Arg<'a>> {
        let Waiting::Woken = self.waiting else { return None };
        // SAFETY: in the reply callback the ready key is a live string.
        let ready = unsafe { Arg::new(api!(RedisModule_GetBlockedClientReadyKey)(self.ctx)) };
        keys.iter().copied().find(|key| key.bytes() == ready.bytes())
    }

    /// Waits in place of a reply, for ever if the time-out is 0. Where a client may not wait, in a
    /// transaction or a script, it times out at once.
    pub fn wait(&mut self, keys: &[Arg], timeout_in_milliseconds: i64, reply: &mut Reply) {
        let Waiting::NotYet(on_ready) = self.waiting else {
            self.waiting = Waiting::Still;
            return;
        };
        let no_waiting = raw::REDISMODULE_CTX_FLAGS_DENY_BLOCKING
            | raw::REDISMODULE_CTX_FLAGS_MULTI
            | raw::REDISMODULE_CTX_FLAGS_LUA;
        // SAFETY: the context and the keys are live, and the server keeps its own references.
        unsafe {
            if api!(RedisModule_GetContextFlags)(self.ctx) as u32 & no_waiting != 0 {
                return reply.nil_array();
            }
            let (keys, count) = (keys.as_ptr().cast_mut().cast(), keys.len() as c_int);
            api!(RedisModule_BlockClientOnKeys)(
                self.ctx,
                on_ready,
                Some(on_timeout),
                None,
                timeout_in_milliseconds,
                keys,
                count,
                null_mut(),
            );
        }
    }
}

unsafe extern "C" fn on_timeout(
    ctx: *mut RedisModuleCtx,
    _: *mut *mut RedisModuleString,
    _: c_int,
) -> c_int {
    // SAFETY: the context is that of this callback.
    unsafe { Reply::new(ctx) }.nil_array();
    OK
}
