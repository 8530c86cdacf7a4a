//! The terms on which a score is written.

use super::face::Board;
use super::parts::part::Belongings;
use crate::error::{Error, Result};

#[derive(Clone, Copy, Debug, Default)]
pub struct Terms {
    pub conditions: Conditions,
    /// The lowest members are removed afterwards, until so many remain.
    pub most: Option<usize>,
    /// For each member that passes the conditions.
    pub deadline: Option<i64>,
}

impl Terms {
    /// `details` with the deadline.
    #[inline(always)]
    pub(super) fn belongings<'a>(self, details: &Belongings<'a>) -> Belongings<'a> {
        Belongings { deadline: self.deadline.map(Some), ..details.clone() }
    }
}

/// `NX`, `XX`, `GT` and `LT`, which hold a write back.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Conditions {
    pub only_new: bool,
    pub only_existing: bool,
    pub only_greater: bool,
    pub only_less: bool,
}

impl Conditions {
    pub fn are_none(self) -> bool {
        self == Self::default()
    }

    /// Whether something that is there, or is not, may be written at all.
    pub fn allow_any(self, is_there: bool) -> bool {
        if is_there { !self.only_new } else { !self.only_existing }
    }

    pub fn allow_change<T: Ord>(self, old: T, new: T) -> bool {
        (!self.only_greater || new > old) && (!self.only_less || new < old)
    }

    pub fn allow<T: Ord>(self, old: Option<T>, new: T) -> bool {
        self.allow_any(old.is_some()) && old.is_none_or(|old| self.allow_change(old, new))
    }
}

impl Board {
    /// Fails if the board has a window, which takes neither whole scores nor deadlines.
    #[inline]
    pub fn refuse_window(&self, deadline: Option<i64>) -> Result<()> {
        match (self.window(), deadline) {
            (None, _) => Ok(()),
            (Some(_), None) => Err(Error::WindowTakesIncrements),
            (Some(_), Some(_)) => Err(Error::WindowTakesNoDeadline),
        }
    }
}
