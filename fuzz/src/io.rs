//! The stream of a load, save or rewrite. As in the server, each item is tagged with its type, and
//! a read fails at the end, at an item of another type, and ever after.

use std::collections::VecDeque;
use std::ffi::{c_char, c_int};
use std::ptr::null_mut;
use std::slice;

use redis_module::raw::{RedisModuleIO, RedisModuleString};

use crate::memory;
use crate::strings::{self, Words};

#[derive(Clone, Debug, PartialEq)]
pub enum Item {
    Unsigned(u64),
    /// Its bits, so that `-0` differs from `0`.
    Double(u64),
    Bytes(Vec<u8>),
}

#[derive(Default)]
pub struct Io {
    pub key: Vec<u8>,
    pub items: VecDeque<Item>,
    pub commands: Vec<Words>,
    pub failed: bool,
    pub logged: bool,
}

impl Io {
    pub fn raw(&mut self) -> *mut RedisModuleIO {
        std::ptr::from_mut(self).cast()
    }

    unsafe fn of<'a>(io: *mut RedisModuleIO) -> &'a mut Self {
        // SAFETY: the stream is that of the running callback.
        unsafe { &mut *io.cast() }
    }

    fn read<T>(&mut self, pick: impl FnOnce(Item) -> Option<T>) -> Option<T> {
        let value = self.items.pop_front().filter(|_| !self.failed).and_then(pick);
        self.failed = value.is_none();
        value
    }
}

pub unsafe extern "C" fn save_unsigned(io: *mut RedisModuleIO, value: u64) {
    // SAFETY: the stream is live.
    unsafe { Io::of(io) }.items.push_back(Item::Unsigned(value));
}

pub unsafe extern "C" fn save_double(io: *mut RedisModuleIO, value: f64) {
    // SAFETY: the stream is live.
    unsafe { Io::of(io) }.items.push_back(Item::Double(value.to_bits()));
}

pub unsafe extern "C" fn save_bytes(io: *mut RedisModuleIO, start: *const c_char, len: usize) {
    // SAFETY: the stream is live, and the module passes that many bytes.
    let (io, bytes) = unsafe { (Io::of(io), slice::from_raw_parts(start.cast(), len)) };
    io.items.push_back(Item::Bytes(bytes.to_vec()));
}

pub unsafe extern "C" fn load_unsigned(io: *mut RedisModuleIO) -> u64 {
    let pick = |item| if let Item::Unsigned(value) = item { Some(value) } else { None };
    // SAFETY: the stream is live.
    unsafe { Io::of(io) }.read(pick).unwrap_or(0)
}

pub unsafe extern "C" fn load_double(io: *mut RedisModuleIO) -> f64 {
    let pick = |item| if let Item::Double(bits) = item { Some(bits) } else { None };
    // SAFETY: the stream is live.
    unsafe { Io::of(io) }.read(pick).map_or(0.0, f64::from_bits)
}

pub unsafe extern "C" fn load_bytes(io: *mut RedisModuleIO, len: *mut usize) -> *mut c_char {
    let pick = |item| if let Item::Bytes(bytes) = item { Some(bytes) } else { None };
    // SAFETY: the stream is live, `len` is a place for a length, and the copy fits.
    unsafe {
        let Some(bytes) = Io::of(io).read(pick) else { return null_mut() };
        let copy = memory::alloc(bytes.len()).cast::<u8>();
        copy.copy_from_nonoverlapping(bytes.as_ptr(), bytes.len());
        *len = bytes.len();
        copy.cast()
    }
}

pub unsafe extern "C" fn has_failed(io: *mut RedisModuleIO) -> c_int {
    // SAFETY: the stream is live.
    unsafe { Io::of(io) }.failed.into()
}

pub unsafe extern "C" fn key_name(io: *mut RedisModuleIO) -> *const RedisModuleString {
    // SAFETY: the stream is live.
    strings::lend(&unsafe { Io::of(io) }.key)
}

pub unsafe extern "C" fn log_error(io: *mut RedisModuleIO) {
    // SAFETY: the stream is live.
    unsafe { Io::of(io) }.logged = true;
}

pub unsafe extern "C" fn emit_aof(
    io: *mut RedisModuleIO,
    name: *const c_char,
    format: *const c_char,
    key: *mut RedisModuleString,
    rest: *const *mut RedisModuleString,
    len: usize,
) {
    // SAFETY: the stream and the strings are live.
    unsafe { Io::of(io).commands.push(strings::command(name, format, key, rest, len)) };
}
