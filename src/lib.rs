//! Sorted sets whose score has up to 256 dimensions, as a Redis module.

pub mod error;
pub mod limits;
pub mod pattern;
pub mod score;
pub mod zset;
