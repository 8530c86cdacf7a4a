//! Streams a reply from borrowed bytes.

use std::ffi::{CString, c_long};

use redis_module::raw::RedisModuleCtx;

use super::settings;
use crate::error::Error;
use crate::score::{Packed, Schema, Text};
use crate::zset::{Cursor, Entry};

pub struct Reply {
    ctx: *mut RedisModuleCtx,
    text: Text,
}

impl Reply {
    /// # Safety
    ///
    /// `ctx` must be the context of a command or its callback, and outlive the result.
    pub(super) unsafe fn new(ctx: *mut RedisModuleCtx) -> Self {
        Self { ctx, text: Text::default() }
    }

    pub fn count(&mut self, count: usize) {
        self.integer(count as i64);
    }

    pub fn integer(&mut self, integer: i64) {
        // SAFETY: the context is live.
        unsafe { api!(RedisModule_ReplyWithLongLong)(self.ctx, integer) };
    }

    /// Starts a map, which is a flat array in RESP2 and on Redis 6.2. Its pairs must follow.
    pub fn map(&mut self, pairs: usize) {
        match optional_api!(RedisModule_ReplyWithMap) {
            // SAFETY: the context is live.
            Some(map) => _ = unsafe { map(self.ctx, pairs as c_long) },
            None => self.array(2 * pairs),
        }
    }

    pub fn nil(&mut self) {
        // SAFETY: the context is live.
        unsafe { api!(RedisModule_ReplyWithNull)(self.ctx) };
    }

    pub fn nil_array(&mut self) {
        // SAFETY: the context is live.
        unsafe { api!(RedisModule_ReplyWithNullArray)(self.ctx) };
    }

    /// Starts an array. Its `len` elements must follow.
    pub fn array(&mut self, len: usize) {
        // SAFETY: the context is live.
        unsafe { api!(RedisModule_ReplyWithArray)(self.ctx, len as c_long) };
    }

    #[inline]
    pub fn bytes(&mut self, bytes: &[u8]) {
        // SAFETY: the context is live.
        unsafe { reply_with_bytes(self.ctx, bytes) };
    }

    #[inline]
    pub fn score(&mut self, score: Packed, schema: Schema) {
        // SAFETY: the context is live.
        unsafe {
            reply_with_bytes(self.ctx, self.text.set(score, schema, settings::score_format()))
        };
    }

    /// One dimension of a score.
    pub fn dimension(&mut self, score: Packed, schema: Schema, index: usize) {
        let text = self.text.set(score, schema, settings::score_format());
        let dimension = text.split(|&byte| byte == b'#').nth(index).unwrap_or_default();
        // SAFETY: the context is live.
        unsafe { reply_with_bytes(self.ctx, dimension) };
    }

    pub fn score_or_nil(&mut self, score: Option<Packed>, schema: Schema) {
        match score {
            Some(score) => self.score(score, schema),
            None => self.nil(),
        }
    }

    /// The member and then the score, as two elements.
    #[inline]
    pub fn entry(&mut self, entry: Entry, schema: Schema) {
        self.bytes(entry.member);
        self.score(entry.score, schema);
    }

    /// Starts a flat array of members, each followed by its score if asked. Returns what adds one.
    #[inline]
    pub fn flat(&mut self, len: usize, with_scores: bool, schema: Schema) -> impl FnMut(Entry) {
        self.array(if with_scores { 2 * len } else { len });
        move |entry| if with_scores { self.entry(entry, schema) } else { self.bytes(entry.member) }
    }

    /// A flat array.
    pub fn entries(&mut self, mut entries: Cursor, with_scores: bool, schema: Schema) {
        if with_scores {
            self.array(2 * entries.remaining());
            return entries.for_each(|entry| self.entry(entry, schema));
        }
        self.array(entries.remaining());
        while let Some(member) = entries.next_member() {
            self.bytes(member);
        }
    }

    /// `[member, score]`
    pub fn pair(&mut self, entry: Entry, schema: Schema) {
        self.array(2);
        self.entry(entry, schema);
    }

    #[cold]
    pub(super) fn error(&mut self, error: &Error) {
        let message = CString::new(error.to_string()).expect("users' bytes are escaped");
        // SAFETY: the context is live, and the server copies the message.
        unsafe { api!(RedisModule_ReplyWithError)(self.ctx, message.as_ptr()) };
    }
}

/// # Safety
///
/// `ctx` must be live.
#[inline(always)]
unsafe fn reply_with_bytes(ctx: *mut RedisModuleCtx, bytes: &[u8]) {
    // SAFETY: the caller's contract, and the server copies the bytes.
    unsafe { api!(RedisModule_ReplyWithStringBuffer)(ctx, bytes.as_ptr().cast(), bytes.len()) };
}
