//! The settings: load arguments, and from Redis 7.0 on also in `CONFIG`.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr::from_ref;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use redis_module::raw::{self, RedisModuleString};

use crate::host::api::functions::OK;
use crate::host::api::loader::{LoadError, Loader};
use crate::host::api::strings::Arg;
use crate::score::Format;

/// A choice between two words, of which the first is the default.
pub(super) struct Setting {
    name: &'static CStr,
    words: [&'static CStr; 2],
    is_second: AtomicBool,
}

pub(super) static SCORE_FORMAT: Setting =
    Setting::new(c"score-format", [c"compatible", c"shortest"]);
pub(super) static SAVE_FORMAT: Setting = Setting::new(c"save-format", [c"tairzset", c"compact"]);
static ALL: [&Setting; 2] = [&SCORE_FORMAT, &SAVE_FORMAT];

impl Setting {
    const fn new(name: &'static CStr, words: [&'static CStr; 2]) -> Self {
        Self { name, words, is_second: AtomicBool::new(false) }
    }

    pub fn word(&self) -> &'static CStr {
        self.words[usize::from(self.is_second.load(Relaxed))]
    }
}

#[inline]
pub fn score_format() -> Format {
    if SCORE_FORMAT.is_second.load(Relaxed) { Format::Shortest } else { Format::Compatible }
}

/// Whether keys that TairZset's layout could hold are saved in our own too.
pub fn saves_compact() -> bool {
    SAVE_FORMAT.is_second.load(Relaxed)
}

pub fn register(loader: &Loader) -> Result<(), LoadError> {
    loader.args.chunks(2).try_for_each(apply_argument)?;
    let Some(register_enum) = optional_api!(RedisModule_RegisterEnumConfig) else { return Ok(()) };
    let register = |setting: &&'static Setting| {
        let (mut words, values) = (setting.words.map(CStr::as_ptr), [0, 1]);
        // The load argument becomes the default, so that a setting in the configuration file wins.
        // SAFETY: the module is loading, and the server copies both arrays, which have this length.
        unsafe {
            register_enum(
                loader.ctx,
                setting.name.as_ptr(),
                setting.is_second.load(Relaxed).into(),
                raw::REDISMODULE_CONFIG_DEFAULT,
                words.as_mut_ptr(),
                values.as_ptr(),
                words.len() as c_int,
                Some(get),
                Some(set),
                None,
                from_ref(*setting).cast_mut().cast(),
            ) == OK
        }
    };
    // SAFETY: the module is loading.
    let accepted =
        ALL.iter().all(register) && unsafe { api!(RedisModule_LoadConfigs)(loader.ctx) } == OK;
    if accepted { Ok(()) } else { Err(LoadError::Refused("the settings")) }
}

/// `pair` is a name and a word, or a last name alone.
fn apply_argument(pair: &[Arg]) -> Result<(), LoadError> {
    let is = |at: usize, word: &CStr| pair[at].bytes().eq_ignore_ascii_case(word.to_bytes());
    let bad = |at: usize| LoadError::Argument(pair[at].bytes().into());
    let setting = ALL.iter().find(|setting| is(0, setting.name)).ok_or_else(|| bad(0))?;
    let choice = setting.words.iter().position(|word| pair.len() == 2 && is(1, word));
    setting.is_second.store(choice.ok_or_else(|| bad(pair.len() - 1))? == 1, Relaxed);
    Ok(())
}

unsafe extern "C" fn get(_: *const c_char, setting: *mut c_void) -> c_int {
    // SAFETY: the pointer is the one to a static that was registered.
    unsafe { &*setting.cast::<Setting>() }.is_second.load(Relaxed).into()
}

unsafe extern "C" fn set(
    _: *const c_char,
    choice: c_int,
    setting: *mut c_void,
    _: *mut *mut RedisModuleString,
) -> c_int {
    // SAFETY: the pointer is the one to a static that was registered.
    unsafe { &*setting.cast::<Setting>() }.is_second.store(choice == 1, Relaxed);
    OK
}
