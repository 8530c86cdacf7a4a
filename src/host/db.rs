//! Opens keys for reading.
//!
//! A reader borrows the [`Db`] and a writer borrows it mutably. So no set is changed while it is
//! read, even if a command names one key as both its source and its destination.

use std::ffi::{c_int, c_void};
use std::marker::PhantomData;
use std::ops::Deref;

use redis_module::raw::{self, RedisModuleCtx, RedisModuleKey};

use super::Arg;
use super::blocking::Waiting;
use super::value::{self, Borrowed};
use crate::error::{Error, Result};
use crate::zset::ZSet;

/// The database that a command runs in.
pub struct Db {
    pub(super) ctx: *mut RedisModuleCtx,
    pub(super) waiting: Waiting,
}

/// An open key, or null for a missing key that was opened for reading.
pub(super) struct Handle<'db>(pub *mut RedisModuleKey, PhantomData<&'db Db>);

impl<'db> Handle<'db> {
    #[inline]
    pub fn open(db: &'db Db, name: Arg, mode: u32) -> Self {
        // SAFETY: the context and the name are live.
        Self(unsafe { api!(RedisModule_OpenKey)(db.ctx, name.raw(), mode as c_int) }, PhantomData)
    }

    pub fn kind(&self) -> isize {
        // SAFETY: the key is open or null, which counts as empty.
        unsafe { api!(RedisModule_KeyType)(self.0) as isize }
    }

    /// Our value, `None` for a missing key, or the error for any other type.
    #[inline]
    pub fn value(&self) -> Result<Option<*mut c_void>> {
        // SAFETY: the key is open or null, which has no module type.
        unsafe {
            if api!(RedisModule_ModuleTypeGetType)(self.0) == value::module_type() {
                return Ok(Some(api!(RedisModule_ModuleTypeGetValue)(self.0)));
            }
        }
        if self.kind() == raw::REDISMODULE_KEYTYPE_EMPTY { Ok(None) } else { Err(Error::WrongType) }
    }

    #[inline]
    pub fn into_reader(self) -> Result<Option<ReadKey<'db>>> {
        // SAFETY: the value is ours, and we write nothing while the `Db` is borrowed. Opening a
        // further key can send an event; like the server's own commands, we rely on other modules
        // not to write from inside that.
        Ok(self.value()?.map(|value| ReadKey { set: unsafe { Borrowed::new(value) }, _open: self }))
    }
}

impl Drop for Handle<'_> {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: the key is open or null, and is closed once.
        unsafe { api!(RedisModule_CloseKey)(self.0) };
    }
}

pub struct ReadKey<'db> {
    set: Borrowed,
    _open: Handle<'db>,
}

impl Deref for ReadKey<'_> {
    type Target = ZSet;

    fn deref(&self) -> &ZSet {
        &self.set
    }
}

impl Db {
    /// `None` if the key is missing.
    #[inline]
    pub fn read(&self, name: Arg) -> Result<Option<ReadKey<'_>>> {
        Handle::open(self, name, raw::REDISMODULE_READ).into_reader()
    }

    /// The flags of the context, which are slow to get.
    pub(super) fn flags(&self) -> u32 {
        // SAFETY: the context is live.
        unsafe { api!(RedisModule_GetContextFlags)(self.ctx) as u32 }
    }

    /// The server's Unix time.
    pub fn now_in_milliseconds(&self) -> i64 {
        // SAFETY: the call has no precondition.
        unsafe { api!(RedisModule_Milliseconds)() }
    }
}
