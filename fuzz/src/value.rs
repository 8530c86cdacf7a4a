//! What a key holds, and the callbacks of the module's type.

use std::ffi::{c_int, c_ulong, c_void};
use std::mem::ManuallyDrop;
use std::ptr::{NonNull, null_mut};

use exzset::board::Board;
use exzset::zset::Direction;
use redis_module::raw::RedisModuleDefragCtx;

use crate::io::{Io, Item};
use crate::module::methods;
use crate::status::OK;
use crate::strings::{self, Words};

pub enum Value {
    Text,
    /// A native sorted set, from its lowest score.
    Native(Vec<(f64, Vec<u8>)>),
    /// A plain set.
    Plain(Words),
    Ours(Set),
}

impl Value {
    /// A copy for the key of this name.
    pub fn copy_to(&self, key: &[u8]) -> Self {
        match self {
            Self::Text => Self::Text,
            Self::Native(entries) => Self::Native(entries.clone()),
            Self::Plain(members) => Self::Plain(members.clone()),
            Self::Ours(set) => Self::Ours(set.copy_to(key)),
        }
    }
}

/// As much of a value as the module could change.
#[derive(Debug, PartialEq)]
pub enum Contents {
    Missing,
    Foreign,
    /// The entries, and what is saved if there is more to it than those.
    Ours(Vec<u8>, Option<Vec<Item>>),
}

pub fn contents(value: Option<&Value>) -> Contents {
    match value {
        None => Contents::Missing,
        Some(Value::Text | Value::Native(_) | Value::Plain(_)) => Contents::Foreign,
        Some(Value::Ours(set)) => {
            Contents::Ours(set.entries(), (!set.borrow().is_bare()).then(|| set.save()))
        }
    }
}

/// A value of the module's type.
pub struct Set {
    value: NonNull<c_void>,
    defrag_cursor: c_ulong,
}

impl Set {
    pub(crate) unsafe fn from_raw(value: *mut c_void) -> Option<Self> {
        NonNull::new(value).map(|value| Self { value, defrag_cursor: 0 })
    }

    pub(crate) fn raw(&self) -> *mut c_void {
        self.value.as_ptr()
    }

    pub(crate) unsafe fn moved_to(&mut self, value: *mut c_void) {
        self.value = NonNull::new(value).expect("a value is not null");
    }

    /// `None` if the module refuses the payload.
    pub fn load(key: &[u8], encoding: c_int, payload: Vec<Item>) -> Option<Self> {
        let mut io = Io { key: key.into(), items: payload.into(), ..Io::default() };
        // SAFETY: the stream outlives the call, and the result is ours.
        let set = unsafe { Self::from_raw(methods().rdb_load.unwrap()(io.raw(), encoding)) };
        assert_eq!(set.is_none(), io.logged, "a refusal, and only that, is logged");
        set
    }

    pub fn save(&self) -> Vec<Item> {
        let mut io = Io::default();
        // SAFETY: the stream and the value are live.
        unsafe { methods().rdb_save.unwrap()(io.raw(), self.raw()) };
        io.items.into()
    }

    fn copy_to(&self, key: &[u8]) -> Self {
        let (key, copy) = (key.to_vec(), methods().copy.unwrap());
        // SAFETY: the value is live, and the copy is ours. The module reads only the new name.
        unsafe { Self::from_raw(copy(null_mut(), strings::lend(&key), self.raw())) }
            .expect("a copy")
    }

    pub fn has_members(&self) -> bool {
        !self.borrow().is_empty()
    }

    pub fn has_work_by(&self, time: i64) -> bool {
        self.borrow().next_due().is_some_and(|due| due <= time)
    }

    /// The commands of an AOF rewrite.
    pub fn rewrite(&self, key: &[u8]) -> Vec<Words> {
        let (mut io, key) = (Io::default(), key.to_vec());
        // SAFETY: the stream, the key and the value are live.
        unsafe { methods().aof_rewrite.unwrap()(io.raw(), strings::lend(&key), self.raw()) };
        io.commands
    }

    /// One step of active defragmentation, from where the last one stopped.
    pub fn defragment(&mut self) {
        let (mut value, ctx) = (self.raw(), (&raw mut self.defrag_cursor).cast());
        // SAFETY: the context is a cursor, and the value is live. A server passes no valid key.
        if unsafe { methods().defrag.unwrap()(ctx, null_mut(), &mut value) } == 0 {
            self.defrag_cursor = 0;
        }
        // SAFETY: the callback has left the value's address there.
        unsafe { self.moved_to(value) };
    }

    /// Panics if an invariant is broken.
    pub fn check(&self) {
        assert!(!self.borrow().is_gone(), "an empty plain key is kept");
        self.borrow().check();
    }

    fn entries(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.borrow().all(Direction::Ascending).for_each(|entry| {
            for part in [entry.score.bytes(), entry.member] {
                bytes.extend_from_slice(&part.len().to_ne_bytes());
                bytes.extend_from_slice(part);
            }
        });
        bytes
    }

    fn borrow(&self) -> ManuallyDrop<Board> {
        // SAFETY: the module makes its values with `into_raw`, and this one is only read.
        ManuallyDrop::new(unsafe { Board::from_raw(self.value.cast()) })
    }
}

impl Drop for Set {
    fn drop(&mut self) {
        // SAFETY: the value is ours, and is freed once.
        unsafe { methods().free.unwrap()(self.raw()) }
    }
}

pub extern "C" fn defrag_should_stop(_: *mut RedisModuleDefragCtx) -> c_int {
    1
}

pub unsafe extern "C" fn defrag_cursor(
    ctx: *mut RedisModuleDefragCtx,
    cursor: *mut c_ulong,
) -> c_int {
    // SAFETY: both point to a cursor.
    unsafe { *cursor = *ctx.cast() };
    OK
}

pub unsafe extern "C" fn set_defrag_cursor(
    ctx: *mut RedisModuleDefragCtx,
    cursor: c_ulong,
) -> c_int {
    // SAFETY: the context is a cursor.
    unsafe { *ctx.cast() = cursor };
    OK
}
