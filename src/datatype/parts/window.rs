//! Saves a window: two lengths, a count of steps, and each one's start and set. It stands in the
//! place of the members, whose totals follow from it.

use super::saved::{DEFINITION, Saved};
use crate::board::{Board, Lengths, Window};
use crate::datatype::fault::Fault;
use crate::datatype::fields::read_unsigned;
use crate::datatype::set;
use crate::host::value::stream::Io;
use crate::host::{Arg, Strings};
use crate::limits;
use crate::score::Values;
use crate::zset::Direction;

impl Saved for Window {
    const BIT: u64 = 4;

    fn fits(bits: u64) -> bool {
        bits & DEFINITION != 0
    }

    fn save(&self, io: &mut Io, board: &Board) {
        board.window_and_step().into_iter().for_each(|seconds| io.write_unsigned(seconds as usize));
        io.write_unsigned(self.steps().len());
        for (start, sums) in self.steps() {
            io.write_unsigned(start as usize);
            set::save(io, sums, board.schema());
        }
    }

    fn load(io: &mut Io, board: Board) -> Result<Board, Fault> {
        let lengths = Lengths::new(read_unsigned(io)? as i64, read_unsigned(io)? as i64)?;
        let (mut steps, mut earliest) = (Vec::new(), 0);
        for _ in 0..read_unsigned(io)? {
            let start = read_unsigned(io)? as i64;
            if !(earliest..=limits::TIME).contains(&start) || lengths.step_start(start) != start {
                return Err(Fault::Steps);
            }
            let sums = set::load(io, board.dims(), board.schema())?;
            steps.push((start, Some(sums).filter(|sums| !sums.is_empty()).ok_or(Fault::Steps)?));
            earliest = start + 1;
        }
        Ok(Board::from_steps(board.schema().0.expect("the part fits"), lengths, steps)?)
    }

    fn rewrite(&self, io: &mut Io, key: Arg, board: &Board) {
        for (start, sums) in self.steps() {
            sums.all(Direction::Ascending).for_each(|entry| {
                let (mut arguments, mut values) = (Strings::of(&[entry.member]), Values::new());
                board.schema().unpack(entry.score, &mut values);
                arguments.push_increments(start, values.into_iter().enumerate());
                io.write_command(c"EXZUPDATE", key, &arguments);
            });
        }
    }

    fn digest(&self, board: &Board, add: &mut dyn FnMut(&[u8])) {
        add(format!("window {:?}", board.window_and_step()).as_bytes());
        for (start, sums) in self.steps() {
            add(format!("step {start}").as_bytes());
            set::digest(sums, board.schema(), add);
        }
    }
}
