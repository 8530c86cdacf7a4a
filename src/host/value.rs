//! Sets as the values of keys: their module type, and their passing to and from the server.

use std::ffi::{CStr, c_int, c_void};
use std::mem::ManuallyDrop;
use std::ops::Deref;
use std::ptr::{NonNull, null_mut};
use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};

use redis_module::raw::{RedisModuleType, RedisModuleTypeMethods};

use super::info::Footprint;
use super::{LoadError, Loader};
use crate::zset::ZSet;

static TYPE: AtomicPtr<RedisModuleType> = AtomicPtr::new(null_mut());

pub(super) fn module_type() -> *mut RedisModuleType {
    TYPE.load(Relaxed)
}

pub fn register_type(
    loader: &Loader,
    name: &'static CStr,
    encoding: c_int,
    mut methods: RedisModuleTypeMethods,
) -> Result<(), LoadError> {
    // SAFETY: the module is loading, and the server copies the name and the methods.
    let created = unsafe {
        api!(RedisModule_CreateDataType)(loader.ctx, name.as_ptr(), encoding, &mut methods)
    };
    TYPE.store(created, Relaxed);
    if created.is_null() { Err(LoadError::TypeTaken(name)) } else { Ok(()) }
}

/// Makes a value of a new set, for the server to own.
pub fn give(set: ZSet) -> *mut c_void {
    Footprint::record(Footprint::NONE, Footprint::of(&set));
    put_back(set)
}

/// Frees a value, on any thread.
///
/// # Safety
///
/// `value` must be one of ours, and never be used again.
pub unsafe fn free(value: *mut c_void) {
    // SAFETY: the caller's contract.
    let set = unsafe { take(value) };
    Footprint::record(Footprint::of(&set), Footprint::NONE);
}

/// Frees a value that a write has replaced. The server never learns of it, and so cannot free it
/// in the background as it would a deleted one.
///
/// # Safety
///
/// As for [`free`].
pub(super) unsafe fn free_replaced(value: *mut c_void) {
    /// Freeing fewer members takes well under a millisecond.
    const WORTH_A_THREAD: usize = 200_000;
    // SAFETY: the caller's contract.
    let set = unsafe { take(value) };
    Footprint::record(Footprint::of(&set), Footprint::NONE);
    if set.len() >= WORTH_A_THREAD {
        // If no thread can start, the set is dropped here.
        _ = std::thread::Builder::new().spawn(move || drop(set));
    }
}

/// Takes a set out of its value to change it. [`put_back`] makes the new value.
///
/// # Safety
///
/// `value` must be one of ours, and nothing may use it meanwhile.
#[inline]
pub unsafe fn take(value: *mut c_void) -> ZSet {
    // SAFETY: our values come from `into_raw`, and the caller has this one to itself.
    unsafe { ZSet::from_raw(NonNull::new(value.cast()).expect("a value is never null")) }
}

#[inline]
pub fn put_back(set: ZSet) -> *mut c_void {
    set.into_raw().as_ptr().cast()
}

/// A set that the server owns, for reading.
pub struct Borrowed(ManuallyDrop<ZSet>);

impl Borrowed {
    /// # Safety
    ///
    /// `value` must be one of ours, and stay as it is while the result lives.
    #[inline]
    pub unsafe fn new(value: *const c_void) -> Self {
        // SAFETY: the set is never changed or dropped, so this takes no ownership. A key that is
        // named twice has two of these, which is harmless since neither writes.
        Self(ManuallyDrop::new(unsafe { take(value.cast_mut()) }))
    }
}

impl Deref for Borrowed {
    type Target = ZSet;

    fn deref(&self) -> &ZSet {
        &self.0
    }
}
