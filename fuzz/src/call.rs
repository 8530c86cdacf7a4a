//! The context of one call into the module, which records all that the call does.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::ffi::{c_char, c_int};
use std::ptr::from_ref;

use redis_module::raw::{self, RedisModuleCmdFunc, RedisModuleCtx, RedisModuleString};

use crate::status::OK;
use crate::strings::{self, Words};
use crate::value::{Contents, Value};

pub type Keyspace = BTreeMap<Vec<u8>, Value>;

#[derive(Default)]
pub struct Call {
    pub words: Words,
    pub keyspace: RefCell<Keyspace>,
    pub in_transaction: bool,
    /// The command comes from a primary, or from the AOF.
    pub is_replayed: bool,
    /// An operator has renamed the server's own commands.
    pub renamed: bool,
    /// The server only asks where the keys are.
    pub key_request: bool,
    /// The key that woke a waiting client.
    pub ready_key: Option<Vec<u8>>,

    pub reply: Cell<Reply>,
    pub open_keys: Cell<usize>,
    pub effects: RefCell<Effects>,
}

#[derive(Default)]
pub struct Effects {
    pub declared: BTreeSet<Vec<u8>>,
    pub opened: BTreeSet<Vec<u8>>,
    /// What each key held when it was first opened for writing.
    pub before: BTreeMap<Vec<u8>, Contents>,
    /// Keys that were given a whole new value, which may equal the old.
    pub stored: BTreeSet<Vec<u8>>,
    pub signalled: BTreeSet<Vec<u8>>,
    pub notified: BTreeSet<Vec<u8>>,
    pub replicated: Vec<Words>,
    /// What was replicated ahead of that, for members that expired and steps that left.
    pub lapses: Vec<Words>,
    /// Keys whose waiters the module has asked to be woken.
    pub ready: Words,
    pub waiter: Option<Waiter>,
}

/// How far a reply has come.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Reply {
    #[default]
    None,
    /// So many elements are still to come.
    Partial(usize),
    Whole,
    Error,
}

pub struct Waiter {
    pub words: Words,
    pub keys: Words,
    pub on_ready: RedisModuleCmdFunc,
    pub on_timeout: RedisModuleCmdFunc,
}

impl Call {
    pub fn run(&self, function: RedisModuleCmdFunc) -> c_int {
        let mut argv: Vec<_> = self.words.iter().map(strings::lend).collect();
        // SAFETY: the context and the arguments outlive the call.
        unsafe { function.expect("a callback")(self.raw(), argv.as_mut_ptr(), argv.len() as c_int) }
    }

    pub fn raw(&self) -> *mut RedisModuleCtx {
        from_ref(self).cast_mut().cast()
    }

    pub unsafe fn of<'a>(ctx: *mut RedisModuleCtx) -> &'a Self {
        // SAFETY: the context is that of a running `Call::run`.
        unsafe { &*ctx.cast() }
    }
}

pub unsafe extern "C" fn flags(ctx: *mut RedisModuleCtx) -> c_int {
    // SAFETY: the context is live.
    let call = unsafe { Call::of(ctx) };
    (u32::from(call.in_transaction) * raw::REDISMODULE_CTX_FLAGS_MULTI
        + u32::from(call.is_replayed) * raw::REDISMODULE_CTX_FLAGS_REPLICATED) as c_int
}

pub unsafe extern "C" fn is_key_request(ctx: *mut RedisModuleCtx) -> c_int {
    // SAFETY: the context is live.
    unsafe { Call::of(ctx) }.key_request.into()
}

pub unsafe extern "C" fn key_at(ctx: *mut RedisModuleCtx, position: c_int) {
    // SAFETY: the context is live.
    let call = unsafe { Call::of(ctx) };
    call.effects.borrow_mut().declared.insert(call.words[position as usize].clone());
}

pub unsafe extern "C" fn signal_modified(
    ctx: *mut RedisModuleCtx,
    key: *mut RedisModuleString,
) -> c_int {
    // SAFETY: the context and the string are live.
    unsafe { Call::of(ctx).effects.borrow_mut().signalled.insert(strings::bytes(key).into()) };
    OK
}

pub unsafe extern "C" fn replicate_verbatim(ctx: *mut RedisModuleCtx) -> c_int {
    // SAFETY: the context is live.
    let call = unsafe { Call::of(ctx) };
    call.effects.borrow_mut().replicated.push(call.words.clone());
    OK
}

pub unsafe extern "C" fn replicate(
    ctx: *mut RedisModuleCtx,
    name: *const c_char,
    format: *const c_char,
    key: *mut RedisModuleString,
    rest: *const *mut RedisModuleString,
    len: usize,
) -> c_int {
    // SAFETY: the context and the strings are live.
    let (call, words) = unsafe { (Call::of(ctx), strings::command(name, format, key, rest, len)) };
    call.effects.borrow_mut().replicated.push(words);
    OK
}
