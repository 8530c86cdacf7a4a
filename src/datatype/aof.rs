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
    while entries.len() > 0 {
        let (mut arguments, mut bytes) = (Strings::default(), 0);
        for entry in entries.by_ref().take(BATCH_MEMBERS) {
            arguments.push(text.set(entry.score, Format::Compatible));
            arguments.push(entry.member);
            bytes += entry.member.len();
            if bytes >= BATCH_BYTES {
                break;
            }
        }
        io.write_command(c"EXZADD", key, &arguments);
    }
}
