//! Verifies that the index and the skiplist agree, for tests and fuzzers.

use super::lookup::Purpose;
use super::parts::Large;
use super::skiplist::Place;
use crate::zset::entry::Member;

impl Large {
    /// Panics if an invariant is broken.
    pub fn check(&self) {
        assert_eq!(self.index.check(), self.list.len());
        for (ahead, &hash) in self.next_pops.hashes.iter().rev().enumerate() {
            let rank =
                if self.next_pops.from_the_lowest { ahead } else { self.list.len() - 1 - ahead };
            assert_eq!(self.record(self.list.locate(rank)).hash(), hash);
        }
        let mut scratch = Default::default();
        for leaf in self.list.check() {
            for place in (0..self.list.block(leaf).len()).map(|at| Place { leaf, at }) {
                let member = Member::new(self.record(place).name(&mut scratch));
                assert_eq!(self.find(member, Purpose::Read), Some(place));
            }
        }
    }
}
