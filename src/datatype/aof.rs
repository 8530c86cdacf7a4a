//! A value as the commands that make it, for AOF rewrites and Valkey's slot migration.

use crate::board::{Board, Deadlines};
use crate::host::value::stream::Io;
use crate::host::{Arg, Strings};
use crate::score::{Format, Schema, Text, Values};
use crate::zset::{Direction, ZSet};

/// A command ends once it has this many members, or this many bytes of them.
const BATCH_MEMBERS: usize = 64;
const BATCH_BYTES: usize = 1 << 20;

pub fn rewrite(io: &mut Io, key: Arg, board: &Board) {
    let schema = board.schema();
    if let Some(definition) = schema.0 {
        let mut arguments = Strings::default();
        arguments.push_definition(definition, board.window().map(|window| window.period));
        io.write_command(c"EXZCREATE", key, &arguments);
    }
    match board.window() {
        Some(window) => {
            window.steps().for_each(|(start, sums)| write_step(io, key, start, sums, schema))
        }
        None => write_scores(io, key, board),
    }
    if let Some(deadlines) = board.deadlines() {
        write_deadlines(io, key, deadlines);
    }
}

fn write_scores(io: &mut Io, key: Arg, board: &Board) {
    let (mut entries, mut text) = (board.all(Direction::Ascending), Text::default());
    while entries.remaining() > 0 {
        let (mut arguments, mut members, mut bytes) = (Strings::default(), 0, 0);
        while members < BATCH_MEMBERS
            && bytes < BATCH_BYTES
            && let Some(entry) = entries.next_entry()
        {
            arguments.push(text.set(entry.score, board.schema(), Format::Compatible));
            arguments.push(entry.member);
            (members, bytes) = (members + 1, bytes + entry.member.len());
        }
        io.write_command(c"EXZADD", key, &arguments);
    }
}

fn write_deadlines(io: &mut Io, key: Arg, deadlines: &Deadlines) {
    deadlines.set().all(Direction::Ascending).for_each(|entry| {
        let mut arguments = Strings::default();
        arguments.push_integer(Deadlines::time(entry.score));
        [b"MEMBERS", &b"1"[..], entry.member].into_iter().for_each(|word| arguments.push(word));
        io.write_command(c"EXZPEXPIREAT", key, &arguments);
    });
}

fn write_step(io: &mut Io, key: Arg, start: i64, sums: &ZSet, schema: Schema) {
    sums.all(Direction::Ascending).for_each(|entry| {
        let (mut arguments, mut values) = (Strings::of(&[entry.member]), Values::new());
        schema.unpack(entry.score, &mut values);
        arguments.push_increments(start, values.into_iter().enumerate());
        io.write_command(c"EXZUPDATE", key, &arguments);
    });
}
