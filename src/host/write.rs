//! Opens keys for writing. Every write ends in [`Db::announce`], and a command that changes
//! nothing never gets there.

use std::ffi::{CStr, c_void};

use redis_module::raw;

use super::db::Handle;
use super::info::Footprint;
use super::strings::Strings;
use super::{Arg, Db, value};
use crate::error::Result;
use crate::zset::ZSet;

const READ_WRITE: u32 = raw::REDISMODULE_READ | raw::REDISMODULE_WRITE;

/// What replicas and the AOF get.
#[derive(Clone, Copy)]
pub enum Replay<'a> {
    /// The command as it came.
    Verbatim,
    /// This command, with the key and then these arguments.
    As(&'static CStr, &'a [&'a [u8]]),
}

/// A key that is missing or holds one of our sets. Call `commit` after any change.
pub struct WriteKey<'a> {
    db: &'a Db,
    name: Arg<'a>,
    handle: Handle<'a>,
    /// The value that the server has. It may dangle until we drop, and the server is not called
    /// about this key in between.
    stored: Option<*mut c_void>,
    footprint: Footprint,
    set: Option<ZSet>,
}

impl WriteKey<'_> {
    pub fn set(&self) -> Option<&ZSet> {
        self.set.as_ref()
    }

    pub fn set_mut(&mut self) -> Option<&mut ZSet> {
        self.set.as_mut()
    }

    /// The set, or a new one with `dims` dimensions. The key is created if that gets members.
    pub fn set_or_new(&mut self, dims: usize) -> &mut ZSet {
        self.set.get_or_insert_with(|| ZSet::new(dims))
    }

    /// Ends a write that changed the set.
    #[inline]
    pub fn commit(self, event: &CStr, replay: Replay) {
        let (db, name) = (self.db, self.name);
        let deleted = self.set.as_ref().is_none_or(ZSet::is_empty);
        drop(self);
        db.announce(name, Some(event), deleted, replay);
    }
}

impl Drop for WriteKey<'_> {
    /// Hands the set back to the server, and deletes the key if it is empty.
    #[inline]
    fn drop(&mut self) {
        let Some(set) = self.set.take() else { return };
        let (key, is_empty) = (self.handle.0, set.is_empty());
        let Some(stored) = self.stored else {
            if !is_empty {
                // SAFETY: the key is open for writing, and takes ownership of the value.
                unsafe {
                    api!(RedisModule_ModuleTypeSetValue)(
                        key,
                        value::module_type(),
                        value::give(set),
                    )
                };
            }
            return;
        };
        Footprint::record(self.footprint, Footprint::of(&set));
        let current = value::put_back(set);
        // SAFETY: the key is open for writing. Replacing neither reads nor frees the old value.
        unsafe {
            if current != stored {
                api!(RedisModule_ModuleTypeReplaceValue)(
                    key,
                    value::module_type(),
                    current,
                    std::ptr::null_mut(),
                );
            }
            if is_empty {
                api!(RedisModule_DeleteKey)(key);
            }
        }
    }
}

impl Db {
    #[inline(always)]
    pub fn write<'a>(&'a mut self, name: Arg<'a>) -> Result<WriteKey<'a>> {
        let handle = Handle::open(self, name, READ_WRITE);
        let stored = handle.value()?;
        // SAFETY: the value is ours, and no other key is open while the `Db` is borrowed mutably.
        let set = stored.map(|stored| unsafe { value::take(stored) });
        let footprint = set.as_ref().map_or(Footprint::NONE, Footprint::of);
        Ok(WriteKey { db: self, name, handle, stored, footprint, set })
    }

    /// Replaces whatever the key holds, and its TTL. With no members it deletes the key.
    /// Returns the number of members.
    pub fn store(&mut self, name: Arg, set: Option<ZSet>, event: &CStr) -> usize {
        let handle = Handle::open(self, name, READ_WRITE);
        let len = set.as_ref().map_or(0, ZSet::len);
        // SAFETY: the key is open for writing, and no set is borrowed that this could free.
        unsafe {
            match set {
                Some(set) if len > 0 => api!(RedisModule_ModuleTypeSetValue)(
                    handle.0,
                    value::module_type(),
                    value::give(set),
                ),
                _ if handle.kind() == raw::REDISMODULE_KEYTYPE_EMPTY => return 0,
                _ => api!(RedisModule_DeleteKey)(handle.0),
            };
        }
        drop(handle);
        self.announce(name, (len > 0).then_some(event), len == 0, Replay::Verbatim);
        len
    }

    /// Tells watchers, tracking clients, replicas and subscribers. The key must be closed, since
    /// other modules may react to the events.
    fn announce(&self, name: Arg, event: Option<&CStr>, deleted: bool, replay: Replay) {
        // SAFETY: the context and the strings are live, and the format matches its arguments.
        unsafe {
            api!(RedisModule_SignalModifiedKey)(self.ctx, name.raw());
            match replay {
                Replay::Verbatim => api!(RedisModule_ReplicateVerbatim)(self.ctx),
                Replay::As(command, arguments) => {
                    let mut strings = Strings::default();
                    arguments.iter().for_each(|argument| strings.push(argument));
                    let strings = strings.raw();
                    api!(RedisModule_Replicate)(
                        self.ctx,
                        command.as_ptr(),
                        Strings::AFTER_KEY,
                        name.raw(),
                        strings.as_ptr(),
                        strings.len(),
                    )
                }
            };
            let notify = api!(RedisModule_NotifyKeyspaceEvent);
            if let Some(event) = event {
                notify(self.ctx, raw::REDISMODULE_NOTIFY_ZSET, event.as_ptr(), name.raw());
            }
            if deleted {
                notify(self.ctx, raw::REDISMODULE_NOTIFY_GENERIC, c"del".as_ptr(), name.raw());
            }
        }
    }
}
