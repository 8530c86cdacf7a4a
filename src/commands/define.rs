//! Making a board, and asking what a key is.

use super::common::submission::time_in_window;
use super::common::syntax::{KEY, READ_KEY};
use super::common::terms::{SECONDS, UNIX_MILLISECONDS};
use crate::board::{Board, Lengths, Reach};
use crate::error::{Error, Result};
use crate::host::declaration::{Access, Command, Effect, Keys, Syntax};
use crate::host::{Args, Db, Family, Replay, Reply, Strings, family};
use crate::score::{Definition, Domain};

pub const COMMANDS: Family = family![CREATE, INFO];

const CREATE: Command = Command {
    name: "exzcreate",
    since: c"0.2.0",
    arity: -4,
    effect: Effect::Grow,
    fast: false,
    keys: &[Keys::At(1, Access::ReadUpdate)],
    summary: c"Creates a board: a key whose dimensions have names, types and directions.",
    complexity: c"O(1), or O(N log N) to convert a key",
    syntax: &[
        KEY,
        Syntax::group(
            "convert",
            &[Syntax::word("CONVERT"), UNIX_MILLISECONDS.after("AT").optional()],
        )
        .optional(),
        Syntax::group("window", &[SECONDS.after("WINDOW"), SECONDS.after("STEP")]).optional(),
        Syntax::group(
            "dimension",
            &[
                Syntax::text("name").after("DIM"),
                Syntax::flag("INT"),
                Syntax::flag("LOWER"),
                Syntax::flag("STAMP"),
            ],
        )
        .repeated(),
    ],
    handler: create,
};

#[derive(Default)]
struct Request {
    converts: bool,
    /// When the scores of a converted key count in its window, if not now.
    at: Option<i64>,
    lengths: Option<Lengths>,
    definition: Definition,
}

impl Request {
    fn parse(args: &mut Args) -> Result<Self> {
        let mut request = Self::default();
        loop {
            if !request.converts && args.keyword("CONVERT") {
                request.converts = true;
                request.at = args.keyword("AT").then(|| args.integer("AT")).transpose()?;
            } else if request.lengths.is_none() && args.keyword("WINDOW") {
                let window = args.integer("WINDOW")?;
                args.one_of("STEP after WINDOW", &[("STEP", ())])?;
                request.lengths = Some(Lengths::new(window, args.integer("STEP")?)?);
            } else {
                break;
            }
        }
        if request.at.is_some() && request.lengths.is_none() {
            return Err(Error::NoWindow("AT"));
        }
        while request.definition.dims() == 0 || !args.is_empty() {
            args.one_of("DIM", &[("DIM", ())])?;
            let (name, mut flags) = (args.bytes("the name after DIM")?, [false; 3]);
            while let Some(index) = args.choice(&[("INT", 0), ("LOWER", 1), ("STAMP", 2)]) {
                flags[index] = true;
            }
            match flags {
                [_, _, true] => request.definition.push_stamp(name)?,
                [is_integer, is_lower, _] => request.definition.push(name, is_integer, is_lower)?,
            }
        }
        Ok(request)
    }
}

fn create(args: &mut Args, db: &mut Db, reply: &mut Reply) -> Result<()> {
    let (name, Request { converts, at, lengths, definition }) =
        (args.key()?, Request::parse(args)?);
    let empty = Board::define(&definition, lengths)?;
    let mut key = db.write(name)?;
    if converts && key.board().is_some_and(|board| board.schema().0.is_none()) {
        key = key.catch_up(|_| Reach::All)?;
    }
    let (db, mut words) = (key.db(), Strings::default());
    match key.board_mut() {
        None => _ = key.board_or(|| empty),
        Some(board) if board.schema().0.is_some() => {
            return board.require_same_definition(&empty).map(|()| reply.count(0));
        }
        Some(_) if !converts => return Err(Error::ConvertNeeded),
        Some(plain) => {
            let too_early = || Error::AtTooEarly(at.unwrap_or_default());
            let time = |lengths| time_in_window(db, lengths, at)?.ok_or_else(too_early);
            let time = lengths.map(time).transpose()?;
            plain.convert(&definition, lengths.zip(time))?;
            if let Some(time) = time {
                words.push(b"CONVERT");
                words.push_option(b"AT", time);
                words.push_definition(&definition, lengths);
            }
        }
    }
    key.commit(
        c"exzcreate",
        if words.is_empty() { Replay::Verbatim } else { Replay::As(c"EXZCREATE", &words) },
    );
    reply.count(1);
    Ok(())
}

const INFO: Command = Command {
    name: "exzinfo",
    since: c"0.2.0",
    arity: 2,
    effect: Effect::Read,
    fast: true,
    keys: READ_KEY,
    summary: c"Returns a key's size, window and dimensions.",
    complexity: c"O(1)",
    syntax: &[KEY],
    handler: info,
};

fn info(args: &mut Args, db: &mut Db, reply: &mut Reply) -> Result<()> {
    let Some(board) = db.read(args.key()?)? else {
        reply.nil();
        return Ok(());
    };
    let [window, step] = board.window_and_step();
    let counts = [
        ("members", board.len() as i64),
        ("expiring", board.expiring() as i64),
        ("window", window),
        ("step", step),
    ];
    reply.map(counts.len() + 1);
    for (field, count) in counts {
        reply.bytes(field.as_bytes());
        reply.integer(count);
    }
    reply.bytes(b"dimensions");
    reply.array(board.dims());
    let schema = board.schema();
    let mut names = schema.0.into_iter().flat_map(Definition::dimensions);
    for kind in (0..board.dims()).map(|index| schema.kind(index)) {
        reply.array(3);
        match names.next() {
            Some((name, _)) => reply.bytes(name),
            None => reply.nil(),
        }
        reply.bytes(match kind.domain {
            Domain::Stamp => b"stamp",
            Domain::Integer => b"int",
            Domain::Finite | Domain::Any => b"double",
        });
        reply.bytes(if kind.is_lower { b"lower" } else { b"higher" });
    }
    Ok(())
}
