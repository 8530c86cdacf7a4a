//! The data type: how the server saves, loads, copies, measures and frees a board.

mod aof;
mod callbacks;
mod compact;
mod digest;
mod fault;
mod fields;
mod parts;
mod rdb;
mod set;

pub use callbacks::register;
