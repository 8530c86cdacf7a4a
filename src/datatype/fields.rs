//! Reads the numbers that both layouts have.

use super::fault::Fault;
use crate::host::value::stream::Io;
use crate::limits;

pub fn read_unsigned(io: &mut Io) -> Result<u64, Fault> {
    io.read_unsigned().ok_or(Fault::Truncated)
}

pub fn check_members(members: u64) -> Result<usize, Fault> {
    let count = usize::try_from(members).ok().filter(|&count| count <= limits::MEMBERS);
    count.ok_or(Fault::Members(members))
}

pub fn read_dims(io: &mut Io) -> Result<usize, Fault> {
    let dims = read_unsigned(io)?;
    let count = usize::try_from(dims).ok().filter(|dims| (1..=limits::DIMENSIONS).contains(dims));
    count.ok_or(Fault::Dimensions(dims))
}
