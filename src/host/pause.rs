//! Holds waiting clients back while writes are paused, and wakes them afterwards.
//!
//! The server has no event for the end of a pause, so a timer looks for it.

use std::collections::BTreeMap;
use std::ffi::{c_int, c_void};
use std::mem::take;
use std::ptr::null_mut;
use std::sync::{Mutex, MutexGuard};

use redis_module::raw::RedisModuleCtx;

use super::strings::Strings;
use super::{Arg, Db};

const POLL_MILLISECONDS: i64 = 5;

struct Held {
    /// Each database's number and key whose waiters are to be woken, and its turn.
    keys: BTreeMap<(c_int, Vec<u8>), usize>,
    has_timer: bool,
}

fn held() -> MutexGuard<'static, Held> {
    static HELD: Mutex<Held> = Mutex::new(Held { keys: BTreeMap::new(), has_timer: false });
    HELD.lock().expect("a panic ends the process")
}

fn place(db: &Db, key: Arg) -> (c_int, Vec<u8>) {
    (db.selected(), key.bytes().to_vec())
}

pub(super) fn is_paused() -> bool {
    // SAFETY: the call has no precondition.
    unsafe { api!(RedisModule_AvoidReplicaTraffic)() != 0 }
}

/// Whether the key has waiters that are yet to be woken after a pause.
pub(super) fn holds(db: &Db, key: Arg) -> bool {
    let held = held();
    !held.keys.is_empty() && held.keys.contains_key(&place(db, key))
}

/// Whether a client that the key woke must go on waiting. It is then woken again later.
pub(super) fn hold_back(db: &Db, key: Arg) -> bool {
    // A pause may end between two waiters, and the second must not pass the first.
    if holds(db, key) {
        return true;
    }
    if !is_paused() {
        return false;
    }
    let mut held = held();
    let turn = held.keys.len();
    held.keys.insert(place(db, key), turn);
    if !std::mem::replace(&mut held.has_timer, true) {
        // SAFETY: the context is live.
        unsafe { start_timer(db.ctx) };
    }
    true
}

/// Wakes the waiters of these keys once the running command ends, without waiting for the timer.
pub(super) fn release(db: &Db, keys: &[Arg]) {
    for &key in keys {
        held().keys.remove(&place(db, key));
        // SAFETY: the context and the string are live.
        unsafe { api!(RedisModule_SignalKeyAsReady)(db.ctx, key.raw()) };
    }
}

/// # Safety
///
/// `ctx` must be live.
unsafe fn start_timer(ctx: *mut RedisModuleCtx) {
    // SAFETY: the caller's contract.
    unsafe { api!(RedisModule_CreateTimer)(ctx, POLL_MILLISECONDS, Some(on_timer), null_mut()) };
}

unsafe extern "C" fn on_timer(ctx: *mut RedisModuleCtx, _: *mut c_void) {
    if is_paused() {
        // SAFETY: the context is that of this callback.
        return unsafe { start_timer(ctx) };
    }
    held().has_timer = false;
    let mut keys = Vec::from_iter(take(&mut held().keys));
    keys.sort_by_key(|&(_, turn)| turn);
    for ((database, key), _) in keys {
        // SAFETY: the context is that of this callback, and the server keeps its own reference.
        unsafe {
            api!(RedisModule_SelectDb)(ctx, database);
            api!(RedisModule_SignalKeyAsReady)(ctx, Strings::of(&[&key]).raw()[0]);
        }
    }
}
