//! Streams a reply from borrowed bytes.
#![deny(unsafe_code)]

use super::output::{Element, Output};
use crate::host::module::settings;
use crate::score::{Packed, Schema, Text};
use crate::zset::{Cursor, Entry};

pub struct Reply {
    pub(super) output: Output,
    text: Text,
}

impl Reply {
    #[inline(always)]
    pub(super) fn new(output: Output) -> Self {
        Self { output, text: Text::default() }
    }

    #[inline]
    pub fn count(&mut self, count: usize) {
        self.integer(count as i64);
    }

    #[inline]
    pub fn integer(&mut self, integer: i64) {
        self.output.put(Element::Integer, integer);
    }

    /// Starts a map. Its pairs must follow.
    pub fn map(&mut self, pairs: usize) {
        self.output.put(Element::Map, pairs as i64);
    }

    pub fn nil(&mut self) {
        self.output.put(Element::Nil, 0);
    }

    pub fn nil_array(&mut self) {
        self.output.put(Element::NilArray, 0);
    }

    /// Starts an array. Its `len` elements must follow.
    #[inline]
    pub fn array(&mut self, len: usize) {
        self.output.put(Element::Array, len as i64);
    }

    #[inline(always)]
    pub fn bytes(&mut self, bytes: &[u8]) {
        self.output.put_bytes(bytes);
    }

    #[inline(always)]
    pub fn score(&mut self, score: Packed, schema: Schema) {
        self.output.put_bytes(self.text.set(score, schema, settings::score_format()));
    }

    /// One dimension of a score.
    pub fn dimension(&mut self, score: Packed, schema: Schema, index: usize) {
        let text = self.text.set(score, schema, settings::score_format());
        self.output.put_bytes(text.split(|&byte| byte == b'#').nth(index).unwrap_or_default());
    }

    pub fn score_or_nil(&mut self, score: Option<Packed>, schema: Schema) {
        match score {
            Some(score) => self.score(score, schema),
            None => self.nil(),
        }
    }

    /// The member and then the score, as two elements.
    #[inline(always)]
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
}
