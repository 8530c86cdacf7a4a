//! Saves deadlines: a set of one dimension.

use super::saved::Saved;
use crate::board::{Board, Deadlines, Window};
use crate::datatype::fault::Fault;
use crate::datatype::set;
use crate::host::value::stream::Io;
use crate::host::{Arg, Strings};
use crate::score::Schema;
use crate::zset::Direction;

impl Saved for Deadlines {
    const BIT: u64 = 2;

    fn fits(bits: u64) -> bool {
        bits & Window::BIT == 0
    }

    fn save(&self, io: &mut Io, _: &Board) {
        set::save(io, self.set(), Schema::PLAIN);
    }

    fn load(io: &mut Io, board: Board) -> Result<Board, Fault> {
        board.with_deadlines(set::load(io, 1, Schema::PLAIN)?).ok_or(Fault::Deadlines)
    }

    fn rewrite(&self, io: &mut Io, key: Arg, _: &Board) {
        self.set().all(Direction::Ascending).for_each(|entry| {
            let mut arguments = Strings::default();
            arguments.push_integer(Deadlines::time(entry.score));
            arguments.push_option(b"MEMBERS", 1);
            arguments.push(entry.member);
            io.write_command(c"EXZPEXPIREAT", key, &arguments);
        });
    }

    fn digest(&self, _: &Board, add: &mut dyn FnMut(&[u8])) {
        add(b"deadlines");
        set::digest(self.set(), Schema::PLAIN, add);
    }
}
