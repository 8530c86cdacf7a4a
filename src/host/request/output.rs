//! Sends the elements of a reply, at once or when the command has ended.
//!
//! Valkey requires that a write notifies before it replies, since a subscriber may hold the reply
//! up. So there, all that a writing command replies waits until its handler has returned. Redis is
//! spared that, since it costs a pop several per cent.

use std::ffi::{CString, c_long, c_longlong};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use redis_module::raw::RedisModuleCtx;
use smallvec::SmallVec;

use crate::bytes::Buffer;
use crate::error::Error;
use crate::host::api::loader::Loader;

static WRITES_HOLD: AtomicBool = AtomicBool::new(false);

pub(super) fn detect(loader: &Loader) {
    WRITES_HOLD.store(loader.is_valkey(), Relaxed);
}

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

/// An element that waits: its number, or for bytes their length.
#[derive(Clone, Copy)]
struct Held(Element, i64);

pub(super) struct Output {
    ctx: *mut RedisModuleCtx,
    holds: bool,
    held: SmallVec<[Held; 4]>,
    /// Those of the held elements, one after another.
    held_bytes: Buffer<64>,
}

impl Output {
    /// # Safety
    ///
    /// `ctx` must be the context of a command or its callback, and outlive the result.
    #[inline(always)]
    pub unsafe fn new(ctx: *mut RedisModuleCtx, is_write: bool) -> Self {
        let holds = is_write && WRITES_HOLD.load(Relaxed);
        Self { ctx, holds, held: SmallVec::new(), held_bytes: Buffer::default() }
    }

    /// `number` is the value of an integer, or the length of an array or a map.
    #[inline(always)]
    pub fn put(&mut self, element: Element, number: i64) {
        if self.holds {
            self.held.push(Held(element, number))
        } else {
            self.send(element, number, &[])
        }
    }

    #[inline(always)]
    pub fn put_bytes(&mut self, bytes: &[u8]) {
        if self.holds { self.hold_bytes(bytes) } else { self.send(Element::Bytes, 0, bytes) }
    }

    #[inline(never)]
    fn hold_bytes(&mut self, bytes: &[u8]) {
        self.held.push(Held(Element::Bytes, bytes.len() as i64));
        self.held_bytes.push(bytes);
    }

    /// Sends what was held.
    #[inline(always)]
    pub fn finish(&self) {
        if !self.holds {
            return;
        }
        let mut rest = &self.held_bytes[..];
        for &Held(element, number) in &self.held {
            if let Element::Bytes = element {
                self.send(Element::Bytes, 0, rest.split_off(..number as usize).unwrap_or_default());
            } else {
                self.send(element, number, &[]);
            }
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
