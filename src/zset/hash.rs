//! The hash of a member.

use std::hash::{BuildHasher, Hasher, RandomState};
use std::sync::LazyLock;

use foldhash::SharedSeed;
use foldhash::quality::FoldHasher;

/// One random seed for the whole process, so that a scan cursor stays good when its key is
/// reloaded or stored over. Tests fix it to be repeatable.
static SEED: LazyLock<(u64, SharedSeed)> = LazyLock::new(|| {
    let random = || if cfg!(test) { 7 } else { RandomState::new().hash_one(()) };
    (random(), SharedSeed::from_u64(random()))
});

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Hash(pub u32);

impl Hash {
    #[inline]
    pub fn of(member: &[u8]) -> Self {
        let (seed, shared_seed) = &*SEED;
        let mut hasher = FoldHasher::with_seed(*seed, shared_seed);
        hasher.write(member);
        Self((hasher.finish() >> 32) as u32)
    }

    /// The byte that a block keeps. The index spends the high bits.
    pub fn tag(self) -> u8 {
        self.0 as u8
    }
}
