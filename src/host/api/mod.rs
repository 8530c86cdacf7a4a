//! The server's functions, strings, allocator and clock, and what kind of node it is.

#[macro_use]
pub mod functions;

pub mod allocator;
pub mod call;
pub mod clock;
pub mod db;
pub mod loader;
pub mod role;
pub mod strings;
