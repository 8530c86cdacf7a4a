//! Opens keys to read and to write, and tells everyone what a write did.

pub mod algebra_input;
pub mod announce;
pub mod native_sets;
pub mod overdue;
pub mod read;
pub mod store;
pub mod write;
