//! What a key holds: a set, with its definition, deadlines and window if it has any.
//!
//! It knows nothing of Redis and reads no clock: times are given to it, in Unix milliseconds.
//! [`Board`] is declared in `parts`, and other files each add one kind of method. Reading goes
//! straight to the set, and writing never does.

pub mod algebra;
#[cfg(any(test, feature = "check-invariants"))]
mod check;
mod conditions;
mod deadlines;
mod define;
mod handle;
mod headroom;
mod lapse;
mod memory;
mod names;
mod parts;
mod period;
mod removal;
mod setbacks;
mod slide;
mod submit;
#[cfg(test)]
mod tests;
mod window;

pub use conditions::Conditions;
pub use deadlines::Deadlines;
pub use lapse::{Lapse, Reach};
pub(crate) use names::Names;
pub use parts::{Board, Ticket};
pub use period::Period;
pub use submit::{Added, Change, Operation, Submitted, Terms};
pub use window::Window;
