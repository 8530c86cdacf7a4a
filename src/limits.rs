//! The stated limits. A command that would pass one is refused before it changes anything.

pub const DIMENSIONS: usize = 256;
pub const NAME_BYTES: usize = 64;
pub const MEMBERS: usize = u32::MAX as usize;
pub const RANDOM_REPEATS: usize = 1_000_000;
pub const RANDOM_REPLY_BYTES: usize = 1 << 30;
pub const PATTERN_BYTES: usize = 4096;
/// The latest deadline, in Unix milliseconds: in the year 6429.
pub const TIME: i64 = (1 << 47) - 1;
pub const WINDOW_SECONDS: i64 = u32::MAX as i64;
pub const WINDOW_STEPS: i64 = 1000;
pub const DATA_BYTES: usize = 1 << 16;
/// For one member.
pub const GROUPS: usize = 16;
pub const GROUP_BYTES: usize = 256;
pub const TOKEN_BYTES: usize = 128;
pub const TOKEN_SECONDS: i64 = 30 * 24 * 60 * 60;
