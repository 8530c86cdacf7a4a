//! Counts a board's memory, and lets a defragmenter move it.

use std::mem::replace;

use super::face::{Board, Extras};
use super::parts::window::steps::Window;
use crate::zset::{Relocator, ZSet, heap_bytes, size_class};

/// A cursor is the number of a set, and below that a step within it.
const STEP_BITS: u32 = 32;

impl Board {
    /// Everything that the board has allocated, in O(1).
    #[inline]
    pub fn heap_bytes(&self) -> usize {
        self.set.heap_bytes() + self.extras.as_deref().map_or(0, Extras::heap_bytes)
    }

    /// Counts as a native sorted set does: 1 for a single allocation, and else the members.
    pub fn free_effort(&self) -> usize {
        let effort = |set: &ZSet| if set.is_small() { 1 } else { set.len() };
        let steps = self.window().into_iter().flat_map(Window::steps).map(|(_, sums)| sums);
        steps.chain(self.deadlines().map(|all| all.set())).chain([&self.set]).map(effort).sum()
    }

    /// Offers a few allocations to `relocator`, and returns the cursor to go on from, if any.
    /// Cursors start at 0, and the board may change between calls.
    pub fn relocate(&mut self, cursor: u64, relocator: &mut impl Relocator) -> Option<u64> {
        if cursor == 0 {
            self.extras = self.extras.take().map(|extras| relocator.boxed(extras));
            self.extras.iter_mut().for_each(|extras| extras.relocate(relocator));
        }
        let (number, step) = (cursor >> STEP_BITS, cursor as u32 as usize);
        let set = self.set_numbered(number as usize)?;
        let more;
        (*set, more) = replace(set, ZSet::new(1)).relocate(step, relocator);
        let next_set = self.set_numbered(number as usize + 1).map(|_| (number + 1) << STEP_BITS);
        if more { Some(cursor + 1) } else { next_set }
    }

    fn set_numbered(&mut self, number: usize) -> Option<&mut ZSet> {
        let Some(further) = number.checked_sub(1) else { return Some(&mut self.set) };
        match (self.extras.as_deref_mut()?, further) {
            (Extras { deadlines: Some(deadlines), .. }, 0) => Some(&mut deadlines.set),
            (Extras { window: Some(window), .. }, 0) => Some(&mut window.setbacks.0),
            (Extras { window, .. }, _) => {
                Some(&mut window.as_mut()?.steps.get_mut(further - 1)?.sums)
            }
        }
    }
}

impl Extras {
    fn heap_bytes(&self) -> usize {
        let definition = self.definition.iter().flat_map(|own| own.capacities()).map(size_class);
        let window = self.window.as_ref().map_or(0, |window| {
            size_class(size_of::<Window>()) + heap_bytes(&window.steps) + window.set_bytes()
        });
        size_class(size_of::<Self>())
            + definition.sum::<usize>()
            + self.deadlines.as_ref().map_or(0, |deadlines| deadlines.set.heap_bytes())
            + window
    }

    /// Relocates all but the sets.
    fn relocate(&mut self, relocator: &mut impl Relocator) {
        if let Some(definition) = &mut self.definition {
            let (kinds, names) = definition.allocations();
            relocator.vec(kinds);
            relocator.vec(names);
        }
        self.window = self.window.take().map(|window| relocator.boxed(window));
        self.window.iter_mut().for_each(|window| relocator.vec(&mut window.steps));
    }
}
