//! The one timer behind deadlines and windows. It runs only while some key has either.
//!
//! A value enters the agenda where it is written, loaded or copied, which is where its key's name
//! is known. Events tell the rest: the new name after `RENAME`, and whether a copied or restored
//! value came with a migrating slot.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr::null_mut;
use std::sync::atomic::{AtomicBool, AtomicPtr, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, OnceLock};

use redis_module::raw::{self, RedisModuleCtx, RedisModuleString, RedisModuleTimerID};

use super::agenda::{Address, agenda, cancel};
use super::api::OK;
use super::{Arg, Db, Loader, clock, pause};
use crate::board::Board;

/// The milliseconds that other clients get between two slices of work.
const BETWEEN_SLICES: i64 = 1;
const WHILE_PAUSED: i64 = 5;
const WHILE_FOLLOWING: i64 = 50;
/// It bounds how long a jump of the clock goes unnoticed.
const LONGEST_SLEEP: i64 = 1000;

/// What the timer has others do.
pub struct Jobs {
    /// One slice of the work that is due.
    pub work: fn(&mut Db),
    pub note_arrival: fn(&mut Db, Arg),
}

#[derive(Clone, Copy)]
enum Alarm {
    Off,
    At(i64, RedisModuleTimerID),
    Ringing,
}

static JOBS: OnceLock<Jobs> = OnceLock::new();
/// A context that outlives callbacks. It is used only under the server's lock.
static CONTEXT: AtomicPtr<RedisModuleCtx> = AtomicPtr::new(null_mut());

fn alarm() -> MutexGuard<'static, Alarm> {
    static ALARM: Mutex<Alarm> = Mutex::new(Alarm::Off);
    ALARM.lock().expect("a panic ends the process")
}

fn jobs() -> &'static Jobs {
    JOBS.get().expect("the timer is registered")
}

pub fn register(loader: &Loader, jobs: Jobs) {
    JOBS.get_or_init(|| jobs);
    // SAFETY: the module is loading.
    CONTEXT.store(unsafe { api!(RedisModule_GetDetachedThreadSafeContext)(loader.ctx) }, Relaxed);
}

/// Sees to it that the board is visited no later than it has work.
#[inline(always)]
pub fn schedule(board: &mut Board, address: impl FnOnce() -> Address) {
    match (board.next_due(), board.ticket()) {
        (None, None) => {}
        (Some(due), Some(ticket)) if ticket.due <= due => {}
        (Some(due), _) => file(board, address(), due),
        (None, Some(_)) => cancel(board),
    }
}

#[inline(never)]
fn file(board: &mut Board, address: Address, due: i64) {
    let ticket = agenda().file(board.ticket(), address, due);
    board.set_ticket(Some(ticket));
    ring_by(due);
    // A subscriber costs every write to the server a little, so there is none until it is needed.
    static FOLLOWS_NAMES: AtomicBool = AtomicBool::new(false);
    if !FOLLOWS_NAMES.swap(true, Relaxed) {
        let (ctx, class) = (CONTEXT.load(Relaxed), raw::REDISMODULE_NOTIFY_GENERIC);
        // SAFETY: the context is live.
        unsafe { api!(RedisModule_SubscribeToKeyspaceEvents)(ctx, class, Some(on_event)) };
    }
}

/// How many milliseconds the timer is behind. A replica has no work of its own.
pub(super) fn lag() -> i64 {
    // SAFETY: the context is live, and the server's lock is held.
    let is_replica = unsafe { Db::new(CONTEXT.load(Relaxed)) }.is_replica_or_loading();
    let now = clock::now();
    if is_replica { 0 } else { agenda().lag(now) }
}

pub(super) fn ring_by(time: i64) {
    let (ctx, old) = (CONTEXT.load(Relaxed), *alarm());
    match old {
        Alarm::Ringing => return,
        Alarm::At(set_for, _) if set_for <= time => return,
        // SAFETY: the context is live, and the timer is ours and has not rung.
        Alarm::At(_, id) => _ = unsafe { api!(RedisModule_StopTimer)(ctx, id, null_mut()) },
        Alarm::Off => {}
    }
    let now = clock::now();
    let wait = (time - now).clamp(BETWEEN_SLICES, LONGEST_SLEEP);
    // SAFETY: the context is live.
    let id = unsafe { api!(RedisModule_CreateTimer)(ctx, wait, Some(on_alarm), null_mut()) };
    // An alarm that is as early as one can be is never set anew, and so never put off.
    *alarm() = Alarm::At(if wait == BETWEEN_SLICES { i64::MIN } else { now + wait }, id);
}

unsafe extern "C" fn on_alarm(ctx: *mut RedisModuleCtx, _: *mut c_void) {
    *alarm() = Alarm::Ringing;
    // SAFETY: the context is that of this callback.
    let mut db = unsafe { Db::new(ctx) };
    let rest = if db.is_replica_or_loading() {
        WHILE_FOLLOWING
    } else if pause::is_paused() {
        WHILE_PAUSED
    } else {
        (jobs().work)(&mut db);
        0
    };
    *alarm() = Alarm::Off;
    let first_turn = agenda().first_turn();
    first_turn.inspect(|&turn| ring_by(turn.max(clock::now() + rest)));
}

unsafe extern "C" fn on_event(
    ctx: *mut RedisModuleCtx,
    _class: c_int,
    event: *const c_char,
    key: *mut RedisModuleString,
) -> c_int {
    // SAFETY: the context, the event and the key are those of this callback.
    unsafe {
        if [c"rename_to", c"copy_to", c"restore"].contains(&CStr::from_ptr(event)) {
            (jobs().note_arrival)(&mut Db::new(ctx), Arg::new(key));
        }
    }
    OK
}
