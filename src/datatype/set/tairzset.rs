//! TairZset's layout: the member count, the dimension count, and then from the highest member to
//! the lowest a string and one double for each dimension.

use crate::datatype::fault::Fault;
use crate::datatype::fields::{check_members, read_dims};
use crate::host::value::stream::Io;
use crate::score::{Dimension, PackedBuf};
use crate::zset::{Builder, Direction, Entry, ZSet};

pub fn save(io: &mut Io, set: &ZSet) {
    io.write_unsigned(set.len());
    io.write_unsigned(set.dims());
    set.all(Direction::Descending).for_each(|entry| {
        io.write_bytes(entry.member);
        entry.score.dimensions().for_each(|dimension| io.write_double(*dimension));
    });
}

/// The member count has been read.
pub fn load(io: &mut Io, members: u64) -> Result<ZSet, Fault> {
    let (members, dims) = (check_members(members)?, read_dims(io)?);
    let (mut builder, mut score) = (Builder::new(dims), PackedBuf::default());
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
