//! Holds waiting clients back while writes are paused, and wakes them afterwards.
//!
//! The server has no event for the end of a pause, so the timer looks for it.

use std::collections::BTreeMap;
use std::ffi::c_int;
use std::mem::take;
use std::sync::{Mutex, MutexGuard};

use super::alarm;
use crate::host::api::clock;
use crate::host::api::db::Db;
use crate::host::api::strings::{Arg, Strings};

pub(in crate::host) const POLL_MILLISECONDS: i64 = 5;

/// Each database's number and key whose waiters are to be woken, and its turn. One without a turn
/// has been signalled. It stays until the next poll, since the server may run a command that waited
/// for the pause before it serves them.
type Held = BTreeMap<(c_int, Vec<u8>), Option<usize>>;

fn held() -> MutexGuard<'static, Held> {
    static HELD: Mutex<Held> = Mutex::new(Held::new());
    HELD.lock().expect("a panic ends the process")
}

fn place(db: &Db, key: Arg) -> (c_int, Vec<u8>) {
    (db.selected(), key.bytes().to_vec())
}

pub(in crate::host) fn is_paused() -> bool {
    // SAFETY: the call has no precondition.
    unsafe { api!(RedisModule_AvoidReplicaTraffic)() != 0 }
}

fn turn_of(db: &Db, key: Arg) -> Option<Option<usize>> {
    let held = held();
    if held.is_empty() { None } else { held.get(&place(db, key)).copied() }
}

/// Whether the key has waiters that are yet to be woken after a pause.
pub(in crate::host) fn holds(db: &Db, key: Arg) -> bool {
    turn_of(db, key).is_some()
}

/// Whether a client that the key woke must go on waiting. It is then woken again later.
pub(in crate::host) fn hold_back(db: &Db, key: Arg) -> bool {
    // A pause may end between two waiters, and the second must not pass the first.
    if turn_of(db, key).flatten().is_some() {
        return true;
    }
    if !is_paused() {
        return false;
    }
    let turn = held().len();
    held().insert(place(db, key), Some(turn));
    alarm::ring_by(clock::now() + POLL_MILLISECONDS);
    true
}

/// Wakes the waiters of these keys once the running command ends, without waiting for the timer.
pub(in crate::host) fn release(db: &Db, keys: &[Arg]) {
    for &key in keys {
        held().remove(&place(db, key));
        // SAFETY: the context and the string are live.
        unsafe { api!(RedisModule_SignalKeyAsReady)(db.ctx, key.raw()) };
    }
}

/// Wakes all who were held back, if the pause is over. Returns whether to poll again.
pub(in crate::host) fn wake_held(db: &mut Db) -> bool {
    if is_paused() {
        return !held().is_empty();
    }
    let mut keys = Vec::from_iter(take(&mut *held()));
    keys.retain(|(_, turn)| turn.is_some());
    keys.sort_by_key(|&(_, turn)| turn);
    for ((database, key), _) in keys {
        db.select(database);
        release(db, Strings::of(&[&key]).args());
        held().insert((database, key), None);
    }
    !held().is_empty()
}
