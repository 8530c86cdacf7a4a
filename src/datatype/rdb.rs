//! TairZset's RDB layout: the member count, the dimension count, and then from the highest member
//! to the lowest a string and one double for each dimension.
#![deny(unsafe_code)]

use crate::host::io::Io;
use crate::limits;
use crate::score::{Dimension, PackedBuf};
use crate::zset::{Builder, Direction, Entry, ZSet};

pub const ENCODING: i32 = 0;

/// Why a saved value is refused. The message goes to the server's log.
#[derive(Debug, thiserror::Error)]
pub enum Fault {
    #[error("its encoding version is {0}, and this release reads only {ENCODING}")]
    Encoding(i32),
    #[error("it is cut short or malformed")]
    Truncated,
    #[error("it claims {0} members, and a key has 1 to {max}", max = limits::MEMBERS)]
    Members(u64),
    #[error("it claims {0} dimensions, and a score has 1 to {max}", max = limits::DIMENSIONS)]
    Dimensions(u64),
    #[error("a score is NaN")]
    Nan,
    #[error("a member occurs twice")]
    Duplicate,
}

pub fn save(io: &mut Io, set: &ZSet) {
    io.write_unsigned(set.len());
    io.write_unsigned(set.dims());
    for entry in set.all(Direction::Descending) {
        io.write_bytes(entry.member);
        entry.score.dimensions().for_each(|dimension| io.write_double(*dimension));
    }
}

/// Trusts nothing that it reads, and allocates only for what it has read.
pub fn load(io: &mut Io, encoding: i32) -> Result<ZSet, Fault> {
    if encoding != ENCODING {
        return Err(Fault::Encoding(encoding));
    }
    let (members, dims) = (io.read_unsigned(), io.read_unsigned());
    if io.has_failed() {
        return Err(Fault::Truncated);
    }
    if !(1..=limits::MEMBERS as u64).contains(&members) {
        return Err(Fault::Members(members));
    }
    if !(1..=limits::DIMENSIONS as u64).contains(&dims) {
        return Err(Fault::Dimensions(dims));
    }
    let (mut builder, mut score) = (Builder::new(dims as usize), PackedBuf::default());
    for _ in 0..members {
        let member = io.read_bytes().ok_or(Fault::Truncated)?;
        score.clear();
        for _ in 0..dims {
            score.push(Dimension::new(io.read_double()).map_err(|_| Fault::Nan)?);
        }
        if io.has_failed() {
            return Err(Fault::Truncated);
        }
        builder.push(Entry { score: score.get(), member: &member });
    }
    builder.finish().ok_or(Fault::Duplicate)
}
