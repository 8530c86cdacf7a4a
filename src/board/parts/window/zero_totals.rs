//! Tells whether a member whose total is zero still has an increment in the window.
//!
//! A sum is a gain if its first dimension that is not zero is positive. Gains never add up to
//! zero. So only the other sums need counting, and most windows have none.

use crate::score::{Kind, Packed, PackedBuf, Value};
use crate::zset::{Member, ZSet};

pub fn is_non_gain(sum: &[Value]) -> bool {
    sum.iter().map(|value| value.integer()).find(|&value| value != 0).is_none_or(|value| value < 0)
}

/// Members, scored by how many steps hold a sum of theirs that is no gain.
#[derive(Clone)]
pub struct NonGains(pub ZSet);

fn count_of(score: Packed) -> i64 {
    Kind::INTEGER.unpack(&mut score.numbers()).map_or(0, Value::integer)
}

impl NonGains {
    pub fn none() -> Self {
        Self(ZSet::new(1))
    }

    pub fn has(&self, member: &[u8]) -> bool {
        !self.0.is_empty() && self.0.find(member).is_some()
    }

    pub fn add(&mut self, member: Member, change: i64) {
        if change == 0 {
            return;
        }
        let (entry, mut packed) = (self.0.entry(member), PackedBuf::default());
        match entry.score().map_or(0, |count| count_of(count.get())) + change {
            0 => _ = self.0.remove(member),
            count => {
                Kind::INTEGER.pack_integer(count, &mut packed);
                entry.insert(packed.get());
            }
        }
    }
}
