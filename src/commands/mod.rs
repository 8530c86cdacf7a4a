//! The commands, one file for each family. A command is declared once, above its handler.

mod add;
mod board;
mod combine;
mod conditions;
mod inputs;
mod join;
mod lookup;
mod moves;
#[cfg(feature = "panic-probe")]
mod panic_probe;
mod pop;
mod random;
mod range;
mod rank;
mod remove;
mod scan;
mod selection;
mod update;

use crate::host::syntax::{Access, Command, Keys, Part, Release};

pub const ALL: &[Release] = &[
    Release { version: c"0.1.0", commands: FIRST_COMMANDS },
    Release { version: c"0.2.0", commands: &[moves::MOVE, moves::BMOVE, moves::MOVEMEMBER] },
];

const FIRST_COMMANDS: &[Command] = &[
    add::ADD,
    add::INCRBY,
    update::UPDATE,
    lookup::CARD,
    lookup::SCORE,
    lookup::MSCORE,
    rank::RANK,
    rank::REVRANK,
    rank::RANKBYSCORE,
    rank::REVRANKBYSCORE,
    rank::COUNT,
    rank::LEXCOUNT,
    range::RANGE,
    range::REVRANGE,
    range::RANGEBYSCORE,
    range::REVRANGEBYSCORE,
    range::RANGEBYLEX,
    range::REVRANGEBYLEX,
    range::RANGESTORE,
    board::PAGE,
    board::AROUND,
    board::AMONG,
    remove::REM,
    remove::REMRANGEBYRANK,
    remove::REMRANGEBYSCORE,
    remove::REMRANGEBYLEX,
    pop::POPMIN,
    pop::POPMAX,
    pop::MPOP,
    pop::BPOPMIN,
    pop::BPOPMAX,
    pop::BMPOP,
    random::RANDMEMBER,
    scan::SCAN,
    combine::UNION,
    combine::UNIONSTORE,
    combine::INTER,
    combine::INTERSTORE,
    combine::INTERCARD,
    combine::DIFF,
    combine::DIFFSTORE,
    join::JOIN,
    #[cfg(feature = "panic-probe")]
    panic_probe::PANIC,
];

/// The members that a write names.
type Members<'a> = smallvec::SmallVec<[crate::zset::Member<'a>; 2]>;

const READ_KEY: &[Keys] = &[Keys::At(1, Access::Read)];
const STORE_FROM_COUNTED_KEYS: &[Keys] =
    &[Keys::At(1, Access::Overwrite), Keys::Counted(2, Access::Read)];

const KEY: Part = Part::key("key");
const KEYS: Part = KEY.repeated();
const NUMKEYS: Part = Part::integer("numkeys");
const SOURCE: Part = Part::key("source");
const DESTINATION: Part = Part::key("destination");
const MEMBER: Part = Part::text("member");
const MIN: Part = Part::text("min");
const MAX: Part = Part::text("max");
const START: Part = Part::integer("start");
const STOP: Part = Part::integer("stop");
const REV: Part = Part::flag("REV");
const WITHSCORES: Part = Part::flag("WITHSCORES");
