//! What a key holds: a set, with its definition and parts if it has any.
//!
//! It knows nothing of Redis and reads no clock: times are given to it, in Unix milliseconds.
//! [`Board`] is declared in `face`, and other files each add one kind of method. Reading goes
//! straight to the set, and writing goes through `members`.

mod add;
pub mod algebra;
#[cfg(any(test, feature = "check-invariants"))]
mod check;
mod define;
mod face;
mod members;
mod memory;
mod names;
mod once;
mod overdue;
mod parts;
mod pointer;
mod terms;
#[cfg(test)]
mod tests;
mod update;

pub use add::Added;
pub use face::{Board, Ticket};
pub(crate) use names::Names;
pub use overdue::{Overdue, Reach};
pub use parts::Parts;
pub use parts::deadlines::Deadlines;
pub use parts::details::Details;
pub(crate) use parts::each_part;
pub use parts::part::Belongings;
pub use parts::tokens::{Token, Tokens};
pub use parts::window::lengths::Lengths;
pub use parts::window::steps::Window;
pub use terms::{Conditions, Terms};
pub use update::{Change, Once, Operation, Submitted, Update};
