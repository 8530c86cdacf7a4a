//! What saving asks of each part.

use crate::board::Board;
use crate::datatype::fault::Fault;
use crate::host::Arg;
use crate::host::value::stream::Io;

/// The bit of the compact layout that says that there is a definition.
pub const DEFINITION: u64 = 1;

pub trait Saved {
    /// Says in the compact layout that the part is there.
    const BIT: u64;

    /// Whether it goes together with the other bits.
    fn fits(bits: u64) -> bool;

    fn save(&self, io: &mut Io, board: &Board);

    /// Gives the part to a board that has its definition, its members and the earlier parts.
    fn load(io: &mut Io, board: Board) -> Result<Board, Fault>;

    /// Writes the commands that give the part to such a board.
    fn rewrite(&self, io: &mut Io, key: Arg, board: &Board);

    fn digest(&self, board: &Board, add: &mut dyn FnMut(&[u8]));
}
