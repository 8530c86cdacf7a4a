//! Keyspace events: those that the module sends, and the one that it listens to.

use std::cell::Cell;
use std::ffi::{CStr, c_char, c_int};

use redis_module::raw::{self, RedisModuleCtx, RedisModuleNotificationFunc, RedisModuleString};

use crate::call::Call;
use crate::status::OK;
use crate::strings;
use crate::value::contents;

thread_local! {
    static SUBSCRIBER: Cell<RedisModuleNotificationFunc> = const { Cell::new(None) };
}

pub fn announce_new_name(call: &Call, key: &[u8]) {
    let (class, key) = (raw::REDISMODULE_NOTIFY_GENERIC, key.to_vec());
    if let Some(callback) = SUBSCRIBER.get() {
        // SAFETY: the context, the event and the key outlive the call.
        unsafe { callback(call.raw(), class, c"rename_to".as_ptr(), strings::lend(&key)) };
    }
}

pub extern "C" fn subscribe(
    _: *mut RedisModuleCtx,
    classes: c_int,
    callback: RedisModuleNotificationFunc,
) -> c_int {
    assert_eq!(classes, raw::REDISMODULE_NOTIFY_GENERIC, "the only class that the stand-in has");
    assert!(SUBSCRIBER.replace(callback).is_none(), "subscribed twice");
    OK
}

pub unsafe extern "C" fn notify(
    ctx: *mut RedisModuleCtx,
    _class: c_int,
    event: *const c_char,
    key: *mut RedisModuleString,
) -> c_int {
    // SAFETY: the context and the strings are live.
    let (call, event, key) = unsafe { (Call::of(ctx), CStr::from_ptr(event), strings::bytes(key)) };
    match event.to_bytes() {
        b"exzexpired" | b"exzslid" => settle_lapse(call, key),
        b"del" if !call.effects.borrow().signalled.contains(key) => {
            assert!(call.effects.borrow().lapses.last().is_some_and(|words| words[1] == key));
        }
        _ => _ = call.effects.borrow_mut().notified.insert(key.into()),
    }
    OK
}

/// What time does to a key is a whole write, whatever else the call does afterwards.
fn settle_lapse(call: &Call, key: &[u8]) {
    let (effects, after) = (&mut *call.effects.borrow_mut(), call.keyspace.borrow());
    let before = effects.before.insert(key.into(), contents(after.get(key)));
    // A capped write whose deadline has passed lapses within its own call, and is settled here too.
    let follows_a_write = effects.notified.remove(key);
    effects.stored.remove(key);
    let has_changed = before.is_some_and(|before| before != effects.before[key]);
    assert!(has_changed || follows_a_write, "nothing has lapsed");
    assert!(effects.signalled.remove(key), "watchers hear of a lapse");
    // The timer may have ended another key's tokens just before, which sends no event.
    let own: Vec<_> = effects.replicated.extract_if(.., |words| words[1] == key).collect();
    assert!(!own.is_empty(), "a lapse is replicated");
    effects.lapses.extend(own);
}
