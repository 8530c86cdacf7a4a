//! Remembers and forgets the tokens of writes that count once.

use super::face::Board;
use super::parts::tokens::{Token, Tokens};
use crate::error::{Error, Result};
use crate::zset::ZSet;

impl Board {
    fn tokens(&self) -> Option<&Tokens> {
        self.parts()?.tokens.as_deref()
    }

    pub(super) fn remembers(&self, token: Token, now: i64) -> bool {
        self.tokens().is_some_and(|tokens| tokens.remembers(token, now))
    }

    pub(super) fn require_room_for_token(&self) -> Result<()> {
        let has_room = self.tokens().is_none_or(|tokens| tokens.set().has_room_for(1, || 1));
        if has_room { Ok(()) } else { Err(Error::TooManyTokens) }
    }

    /// The board must have a definition. Returns whether that is a change.
    pub fn remember(&mut self, token: Token, until: i64) -> Result<bool> {
        self.require_room_for_token()?;
        let slot = &mut self.extras.get_or_insert_default().parts.tokens;
        Ok(slot.get_or_insert_with(|| Box::new(Tokens::none())).insert(token, until))
    }

    /// Drops up to `most` tokens whose time has come, the oldest first. Returns how many.
    pub fn drop_tokens(&mut self, now: i64, most: usize) -> usize {
        let tokens = self.extras.as_mut().and_then(|extras| extras.parts.tokens.as_mut());
        let dropped = tokens.map_or(0, |tokens| tokens.drop_due(now, most));
        self.drop_idle_extras();
        dropped
    }

    /// `None` unless `set` is one of tokens.
    pub fn with_tokens(mut self, set: ZSet) -> Option<Self> {
        self.extras.get_or_insert_default().parts.tokens = Some(Box::new(Tokens::from_set(set)?));
        Some(self)
    }
}
