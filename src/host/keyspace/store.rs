//! Replaces all that a key holds.

use std::ffi::CStr;

use redis_module::raw;

use super::announce::{Change, Replay};
use super::read::Handle;
use super::write::{READ_WRITE, set_value};
use crate::board::Board;
use crate::host::api::db::Db;
use crate::host::api::strings::Arg;
use crate::host::value::ownership;

impl Db {
    /// Replaces whatever the key holds, and drops its TTL. An empty plain result deletes the key.
    /// Returns the number of members.
    pub fn store(&mut self, name: Arg, board: Option<Board>, event: &CStr) -> usize {
        let handle = Handle::open(self, name, READ_WRITE);
        let board = board.filter(|board| !board.is_gone());
        let (len, deleted) = (board.as_ref().map_or(0, |board| board.len()), board.is_none());
        let mut was_empty = false;
        match board {
            // SAFETY: no board is borrowed while the `Db` is borrowed mutably.
            Some(board) => was_empty = unsafe { overwrite(&handle, board) },
            None if handle.kind() == raw::REDISMODULE_KEYTYPE_EMPTY => return 0,
            // SAFETY: the key is open for writing, and no board is borrowed that this could free.
            None => _ = unsafe { api!(RedisModule_DeleteKey)(handle.0) },
        }
        drop(handle);
        let (event, filled) = ((!deleted).then_some(event), was_empty && len > 0);
        self.announce(&[Change { name, event, deleted, filled }], Replay::Verbatim);
        len
    }
}

/// Gives a key a new board and no TTL. It keeps its count of accesses, which eviction goes by.
/// Returns whether it held an empty board.
///
/// # Safety
///
/// The key must be open for writing, and its board must not be borrowed.
unsafe fn overwrite(handle: &Handle, board: Board) -> bool {
    let key = handle.0;
    // SAFETY: the caller's contract. Once it is replaced, the old value is ours to free.
    unsafe {
        if let Ok(Some(old)) = handle.value() {
            let (kind, new) = (ownership::module_type(), ownership::give(board));
            api!(RedisModule_ModuleTypeReplaceValue)(key, kind, new, std::ptr::null_mut());
            api!(RedisModule_SetExpire)(key, raw::REDISMODULE_NO_EXPIRE.into());
            let old = ownership::retire(old);
            let was_empty = old.is_empty();
            discard(old);
            return was_empty;
        }
        // Only a new key can have a new type. The count stays -1 without a key or an LFU policy.
        let mut frequency = -1;
        api!(RedisModule_GetLFU)(key, &mut frequency);
        set_value(handle, board);
        if frequency >= 0 {
            api!(RedisModule_SetLFU)(key, frequency);
        }
    }
    false
}

/// The server never learns of a replaced value, and so cannot free it in the background.
fn discard(board: Board) {
    /// Freeing fewer members takes well under a millisecond.
    const WORTH_A_THREAD: usize = 200_000;
    if board.free_effort() >= WORTH_A_THREAD {
        // If no thread can start, the board is dropped here.
        _ = std::thread::Builder::new().spawn(move || drop(board));
    }
}
