//! Tells everyone of a write. A command that changes nothing never gets here.

use std::ffi::CStr;

use redis_module::raw;

use crate::host::api::db::Db;
use crate::host::api::strings::{Arg, Strings};

/// What replicas and the AOF get.
#[derive(Clone, Copy)]
pub enum Replay<'a> {
    /// The command as it came.
    Verbatim,
    /// This command, with the first key and then these arguments.
    As(&'static CStr, &'a Strings),
    /// Likewise, once for each list of arguments.
    Each(&'static CStr, &'a [Strings]),
    /// Two such commands, as one transaction.
    Both([(&'static CStr, &'a Strings); 2]),
}

/// What a write did to one key.
#[derive(Clone, Copy)]
pub(super) struct Change<'a> {
    pub name: Arg<'a>,
    pub event: Option<&'a CStr>,
    pub deleted: bool,
    /// The key was there but empty. The server wakes waiters only for a key that it creates.
    pub filled: bool,
}

impl Db {
    /// Tells watchers, tracking clients, waiters, replicas and subscribers. The keys must be closed,
    /// since other modules may react to the events.
    pub(super) fn announce<const KEYS: usize>(&self, changes: &[Change; KEYS], replay: Replay) {
        // SAFETY: the context and the strings are live.
        unsafe {
            for change in changes {
                api!(RedisModule_SignalModifiedKey)(self.ctx, change.name.raw());
                if change.filled {
                    api!(RedisModule_SignalKeyAsReady)(self.ctx, change.name.raw());
                }
            }
            self.pass_on(changes[0].name, replay);
            let notify = api!(RedisModule_NotifyKeyspaceEvent);
            for &Change { name, event, deleted, .. } in changes {
                if let Some(event) = event {
                    notify(self.ctx, raw::REDISMODULE_NOTIFY_ZSET, event.as_ptr(), name.raw());
                }
                if deleted {
                    notify(self.ctx, raw::REDISMODULE_NOTIFY_GENERIC, c"del".as_ptr(), name.raw());
                }
            }
        }
    }

    /// Tells only replicas and the AOF.
    #[inline(always)]
    pub(super) fn pass_on(&self, key: Arg, replay: Replay) {
        // SAFETY: the context and the strings are live, and the format matches its arguments.
        let replicate = |command: &CStr, strings: &Strings| unsafe {
            api!(RedisModule_Replicate)(
                self.ctx,
                command.as_ptr(),
                Strings::AFTER_KEY,
                key.raw(),
                strings.raw().as_ptr(),
                strings.raw().len(),
            );
        };
        match replay {
            // SAFETY: the context is live.
            Replay::Verbatim => _ = unsafe { api!(RedisModule_ReplicateVerbatim)(self.ctx) },
            Replay::As(command, strings) => replicate(command, strings),
            Replay::Each(command, lists) => lists.iter().for_each(|one| replicate(command, one)),
            Replay::Both(two) => two.iter().for_each(|(command, one)| replicate(command, one)),
        }
    }
}
