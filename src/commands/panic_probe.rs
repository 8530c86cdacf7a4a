//! A command that panics in the middle of a write. Only the test of what a panic does builds it.

use super::common::syntax::KEY;
use crate::board::Board;
use crate::host::declaration::{Access, Command, Effect, Keys};
use crate::host::{Family, family};
use crate::score::PackedBuf;
use crate::zset::Entry;

pub const COMMANDS: Family = family![PANIC];

const PANIC: Command = Command {
    name: "exzpanic",
    since: c"0.1.0",
    arity: 2,
    effect: Effect::Grow,
    fast: false,
    keys: &[Keys::At(1, Access::Update)],
    summary: c"Adds a member and panics before the write ends.",
    complexity: c"O(log N)",
    syntax: &[KEY],
    handler: |args, db, _| {
        let mut key = db.write(args.key()?)?;
        let board = key.board_or(|| Board::plain(1));
        let zeros = PackedBuf::from_iter(std::iter::repeat_n(0.into(), board.dims()));
        board.receive(Entry { score: zeros.get(), member: b"half-written" }, &Default::default());
        panic!("the panic probe was called");
    },
};
