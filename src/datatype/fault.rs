//! Why a saved value is refused.

use crate::error::{DefinitionFault, Error, Unfit};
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
    #[error("its data and groups are none, past a limit, out of order, or not one row a member")]
    Details,
    #[error("its tokens are not valid names with valid times")]
    Tokens,
    #[error("its steps are empty, out of order, or not those of its window")]
    Steps,
    #[error("{0}")]
    Definition(#[from] DefinitionFault),
    #[error("its window is not valid: {0}")]
    Window(#[from] Error),
}
