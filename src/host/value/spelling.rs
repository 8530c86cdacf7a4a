//! The arguments of commands that both replication and the AOF rewrite spell out.
#![deny(unsafe_code)]

use crate::board::Lengths;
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
            let flags = [(kind.is_integer(), &b"INT"[..]), (kind.is_lower, b"LOWER")];
            flags.into_iter().filter(|flag| flag.0).for_each(|(_, word)| self.push(word));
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

    pub fn push_option(&mut self, word: &[u8], integer: impl itoa::Integer) {
        self.push(word);
        self.push_integer(integer);
    }
}
