//! What a board may have beside its set.

pub mod deadlines;
pub mod window;
