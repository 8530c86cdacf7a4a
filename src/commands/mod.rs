//! The commands, one file for each family. A command is declared once, above its handler.

mod add;
mod combine;
mod common;
mod define;
mod expire;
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
mod rows;
mod scan;
mod update;

use crate::host::declaration::{Command, Release};

pub const ALL: &[Release] = &[
    Release { version: c"0.1.0", commands: FIRST_COMMANDS },
    Release { version: c"0.2.0", commands: SECOND_COMMANDS },
];

const SECOND_COMMANDS: &[Command] = &[
    moves::MOVE,
    moves::BMOVE,
    moves::MOVEMEMBER,
    define::CREATE,
    define::INFO,
    rows::POSITIONS,
    expire::EXPIRE,
    expire::PEXPIRE,
    expire::EXPIREAT,
    expire::PEXPIREAT,
    expire::PERSIST,
    expire::TTL,
    expire::PTTL,
    expire::EXPIRETIME,
    expire::PEXPIRETIME,
    remove::SLIDE,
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
    rows::PAGE,
    rows::AROUND,
    rows::AMONG,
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
