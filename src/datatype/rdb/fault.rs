//! Why a saved value is refused.

use crate::error::{DefinitionFault, Error, Unfit};
use crate::host::io::Io;
use crate::limits;

/// The message goes to the server's log.
#[derive(Debug, thiserror::Error)]
pub enum Fault {
    #[error("its encoding version is {0}, and this release reads only 0")]
    Encoding(i32),
    #[error("it claims 0 members, and its format version {0} is not one that this release reads")]
    Version(u64),
    #[error("it has parts that this release does not know, or that do not go together: {0:#x}")]
    Parts(u64),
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
    #[error("a dimension is {0}")]
    Unfit(Unfit),
    #[error("its deadlines are not valid times of its members")]
    Deadlines,
    #[error("its steps are empty, out of order, or not those of its window")]
    Steps,
    #[error("{0}")]
    Definition(#[from] DefinitionFault),
    #[error("its window is not valid: {0}")]
    Window(#[from] Error),
}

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
