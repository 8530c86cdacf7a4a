//! Loads the module, as Redis 6.2 would: that leaves even the arity of a command to the module.

use std::ffi::{CStr, c_char, c_int, c_void};

use redis_module::raw::{
    self, RedisModuleCmdFunc, RedisModuleCtx, RedisModuleInfoFunc, RedisModuleType,
    RedisModuleTypeMethods,
};

use crate::module::{Command, MODULE, Module, TYPE};
use crate::status::{ERR, OK};
use crate::{
    blocking, call, clock, events, io, keys, memory, nested, pause, reply, strings, value,
};

/// The module finds `get_api` in the first word of its first context.
#[repr(C)]
struct Loading {
    get_api: unsafe extern "C" fn(*const c_char, *mut *mut c_void) -> c_int,
    module: Module,
}

/// Call it once, before anything else.
pub fn load() {
    load_with(&[]);
}

/// Like [`load`], with load arguments.
pub fn load_with(arguments: &[&str]) {
    let arguments: Vec<_> = arguments.iter().map(|word| word.as_bytes().to_vec()).collect();
    let mut argv: Vec<_> = arguments.iter().map(strings::lend).collect();
    let mut loading = Loading { get_api, module: Module::default() };
    // The module's panic hook would write to a log, and the fuzzer's prints the message.
    let hook = std::panic::take_hook();
    // SAFETY: the context starts as a server's does, and the arguments outlive the call.
    let status = unsafe {
        exzset::RedisModule_OnLoad(
            (&raw mut loading).cast(),
            argv.as_mut_ptr(),
            argv.len() as c_int,
        )
    };
    std::panic::set_hook(hook);
    assert_eq!(status, OK, "the module did not load");
    assert!(MODULE.set(loading.module).is_ok(), "the module was loaded twice");
}

/// Finds a function by its name in the API. Each must have the type that the API declares.
macro_rules! find {
    ($wanted:expr; $($name:ident => $function:path,)*) => {
        match $wanted {
            $(stringify!($name) => {
                declared_as(&raw const raw::$name, $function);
                Some($function as *mut c_void)
            })*
            _ => None,
        }
    };
}

fn declared_as<F>(_declaration: *const Option<F>, _function: F) {}

unsafe extern "C" fn get_api(name: *const c_char, found: *mut *mut c_void) -> c_int {
    // SAFETY: the name is terminated.
    let name = unsafe { CStr::from_ptr(name) }.to_str().expect("a name is ASCII");
    let Some(function) = variadic(name).or_else(|| fixed(name)) else { return ERR };
    // SAFETY: `found` is a place for one pointer.
    unsafe { *found = function };
    OK
}

fn variadic(name: &str) -> Option<*mut c_void> {
    match name {
        "RedisModule_Replicate" => Some(call::replicate as *mut c_void),
        "RedisModule_Call" => Some(nested::call as *mut c_void),
        "RedisModule_EmitAOF" => Some(io::emit_aof as *mut c_void),
        "RedisModule_LogIOError" => Some(io::log_error as *mut c_void),
        _ => None,
    }
}

fn fixed(name: &str) -> Option<*mut c_void> {
    find! { name;
        RedisModule_SetModuleAttribs => set_attributes,
        RedisModule_SetModuleOptions => set_options,
        RedisModule_RegisterInfoFunc => register_info,
        RedisModule_GetServerVersion => version,
        RedisModule_SubscribeToServerEvent => subscribe,
        RedisModule_CreateCommand => create_command,
        RedisModule_CreateDataType => create_type,
        RedisModule_Alloc => memory::alloc,
        RedisModule_Realloc => memory::realloc,
        RedisModule_Free => memory::free,
        RedisModule_DefragAlloc => memory::defrag_alloc,
        RedisModule_DefragShouldStop => value::defrag_should_stop,
        RedisModule_DefragCursorGet => value::defrag_cursor,
        RedisModule_DefragCursorSet => value::set_defrag_cursor,
        RedisModule_CreateString => strings::create,
        RedisModule_FreeString => strings::free,
        RedisModule_StringPtrLen => strings::pointer_and_len,
        RedisModule_ReplyWithLongLong => reply::integer,
        RedisModule_ReplyWithStringBuffer => reply::bytes,
        RedisModule_ReplyWithNull => reply::nil,
        RedisModule_ReplyWithNullArray => reply::nil,
        RedisModule_ReplyWithArray => reply::array,
        RedisModule_ReplyWithError => reply::error,
        RedisModule_Milliseconds => clock::milliseconds,
        RedisModule_GetContextFlags => flags,
        RedisModule_IsKeysPositionRequest => call::is_key_request,
        RedisModule_KeyAtPos => call::key_at,
        RedisModule_SignalModifiedKey => call::signal_modified,
        RedisModule_NotifyKeyspaceEvent => events::notify,
        RedisModule_SubscribeToKeyspaceEvents => events::subscribe,
        RedisModule_ReplicateVerbatim => call::replicate_verbatim,
        RedisModule_BlockClientOnKeys => blocking::block,
        RedisModule_GetBlockedClientReadyKey => blocking::ready_key,
        RedisModule_AvoidReplicaTraffic => pause::is_paused,
        RedisModule_CreateTimer => clock::create_timer,
        RedisModule_StopTimer => clock::stop_timer,
        RedisModule_GetDetachedThreadSafeContext => clock::detached_context,
        RedisModule_GetSelectedDb => pause::selected_database,
        RedisModule_SelectDb => pause::select_database,
        RedisModule_SignalKeyAsReady => pause::signal_ready,
        RedisModule_CallReplyArrayElement => nested::element,
        RedisModule_CallReplyType => nested::kind,
        RedisModule_CallReplyInteger => nested::integer,
        RedisModule_FreeCallReply => nested::free,
        RedisModule_OpenKey => keys::open,
        RedisModule_CloseKey => keys::close,
        RedisModule_KeyType => keys::kind,
        RedisModule_DeleteKey => keys::delete,
        RedisModule_ModuleTypeGetType => keys::module_type,
        RedisModule_ModuleTypeGetValue => keys::value,
        RedisModule_ModuleTypeSetValue => keys::set_value,
        RedisModule_ModuleTypeReplaceValue => keys::replace_value,
        RedisModule_ValueLength => keys::native_len,
        RedisModule_SetExpire => keys::set_expire,
        RedisModule_GetLFU => keys::frequency,
        RedisModule_ScanCursorCreate => keys::create_cursor,
        RedisModule_ScanCursorDestroy => keys::destroy_cursor,
        RedisModule_ScanKey => keys::scan,
        RedisModule_ZsetScore => keys::native_score,
        RedisModule_ZsetLastInScoreRange => keys::start_from_last,
        RedisModule_ZsetRangeEndReached => keys::end_reached,
        RedisModule_ZsetRangeCurrentElement => keys::current,
        RedisModule_ZsetRangePrev => keys::previous,
        RedisModule_ZsetRangeStop => keys::stop,
        RedisModule_SaveUnsigned => io::save_unsigned,
        RedisModule_SaveDouble => io::save_double,
        RedisModule_SaveStringBuffer => io::save_bytes,
        RedisModule_LoadUnsigned => io::load_unsigned,
        RedisModule_LoadDouble => io::load_double,
        RedisModule_LoadStringBuffer => io::load_bytes,
        RedisModule_IsIOError => io::has_failed,
        RedisModule_GetKeyNameFromIO => io::key_name,
    }
}

extern "C" fn set_attributes(
    _: *mut RedisModuleCtx,
    _name: *const c_char,
    _version: c_int,
    _api: c_int,
) {
}

unsafe extern "C" fn flags(ctx: *mut RedisModuleCtx) -> c_int {
    // SAFETY: once the module is loaded, every context is that of a call.
    if MODULE.get().is_some() { unsafe { call::flags(ctx) } } else { 0 }
}

extern "C" fn version() -> c_int {
    0x06_02_0E
}

/// The clock never goes back here, so the module needs no cron.
extern "C" fn subscribe(
    _: *mut RedisModuleCtx,
    _: raw::RedisModuleEvent,
    _: raw::RedisModuleEventCallback,
) -> c_int {
    OK
}

extern "C" fn set_options(_: *mut RedisModuleCtx, _options: c_int) {}

extern "C" fn register_info(_: *mut RedisModuleCtx, _: RedisModuleInfoFunc) -> c_int {
    OK
}

unsafe extern "C" fn create_command(
    ctx: *mut RedisModuleCtx,
    name: *const c_char,
    handler: RedisModuleCmdFunc,
    flags: *const c_char,
    first_key: c_int,
    last_key: c_int,
    _step: c_int,
) -> c_int {
    // SAFETY: the module is loading, and the strings are terminated.
    let (loading, name, flags) =
        unsafe { (&mut *ctx.cast::<Loading>(), CStr::from_ptr(name), CStr::from_ptr(flags)) };
    let has = |flag| flags.to_string_lossy().split(' ').any(|given| given == flag);
    let keys = (!has("getkeys-api")).then_some((first_key, last_key));
    let command = Command { handler, writes: has("write"), keys };
    loading.module.commands.insert(name.to_bytes().to_ascii_uppercase(), command);
    OK
}

unsafe extern "C" fn create_type(
    ctx: *mut RedisModuleCtx,
    _name: *const c_char,
    _encoding: c_int,
    methods: *mut RedisModuleTypeMethods,
) -> *mut RedisModuleType {
    // SAFETY: the module is loading, and passes a whole table.
    unsafe { (*ctx.cast::<Loading>()).module.methods = Some(*methods) };
    TYPE
}
