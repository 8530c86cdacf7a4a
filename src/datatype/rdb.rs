//! Saves and loads values. A loader trusts nothing that it reads, and allocates only for what it
//! has read.

use super::compact;
use super::fault::Fault;
use super::fields::read_unsigned;
use super::set::tairzset;
use crate::board::Board;
use crate::host::settings;
use crate::host::value::stream::Io;
use crate::score::Schema;

pub const ENCODING: i32 = 0;

/// TairZset's layout starts with the number of members, which is never this.
const COMPACT_MARK: u64 = 0;

pub fn save(io: &mut Io, board: &Board) {
    if !board.is_bare() || settings::saves_compact() {
        io.write_unsigned(COMPACT_MARK as usize);
        compact::save(io, board);
    } else {
        tairzset::save(io, board);
    }
}

pub fn load(io: &mut Io, encoding: i32) -> Result<Board, Fault> {
    if encoding != ENCODING {
        return Err(Fault::Encoding(encoding));
    }
    match read_unsigned(io)? {
        COMPACT_MARK => compact::load(io),
        members => Ok(Board::new(tairzset::load(io, members)?, Schema::PLAIN)),
    }
}
