//! The syntax and the steps that several families share.

pub mod details;
pub mod inputs;
pub mod late_cap;
pub mod order;
pub mod row;
pub mod selection;
pub mod submission;
pub mod syntax;
pub mod terms;
