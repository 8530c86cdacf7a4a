//! A command that panics in the middle of a write. Only the test of what a panic does builds it.

use super::KEY;
use crate::host::syntax::{Access, Command, Effect, Keys};
use crate::score::Score;
use crate::zset::Member;

pub const PANIC: Command = Command {
    name: "exzpanic",
    arity: 2,
    effect: Effect::Grow,
    fast: false,
    keys: &[Keys::At(1, Access::Update)],
    summary: c"Adds a member and panics before the write ends.",
    complexity: c"O(log N)",
    syntax: &[KEY],
    handler: |args, db, _| {
        let mut key = db.write(args.key()?)?;
        let set = key.set_or_new(1);
        set.insert(Member::new(b"half-written"), Score::zero(set.dims()).pack().get());
        panic!("the panic probe was called");
    },
};
