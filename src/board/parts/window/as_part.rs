//! A window as a part of its board.

use super::steps::Window;
use crate::board::parts::part::{
    Belongings, Part, free_effort, next_cursor, relocate_set, split_cursor,
};
use crate::zset::{Entry, Member, Relocator, heap_bytes};

impl Part for Window {
    const FOLLOWS_MEMBERS: bool = true;

    fn needed_for(_: &Belongings) -> Option<Self> {
        None
    }

    /// An increment can be refused, so [`Window::record`] has had it before the write.
    fn written(&mut self, _: Entry, _: &Belongings) -> bool {
        false
    }

    fn removed(&mut self, members: &[Member]) {
        self.forget(members);
    }

    fn lend(&self, _: &[u8], _: &mut Belongings) {}

    fn is_idle(&self) -> bool {
        false
    }

    /// When the oldest step leaves.
    fn next_due(&self) -> Option<i64> {
        Some(self.steps().next()?.0 + self.lengths.window_seconds * 1000)
    }

    fn heap_bytes(&self) -> usize {
        heap_bytes(&self.steps) + self.step_bytes + self.non_gains.0.heap_bytes()
    }

    fn free_effort(&self) -> usize {
        self.steps().map(|(_, sums)| free_effort(sums)).sum()
    }

    fn relocate(&mut self, cursor: u64, relocator: &mut impl Relocator) -> Option<u64> {
        if cursor == 0 {
            relocator.vec(&mut self.steps);
        }
        let ((number, step), sets) = (split_cursor(cursor), 1 + self.steps.len());
        let set = match number.checked_sub(1) {
            None => &mut self.non_gains.0,
            Some(number) => &mut self.steps.get_mut(number)?.sums,
        };
        next_cursor(cursor, relocate_set(set, step, relocator).is_some(), sets)
    }

    #[cfg(any(test, feature = "check-invariants"))]
    fn check(&self, totals: &crate::zset::ZSet, schema: crate::score::Schema) {
        use crate::zset::{Direction, ZSet};

        let contents = |set: &ZSet| {
            set.check();
            let mut rows = Vec::new();
            set.all(Direction::Ascending).for_each(|entry| {
                rows.push((entry.score.bytes().to_vec(), entry.member.to_vec()));
            });
            rows
        };
        assert!(self.steps().map(|(start, _)| start).is_sorted_by(|a, b| a < b));
        assert!(self.steps().all(|(_, sums)| !contents(sums).is_empty()));
        assert_eq!(self.step_bytes, self.steps().map(|(_, sums)| sums.heap_bytes()).sum::<usize>());
        let steps = self.steps().map(|(start, sums)| (start, sums.clone())).collect();
        let (anew, sums) = Self::from_steps(self.lengths, schema, totals.dims(), steps).unwrap();
        assert!(contents(&sums) == contents(totals));
        assert!(contents(&anew.non_gains.0) == contents(&self.non_gains.0));
    }
}
