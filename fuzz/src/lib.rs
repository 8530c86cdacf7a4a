//! A stand-in for the server, in the fuzzer's own process. The module loads into it through its
//! real entry point and runs unchanged, while the stand-in checks how it uses the API.
//!
//! The API's functions are all `unsafe` for one reason: each takes pointers that the stand-in gave
//! to the module, which must hand them back while they are live.

mod blocking;
mod call;
mod clock;
mod events;
mod io;
mod keys;
mod loader;
mod memory;
mod module;
mod nested;
mod pause;
mod reply;
mod server;
mod status;
mod strings;
mod value;

pub use io::Item;
pub use loader::{load, load_with};
pub use server::Server;
pub use strings::Words;
pub use value::{Set, Value};

/// Runs one input from a fresh start, and panics if it leaks.
pub fn run_input(work: impl Fn()) {
    memory::without_leaks(|| {
        work();
        clock::rewind();
    });
}
