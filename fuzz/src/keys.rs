//! Open keys. As in the server, a missing key that is opened only for reading is null.

use std::cell::Cell;
use std::ffi::{c_int, c_longlong, c_void};
use std::ptr::null_mut;

use redis_module::raw::{
    self, RedisModuleCtx, RedisModuleKey, RedisModuleScanCursor, RedisModuleScanKeyCB,
    RedisModuleString, RedisModuleType,
};

use crate::call::Call;
use crate::module::TYPE;
use crate::status::{ERR, OK};
use crate::strings;
use crate::value::{Set, Value, contents};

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
        Some(Value::Plain(_)) => raw::REDISMODULE_KEYTYPE_SET,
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
    unsafe { Key::of(key) }.read(|value| match value {
        Some(Value::Native(entries)) => entries.len(),
        Some(Value::Plain(members)) => members.len(),
        _ => panic!("not a native set of either kind"),
    })
}

pub unsafe extern "C" fn native_score(
    key: *mut RedisModuleKey,
    member: *mut RedisModuleString,
    score: *mut f64,
) -> c_int {
    // SAFETY: the key is open, the member is live, and `score` is a place for one.
    let (key, member, score) = unsafe { (Key::of(key), strings::bytes(member), &mut *score) };
    let found = key.native(|entries| Some(entries.iter().find(|entry| entry.1 == member)?.0));
    found.map(|found| *score = found).map_or(ERR, |()| OK)
}

pub extern "C" fn create_cursor() -> *mut RedisModuleScanCursor {
    Box::into_raw(Box::new(0_usize)).cast()
}

pub unsafe extern "C" fn destroy_cursor(cursor: *mut RedisModuleScanCursor) {
    // SAFETY: `create_cursor` made it, and the module destroys it once.
    drop(unsafe { Box::from_raw(cursor.cast::<usize>()) });
}

/// Each step gives a few members of a plain set.
pub unsafe extern "C" fn scan(
    key: *mut RedisModuleKey,
    cursor: *mut RedisModuleScanCursor,
    callback: RedisModuleScanKeyCB,
    data: *mut c_void,
) -> c_int {
    const STEP: usize = 3;
    // SAFETY: the key is open, and the cursor is live.
    let (open, position) = unsafe { (Key::of(key), &mut *cursor.cast::<usize>()) };
    open.read(|value| {
        let Some(Value::Plain(members)) = value else { panic!("not a plain set") };
        for member in members[*position..].iter().take(STEP) {
            // SAFETY: the member outlives the call, and `data` is the module's own.
            unsafe { callback.expect("a callback")(key, strings::lend(member), null_mut(), data) };
        }
        *position += STEP;
        (*position < members.len()).into()
    })
}

/// The stand-in has no TTLs, and only a store drops one.
pub unsafe extern "C" fn set_expire(key: *mut RedisModuleKey, milliseconds: c_longlong) -> c_int {
    // SAFETY: the key is open.
    let key = unsafe { Key::of(key) };
    assert!(key.writable && milliseconds == raw::REDISMODULE_NO_EXPIRE.into());
    key.call.effects.borrow_mut().stored.insert(key.name.clone());
    OK
}

/// As under a policy other than LFU.
pub unsafe extern "C" fn frequency(_: *mut RedisModuleKey, frequency: *mut c_longlong) -> c_int {
    // SAFETY: `frequency` is a place for one.
    unsafe { *frequency = -1 };
    OK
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
