//! The options that say on what terms a score is written: conditions, a cap, a deadline.

use std::ffi::CStr;

use crate::board::{Conditions, Terms};
use crate::error::{Error, Result};
use crate::host::declaration::Syntax;
use crate::host::{Args, Strings, clock};
use crate::limits;

pub const NX_OR_XX: Syntax =
    Syntax::one_of("condition", &[Syntax::word("NX"), Syntax::word("XX")]).optional();
pub const GT_OR_LT: Syntax =
    Syntax::one_of("comparison", &[Syntax::word("GT"), Syntax::word("LT")]).optional();
pub const MAXLEN: Syntax = Syntax::integer("maxlen").after("MAXLEN").optional();
pub const EXPIRATION: Syntax = Syntax::one_of(
    "expiration",
    &[
        SECONDS.after("EX"),
        MILLISECONDS.after("PX"),
        UNIX_SECONDS.after("EXAT"),
        UNIX_MILLISECONDS.after("PXAT"),
    ],
)
.optional();

pub const SECONDS: Syntax = Syntax::integer("seconds");
pub const MILLISECONDS: Syntax = Syntax::integer("milliseconds");
pub const UNIX_SECONDS: Syntax = Syntax::integer("unix-time-seconds");
pub const UNIX_MILLISECONDS: Syntax = Syntax::integer("unix-time-milliseconds");

/// How a command gives or wants a time.
#[derive(Clone, Copy)]
pub struct Scale {
    milliseconds: i64,
    is_relative: bool,
}

impl Scale {
    pub const EX: Self = Self { milliseconds: 1000, is_relative: true };
    pub const PX: Self = Self { milliseconds: 1, is_relative: true };
    pub const EXAT: Self = Self { milliseconds: 1000, is_relative: false };
    pub const PXAT: Self = Self { milliseconds: 1, is_relative: false };

    fn origin(self) -> i64 {
        if self.is_relative { clock::command_time() } else { 0 }
    }

    /// Reads a time as Unix milliseconds.
    pub fn take(self, args: &mut Args) -> Result<i64> {
        let given = args.integer("the time")?;
        let time = given.saturating_mul(self.milliseconds).saturating_add(self.origin());
        if given >= 0 && time <= limits::TIME { Ok(time) } else { Err(Error::BadTime(given)) }
    }

    /// Turns Unix milliseconds into this scale. It rounds up, as `HTTL` does.
    pub fn converter(self) -> impl Fn(i64) -> i64 {
        let origin = self.origin();
        move |time| ((time - origin).max(0) + self.milliseconds - 1) / self.milliseconds
    }
}

/// Takes the next argument if it is `NX` or `XX`.
pub fn take_nx_or_xx(args: &mut Args, conditions: &mut Conditions) -> bool {
    let flags = [&mut conditions.only_new, &mut conditions.only_existing];
    args.choice(&[("NX", 0), ("XX", 1)]).map(|index| *flags[index] = true).is_some()
}

/// Takes the next argument if it is `NX`, `XX`, `GT` or `LT`.
pub fn take_condition(args: &mut Args, conditions: &mut Conditions) -> bool {
    take_nx_or_xx(args, conditions) || {
        let flags = [&mut conditions.only_greater, &mut conditions.only_less];
        args.choice(&[("GT", 0), ("LT", 1)]).map(|index| *flags[index] = true).is_some()
    }
}

/// Takes the next option if it is one of the terms.
pub fn take_term(args: &mut Args, terms: &mut Terms) -> Result<bool> {
    const SCALES: &[(&str, Scale)] =
        &[("EX", Scale::EX), ("PX", Scale::PX), ("EXAT", Scale::EXAT), ("PXAT", Scale::PXAT)];
    if args.keyword("MAXLEN") {
        if terms.most.replace(args.positive("MAXLEN")?).is_some() {
            return Err(Error::Syntax("MAXLEN is given twice"));
        }
    } else if let Some(scale) = args.choice(SCALES) {
        if terms.deadline.replace(scale.take(args)?).is_some() {
            return Err(Error::Syntax("only one of EX, PX, EXAT and PXAT may be given"));
        }
    } else {
        return Ok(take_condition(args, &mut terms.conditions));
    }
    Ok(true)
}

pub fn take_token<'a>(args: &mut Args<'a>) -> Result<&'a [u8]> {
    let token = args.bytes("the token")?;
    let fits = (1..=limits::TOKEN_BYTES).contains(&token.len());
    if fits { Ok(token) } else { Err(Error::TokenLength(token.into())) }
}

pub fn validate(conditions: Conditions) -> Result<()> {
    let Conditions { only_new, only_existing, only_greater, only_less } = conditions;
    if only_new && only_existing {
        return Err(Error::NxWithXx);
    }
    if u8::from(only_new) + u8::from(only_greater) + u8::from(only_less) > 1 {
        return Err(Error::GtWithLtOrNx);
    }
    Ok(())
}

/// The command that removes what a cap has, which is at least one member.
pub fn replay_of_trim(trimmed: usize) -> (&'static CStr, Strings) {
    let mut words = Strings::default();
    words.push_option(b"0", trimmed - 1);
    (c"EXZREMRANGEBYRANK", words)
}
