//! What the module has registered.

use std::collections::BTreeMap;
use std::ffi::c_int;
use std::ptr::NonNull;
use std::sync::OnceLock;

use redis_module::raw::{RedisModuleCmdFunc, RedisModuleType, RedisModuleTypeMethods};

pub const TYPE: *mut RedisModuleType = NonNull::dangling().as_ptr();

pub static MODULE: OnceLock<Module> = OnceLock::new();

#[derive(Default)]
pub struct Module {
    pub commands: BTreeMap<Vec<u8>, Command>,
    pub methods: Option<RedisModuleTypeMethods>,
}

pub struct Command {
    pub handler: RedisModuleCmdFunc,
    pub writes: bool,
    /// The first and last key, or `None` if the handler must be asked.
    pub keys: Option<(c_int, c_int)>,
}

pub fn module() -> &'static Module {
    MODULE.get().expect("the module is loaded")
}

pub fn methods() -> &'static RedisModuleTypeMethods {
    module().methods.as_ref().expect("the module has a type")
}
