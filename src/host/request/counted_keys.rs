//! Checks and tracks a command's counted keys where the server must not ask for them.
//!
//! A server learns such keys from a callback (the flag `getkeys-api`), inside a wrapper that
//! propagates pending writes. It crashes if it does that on an I/O thread, or while it propagates.
//! So the flag is set only where neither is known to happen. Elsewhere the server goes by the key
//! specs, which for some of its jobs yield one key, and we see to the others.

use std::ffi::c_int;
use std::mem::zeroed;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use redis_module::raw::{self, RedisModuleClientInfo};

use super::declaration::{Command, Effect};
use crate::error::{Error, Result};
use crate::host::api::call::Refusal;
use crate::host::api::db::Db;
use crate::host::api::functions::OK;
use crate::host::api::loader::Loader;
use crate::host::api::role::slot;
use crate::host::api::strings::Arg;

static CHECKS_COUNTED_KEYS: AtomicBool = AtomicBool::new(false);
static IN_CLUSTER: AtomicBool = AtomicBool::new(false);

pub(super) fn checks_counted_keys() -> bool {
    CHECKS_COUNTED_KEYS.load(Relaxed)
}

/// Flags are fixed at load, so this must foresee threads that are turned on later.
pub(super) fn detect(loader: &Loader) {
    // SAFETY: the module is loading.
    let (flags, version) = unsafe {
        (api!(RedisModule_GetContextFlags)(loader.ctx), api!(RedisModule_GetServerVersion)())
    };
    let in_cluster = flags as u32 & raw::REDISMODULE_CTX_FLAGS_CLUSTER != 0;
    let may_ask = may_ask(loader.is_valkey(), version, in_cluster, || has_io_threads(loader));
    IN_CLUSTER.store(in_cluster, Relaxed);
    CHECKS_COUNTED_KEYS.store(!may_ask, Relaxed);
}

/// Whether the server is known to ask for keys safely. A version is `0x00MMmmpp`.
fn may_ask(
    is_valkey: bool,
    version: c_int,
    in_cluster: bool,
    has_io_threads: impl FnOnce() -> bool,
) -> bool {
    match (is_valkey, version >> 16, version >> 8 & 0xFF) {
        (_, ..=7, _) => true,
        (false, 8, ..=2) => !(in_cluster && has_io_threads()),
        (true, 8, ..=1) | (true, 9, ..=1) => !in_cluster,
        _ => false,
    }
}

/// For Redis 8, whose number of threads is fixed. Thread 0 is the main one.
fn has_io_threads(loader: &Loader) -> bool {
    // SAFETY: the module is loading. The field belongs to `info`, and is not read.
    unsafe {
        let info = api!(RedisModule_GetServerInfo)(loader.ctx, c"threads".as_ptr());
        let thread = api!(RedisModule_ServerInfoGetFieldC)(info, c"io_thread_1".as_ptr());
        api!(RedisModule_FreeServerInfo)(loader.ctx, info);
        !thread.is_null()
    }
}

/// Refuses what a cluster node would have refused, and tracks what the server would have tracked,
/// had it seen all keys.
pub(super) fn check_keys(db: &Db, command: &Command, argv: &[Arg]) -> Result<()> {
    let in_cluster = IN_CLUSTER.load(Relaxed);
    if !(in_cluster || command.effect == Effect::Read && may_be_tracking(db)) {
        return Ok(());
    }
    let Some(positions) = command.key_positions(argv) else { return Ok(()) };
    let keys: Vec<_> = positions.map(|(position, _)| argv[position]).collect();
    let [first, ref others @ ..] = keys[..] else { return Ok(()) };
    let must_obey = raw::REDISMODULE_CTX_FLAGS_REPLICATED | raw::REDISMODULE_CTX_FLAGS_LOADING;
    if others.iter().all(|other| other.bytes() == first.bytes()) || db.flags() & must_obey != 0 {
        return Ok(());
    }
    if in_cluster && others.iter().any(|&other| slot(other) != slot(first)) {
        return Err(Error::CrossSlot);
    }
    // A node routes a command of its own on these keys with the client's ASKING and READONLY,
    // and so knows whether one may be elsewhere. It also tracks them for a caching client.
    for probe in [c"EXISTS", c"TOUCH"] {
        match db.call(probe, first, others) {
            Ok(_) => return Ok(()),
            Err(Refusal::NotHere) => return Err(Error::SlotIsMoving),
            Err(Refusal::Unknown) => {}
        }
    }
    if in_cluster {
        return Err(Error::NoKeyCheck);
    }
    others.iter().for_each(|&other| _ = db.call(c"EXZCARD", other, &[]));
    Ok(())
}

/// A script's own client cannot be looked up, and says nothing of the one that runs the script.
fn may_be_tracking(db: &Db) -> bool {
    // SAFETY: the context is live, and `info` is a struct of numbers in the version that it states.
    unsafe {
        let mut info = RedisModuleClientInfo { version: 1, ..zeroed() };
        let client = api!(RedisModule_GetClientId)(db.ctx);
        api!(RedisModule_GetClientInfoById)((&raw mut info).cast(), client) != OK
            || info.flags & u64::from(raw::REDISMODULE_CLIENTINFO_FLAG_TRACKING) != 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_server_that_is_not_known_is_never_asked() {
        let asks = |is_valkey, version| may_ask(is_valkey, version, false, || false);
        assert!(asks(false, 0x06_02_07) && asks(false, 0x08_02_09) && asks(true, 0x09_01_02));
        let unknown_redis = [0x08_03_F0, 0x08_04_00, 0x08_0C_00, 0x09_00_00, 0xFF_FF_FF];
        assert!(!unknown_redis.into_iter().any(|version| asks(false, version)));
        assert!(
            ![0x09_02_00, 0x0A_00_00, 0xFF_FF_FF].into_iter().any(|version| asks(true, version))
        );
    }
}
