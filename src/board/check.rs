//! Verifies that the parts of a board agree, for tests and fuzzers.

use super::face::Board;
use super::parts::each_part;
use super::parts::part::Part;

impl Board {
    /// Panics if an invariant is broken.
    pub fn check(&self) {
        self.set.check();
        assert!(self.extras.is_none() || !self.is_bare() || self.ticket().is_some());
        let Some(parts) = self.parts() else { return };
        each_part!(parts, |slot| {
            if let Some(part) = slot {
                assert!(!part.is_idle());
                part.check(&self.set, self.schema());
            }
        });
    }
}
