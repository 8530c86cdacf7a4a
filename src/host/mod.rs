//! The server: safe wrappers around the module API.
//!
//! Its folders, each of which imports only from those below:
//!
//! | | |
//! |---|---|
//! | `request` | a command's way from its declaration to its reply |
//! | `module` | loading, the settings and `INFO` |
//! | `keyspace` | opening keys, and ending a write |
//! | `value` | a board in the server's hands: counted, saved, defragmented |
//! | `timer` | when which key is to be looked at |
//! | `api` | the server's functions, strings, allocator and clock |
//!
//! Every call into the server is `unsafe`. Its reason is nearly always the same: the wrapper holds
//! a pointer that the server handed to the running callback, and cannot outlive that callback.
//! Functions that older servers lack are detected by their pointer, never by a version number.
#![allow(unsafe_code)]

#[macro_use]
pub mod api;

pub mod keyspace;
pub mod module;
pub mod request;
pub mod timer;
pub mod value;

pub use api::clock;
pub use api::db::Db;
pub use api::loader::{LoadError, Loader};
pub use api::strings::{Arg, Strings};
pub use keyspace::algebra_input::Source;
pub use keyspace::announce::Replay;
pub use keyspace::read::Opened;
pub use keyspace::write::WriteKey;
pub use module::settings;
pub use request::arguments::Args;
pub use request::declaration;
pub use request::dispatch::Family;
pub(crate) use request::dispatch::family;
pub use request::reply::Reply;
