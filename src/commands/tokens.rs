//! How the tokens of `ONCE` reach replicas and the AOF.

use super::common::syntax::{KEY, MEMBER};
use super::common::terms::{Scale, UNIX_MILLISECONDS, take_token};
use crate::board::Token;
use crate::error::{Error, Result};
use crate::host::declaration::{Access, Command, Effect, Keys, Syntax};
use crate::host::{Args, Db, Family, Replay, Reply, family};

pub const COMMANDS: Family = family![TOKENS];

const TOKENS: Command = Command {
    name: "exztokens",
    since: c"0.3.0",
    arity: -5,
    effect: Effect::Grow,
    fast: false,
    keys: &[Keys::At(1, Access::Update)],
    summary: c"Remembers a token of ONCE, or drops old ones. Replicas and the AOF get it from the primary.",
    complexity: c"O(log T + M) for M of T tokens",
    syntax: &[
        KEY,
        UNIX_MILLISECONDS,
        Syntax::one_of(
            "operation",
            &[
                Syntax::group("add", &[Syntax::text("token"), MEMBER]).after("ADD"),
                Syntax::integer("count").after("DROP"),
            ],
        ),
    ],
    handler: tokens,
};

enum Operation<'a> {
    Add(Token<'a>),
    Drop(usize),
}

fn tokens(args: &mut Args, db: &mut Db, reply: &mut Reply) -> Result<()> {
    let (name, time) = (args.key()?, Scale::PXAT.take(args)?);
    let operation = if args.one_of("ADD or DROP", &[("ADD", true), ("DROP", false)])? {
        Operation::Add(Token { bytes: take_token(args)?, member: args.bytes("the member")? })
    } else {
        Operation::Drop(args.count("count")?)
    };
    args.end()?;

    let mut key = db.write_unnoticed(name)?;
    let changed = match (key.board_mut(), operation) {
        (None, _) => 0,
        (Some(board), _) if board.schema().0.is_none() => return Err(Error::NoBoard("EXZTOKENS")),
        (Some(board), Operation::Add(token)) => board.remember(token, time)?.into(),
        (Some(board), Operation::Drop(most)) => board.drop_tokens(time, most),
    };
    if changed > 0 {
        key.commit_unseen(Replay::Verbatim);
    }
    reply.count(changed);
    Ok(())
}
