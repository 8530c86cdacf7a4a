//! Our own layout, after its mark: the format version, the dimension count, a bit for each further
//! part that the value has, and its members. A set of members is their count and then runs of
//! them, highest first, each run one string.

use super::fault::{Fault, check_members, read_dims};
use super::run::{RunReader, RunWriter};
use crate::host::io::Io;
use crate::zset::{Builder, Direction, ZSet};

const VERSION: u64 = 1;
/// A run ends once it has this many bytes.
const RUN_BYTES: usize = 32 << 10;

pub fn save(io: &mut Io, set: &ZSet) {
    io.write_unsigned(VERSION as usize);
    io.write_unsigned(set.dims());
    io.write_unsigned(0);
    save_set(io, set);
}

fn save_set(io: &mut Io, set: &ZSet) {
    io.write_unsigned(set.len());
    let (mut entries, mut run) = (set.all(Direction::Descending), RunWriter::new(set.dims()));
    while entries.remaining() > 0 {
        run.clear();
        while run.bytes().len() < RUN_BYTES
            && let Some(entry) = entries.next_entry()
        {
            run.push(entry);
        }
        io.write_bytes(run.bytes());
    }
}

pub fn load(io: &mut Io) -> Result<ZSet, Fault> {
    match io.read_unsigned().ok_or(Fault::Truncated)? {
        VERSION => {}
        version => return Err(Fault::Version(version)),
    }
    let dims = read_dims(io)?;
    match io.read_unsigned().ok_or(Fault::Truncated)? {
        0 => {}
        parts => return Err(Fault::Parts(parts)),
    }
    let set = load_set(io, dims)?;
    if set.is_empty() { Err(Fault::Members(0)) } else { Ok(set) }
}

fn load_set(io: &mut Io, dims: usize) -> Result<ZSet, Fault> {
    let mut remaining = check_members(io.read_unsigned().ok_or(Fault::Truncated)?)?;
    let mut builder = Builder::new(dims);
    while remaining > 0 {
        let bytes = io.read_bytes().filter(|bytes| !bytes.is_empty()).ok_or(Fault::Truncated)?;
        let mut run = RunReader::new(dims, &bytes);
        while let Some(entry) = run.next_entry()? {
            remaining = remaining.checked_sub(1).ok_or(Fault::Truncated)?;
            builder.push(entry);
        }
    }
    builder.finish().ok_or(Fault::Duplicate)
}
