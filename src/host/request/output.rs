//! Sends the elements of a reply, at once or when the command has ended.
//!
//! Valkey requires that a write notifies before it replies, since a subscriber may hold the reply
//! up. So all that a writing command replies waits here until its handler has returned.

use std::ffi::{CString, c_long, c_longlong};

use redis_module::raw::RedisModuleCtx;

use crate::bytes::Buffer;
use crate::error::Error;

#[derive(Clone, Copy)]
pub(super) enum Element {
    Integer,
    Array,
    /// A flat array in RESP2 and on Redis 6.2.
    Map,
    Nil,
    NilArray,
    Bytes,
}

impl Element {
    const ALL: [Self; 6] =
        [Self::Integer, Self::Array, Self::Map, Self::Nil, Self::NilArray, Self::Bytes];
}

pub(super) struct Output {
    ctx: *mut RedisModuleCtx,
    /// For each element its kind, its number in eight bytes, and its bytes if it has any.
    held: Option<Buffer<128>>,
}

impl Output {
    /// # Safety
    ///
    /// `ctx` must be the context of a command or its callback, and outlive the result.
    #[inline(always)]
    pub unsafe fn new(ctx: *mut RedisModuleCtx, holds: bool) -> Self {
        Self { ctx, held: holds.then(Buffer::default) }
    }

    /// `number` is the value of an integer, or the length of an array or a map.
    #[inline(always)]
    pub fn put(&mut self, element: Element, number: i64) {
        match &mut self.held {
            Some(held) => hold(held, element, number, &[]),
            None => self.send(element, number, &[]),
        }
    }

    #[inline(always)]
    pub fn put_bytes(&mut self, bytes: &[u8]) {
        match &mut self.held {
            Some(held) => hold(held, Element::Bytes, bytes.len() as i64, bytes),
            None => self.send(Element::Bytes, 0, bytes),
        }
    }

    /// Sends what was held.
    #[inline(always)]
    pub fn finish(&self) {
        let mut rest = self.held.as_deref().unwrap_or_default();
        while let Some((&[kind, ref number @ ..], after)) = rest.split_first_chunk::<9>() {
            let (element, number) = (Element::ALL[usize::from(kind)], i64::from_le_bytes(*number));
            let bytes;
            (bytes, rest) =
                after.split_at(if matches!(element, Element::Bytes) { number as usize } else { 0 });
            self.send(element, number, bytes);
        }
    }

    #[cold]
    pub fn fail(&self, error: &Error) {
        let message = CString::new(error.to_string()).expect("users' bytes are escaped");
        // SAFETY: the context is live, and the server copies the message.
        unsafe { api!(RedisModule_ReplyWithError)(self.ctx, message.as_ptr()) };
    }

    #[inline(always)]
    fn send(&self, element: Element, number: c_longlong, bytes: &[u8]) {
        let (ctx, len) = (self.ctx, number as c_long);
        // SAFETY: the context is live, and the server copies the bytes.
        unsafe {
            match element {
                Element::Integer => api!(RedisModule_ReplyWithLongLong)(ctx, number),
                Element::Array => api!(RedisModule_ReplyWithArray)(ctx, len),
                Element::Map => match redis_module::raw::RedisModule_ReplyWithMap {
                    Some(map) => map(ctx, len),
                    None => api!(RedisModule_ReplyWithArray)(ctx, 2 * len),
                },
                Element::Nil => api!(RedisModule_ReplyWithNull)(ctx),
                Element::NilArray => api!(RedisModule_ReplyWithNullArray)(ctx),
                Element::Bytes => {
                    api!(RedisModule_ReplyWithStringBuffer)(ctx, bytes.as_ptr().cast(), bytes.len())
                }
            }
        };
    }
}

#[inline(never)]
fn hold(held: &mut Buffer<128>, element: Element, number: i64, bytes: &[u8]) {
    let mut head = [element as u8; 9];
    head[1..].copy_from_slice(&number.to_le_bytes());
    held.push_start_of(head, head.len());
    held.push(bytes);
}
