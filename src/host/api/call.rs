//! Runs one of the server's own reading commands.

use std::ffi::{CStr, c_int};
use std::io::{self, ErrorKind};
use std::ptr::NonNull;
use std::slice;

use redis_module::raw::{self, RedisModuleCallReply};

use super::db::Db;
use super::strings::{Arg, Strings};

/// Why the server did not run a command.
pub(in crate::host) enum Refusal {
    /// An operator has renamed it.
    Unknown,
    /// In a cluster, this node would have redirected it.
    NotHere,
}

pub(in crate::host) struct Answer(*mut RedisModuleCallReply);

impl Db {
    /// The command is not subject to the user's ACL rules, and is not replicated.
    pub(in crate::host) fn call(
        &self,
        command: &CStr,
        key: Arg,
        rest: &[Arg],
    ) -> Result<Answer, Refusal> {
        // SAFETY: the context and the strings are live, and the format matches its arguments.
        let reply = unsafe {
            api!(RedisModule_Call)(
                self.ctx,
                command.as_ptr(),
                Strings::AFTER_KEY,
                key.raw(),
                rest.as_ptr(),
                rest.len(),
            )
        };
        if !reply.is_null() {
            Ok(Answer(reply))
        } else if io::Error::last_os_error().kind() == ErrorKind::NotFound {
            Err(Refusal::Unknown)
        } else {
            Err(Refusal::NotHere)
        }
    }
}

impl Answer {
    /// `None` unless the answer is an array with a string at this position.
    pub fn bytes_at(&self, at: usize) -> Option<&[u8]> {
        let mut len = 0;
        // SAFETY: the reply is live, and owns its elements. One that is absent is null.
        unsafe {
            let element = NonNull::new(api!(RedisModule_CallReplyArrayElement)(self.0, at))?;
            let start = api!(RedisModule_CallReplyStringPtr)(element.as_ptr(), &mut len);
            (!start.is_null()).then(|| slice::from_raw_parts(start.cast(), len))
        }
    }

    /// `None` unless the answer is an array with an integer at this position.
    pub fn integer_at(&self, at: usize) -> Option<i64> {
        // SAFETY: the reply is live, and owns its elements. One that is absent is null.
        unsafe {
            let element = api!(RedisModule_CallReplyArrayElement)(self.0, at);
            let is_integer = !element.is_null()
                && api!(RedisModule_CallReplyType)(element)
                    == raw::REDISMODULE_REPLY_INTEGER as c_int;
            is_integer.then(|| api!(RedisModule_CallReplyInteger)(element))
        }
    }
}

impl Drop for Answer {
    fn drop(&mut self) {
        // SAFETY: the reply is ours, and is freed once.
        unsafe { api!(RedisModule_FreeCallReply)(self.0) };
    }
}
