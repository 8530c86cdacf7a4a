//! Counts a board's memory, and lets a defragmenter move it.

use super::face::{Board, Extras};
use super::parts::each_part;
use super::parts::part::{Part, free_effort, relocate_set};
use crate::zset::{Relocator, size_class};

/// A cursor is 0 for the set or else the number of a part, and below that a cursor within it.
const WITHIN_BITS: u32 = 60;

impl Board {
    /// Everything that the board has allocated, in O(1).
    #[inline]
    pub fn heap_bytes(&self) -> usize {
        self.set.heap_bytes() + self.extras.as_deref().map_or(0, Extras::heap_bytes)
    }

    /// About how many allocations it has.
    pub fn free_effort(&self) -> usize {
        let parts = self.parts().into_iter().flat_map(|parts| {
            each_part!(parts, |slot| slot.as_ref().map_or(0, |part| part.free_effort()))
        });
        free_effort(&self.set) + parts.sum::<usize>()
    }

    /// Offers a few allocations to `relocator`, and returns the cursor to go on from, if any.
    /// Cursors start at 0, and the board may change between calls.
    pub fn relocate(&mut self, cursor: u64, relocator: &mut impl Relocator) -> Option<u64> {
        if cursor == 0 {
            self.extras = self.extras.take().map(|extras| relocator.boxed(extras));
            self.extras.iter_mut().for_each(|extras| extras.relocate(relocator));
        }
        let (wanted, within) = (cursor >> WITHIN_BITS, cursor & ((1 << WITHIN_BITS) - 1));
        let mut next =
            (wanted == 0).then(|| relocate_set(&mut self.set, within, relocator)).flatten();
        let Some(extras) = &mut self.extras else { return next };
        let mut number = 0;
        each_part!(&mut extras.parts, |slot| {
            number += 1;
            if let Some(part) = slot.as_mut().filter(|_| next.is_none() && number >= wanted) {
                let within =
                    if number > wanted { Some(0) } else { part.relocate(within, relocator) };
                next = within.map(|within| number << WITHIN_BITS | within);
            }
        });
        next
    }
}

impl Extras {
    fn heap_bytes(&self) -> usize {
        let definition = self.definition.iter().flat_map(|own| own.capacities()).map(size_class);
        let parts = each_part!(&self.parts, |slot| {
            slot.as_deref().map_or(0, |part| size_class(size_of_val(part)) + part.heap_bytes())
        });
        size_class(size_of::<Self>()) + definition.sum::<usize>() + parts.iter().sum::<usize>()
    }

    /// Relocates the definition, and the box of each part.
    fn relocate(&mut self, relocator: &mut impl Relocator) {
        if let Some(definition) = &mut self.definition {
            let (kinds, names) = definition.allocations();
            relocator.vec(kinds);
            relocator.vec(names);
        }
        each_part!(&mut self.parts, |slot| *slot = slot.take().map(|part| relocator.boxed(part)));
    }
}
