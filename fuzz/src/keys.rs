//! Open keys. As in the server, a missing key that is opened only for reading is null.

use std::cell::Cell;
use std::ffi::{c_int, c_void};
use std::ptr::null_mut;

use redis_module::raw::{self, RedisModuleCtx, RedisModuleKey, RedisModuleString, RedisModuleType};

use crate::call::Call;
use crate::module::TYPE;
use crate::value::{Set, Value, contents};
use crate::{OK, strings};

struct Key<'a> {
    call: &'a Call,
    name: Vec<u8>,
    writable: bool,
    /// The members of a native set that an iteration has yet to leave.
    remaining: Cell<usize>,
}

impl Key<'_> {
    unsafe fn of<'a>(key: *mut RedisModuleKey) -> &'a Key<'a> {
        // SAFETY: the key is open or null.
        unsafe { key.cast::<Key>().as_ref() }.expect("the key exists")
    }

    fn read<T>(&self, read: impl FnOnce(Option<&Value>) -> T) -> T {
        read(self.call.keyspace.borrow().get(&self.name))
    }

    fn native<T>(&self, read: impl FnOnce(&[(f64, Vec<u8>)]) -> T) -> T {
        self.read(|value| match value {
            Some(Value::Native(entries)) => read(entries),
            _ => panic!("not a native sorted set"),
        })
    }

    fn replace(&self, value: Option<Value>) -> Option<Value> {
        assert!(self.writable, "a write to a key that is open for reading");
        let mut keyspace = self.call.keyspace.borrow_mut();
        match value {
            Some(value) => keyspace.insert(self.name.clone(), value),
            None => keyspace.remove(&self.name),
        }
    }
}

pub unsafe extern "C" fn open(
    ctx: *mut RedisModuleCtx,
    name: *mut RedisModuleString,
    mode: c_int,
) -> *mut RedisModuleKey {
    // SAFETY: the context and the name are live.
    let (call, name) = unsafe { (Call::of(ctx), strings::bytes(name).to_vec()) };
    let (keyspace, mut effects) = (call.keyspace.borrow(), call.effects.borrow_mut());
    let writable = mode as u32 & raw::REDISMODULE_WRITE != 0;
    effects.opened.insert(name.clone());
    if writable {
        effects.before.entry(name.clone()).or_insert_with(|| contents(keyspace.get(&name)));
    } else if !keyspace.contains_key(&name) {
        return null_mut();
    }
    call.open_keys.update(|open| open + 1);
    Box::into_raw(Box::new(Key { call, name, writable, remaining: Cell::new(0) })).cast()
}

pub unsafe extern "C" fn close(key: *mut RedisModuleKey) {
    if !key.is_null() {
        // SAFETY: `open` made it, and the module closes it once.
        unsafe { Box::from_raw(key.cast::<Key>()) }.call.open_keys.update(|open| open - 1);
    }
}

pub unsafe extern "C" fn kind(key: *mut RedisModuleKey) -> c_int {
    let kind = |value: Option<&Value>| match value {
        None => raw::REDISMODULE_KEYTYPE_EMPTY,
        Some(Value::Text) => raw::REDISMODULE_KEYTYPE_STRING,
        Some(Value::Native(_)) => raw::REDISMODULE_KEYTYPE_ZSET,
        Some(Value::Ours(_)) => raw::REDISMODULE_KEYTYPE_MODULE,
    };
    // SAFETY: a key that is not null is open.
    (if key.is_null() { kind(None) } else { unsafe { Key::of(key) }.read(kind) }) as c_int
}

pub unsafe extern "C" fn module_type(key: *mut RedisModuleKey) -> *mut RedisModuleType {
    // SAFETY: the key is open or null.
    if unsafe { kind(key) } == raw::REDISMODULE_KEYTYPE_MODULE as c_int { TYPE } else { null_mut() }
}

pub unsafe extern "C" fn value(key: *mut RedisModuleKey) -> *mut c_void {
    // SAFETY: the key is open.
    unsafe { Key::of(key) }.read(|value| match value {
        Some(Value::Ours(set)) => set.raw(),
        _ => panic!("not the module's value"),
    })
}

pub unsafe extern "C" fn set_value(
    key: *mut RedisModuleKey,
    _: *mut RedisModuleType,
    value: *mut c_void,
) -> c_int {
    // SAFETY: the key is open, and the module gives the value up.
    let (key, set) = unsafe { (Key::of(key), Set::from_raw(value)) };
    key.call.effects.borrow_mut().stored.insert(key.name.clone());
    key.replace(Some(Value::Ours(set.expect("a value is not null"))));
    OK
}

pub unsafe extern "C" fn replace_value(
    key: *mut RedisModuleKey,
    _: *mut RedisModuleType,
    value: *mut c_void,
    _old: *mut *mut c_void,
) -> c_int {
    // SAFETY: the key is open.
    let key = unsafe { Key::of(key) };
    assert!(key.writable, "a write to a key that is open for reading");
    match key.call.keyspace.borrow_mut().get_mut(&key.name) {
        // SAFETY: the module gives the new value up, and has the old one to itself.
        Some(Value::Ours(set)) => unsafe { set.moved_to(value) },
        _ => panic!("only the module's value can be replaced"),
    }
    OK
}

pub unsafe extern "C" fn delete(key: *mut RedisModuleKey) -> c_int {
    // SAFETY: the key is open.
    unsafe { Key::of(key) }.replace(None);
    OK
}

pub unsafe extern "C" fn native_len(key: *mut RedisModuleKey) -> usize {
    // SAFETY: the key is open.
    unsafe { Key::of(key) }.native(<[_]>::len)
}

pub unsafe extern "C" fn start_from_last(
    key: *mut RedisModuleKey,
    min: f64,
    max: f64,
    min_open: c_int,
    max_open: c_int,
) -> c_int {
    let everything = (f64::NEG_INFINITY, f64::INFINITY, 0, 0);
    assert_eq!((min, max, min_open, max_open), everything, "the only range that the stand-in has");
    // SAFETY: the key is open.
    unsafe { Key::of(key).remaining.set(native_len(key)) };
    OK
}

pub unsafe extern "C" fn end_reached(key: *mut RedisModuleKey) -> c_int {
    // SAFETY: the key is open.
    (unsafe { Key::of(key) }.remaining.get() == 0).into()
}

pub unsafe extern "C" fn current(
    key: *mut RedisModuleKey,
    score: *mut f64,
) -> *mut RedisModuleString {
    // SAFETY: the key is open, and `score` is a place for one.
    let (key, score) = unsafe { (Key::of(key), &mut *score) };
    key.native(|entries| {
        let entry = &entries[key.remaining.get() - 1];
        *score = entry.0;
        strings::give(&entry.1)
    })
}

pub unsafe extern "C" fn previous(key: *mut RedisModuleKey) -> c_int {
    // SAFETY: the key is open.
    let remaining = &unsafe { Key::of(key) }.remaining;
    remaining.update(|remaining| remaining.saturating_sub(1));
    (remaining.get() > 0).into()
}

pub unsafe extern "C" fn stop(key: *mut RedisModuleKey) {
    // SAFETY: the key is open.
    unsafe { Key::of(key) }.remaining.set(0);
}
