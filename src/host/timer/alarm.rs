//! The one timer, behind deadlines, windows and clients that a pause holds back. It runs only
//! while one of them needs it.
//!
//! A value enters the agenda where it is written, loaded or copied, which is where its key's name
//! is known. An event tells its new name after `RENAME`.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr::null_mut;
use std::sync::atomic::{AtomicBool, AtomicPtr, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, OnceLock};

use redis_module::raw::{
    self, RedisModuleCtx, RedisModuleEvent, RedisModuleString, RedisModuleTimerID,
};

use super::agenda::{Address, agenda, cancel};
use crate::board::{Board, Ticket};
use crate::host::api::clock;
use crate::host::api::db::Db;
use crate::host::api::functions::OK;
use crate::host::api::loader::Loader;
use crate::host::api::strings::Arg;

/// The milliseconds that other clients get between two slices of work.
const BETWEEN_SLICES: i64 = 1;
/// It bounds how long a jump of the clock goes unnoticed.
const LONGEST_SLEEP: i64 = 1000;

/// What the timer needs of the keyspace, which lies above it.
pub struct Worker {
    /// Does a slice of work, and says when there is more.
    pub ring: fn(&mut Db) -> Option<i64>,
    pub ticket_of: fn(&Db, Arg) -> Option<Ticket>,
}

#[derive(Clone, Copy)]
enum Alarm {
    Off,
    Set { at: i64, rings: i64, id: RedisModuleTimerID },
    Ringing,
}

static WORKER: OnceLock<Worker> = OnceLock::new();
/// A context that outlives callbacks. It is used only under the server's lock.
static CONTEXT: AtomicPtr<RedisModuleCtx> = AtomicPtr::new(null_mut());

fn alarm() -> MutexGuard<'static, Alarm> {
    static ALARM: Mutex<Alarm> = Mutex::new(Alarm::Off);
    ALARM.lock().expect("a panic ends the process")
}

fn worker() -> &'static Worker {
    WORKER.get().expect("the timer is registered")
}

pub fn register(loader: &Loader, worker: Worker) {
    WORKER.get_or_init(|| worker);
    // SAFETY: the module is loading.
    CONTEXT.store(unsafe { api!(RedisModule_GetDetachedThreadSafeContext)(loader.ctx) }, Relaxed);
    loader.subscribe(raw::REDISMODULE_EVENT_CRON_LOOP, Some(on_cron));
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
pub(in crate::host) fn lag() -> i64 {
    // SAFETY: the context is live, and the server's lock is held.
    let follows = unsafe { Db::new(CONTEXT.load(Relaxed)) }.node_follows();
    let now = clock::now();
    if follows { 0 } else { agenda().lag(now) }
}

pub(super) fn ring_by(time: i64) {
    let (ctx, old, now) = (CONTEXT.load(Relaxed), *alarm(), clock::now());
    let wait = (time - now).clamp(BETWEEN_SLICES, LONGEST_SLEEP);
    match old {
        Alarm::Ringing => return,
        Alarm::Set { rings, .. } if rings <= now + wait => return,
        // SAFETY: the context is live, and the timer is ours and has not rung.
        Alarm::Set { id, .. } => _ = unsafe { api!(RedisModule_StopTimer)(ctx, id, null_mut()) },
        Alarm::Off => {}
    }
    // SAFETY: the context is live.
    let id = unsafe { api!(RedisModule_CreateTimer)(ctx, wait, Some(on_alarm), null_mut()) };
    *alarm() = Alarm::Set { at: now, rings: now + wait, id };
}

unsafe extern "C" fn on_alarm(ctx: *mut RedisModuleCtx, _: *mut c_void) {
    *alarm() = Alarm::Ringing;
    // SAFETY: the context is that of this callback.
    let next = (worker().ring)(&mut unsafe { Db::new(ctx) });
    *alarm() = Alarm::Off;
    next.inspect(|&time| ring_by(time));
}

/// A server's timers go by the wall clock, so one that was set before that went back would ring
/// as much too late. Its cron does not.
extern "C" fn on_cron(_: *mut RedisModuleCtx, _: RedisModuleEvent, _: u64, _: *mut c_void) {
    let (alarm, now) = (*alarm(), clock::now());
    if matches!(alarm, Alarm::Set { at, .. } if at > now) {
        ring_by(now);
    }
}

unsafe extern "C" fn on_event(
    ctx: *mut RedisModuleCtx,
    _class: c_int,
    event: *const c_char,
    key: *mut RedisModuleString,
) -> c_int {
    // SAFETY: the context, the event and the key are those of this callback.
    let (db, event, name) = unsafe { (Db::new(ctx), CStr::from_ptr(event), Arg::new(key)) };
    if event == c"rename_to"
        && let Some(ticket) = (worker().ticket_of)(&db, name)
    {
        let address = Address::of(&db, name);
        agenda().update(ticket.id, address, ticket.due, i64::MIN);
        ring_by(ticket.due);
    }
    OK
}
