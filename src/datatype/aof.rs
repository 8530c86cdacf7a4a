//! A value as the commands that make it, for AOF rewrites and Valkey's slot migration.

use super::parts::saved::Saved;
use super::set;
use crate::board::{Board, each_part};
use crate::host::value::stream::Io;
use crate::host::{Arg, Strings};

pub fn rewrite(io: &mut Io, key: Arg, board: &Board) {
    let schema = board.schema();
    if let Some(definition) = schema.0 {
        let mut arguments = Strings::default();
        arguments.push_definition(definition, board.window().map(|window| window.lengths));
        io.write_command(c"EXZCREATE", key, &arguments);
    }
    if board.window().is_none() {
        set::rewrite(io, key, board, schema);
    }
    if let Some(parts) = board.parts() {
        each_part!(parts, |slot| slot.iter().for_each(|part| part.rewrite(io, key, board)));
    }
}
