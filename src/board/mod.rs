//! What a key holds: a set, with its definition, deadlines and window if it has any.
//!
//! It knows nothing of Redis and reads no clock: times are given to it, in Unix milliseconds.
//! [`Board`] is declared in `face`, and other files each add one kind of method. Reading goes
//! straight to the set, and writing never does.

pub mod algebra;
#[cfg(any(test, feature = "check-invariants"))]
mod check;
mod define;
mod face;
mod members;
mod memory;
mod names;
mod overdue;
mod parts;
mod pointer;
mod terms;
#[cfg(test)]
mod tests;
mod update;

pub use face::{Board, Ticket};
pub(crate) use names::Names;
pub use overdue::{Lapse, Reach};
pub use parts::deadlines::Deadlines;
pub use parts::window::lengths::Period;
pub use parts::window::steps::Window;
pub use terms::Conditions;
pub use update::{Added, Change, Operation, Submitted, Terms};
