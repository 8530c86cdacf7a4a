//! The commands, one file for each family. A command is declared once, above its handler.

mod add;
mod combine;
mod common;
mod define;
mod expire;
mod groups;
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
mod tokens;
mod update;

use crate::host::Family;

pub const FAMILIES: &[Family] = &[
    add::COMMANDS,
    combine::COMMANDS,
    define::COMMANDS,
    expire::COMMANDS,
    groups::COMMANDS,
    join::COMMANDS,
    lookup::COMMANDS,
    moves::COMMANDS,
    #[cfg(feature = "panic-probe")]
    panic_probe::COMMANDS,
    pop::COMMANDS,
    random::COMMANDS,
    range::COMMANDS,
    rank::COMMANDS,
    remove::COMMANDS,
    rows::COMMANDS,
    scan::COMMANDS,
    tokens::COMMANDS,
    update::COMMANDS,
];
