//! Streams a reply from borrowed bytes.

use std::ffi::{CString, c_long};

use redis_module::raw::RedisModuleCtx;

use super::settings;
use crate::error::Error;
use crate::score::{Packed, Text};
use crate::zset::Entry;

pub struct Reply {
    ctx: *mut RedisModuleCtx,
}

impl Reply {
    /// # Safety
    ///
    /// `ctx` must be the context of a command or its callback, and outlive the result.
    pub(super) unsafe fn new(ctx: *mut RedisModuleCtx) -> Self {
        Self { ctx }
    }

    pub fn count(&mut self, count: usize) {
        // SAFETY: the context is live.
        unsafe { api!(RedisModule_ReplyWithLongLong)(self.ctx, count as i64) };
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
        // SAFETY: the context is live, and the server copies the bytes.
        unsafe {
            api!(RedisModule_ReplyWithStringBuffer)(self.ctx, bytes.as_ptr().cast(), bytes.len())
        };
    }

    pub fn score(&mut self, score: Packed) {
        self.bytes(Text::default().set(score, settings::score_format()));
    }

    pub fn score_or_nil(&mut self, score: Option<Packed>) {
        match score {
            Some(score) => self.score(score),
            None => self.nil(),
        }
    }

    /// The member and then the score, as two elements.
    pub fn entry(&mut self, entry: Entry) {
        self.bytes(entry.member);
        self.score(entry.score);
    }

    /// A flat array of members, each followed by its score if asked.
    pub fn entries<'a>(
        &mut self,
        entries: impl ExactSizeIterator<Item = Entry<'a>>,
        with_scores: bool,
    ) {
        if with_scores {
            self.array(entries.len() * 2);
            entries.for_each(|entry| self.entry(entry));
        } else {
            self.array(entries.len());
            entries.for_each(|entry| self.bytes(entry.member));
        }
    }

    /// An array of `[member, score]` arrays.
    pub fn pairs<'a>(&mut self, entries: impl ExactSizeIterator<Item = Entry<'a>>) {
        self.array(entries.len());
        for entry in entries {
            self.array(2);
            self.entry(entry);
        }
    }

    #[cold]
    pub(super) fn error(&mut self, error: &Error) {
        let message = CString::new(error.to_string()).expect("users' bytes are escaped");
        // SAFETY: the context is live, and the server copies the message.
        unsafe { api!(RedisModule_ReplyWithError)(self.ctx, message.as_ptr()) };
    }
}
