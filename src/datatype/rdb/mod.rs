//! Saves and loads values. A loader trusts nothing that it reads, and allocates only for what it
//! has read.
#![deny(unsafe_code)]

mod compact;
mod fault;
mod run;
mod tairzset;

use fault::Fault;

use crate::host::io::Io;
use crate::host::settings;
use crate::zset::ZSet;

pub const ENCODING: i32 = 0;

/// TairZset's layout starts with the number of members, which is never this.
const COMPACT_MARK: u64 = 0;

pub fn save(io: &mut Io, set: &ZSet) {
    if settings::saves_compact() {
        io.write_unsigned(COMPACT_MARK as usize);
        compact::save(io, set);
    } else {
        tairzset::save(io, set);
    }
}

pub fn load(io: &mut Io, encoding: i32) -> Result<ZSet, Fault> {
    if encoding != ENCODING {
        return Err(Fault::Encoding(encoding));
    }
    match io.read_unsigned().ok_or(Fault::Truncated)? {
        COMPACT_MARK => compact::load(io),
        members => tairzset::load(io, members),
    }
}
