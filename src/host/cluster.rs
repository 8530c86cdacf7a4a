//! Checks a command's counted keys where a cluster node must not be asked to.
//!
//! A node learns such keys from a callback (the flag `getkeys-api`). Redis from 8 and Valkey from 8
//! run that on their I/O threads, inside a wrapper that propagates the main thread's pending writes,
//! and crash. There the flag stays off: the node routes by one key, and we check the others.

use std::ffi::c_int;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use redis_module::raw;

use super::call::Refusal;
use super::syntax::Command;
use super::{Arg, Db, Loader};
use crate::error::{Error, Result};

static CHECKS_COUNTED_KEYS: AtomicBool = AtomicBool::new(false);

pub(super) fn checks_counted_keys() -> bool {
    CHECKS_COUNTED_KEYS.load(Relaxed)
}

/// Flags are fixed at load, so this must foresee threads that are turned on later.
pub(super) fn detect(loader: &Loader) {
    // SAFETY: the module is loading.
    let flags = unsafe { api!(RedisModule_GetContextFlags)(loader.ctx) } as u32;
    let in_cluster = flags & raw::REDISMODULE_CTX_FLAGS_CLUSTER != 0;
    CHECKS_COUNTED_KEYS.store(in_cluster && may_route_on_threads(loader), Relaxed);
}

fn may_route_on_threads(loader: &Loader) -> bool {
    const VALKEY_8: c_int = 0x08_00_00;

    // SAFETY: the module is loading. The field belongs to `info`, and is not read.
    unsafe {
        if loader.is_valkey() {
            return api!(RedisModule_GetServerVersion)() >= VALKEY_8;
        }
        // This section came with Redis 8's threads, whose number is fixed. Thread 0 is the main one.
        let info = api!(RedisModule_GetServerInfo)(loader.ctx, c"threads".as_ptr());
        let thread = api!(RedisModule_ServerInfoGetFieldC)(info, c"io_thread_1".as_ptr());
        api!(RedisModule_FreeServerInfo)(loader.ctx, info);
        !thread.is_null()
    }
}

/// Refuses what the node would have refused, had it seen all keys.
pub(super) fn check_keys(db: &Db, command: &Command, argv: &[Arg]) -> Result<()> {
    let Some(positions) = command.key_positions(argv) else { return Ok(()) };
    let keys: Vec<_> = positions.map(|(position, _)| argv[position]).collect();
    let [first, ref others @ ..] = keys[..] else { return Ok(()) };
    let must_obey = raw::REDISMODULE_CTX_FLAGS_REPLICATED | raw::REDISMODULE_CTX_FLAGS_LOADING;
    if others.iter().all(|other| other.bytes() == first.bytes()) || db.flags() & must_obey != 0 {
        return Ok(());
    }
    // SAFETY: the string is live. Every server with these threads has the function.
    let slot = |key: Arg| unsafe { api!(RedisModule_ClusterKeySlot)(key.raw()) };
    let first_slot = slot(first);
    if others.iter().any(|&other| slot(other) != first_slot) {
        return Err(Error::CrossSlot);
    }
    // The node routes a command of its own on these keys with the client's ASKING and READONLY,
    // and so knows whether one may be elsewhere. It also tracks them for a caching client.
    for probe in [c"EXISTS", c"TOUCH"] {
        match db.call(probe, first, others) {
            Ok(_) => return Ok(()),
            Err(Refusal::NotHere) => return Err(Error::SlotIsMoving),
            Err(Refusal::Unknown) => {}
        }
    }
    Err(Error::NoKeyCheck)
}
