//! Makes a client wait for keys. When one is created, the command's handler runs again.

use std::ffi::c_int;
use std::ptr::null_mut;

use redis_module::raw::{self, RedisModuleCmdFunc, RedisModuleCtx, RedisModuleString};

use super::acl;
use super::declaration::Command;
use super::output::{Element, Output};
use super::reply::Reply;
use crate::error::Result;
use crate::host::api::db::{Db, Waiting};
use crate::host::api::functions::OK;
use crate::host::api::strings::Arg;
use crate::host::timer::pause;

impl Db {
    /// Serves the client from the first of `keys` for which `serve` replies and returns true.
    /// Otherwise it waits, for ever if the time-out is 0. Where a client may not wait, in a
    /// transaction or a script, it times out at once.
    pub fn serve_or_wait<'a>(
        &mut self,
        keys: &[Arg<'a>],
        timeout_in_milliseconds: i64,
        reply: &mut Reply,
        mut serve: impl FnMut(Arg<'a>, &mut Self, &mut Reply) -> Result<bool>,
    ) -> Result<()> {
        let Waiting::NotYet(on_ready) = self.waiting else {
            let ready = self.ready_key().bytes();
            let key = keys.iter().find(|key| key.bytes() == ready);
            if !key.map_or(Ok(false), |&key| serve(key, self, reply))? {
                self.waiting = Waiting::Still;
            }
            return Ok(());
        };
        for &key in keys {
            if pause::holds(self, key) && self.may_wait() {
                // Those who waited through the pause come first, so join the end of their queue.
                self.block(keys, timeout_in_milliseconds, on_ready);
                pause::release(self, keys);
                return Ok(());
            }
            if serve(key, self, reply)? {
                return Ok(());
            }
        }
        if self.may_wait() {
            self.block(keys, timeout_in_milliseconds, on_ready);
        } else {
            reply.nil_array();
        }
        Ok(())
    }

    /// Whether a woken client's command is to run now. If not, it goes on waiting. The server
    /// checks neither for a pause nor the user's rights again, as it does for its own commands.
    pub(super) fn wake(&mut self, command: &Command, argv: &[Arg]) -> Result<bool> {
        let key = self.ready_key();
        if !self.has_members(key) || pause::hold_back(self, key) {
            self.waiting = Waiting::Still;
            return Ok(false);
        }
        acl::check(self, command, argv).map(|()| true)
    }

    /// An empty board or a key of another type wakes a client too.
    fn has_members(&self, key: Arg) -> bool {
        self.peek(key).is_some_and(|board| !board.is_empty())
    }

    fn ready_key(&self) -> Arg<'_> {
        // SAFETY: we are in the reply callback, where the ready key is a live string.
        unsafe { Arg::new(api!(RedisModule_GetBlockedClientReadyKey)(self.ctx)) }
    }

    fn may_wait(&self) -> bool {
        let no_waiting = raw::REDISMODULE_CTX_FLAGS_DENY_BLOCKING
            | raw::REDISMODULE_CTX_FLAGS_MULTI
            | raw::REDISMODULE_CTX_FLAGS_LUA;
        self.flags() & no_waiting == 0
    }

    fn block(&self, keys: &[Arg], timeout_in_milliseconds: i64, on_ready: RedisModuleCmdFunc) {
        // SAFETY: the context and the keys are live, and the server keeps its own references.
        unsafe {
            api!(RedisModule_BlockClientOnKeys)(
                self.ctx,
                on_ready,
                Some(on_timeout),
                None,
                timeout_in_milliseconds,
                keys.as_ptr().cast_mut().cast(),
                keys.len() as c_int,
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
    unsafe { Output::new(ctx, false) }.put(Element::NilArray, 0);
    OK
}
