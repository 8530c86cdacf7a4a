//! The server: safe wrappers around the module API.
//!
//! Every call into the server is `unsafe`. Its reason is nearly always the same: the wrapper holds
//! a pointer that the server handed to the running callback, and cannot outlive that callback.
//! Functions that older servers lack are detected by their pointer, never by a version number.
#![allow(unsafe_code)]

#[macro_use]
mod api;

mod acl;
mod agenda;
mod allocator;
mod announce;
mod args;
mod blocking;
mod call;
pub mod clock;
mod cluster;
pub mod command;
mod counters;
mod db;
pub mod defrag;
mod describe;
pub mod expiry;
pub mod info;
mod input;
pub mod io;
mod load;
mod native;
mod output;
mod pause;
mod reply;
pub mod role;
pub mod settings;
mod store;
mod strings;
pub mod syntax;
pub mod timer;
pub mod value;
mod words;
mod write;

pub use agenda::Address;
pub use announce::Replay;
pub use args::Args;
pub use db::{Db, Opened};
pub use input::Source;
pub use load::{LoadError, Loader, load};
pub use reply::Reply;
pub use strings::{Arg, Strings};
pub use write::WriteKey;
