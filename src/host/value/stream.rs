//! Where values are read from and written to: RDB files and `DUMP` payloads, the AOF, digests.

use std::ffi::{CStr, CString};
use std::ops::Deref;
use std::ptr::NonNull;
use std::sync::atomic::Ordering::Relaxed;

use redis_module::raw::{RedisModuleDigest, RedisModuleIO};

use super::counters::REFUSED_PAYLOADS;
use crate::host::api::strings::{Arg, Strings};
use crate::host::timer::agenda::Address;

/// The stream of a load, save or rewrite callback.
pub struct Io(*mut RedisModuleIO);

impl Io {
    /// # Safety
    ///
    /// `raw` must be the argument of the running callback, and outlive the result.
    pub unsafe fn new(raw: *mut RedisModuleIO) -> Self {
        Self(raw)
    }

    pub fn write_unsigned(&mut self, value: usize) {
        // SAFETY: the stream is live.
        unsafe { api!(RedisModule_SaveUnsigned)(self.0, value as u64) }
    }

    pub fn write_double(&mut self, value: f64) {
        // SAFETY: the stream is live.
        unsafe { api!(RedisModule_SaveDouble)(self.0, value) }
    }

    pub fn write_bytes(&mut self, bytes: &[u8]) {
        // Redis 6.2 tries a string of up to 11 bytes as an integer, and reads on to a NUL.
        let (mut terminated, mut bytes) = ([0; 12], bytes);
        if bytes.len() < terminated.len() {
            terminated[..bytes.len()].copy_from_slice(bytes);
            bytes = &terminated[..bytes.len()];
        }
        // SAFETY: the stream is live, and the server only reads the bytes.
        unsafe { api!(RedisModule_SaveStringBuffer)(self.0, bytes.as_ptr().cast(), bytes.len()) }
    }

    pub fn write_command(&mut self, command: &CStr, key: Arg, arguments: &Strings) {
        let strings = arguments.raw();
        // SAFETY: the stream and the strings are live, and the format matches its arguments.
        unsafe {
            api!(RedisModule_EmitAOF)(
                self.0,
                command.as_ptr(),
                Strings::AFTER_KEY,
                key.raw(),
                strings.as_ptr(),
                strings.len(),
            );
        }
    }

    /// The key that is being loaded. Another module that loads a value has none.
    pub fn address(&self) -> Option<Address> {
        let database = optional_api!(RedisModule_GetDbIdFromIO);
        // SAFETY: the stream is live, and so is its key's name if it has one.
        unsafe {
            let name = NonNull::new(api!(RedisModule_GetKeyNameFromIO)(self.0).cast_mut())?;
            let database = database.map_or(0, |of| of(self.0).max(0));
            Some(Address { database, ..Address::of_name(Arg::new(name.as_ptr()).bytes()) })
        }
    }

    /// Whether a read has failed. From then on, numbers read as 0.
    pub fn has_failed(&self) -> bool {
        // SAFETY: the stream is live.
        unsafe { api!(RedisModule_IsIOError)(self.0) != 0 }
    }

    /// `None` if the read fails.
    pub fn read_unsigned(&mut self) -> Option<u64> {
        // SAFETY: the stream is live.
        let number = unsafe { api!(RedisModule_LoadUnsigned)(self.0) };
        (!self.has_failed()).then_some(number)
    }

    pub fn read_double(&mut self) -> f64 {
        // SAFETY: the stream is live.
        unsafe { api!(RedisModule_LoadDouble)(self.0) }
    }

    /// `None` if the read fails.
    pub fn read_bytes(&mut self) -> Option<LoadedBytes> {
        let mut len = 0;
        // SAFETY: the stream is live.
        let start = unsafe { api!(RedisModule_LoadStringBuffer)(self.0, &mut len) };
        Some(LoadedBytes(NonNull::slice_from_raw_parts(NonNull::new(start.cast())?, len)))
    }

    /// Logs and counts a value that cannot be loaded.
    pub fn report_refusal(&mut self, reason: &str) {
        REFUSED_PAYLOADS.fetch_add(1, Relaxed);
        let reason = CString::new(reason).expect("a reason has no NUL");
        // SAFETY: the stream is live. The reason is not the format.
        unsafe {
            api!(RedisModule_LogIOError)(
                self.0,
                c"warning".as_ptr(),
                c"cannot load a value: %s".as_ptr(),
                reason.as_ptr(),
            )
        }
    }
}

/// Bytes that the server allocated for us.
pub struct LoadedBytes(NonNull<[u8]>);

impl Deref for LoadedBytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        // SAFETY: we own the bytes, and the server has filled them.
        unsafe { self.0.as_ref() }
    }
}

impl Drop for LoadedBytes {
    fn drop(&mut self) {
        // SAFETY: the server's allocator made them, and they are freed once.
        unsafe { api!(RedisModule_Free)(self.0.as_ptr().cast()) }
    }
}

/// Digests `parts` as one sequence, in which order counts.
///
/// # Safety
///
/// `digest` must be the argument of the running callback.
pub unsafe fn digest_sequence(
    digest: *mut RedisModuleDigest,
    parts: impl FnOnce(&mut dyn FnMut(&[u8])),
) {
    // SAFETY: the caller's contract, and the server only reads the bytes.
    unsafe {
        parts(&mut |bytes| {
            api!(RedisModule_DigestAddStringBuffer)(digest, bytes.as_ptr().cast(), bytes.len())
        });
        api!(RedisModule_DigestEndSequence)(digest);
    }
}
