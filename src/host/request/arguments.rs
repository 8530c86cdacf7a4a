//! Reads a command's arguments from left to right.
#![deny(unsafe_code)]

use crate::error::{Error, Result};
use crate::host::api::strings::Arg;

/// The arguments that are still to be read. `what` names one in an error.
pub struct Args<'a> {
    command: &'static str,
    rest: &'a [Arg<'a>],
}

impl<'a> Args<'a> {
    pub(super) fn new(command: &'static str, rest: &'a [Arg<'a>]) -> Self {
        Self { command, rest }
    }

    pub fn command(&self) -> &'static str {
        self.command
    }

    pub fn rest(&self) -> &'a [Arg<'a>] {
        self.rest
    }

    pub fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    pub fn take(&mut self, count: usize, what: &'static str) -> Result<&'a [Arg<'a>]> {
        let Some(taken) = self.rest.split_off(..count) else { return Err(Error::Missing(what)) };
        Ok(taken)
    }

    #[inline]
    pub fn key(&mut self) -> Result<Arg<'a>> {
        Ok(self.take(1, "the key")?[0])
    }

    #[inline]
    pub fn bytes(&mut self, what: &'static str) -> Result<&'a [u8]> {
        Ok(self.take(1, what)?[0].bytes())
    }

    pub fn integer(&mut self, what: &'static str) -> Result<i64> {
        let text = self.bytes(what)?;
        Self::parse_integer(text).ok_or_else(|| Error::NotInteger(what, text.into()))
    }

    /// An integer from 0.
    pub fn count(&mut self, what: &'static str) -> Result<usize> {
        usize::try_from(self.integer(what)?).map_err(|_| Error::Negative(what))
    }

    /// An integer from 1.
    pub fn positive(&mut self, what: &'static str) -> Result<usize> {
        let number =
            Self::parse_integer(self.bytes(what)?).and_then(|number| usize::try_from(number).ok());
        number.filter(|&number| number > 0).ok_or(Error::NotPositive(what))
    }

    /// Takes the next argument if it is `word`, in any letter case.
    #[inline]
    pub fn keyword(&mut self, word: &str) -> bool {
        self.choice(&[(word, ())]).is_some()
    }

    /// Takes the next argument if it is one of the words, in any letter case.
    #[inline]
    pub fn choice<T: Copy>(&mut self, choices: &[(&str, T)]) -> Option<T> {
        let (next, rest) = self.rest.split_first()?;
        let next = next.bytes();
        let (_, value) =
            choices.iter().find(|(word, _)| next.eq_ignore_ascii_case(word.as_bytes()))?;
        self.rest = rest;
        Some(*value)
    }

    /// Whether `choice` would take the next argument.
    #[inline]
    pub fn comes_next<T: Copy>(&self, choices: &[(&str, T)]) -> bool {
        Self { ..*self }.choice(choices).is_some()
    }

    /// Like `choice`, where one of the words must come.
    pub fn one_of<T: Copy>(&mut self, what: &'static str, choices: &[(&str, T)]) -> Result<T> {
        match self.choice(choices) {
            Some(value) => Ok(value),
            None => Err(Error::Expected(what, self.bytes(what)?.into())),
        }
    }

    /// Fails if any argument is left.
    pub fn end(&self) -> Result<()> {
        self.rest.first().map_or(Ok(()), |next| Err(Error::Unexpected(next.bytes().into())))
    }

    /// Reads an integer as strictly as the server does: no plus, no leading zero, no `-0`. Its
    /// ACL check and our commands must agree on what `numkeys` says.
    pub fn parse_integer(text: &[u8]) -> Option<i64> {
        match text {
            b"0" => Some(0),
            [b'1'..=b'9', ..] | [b'-', b'1'..=b'9', ..] => str::from_utf8(text).ok()?.parse().ok(),
            _ => None,
        }
    }
}
