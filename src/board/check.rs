//! Verifies that the parts of a board agree, for tests and fuzzers.

use super::face::Board;

impl Board {
    /// Panics if an invariant is broken.
    pub fn check(&self) {
        self.set.check();
        assert!(self.extras.is_none() || !self.is_bare() || self.ticket().is_some());
        if let Some(deadlines) = self.deadlines() {
            deadlines.set().check();
            let anew =
                Self::new(self.set.clone(), self.schema()).with_deadlines(deadlines.set.clone());
            assert_eq!(anew.expect("only members have deadlines").next_due(), self.next_due());
        }
        self.window().inspect(|window| window.check(&self.set, self.schema()));
    }
}
