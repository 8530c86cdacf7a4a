//! Our own layout, after its mark: the format version, the dimension count, a bit for each further
//! part that the value has, the definition, the members, and the parts.

use super::fault::Fault;
use super::fields::{read_dims, read_unsigned};
use super::parts::saved::{DEFINITION, Saved};
use super::set;
use crate::board::{Board, Parts, Window, each_part};
use crate::host::value::stream::Io;
use crate::score::{Definition, Schema};
use crate::zset::ZSet;

const VERSION: u64 = 1;

/// The flags of a dimension.
const INT: u64 = 1;
const LOWER: u64 = 2;
/// Only with both of the others.
const STAMP: u64 = 4;

fn bit(bit: u64, is_set: bool) -> usize {
    if is_set { bit as usize } else { 0 }
}

pub fn save(io: &mut Io, board: &Board) {
    fn own_bit<P: Saved>(slot: &Option<Box<P>>) -> usize {
        bit(P::BIT, slot.is_some())
    }
    let (schema, none) = (board.schema(), Parts::default());
    let parts = board.parts().unwrap_or(&none);
    let bits: usize = each_part!(parts, |slot| own_bit(slot)).iter().sum();
    io.write_unsigned(VERSION as usize);
    io.write_unsigned(board.dims());
    io.write_unsigned(bit(DEFINITION, schema.0.is_some()) | bits);
    for (name, kind) in schema.0.into_iter().flat_map(Definition::dimensions) {
        io.write_unsigned(
            bit(INT, kind.is_integer()) | bit(LOWER, kind.is_lower) | bit(STAMP, kind.is_stamp()),
        );
        io.write_bytes(name);
    }
    if board.window().is_none() {
        set::save(io, board, schema);
    }
    each_part!(parts, |slot| slot.iter().for_each(|part| part.save(io, board)));
}

pub fn load(io: &mut Io) -> Result<Board, Fault> {
    fn bit_if_fitting<P: Saved>(_: Option<Box<P>>, bits: u64) -> u64 {
        if P::fits(bits) { P::BIT } else { 0 }
    }
    fn load_part<P: Saved>(
        _: Option<Box<P>>,
        bits: u64,
        io: &mut Io,
        board: Board,
    ) -> Result<Board, Fault> {
        if bits & P::BIT == 0 { Ok(board) } else { P::load(io, board) }
    }
    match read_unsigned(io)? {
        VERSION => {}
        version => return Err(Fault::Version(version)),
    }
    let (dims, bits) = (read_dims(io)?, read_unsigned(io)?);
    let allowed: u64 = each_part!(Parts::default(), |slot| bit_if_fitting(slot, bits)).iter().sum();
    if bits & !(DEFINITION | allowed) != 0 {
        return Err(Fault::Parts(bits));
    }
    let definition = (bits & DEFINITION != 0).then(|| load_definition(io, dims)).transpose()?;
    let schema = Schema(definition.as_ref());
    let members = match bits & Window::BIT {
        0 => set::load(io, dims, schema)?,
        _ => ZSet::new(dims),
    };
    let mut board = Board::new(members, schema);
    if board.is_gone() {
        return Err(Fault::Members(0));
    }
    each_part!(Parts::default(), |slot| board = load_part(slot, bits, io, board)?);
    Ok(board)
}

fn load_definition(io: &mut Io, dims: usize) -> Result<Definition, Fault> {
    let mut definition = Definition::default();
    for _ in 0..dims {
        let (flags, name) = (read_unsigned(io)?, io.read_bytes().ok_or(Fault::Truncated)?);
        match flags {
            _ if flags == INT | LOWER | STAMP => definition.push_stamp(&name)?,
            ..STAMP => definition.push(&name, flags & INT != 0, flags & LOWER != 0)?,
            _ => return Err(Fault::Truncated),
        }
    }
    Ok(definition)
}
