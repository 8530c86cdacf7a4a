//! The stated limits. A command that would pass one is refused before it changes anything.

pub const DIMENSIONS: usize = 256;
pub const MEMBERS: usize = u32::MAX as usize;
pub const RANDOM_REPEATS: usize = 1_000_000;
pub const RANDOM_REPLY_BYTES: usize = 1 << 30;
pub const PATTERN_BYTES: usize = 4096;
