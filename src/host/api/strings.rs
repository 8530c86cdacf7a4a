//! The server's strings, borrowed and owned.

use std::ffi::{c_char, c_int};
use std::marker::PhantomData;
use std::ptr::null_mut;
use std::slice;

use redis_module::raw::RedisModuleString;

/// A string that the server keeps alive for `'a`, such as an argument.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Arg<'a>(*mut RedisModuleString, PhantomData<&'a [u8]>);

impl<'a> Arg<'a> {
    /// # Safety
    ///
    /// `raw` must be a string that lives for `'a`.
    pub unsafe fn new(raw: *mut RedisModuleString) -> Self {
        Self(raw, PhantomData)
    }

    /// # Safety
    ///
    /// Unless `argc` is 0, `argv` must hold that many strings that live for `'a`.
    pub(in crate::host) unsafe fn slice(
        argv: *mut *mut RedisModuleString,
        argc: c_int,
    ) -> &'a [Self] {
        if argc == 0 {
            return &[];
        }
        // SAFETY: the caller's contract, and `Arg` is a transparent wrapper.
        unsafe { slice::from_raw_parts(argv.cast(), argc as usize) }
    }

    pub(in crate::host) fn raw(self) -> *mut RedisModuleString {
        self.0
    }

    #[inline]
    pub fn bytes(self) -> &'a [u8] {
        let mut len = 0;
        // SAFETY: the string lives for `'a`, and the server does not change it meanwhile.
        unsafe {
            let start = api!(RedisModule_StringPtrLen)(self.0, &mut len);
            slice::from_raw_parts(start.cast(), len)
        }
    }
}

/// Strings of our own, as the arguments of a command to replicate or to write to the AOF.
#[derive(Default)]
pub struct Strings(Vec<*mut RedisModuleString>);

impl Strings {
    /// The format of a key followed by a vector of strings.
    pub(in crate::host) const AFTER_KEY: *const c_char = c"sv".as_ptr();

    pub fn push(&mut self, bytes: &[u8]) {
        // SAFETY: the server copies the bytes. Without a context the string is ours to free.
        self.0.push(unsafe {
            api!(RedisModule_CreateString)(null_mut(), bytes.as_ptr().cast(), bytes.len())
        });
    }

    pub fn push_integer(&mut self, integer: impl itoa::Integer) {
        self.push(itoa::Buffer::new().format(integer).as_bytes());
    }

    pub fn of(items: &[&[u8]]) -> Self {
        let mut strings = Self(Vec::with_capacity(items.len()));
        items.iter().for_each(|item| strings.push(item));
        strings
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(in crate::host) fn args(&self) -> &[Arg<'_>] {
        // SAFETY: the strings live as long as `self`.
        unsafe { Arg::slice(self.0.as_ptr().cast_mut(), self.0.len() as c_int) }
    }

    pub(in crate::host) fn raw(&self) -> &[*mut RedisModuleString] {
        &self.0
    }
}

impl Drop for Strings {
    fn drop(&mut self) {
        for &string in &self.0 {
            // SAFETY: we hold one reference to each. The server counts any that it keeps.
            unsafe { api!(RedisModule_FreeString)(null_mut(), string) };
        }
    }
}
