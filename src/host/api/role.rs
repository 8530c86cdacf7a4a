//! Whether this node's clock decides what is overdue, or another server's does.

use std::collections::BTreeMap;
use std::ffi::{c_char, c_int, c_uint, c_void};
use std::ops::RangeInclusive;
use std::slice;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{LazyLock, Mutex, MutexGuard};

use redis_module::raw::{self, RedisModuleCtx, RedisModuleEvent};

use super::db::Db;
use super::loader::Loader;
use super::strings::{Arg, Strings};

const CONFIG_EVENT: u64 = 16;
/// Valkey's number. Redis has another event there.
const ATOMIC_SLOT_MIGRATION_EVENT: u64 = 19;
const IMPORT_STARTED: u64 = 0;
const IMPORT_ABORTED: u64 = 2;
const IMPORT_COMPLETED: u64 = 4;

type JobName = [c_char; 40];

/// What Valkey tells of an atomic slot migration.
#[repr(C)]
struct Migration {
    version: u64,
    job: JobName,
    terminator: c_char,
    ranges: *const [c_int; 2],
    range_count: u32,
}

/// Valkey's `import-mode`, in which a sync tool does the expiring.
static IMPORT_MODE: AtomicBool = AtomicBool::new(false);

/// The slots that are on their way to this Valkey node, whose source still does the expiring.
fn imports() -> MutexGuard<'static, BTreeMap<JobName, Vec<RangeInclusive<c_int>>>> {
    static IMPORTS: Mutex<BTreeMap<JobName, Vec<RangeInclusive<c_int>>>> =
        Mutex::new(BTreeMap::new());
    IMPORTS.lock().expect("a panic ends the process")
}

pub fn register(loader: &Loader) {
    if loader.is_valkey() {
        // SAFETY: the module is loading.
        read_import_mode(&unsafe { Db::new(loader.ctx) });
        loader.subscribe(CONFIG_EVENT, Some(on_config));
        loader.subscribe(ATOMIC_SLOT_MIGRATION_EVENT, Some(on_migration));
    }
}

impl Db {
    /// Whether the whole node leaves expiry to another server.
    pub(in crate::host) fn node_follows(&self) -> bool {
        let flags = raw::REDISMODULE_CTX_FLAGS_SLAVE | raw::REDISMODULE_CTX_FLAGS_LOADING;
        IMPORT_MODE.load(Relaxed) || self.flags() & flags != 0
    }

    /// Whether the command repeats what a primary has decided, so that our clock has no say.
    pub fn follows(&self) -> bool {
        type MustObey = unsafe extern "C" fn(*mut RedisModuleCtx) -> c_int;
        // SAFETY: this is the type that Valkey declares. It covers a slot migration's commands.
        static MUST_OBEY: LazyLock<Option<MustObey>> =
            LazyLock::new(|| unsafe { super::functions::find(c"ValkeyModule_MustObeyClient") });
        // SAFETY: the context is live.
        MUST_OBEY.is_some_and(|must_obey| unsafe { must_obey(self.ctx) } != 0)
            || self.node_follows()
            || self.flags() & raw::REDISMODULE_CTX_FLAGS_REPLICATED != 0
    }
}

/// False for a key that an atomic slot migration is still bringing, or has left behind.
pub(in crate::host) fn owns(key: Arg) -> bool {
    type CanAccess = unsafe extern "C" fn(c_int) -> c_int;
    // SAFETY: this is the type that Redis declares, from 8.4 on.
    static CAN_ACCESS: LazyLock<Option<CanAccess>> = LazyLock::new(|| unsafe {
        super::functions::find(c"RedisModule_ClusterCanAccessKeysInSlot")
    });
    match *CAN_ACCESS {
        // SAFETY: the call has no precondition.
        Some(can_access) => unsafe { can_access(slot(key) as c_int) != 0 },
        None => !imports().values().flatten().any(|range| range.contains(&(slot(key) as c_int))),
    }
}

/// Only for servers from Redis 7.4 and Valkey 8 on.
pub(in crate::host) fn slot(key: Arg) -> c_uint {
    // SAFETY: the string is live.
    unsafe { api!(RedisModule_ClusterKeySlot)(key.raw()) }
}

/// No flag of the module API reports the setting.
fn read_import_mode(db: &Db) {
    let words = Strings::of(&[b"GET", b"import-mode"]);
    let answer = db.call(c"CONFIG", words.args()[0], &words.args()[1..]);
    IMPORT_MODE.store(answer.is_ok_and(|pair| pair.bytes_at(1) == Some(b"yes")), Relaxed);
}

unsafe extern "C" fn on_config(
    ctx: *mut RedisModuleCtx,
    _: RedisModuleEvent,
    _: u64,
    _: *mut c_void,
) {
    // SAFETY: the context is that of this callback.
    read_import_mode(&unsafe { Db::new(ctx) });
}

unsafe extern "C" fn on_migration(
    _: *mut RedisModuleCtx,
    _: RedisModuleEvent,
    stage: u64,
    migration: *mut c_void,
) {
    // SAFETY: this is the data of the event, which has at least one range.
    let (job, ranges) = unsafe {
        let migration = &*migration.cast::<Migration>();
        (migration.job, slice::from_raw_parts(migration.ranges, migration.range_count as usize))
    };
    match stage {
        IMPORT_STARTED => {
            imports().insert(job, ranges.iter().map(|&[first, last]| first..=last).collect());
        }
        IMPORT_ABORTED | IMPORT_COMPLETED => _ = imports().remove(&job),
        _ => {}
    }
}
