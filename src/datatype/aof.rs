//! A set as the `EXZADD` commands that make it, for AOF rewrites and Valkey's slot migration.
#![deny(unsafe_code)]

use crate::host::Arg;
use crate::host::io::{Io, Strings};
use crate::score::{Format, Text};
use crate::zset::{Direction, ZSet};

/// A command ends once it has this many members, or this many bytes of them.
const BATCH_MEMBERS: usize = 64;
const BATCH_BYTES: usize = 1 << 20;

pub fn rewrite(io: &mut Io, key: Arg, set: &ZSet) {
    let (mut entries, mut text) = (set.all(Direction::Ascending), Text::default());
    while entries.remaining() > 0 {
        let (mut arguments, mut members, mut bytes) = (Strings::default(), 0, 0);
        while members < BATCH_MEMBERS
            && bytes < BATCH_BYTES
            && let Some(entry) = entries.next_entry()
        {
            arguments.push(text.set(entry.score, Format::Compatible));
            arguments.push(entry.member);
            (members, bytes) = (members + 1, bytes + entry.member.len());
        }
        io.write_command(c"EXZADD", key, &arguments);
    }
}
