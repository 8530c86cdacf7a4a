//! `NX`, `XX`, `GT` and `LT`, which hold a write back.

use crate::error::{Error, Result};
use crate::host::Args;
use crate::host::syntax::Part;
use crate::score::Packed;

pub const NX_OR_XX: Part =
    Part::one_of("condition", &[Part::word("NX"), Part::word("XX")]).optional();
pub const GT_OR_LT: Part =
    Part::one_of("comparison", &[Part::word("GT"), Part::word("LT")]).optional();

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Conditions {
    only_new: bool,
    only_existing: bool,
    only_greater: bool,
    only_less: bool,
}

impl Conditions {
    /// Takes the next argument if it is one of the four.
    pub fn take(&mut self, args: &mut Args) -> bool {
        let flags = [
            &mut self.only_new,
            &mut self.only_existing,
            &mut self.only_greater,
            &mut self.only_less,
        ];
        let choice = args.choice(&[("NX", 0), ("XX", 1), ("GT", 2), ("LT", 3)]);
        choice.map(|index| *flags[index] = true).is_some()
    }

    /// Takes the next argument if it is `NX` or `XX`.
    pub fn take_nx_or_xx(&mut self, args: &mut Args) -> bool {
        let flags = [&mut self.only_new, &mut self.only_existing];
        args.choice(&[("NX", 0), ("XX", 1)]).map(|index| *flags[index] = true).is_some()
    }

    pub fn validate(self) -> Result<()> {
        if self.only_new && self.only_existing {
            return Err(Error::NxWithXx);
        }
        if u8::from(self.only_new) + u8::from(self.only_greater) + u8::from(self.only_less) > 1 {
            return Err(Error::GtWithLtOrNx);
        }
        Ok(())
    }

    pub fn are_none(self) -> bool {
        self == Self::default()
    }

    /// Whether a member that has the score `old`, or is new, may be written at all.
    pub fn allow_member<T>(self, old: Option<T>) -> bool {
        if old.is_some() { !self.only_new } else { !self.only_existing }
    }

    pub fn allow(self, old: Option<Packed>, new: Packed) -> bool {
        let allow_change =
            |old| (!self.only_greater || new > old) && (!self.only_less || new < old);
        self.allow_member(old) && old.is_none_or(allow_change)
    }
}
