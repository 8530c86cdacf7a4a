//! What `DEBUG DIGEST` sees of a value. It is text and not packed bytes, so that it does not depend
//! on the release.

use crate::board::Board;
use crate::score::{Format, Schema, Text};
use crate::zset::{Direction, ZSet};

pub fn describe(board: &Board, add: &mut dyn FnMut(&[u8])) {
    let schema = board.schema();
    describe_set(board, schema, add);
    for (name, kind) in schema.0.into_iter().flat_map(|definition| definition.dimensions()) {
        add(format!("dimension {} {} {} ", kind.is_integer(), kind.is_lower, name.len()).as_bytes());
        add(name);
    }
    if let Some(deadlines) = board.deadlines() {
        add(b"deadlines");
        describe_set(deadlines.set(), Schema::PLAIN, add);
    }
    if let Some(window) = board.window() {
        add(format!("window {:?}", board.window_and_step()).as_bytes());
        for (start, sums) in window.steps() {
            add(format!("step {start}").as_bytes());
            describe_set(sums, schema, add);
        }
    }
}

fn describe_set(set: &ZSet, schema: Schema, add: &mut dyn FnMut(&[u8])) {
    let mut text = Text::default();
    set.all(Direction::Ascending).for_each(|entry| {
        add(entry.member);
        add(text.set(entry.score, schema, Format::Compatible));
    });
}
