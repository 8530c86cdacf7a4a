//! Opens keys for reading.
//!
//! A reader borrows the [`Db`] and a writer borrows it mutably. So no board is changed while it is
//! read, even if a command names one key as both its source and its destination.

use std::ffi::{c_int, c_void};
use std::marker::PhantomData;
use std::ops::Deref;

use redis_module::raw::{self, RedisModuleKey};

use crate::board::Board;
use crate::error::{Error, Result};
use crate::host::api::db::Db;
use crate::host::api::strings::Arg;
use crate::host::value::ownership::{self, Borrowed};
use crate::score::Schema;

/// Opens a key without a hit, a miss or a touch of its LRU and LFU state.
pub(super) const UNNOTICED: u32 = raw::REDISMODULE_WRITE | raw::REDISMODULE_OPEN_KEY_NOTOUCH;

/// The outcome of opening a key. Arguments are read by its schema, and their errors come first.
pub trait Opened {
    /// That of a plain key, unless a board was opened.
    fn schema(&self) -> Schema<'_>;
}

impl Opened for Result<Option<ReadKey<'_>>> {
    #[inline(always)]
    fn schema(&self) -> Schema<'_> {
        if let Ok(Some(board)) = self { board.schema() } else { Schema::PLAIN }
    }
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
            if api!(RedisModule_ModuleTypeGetType)(self.0) == ownership::module_type() {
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
        let board = self.value()?.map(|value| unsafe { Borrowed::new(value) });
        Ok(board.map(|board| ReadKey { board, _open: self }))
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
    board: Borrowed,
    _open: Handle<'db>,
}

impl Deref for ReadKey<'_> {
    type Target = Board;

    fn deref(&self) -> &Board {
        &self.board
    }
}

impl Db {
    /// `None` if the key is missing.
    #[inline]
    pub fn read(&self, name: Arg) -> Result<Option<ReadKey<'_>>> {
        Handle::open(self, name, raw::REDISMODULE_READ).into_reader()
    }

    /// Like `read`, without making the key look used. `None` for another type too.
    pub(in crate::host) fn peek(&self, name: Arg) -> Option<ReadKey<'_>> {
        Handle::open(self, name, UNNOTICED).into_reader().ok()?
    }
}
