//! The syntax and the steps that several families share.

pub mod inputs;
pub mod order;
pub mod selection;
pub mod submission;
pub mod syntax;
pub mod terms;
