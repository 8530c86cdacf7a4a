//! `MAXLEN` on a write whose own deadline has passed.
//!
//! A cap takes overdue members first, and here those include the ones that are being written. So
//! the write goes without the cap, which follows as a write of its own.

use std::ffi::CStr;

use super::terms::replay_of_trim;
use crate::board::Terms;
use crate::host::{Arg, Db, Replay, clock};

pub struct LateCap(Option<usize>);

impl LateCap {
    /// Takes the cap out of `terms` if it has to wait.
    #[inline(always)]
    pub fn take(terms: &mut Terms, db: &Db) -> Self {
        let has_passed = |deadline| deadline <= clock::command_time() && !db.follows();
        Self(terms.most.take_if(|_| terms.deadline.is_some_and(has_passed)))
    }

    /// The write has replied by now, so this cannot fail.
    #[inline(always)]
    pub fn apply(self, db: &mut Db, name: Arg, event: &CStr) {
        if let Some(most) = self.0 {
            trim(most, db, name, event);
        }
    }
}

#[cold]
fn trim(most: usize, db: &mut Db, name: Arg, event: &CStr) {
    let terms = Terms { most: Some(most), ..Terms::default() };
    // Another module may have given the key another type, on hearing of the write.
    let Ok(mut key) = db.write_members(name, std::iter::empty(), terms) else { return };
    if let trimmed @ 1.. = key.board_mut().map_or(0, |board| board.trim(most)) {
        let (command, words) = replay_of_trim(trimmed);
        key.commit(event, Replay::As(command, &words));
    }
}
