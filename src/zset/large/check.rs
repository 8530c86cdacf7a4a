//! Verifies that the index and the skiplist agree, for tests and fuzzers.

use super::lookup::Purpose;
use super::parts::Large;
use super::skiplist::Place;
use crate::zset::entry::Member;

impl Large {
    /// Panics if an invariant is broken.
    pub fn check(&self) {
        assert_eq!(self.index.check(), self.list.len());
        let mut scratch = Default::default();
        for leaf in self.list.check() {
            for place in (0..self.list.block(leaf).len()).map(|at| Place { leaf, at }) {
                let member = Member::new(self.record(place).name(&mut scratch));
                assert_eq!(self.find(member, Purpose::Read), Some(place));
            }
        }
    }
}
