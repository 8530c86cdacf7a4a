//! Our own layout, after its mark: the format version, the dimension count, a bit for each further
//! part that the value has, and then the parts. A set is its member count and then runs of rows,
//! highest first, each run one string.

use super::fault::Fault;
use super::fields::{check_members, read_dims, read_unsigned};
use super::set::run::{RunReader, RunWriter};
use crate::board::{Board, Period};
use crate::host::value::stream::Io;
use crate::limits;
use crate::score::{Definition, Schema};
use crate::zset::{Builder, Direction, ZSet};

const VERSION: u64 = 1;
/// A run ends once it has this many bytes.
const RUN_BYTES: usize = 32 << 10;

/// Before the members: for each dimension its flags and its name.
const DEFINITION: u64 = 1;
/// After the members: a set of one dimension.
const DEADLINES: u64 = 2;
/// In the place of the members: two lengths, a count of steps, and each one's start and set.
const WINDOW: u64 = 4;

const INT: u64 = 1;
const LOWER: u64 = 2;

fn bit(bit: u64, is_set: bool) -> usize {
    if is_set { bit as usize } else { 0 }
}

pub fn save(io: &mut Io, board: &Board) {
    let schema = board.schema();
    io.write_unsigned(VERSION as usize);
    io.write_unsigned(board.dims());
    io.write_unsigned(
        bit(DEFINITION, schema.0.is_some())
            | bit(DEADLINES, board.deadlines().is_some())
            | bit(WINDOW, board.window().is_some()),
    );
    for (name, kind) in schema.0.into_iter().flat_map(Definition::dimensions) {
        io.write_unsigned(bit(INT, kind.is_integer()) | bit(LOWER, kind.is_lower));
        io.write_bytes(name);
    }
    if let Some(window) = board.window() {
        board.window_and_step().into_iter().for_each(|seconds| io.write_unsigned(seconds as usize));
        io.write_unsigned(window.steps().len());
        for (start, sums) in window.steps() {
            io.write_unsigned(start as usize);
            save_set(io, sums, schema);
        }
    } else {
        save_set(io, board, schema);
    }
    if let Some(deadlines) = board.deadlines() {
        save_set(io, deadlines.set(), Schema::PLAIN);
    }
}

fn save_set(io: &mut Io, set: &ZSet, schema: Schema) {
    io.write_unsigned(set.len());
    let (mut entries, mut run) = (set.all(Direction::Descending), RunWriter::new(set.dims()));
    while entries.remaining() > 0 {
        run.clear();
        while run.bytes().len() < RUN_BYTES
            && let Some(entry) = entries.next_entry()
        {
            schema.specialized(
                #[inline(always)]
                |schema| run.push(entry, schema),
            );
        }
        io.write_bytes(run.bytes());
    }
}

pub fn load(io: &mut Io) -> Result<Board, Fault> {
    match read_unsigned(io)? {
        VERSION => {}
        version => return Err(Fault::Version(version)),
    }
    let (dims, parts) = (read_dims(io)?, read_unsigned(io)?);
    if parts == DEFINITION | WINDOW {
        let definition = load_definition(io, dims)?;
        return load_window(io, &definition);
    } else if parts & !(DEFINITION | DEADLINES) != 0 {
        return Err(Fault::Parts(parts));
    }
    let definition = (parts & DEFINITION != 0).then(|| load_definition(io, dims)).transpose()?;
    let schema = Schema(definition.as_ref());
    let board = Board::new(load_set(io, dims, schema)?, schema);
    match parts & DEADLINES {
        _ if board.is_gone() => Err(Fault::Members(0)),
        0 => Ok(board),
        _ => board.with_deadlines(load_set(io, 1, Schema::PLAIN)?).ok_or(Fault::Deadlines),
    }
}

fn load_definition(io: &mut Io, dims: usize) -> Result<Definition, Fault> {
    let mut definition = Definition::default();
    for _ in 0..dims {
        let flags = Some(read_unsigned(io)?).filter(|flags| flags & !(INT | LOWER) == 0);
        let (flags, name) = flags.zip(io.read_bytes()).ok_or(Fault::Truncated)?;
        definition.push(&name, flags & INT != 0, flags & LOWER != 0)?;
    }
    Ok(definition)
}

fn load_window(io: &mut Io, definition: &Definition) -> Result<Board, Fault> {
    let period = Period::new(read_unsigned(io)? as i64, read_unsigned(io)? as i64)?;
    let (mut steps, mut earliest) = (Vec::new(), 0);
    for _ in 0..read_unsigned(io)? {
        let start = read_unsigned(io)? as i64;
        if !(earliest..=limits::TIME).contains(&start) || period.step_start(start) != start {
            return Err(Fault::Steps);
        }
        let sums = load_set(io, definition.dims(), Schema(Some(definition)))?;
        steps.push((start, Some(sums).filter(|sums| !sums.is_empty()).ok_or(Fault::Steps)?));
        earliest = start + 1;
    }
    Ok(Board::from_steps(definition, period, steps)?)
}

fn load_set(io: &mut Io, dims: usize, schema: Schema) -> Result<ZSet, Fault> {
    let mut remaining = check_members(read_unsigned(io)?)?;
    let mut builder = Builder::new(dims);
    while remaining > 0 {
        let bytes = io.read_bytes().filter(|bytes| !bytes.is_empty()).ok_or(Fault::Truncated)?;
        let mut run = RunReader::new(dims, &bytes);
        while let Some(entry) = schema.specialized(
            #[inline(always)]
            |schema| run.next_entry(schema),
        )? {
            remaining = remaining.checked_sub(1).ok_or(Fault::Truncated)?;
            builder.push(entry);
        }
    }
    builder.finish().ok_or(Fault::Duplicate)
}
