//! `MAXLEN` on a write whose own deadline has passed.
//!
//! A cap takes overdue members first, and here those include the ones that are being written. So
//! the write goes without the cap, which follows as a write of its own.

use std::ffi::CStr;

use crate::board::Terms;
use crate::error::Result;
use crate::host::{Arg, Db, Replay, Strings, clock};

pub struct LateCap(Option<usize>);

impl LateCap {
    /// Takes the cap out of `terms` if it has to wait.
    #[inline(always)]
    pub fn take(terms: &mut Terms, db: &Db) -> Self {
        let has_passed = |deadline| deadline <= clock::command_time() && !db.follows();
        Self(terms.most.take_if(|_| terms.deadline.is_some_and(has_passed)))
    }

    #[inline(always)]
    pub fn apply(self, db: &mut Db, name: Arg, event: &CStr) -> Result<()> {
        self.0.map_or(Ok(()), |most| trim(most, db, name, event))
    }
}

#[cold]
fn trim(most: usize, db: &mut Db, name: Arg, event: &CStr) -> Result<()> {
    let terms = Terms { most: Some(most), ..Terms::default() };
    let mut key = db.write_members(name, std::iter::empty(), terms)?;
    if let Some(last) = key.board_mut().and_then(|board| board.trim(most).checked_sub(1)) {
        let mut words = Strings::default();
        words.push_option(b"0", last);
        key.commit(event, Replay::As(c"EXZREMRANGEBYRANK", &words));
    }
    Ok(())
}
