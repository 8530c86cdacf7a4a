//! Walking a set a few members at a time.

use super::common::syntax::{COUNT, KEY, READ_KEY};
use crate::error::{Error, Result};
use crate::host::declaration::{Command, Effect, Syntax};
use crate::host::{Args, Db, Family, Reply, family};
use crate::pattern::Pattern;
use crate::score::Schema;
use crate::zset::Scratch;

pub const COMMANDS: Family = family![SCAN];

const DEFAULT_COUNT: usize = 10;

const SCAN: Command = Command {
    name: "exzscan",
    since: c"0.1.0",
    arity: -3,
    effect: Effect::Sample,
    fast: false,
    keys: READ_KEY,
    summary: c"Iterates over the members and their scores.",
    complexity: c"O(COUNT) for each call",
    syntax: &[
        KEY,
        Syntax::integer("cursor"),
        Syntax::pattern("pattern").after("MATCH").optional(),
        COUNT,
        Syntax::flag("NOSCORES"),
    ],
    handler: scan,
};

fn scan(args: &mut Args, db: &mut Db, reply: &mut Reply) -> Result<()> {
    let (name, cursor) = (args.key()?, args.bytes("cursor")?);
    let parsed = str::from_utf8(cursor).ok().and_then(|text| text.parse().ok());
    let cursor = parsed.ok_or_else(|| Error::BadCursor(cursor.into()))?;
    let (mut pattern, mut count, mut with_scores) = (None, DEFAULT_COUNT, true);
    loop {
        if args.keyword("MATCH") {
            pattern = Some(args.bytes("the pattern")?);
        } else if args.keyword("COUNT") {
            let given = usize::try_from(args.integer("COUNT")?).ok().filter(|&count| count > 0);
            count = given.ok_or(Error::Syntax("COUNT must be at least 1"))?;
        } else if args.keyword("NOSCORES") {
            with_scores = false;
        } else {
            break args.end()?;
        }
    }
    let pattern = pattern.map(Pattern::new).transpose()?;

    let set = db.read(name)?;
    let schema = set.as_ref().map_or(Schema::PLAIN, |set| set.schema());
    let (next, mut entries) = set.as_ref().map(|set| set.scan(cursor, count)).unwrap_or_default();
    let mut scratch = Scratch::default();
    if let Some(pattern) = pattern {
        entries.retain(|found| pattern.matches(found.entry(&mut scratch).member));
    }
    reply.array(2);
    reply.bytes(itoa::Buffer::new().format(next).as_bytes());
    let mut add = reply.flat(entries.len(), with_scores, schema);
    entries.iter().for_each(|found| add(found.entry(&mut scratch)));
    Ok(())
}
