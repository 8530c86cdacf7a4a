//! Saves tokens: a set of one dimension.

use super::saved::{DEFINITION, Saved};
use crate::board::{Board, Tokens};
use crate::datatype::fault::Fault;
use crate::datatype::set;
use crate::host::value::stream::Io;
use crate::host::{Arg, Strings};
use crate::score::Schema;

impl Saved for Tokens {
    const BIT: u64 = 16;

    fn fits(bits: u64) -> bool {
        bits & DEFINITION != 0
    }

    fn save(&self, io: &mut Io, _: &Board) {
        set::save(io, self.set(), Schema::PLAIN);
    }

    fn load(io: &mut Io, board: Board) -> Result<Board, Fault> {
        board.with_tokens(set::load(io, 1, Schema::PLAIN)?).ok_or(Fault::Tokens)
    }

    fn rewrite(&self, io: &mut Io, key: Arg, _: &Board) {
        self.each(|token, until| {
            io.write_command(c"EXZTOKENS", key, &Strings::of_token(token, until));
        });
    }

    fn digest(&self, _: &Board, add: &mut dyn FnMut(&[u8])) {
        add(b"tokens");
        set::digest(self.set(), Schema::PLAIN, add);
    }
}
