//! The arguments of commands that both replication and the AOF rewrite spell out.
#![deny(unsafe_code)]

use crate::board::{Belongings, Lengths, Token};
use crate::host::api::strings::Strings;
use crate::score::{Definition, Value};

impl Strings {
    /// The end of an `EXZCREATE`.
    pub fn push_definition(&mut self, definition: &Definition, lengths: Option<Lengths>) {
        if let Some(lengths) = lengths {
            self.push_option(b"WINDOW", lengths.window_seconds);
            self.push_option(b"STEP", lengths.step_seconds);
        }
        for (name, kind) in definition.dimensions() {
            self.push(b"DIM");
            self.push(name);
            kind.words().iter().for_each(|word| self.push(word.as_bytes()));
        }
    }

    /// The end of an `EXZUPDATE` that adds to some dimensions of a window.
    pub fn push_increments(&mut self, time: i64, terms: impl Iterator<Item = (usize, Value)>) {
        self.push_option(b"AT", time);
        for (dimension, value) in terms {
            self.push_option(b"INCR", dimension);
            self.push_integer(value.integer());
        }
    }

    /// The `DATA` and `GROUPS` of an `EXZUPDATE`.
    pub fn push_details(&mut self, given: &Belongings) {
        if let Some(data) = given.data {
            self.push(b"DATA");
            self.push(data);
        }
        if let Some(groups) = &given.groups {
            self.push_option(b"GROUPS", groups.len());
            groups.iter().for_each(|group| self.push(group));
        }
    }

    /// The arguments of an `EXZTOKENS` that remembers a token.
    pub fn of_token(token: Token, until: i64) -> Self {
        Self::of(&[itoa::Buffer::new().format(until).as_bytes(), b"ADD", token.bytes, token.member])
    }

    pub fn push_option(&mut self, word: &[u8], integer: impl itoa::Integer) {
        self.push(word);
        self.push_integer(integer);
    }
}
