//! Opens keys for writing. Every write ends in [`Db::announce`], and a command that changes
//! nothing never gets there.

use std::ffi::{CStr, c_void};
use std::mem::replace;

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
    /// This command, with the first key and then these arguments.
    As(&'static CStr, &'a [&'a [u8]]),
}

/// What a write did to one key.
#[derive(Clone, Copy)]
struct Change<'a> {
    name: Arg<'a>,
    event: Option<&'a CStr>,
    deleted: bool,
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

impl<'a> WriteKey<'a> {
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
        let db = self.db;
        db.announce(&[self.close(event)], replay);
    }

    #[inline]
    fn close<'e>(self, event: &'e CStr) -> Change<'e>
    where
        'a: 'e,
    {
        let deleted = self.set.as_ref().is_none_or(ZSet::is_empty);
        Change { name: self.name, event: Some(event), deleted }
    }

    /// Hands the set of a key that exists back to the server, even if it is empty.
    #[inline]
    fn put_back(&mut self, set: ZSet, stored: *mut c_void) -> *mut c_void {
        let footprint = Footprint::of(&set);
        Footprint::record_write(replace(&mut self.footprint, footprint), footprint);
        let current = value::put_back(set);
        if current != stored {
            // SAFETY: the key is open for writing. This neither reads nor frees the old value.
            unsafe {
                api!(RedisModule_ModuleTypeReplaceValue)(
                    self.handle.0,
                    value::module_type(),
                    current,
                    std::ptr::null_mut(),
                )
            };
        }
        current
    }

    /// Mends the server's pointer, for when other modules may run before this key is closed.
    fn settle(&mut self) {
        if let Some(stored) = self.stored
            && let Some(set) = self.set.take()
        {
            let current = self.put_back(set, stored);
            // SAFETY: the value is ours, and is not changed again before it is handed back.
            (self.stored, self.set) = (Some(current), Some(unsafe { value::take(current) }));
        }
    }
}

impl Drop for WriteKey<'_> {
    /// Hands the set back to the server, and deletes the key if it is empty.
    #[inline]
    fn drop(&mut self) {
        let Some(set) = self.set.take() else { return };
        let is_empty = set.is_empty();
        match self.stored {
            None if is_empty => {}
            None => set_value(&self.handle, set),
            Some(stored) => {
                self.put_back(set, stored);
                if is_empty {
                    // SAFETY: the key is open for writing.
                    unsafe { api!(RedisModule_DeleteKey)(self.handle.0) };
                }
            }
        }
    }
}

/// Deletes the key if it exists, and creates it. It must be open for writing.
fn set_value(handle: &Handle, set: ZSet) {
    // SAFETY: the key is open, and takes ownership of the value.
    unsafe {
        api!(RedisModule_ModuleTypeSetValue)(handle.0, value::module_type(), value::give(set))
    };
}

/// Two different keys, between which members move. Call `commit` after any change.
pub struct Transfer<'a> {
    source: WriteKey<'a>,
    destination: WriteKey<'a>,
}

impl Transfer<'_> {
    /// The source's set and the destination's, which has the same dimensions if it is new.
    pub fn sets(&mut self) -> (&mut ZSet, &mut ZSet) {
        let source = self.source.set_mut().expect("a transfer has a source");
        let destination = self.destination.set_or_new(source.dims());
        (source, destination)
    }

    /// Ends a write that changed the source. The destination has an event if it changed too.
    pub fn commit(self, source_event: &CStr, destination_event: Option<&CStr>, replay: Replay) {
        let Self { mut source, destination } = self;
        let db = source.db;
        source.settle();
        let arrival = destination_event.map(|event| destination.close(event));
        let departure = source.close(source_event);
        match arrival {
            Some(arrival) => db.announce(&[departure, arrival], replay),
            None => db.announce(&[departure], replay),
        }
    }
}

impl Db {
    #[inline(always)]
    pub fn write<'a>(&'a mut self, name: Arg<'a>) -> Result<WriteKey<'a>> {
        // SAFETY: no other key is open while the `Db` is borrowed mutably.
        unsafe { self.open_to_write(name) }
    }

    /// `None` if the source is missing, or is the destination.
    pub fn transfer<'a>(
        &'a mut self,
        source: Arg<'a>,
        destination: Arg<'a>,
    ) -> Result<Option<Transfer<'a>>> {
        // SAFETY: no other key is open while the `Db` is borrowed mutably.
        let source = unsafe { self.open_to_write(source) }?;
        if source.set.is_none() || source.name.bytes() == destination.bytes() {
            return Ok(None);
        }
        // SAFETY: the only open key has another name.
        let destination = unsafe { self.open_to_write(destination) }?;
        Ok(Some(Transfer { source, destination }))
    }

    /// # Safety
    ///
    /// The key must not be open otherwise while the result lives.
    #[inline(always)]
    unsafe fn open_to_write<'a>(&'a self, name: Arg<'a>) -> Result<WriteKey<'a>> {
        let handle = Handle::open(self, name, READ_WRITE);
        let stored = handle.value()?;
        // SAFETY: the value is ours, and the caller's contract leaves it to us alone.
        let set = stored.map(|stored| unsafe { value::take(stored) });
        let footprint = set.as_ref().map_or(Footprint::NONE, Footprint::of);
        Ok(WriteKey { db: self, name, handle, stored, footprint, set })
    }

    /// Replaces whatever the key holds, and drops its TTL. With no members it deletes the key.
    /// Returns the number of members.
    pub fn store(&mut self, name: Arg, set: Option<ZSet>, event: &CStr) -> usize {
        let handle = Handle::open(self, name, READ_WRITE);
        let len = set.as_ref().map_or(0, ZSet::len);
        match set {
            // SAFETY: no set is borrowed while the `Db` is borrowed mutably.
            Some(set) if len > 0 => unsafe { overwrite(&handle, set) },
            _ if handle.kind() == raw::REDISMODULE_KEYTYPE_EMPTY => return 0,
            // SAFETY: the key is open for writing, and no set is borrowed that this could free.
            _ => _ = unsafe { api!(RedisModule_DeleteKey)(handle.0) },
        }
        drop(handle);
        let change = Change { name, event: (len > 0).then_some(event), deleted: len == 0 };
        self.announce(&[change], Replay::Verbatim);
        len
    }

    /// Tells watchers, tracking clients, replicas and subscribers. The keys must be closed, since
    /// other modules may react to the events.
    fn announce<const KEYS: usize>(&self, changes: &[Change; KEYS], replay: Replay) {
        // SAFETY: the context and the strings are live, and the format matches its arguments.
        unsafe {
            for change in changes {
                api!(RedisModule_SignalModifiedKey)(self.ctx, change.name.raw());
            }
            match replay {
                Replay::Verbatim => api!(RedisModule_ReplicateVerbatim)(self.ctx),
                Replay::As(command, arguments) => {
                    let strings = Strings::of(arguments);
                    api!(RedisModule_Replicate)(
                        self.ctx,
                        command.as_ptr(),
                        Strings::AFTER_KEY,
                        changes[0].name.raw(),
                        strings.raw().as_ptr(),
                        strings.raw().len(),
                    )
                }
            };
            let notify = api!(RedisModule_NotifyKeyspaceEvent);
            for &Change { name, event, deleted } in changes {
                if let Some(event) = event {
                    notify(self.ctx, raw::REDISMODULE_NOTIFY_ZSET, event.as_ptr(), name.raw());
                }
                if deleted {
                    notify(self.ctx, raw::REDISMODULE_NOTIFY_GENERIC, c"del".as_ptr(), name.raw());
                }
            }
        }
    }
}

/// Gives a key a new set and no TTL. It keeps its count of accesses, which eviction goes by.
///
/// # Safety
///
/// The key must be open for writing, and its set must not be borrowed.
unsafe fn overwrite(handle: &Handle, set: ZSet) {
    let key = handle.0;
    // SAFETY: the caller's contract. Once it is replaced, the old value is ours to free.
    unsafe {
        if let Ok(Some(old)) = handle.value() {
            let (kind, new) = (value::module_type(), value::give(set));
            api!(RedisModule_ModuleTypeReplaceValue)(key, kind, new, std::ptr::null_mut());
            api!(RedisModule_SetExpire)(key, raw::REDISMODULE_NO_EXPIRE.into());
            return value::free_replaced(old);
        }
        // Only a new key can have a new type. The count stays -1 without a key or an LFU policy.
        let mut frequency = -1;
        api!(RedisModule_GetLFU)(key, &mut frequency);
        set_value(handle, set);
        if frequency >= 0 {
            api!(RedisModule_SetLFU)(key, frequency);
        }
    }
}
