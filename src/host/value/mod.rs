//! A board in the server's hands: owned, counted, saved and defragmented.

pub mod counters;
pub mod defrag;
pub mod ownership;
pub mod spelling;
pub mod stream;
