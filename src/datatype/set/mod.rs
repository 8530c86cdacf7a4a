//! One set in each saved form: the compact layout, commands and a digest.

mod run;
pub mod tairzset;

use run::{RunReader, RunWriter};

use super::fault::Fault;
use super::fields::{check_members, read_unsigned};
use crate::host::value::stream::Io;
use crate::host::{Arg, Strings};
use crate::score::{Format, Schema, Text};
use crate::zset::{Builder, Direction, ZSet};

/// A run ends once it has this many bytes.
pub const RUN_BYTES: usize = 32 << 10;
/// A command ends once it has this many members, or this many bytes of them.
const BATCH_MEMBERS: usize = 64;
const BATCH_BYTES: usize = 1 << 20;

/// Its member count and then runs of rows, highest first, each run one string.
pub fn save(io: &mut Io, set: &ZSet, schema: Schema) {
    io.write_unsigned(set.len());
    let (mut entries, mut run) = (set.all(Direction::Descending), RunWriter::new(set.dims()));
    while entries.remaining() > 0 {
        run.clear();
        while run.bytes().len() < RUN_BYTES
            && let Some(entry) = entries.next_entry()
        {
            schema.specialized(
                #[inline(always)]
                |schema| run.push(entry, schema),
            );
        }
        io.write_bytes(run.bytes());
    }
}

pub fn load(io: &mut Io, dims: usize, schema: Schema) -> Result<ZSet, Fault> {
    let mut remaining = check_members(read_unsigned(io)?)?;
    let mut builder = Builder::new(dims);
    while remaining > 0 {
        let bytes = io.read_bytes().filter(|bytes| !bytes.is_empty()).ok_or(Fault::Truncated)?;
        let mut run = RunReader::new(dims, &bytes);
        while let Some(entry) = schema.specialized(
            #[inline(always)]
            |schema| run.next_entry(schema),
        )? {
            remaining = remaining.checked_sub(1).ok_or(Fault::Truncated)?;
            builder.push(entry);
        }
    }
    builder.finish().ok_or(Fault::Duplicate)
}

pub fn rewrite(io: &mut Io, key: Arg, set: &ZSet, schema: Schema) {
    let (mut entries, mut text) = (set.all(Direction::Ascending), Text::default());
    while entries.remaining() > 0 {
        let (mut arguments, mut members, mut bytes) = (Strings::default(), 0, 0);
        while members < BATCH_MEMBERS
            && bytes < BATCH_BYTES
            && let Some(entry) = entries.next_entry()
        {
            arguments.push(text.set(entry.score, schema, Format::Compatible));
            arguments.push(entry.member);
            (members, bytes) = (members + 1, bytes + entry.member.len());
        }
        io.write_command(c"EXZADD", key, &arguments);
    }
}

pub fn digest(set: &ZSet, schema: Schema, add: &mut dyn FnMut(&[u8])) {
    let mut text = Text::default();
    set.all(Direction::Ascending).for_each(|entry| {
        add(entry.member);
        add(text.set(entry.score, schema, Format::Compatible));
    });
}
