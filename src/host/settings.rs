//! The setting `score-format`: a load argument, and from Redis 7.0 on also in `CONFIG`.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr::null_mut;
use std::sync::atomic::{AtomicI32, Ordering::Relaxed};

use redis_module::raw::{self, RedisModuleString};

use super::{LoadError, Loader, OK};
use crate::score::Format;

const NAME: &CStr = c"score-format";
const FORMATS: [(&CStr, Format); 2] =
    [(c"compatible", Format::Compatible), (c"shortest", Format::Shortest)];

/// An index into [`FORMATS`].
static CHOICE: AtomicI32 = AtomicI32::new(0);

#[inline]
pub fn score_format() -> Format {
    FORMATS[CHOICE.load(Relaxed) as usize].1
}

pub(super) fn score_format_name() -> &'static CStr {
    FORMATS[CHOICE.load(Relaxed) as usize].0
}

pub fn register(loader: &Loader) -> Result<(), LoadError> {
    for pair in loader.args.chunks(2) {
        let is = |at: usize, word: &CStr| pair[at].bytes().eq_ignore_ascii_case(word.to_bytes());
        let last = if is(0, NAME) { pair.len() - 1 } else { 0 };
        let choice = FORMATS.iter().position(|(name, _)| last == 1 && is(1, name));
        let choice = choice.ok_or_else(|| LoadError::Argument(pair[last].bytes().into()))?;
        CHOICE.store(choice as i32, Relaxed);
    }
    let Some(register_enum) = optional_api!(RedisModule_RegisterEnumConfig) else { return Ok(()) };
    let (mut names, values) = (FORMATS.map(|(name, _)| name.as_ptr()), [0, 1]);
    // The load argument becomes the default, so that a setting in the configuration file wins.
    // SAFETY: the module is loading, and the server copies both arrays, which have this length.
    let accepted = unsafe {
        register_enum(
            loader.ctx,
            NAME.as_ptr(),
            CHOICE.load(Relaxed),
            raw::REDISMODULE_CONFIG_DEFAULT,
            names.as_mut_ptr(),
            values.as_ptr(),
            names.len() as c_int,
            Some(get),
            Some(set),
            None,
            null_mut(),
        ) == OK
            && api!(RedisModule_LoadConfigs)(loader.ctx) == OK
    };
    if accepted { Ok(()) } else { Err(LoadError::Refused("the setting score-format")) }
}

extern "C" fn get(_: *const c_char, _: *mut c_void) -> c_int {
    CHOICE.load(Relaxed)
}

extern "C" fn set(
    _: *const c_char,
    choice: c_int,
    _: *mut c_void,
    _: *mut *mut RedisModuleString,
) -> c_int {
    CHOICE.store(choice, Relaxed);
    OK
}
