//! A write to one member that depends on its old score, as `EXZINCRBY` and `EXZUPDATE` make.

use std::ffi::CStr;

use super::terms::replay_of_trim;
use crate::board::{Board, Lengths, Submitted, Token, Update};
use crate::error::{Error, Result};
use crate::host::{Db, Replay, Reply, Strings, WriteKey, clock};
use crate::limits;
use crate::score::{Format, Packed, Text};
use crate::zset::{Direction, Member, Scratch, Ties};

#[derive(Default)]
pub struct Submission<'a> {
    pub update: Update<'a>,
    /// When it counts in a window, if not now.
    pub at: Option<i64>,
    /// How to rank the member, if the reply is to have its ranks.
    pub with_rank: Option<(Direction, Ties)>,
    /// Whether the command as it came would do the same on a replica, windows and deadlines apart.
    pub is_repeatable: bool,
}

impl<'a> Submission<'a> {
    /// Writes and replies. A missing key becomes a plain one of `dims` dimensions.
    #[inline]
    pub fn run(
        &self,
        mut key: WriteKey,
        dims: usize,
        member: &'a [u8],
        event: &CStr,
        reply: &mut Reply,
    ) -> Result<()> {
        let db = key.db();
        let board = key.board_or(|| Board::plain(dims));
        let time = match (board.window(), self.at) {
            (Some(window), at) => time_in_window(db, window.lengths, at)?,
            (None, Some(_)) => return Err(Error::NoWindow("AT")),
            (None, None) => None,
        };
        let previous_rank = self.with_rank.and_then(|order| standing(board, member, order, |_| {}));
        let done = board.submit(Member::new(member), &self.update, time)?;
        if let Some(order) = self.with_rank {
            reply.array(4);
            reply.count(done.is_written.into());
            let rank = standing(board, member, order, |score| reply.score(score, board.schema()));
            if rank.is_none() {
                reply.nil();
            }
            for rank in [rank, previous_rank] {
                match rank {
                    Some(rank) => reply.count(rank),
                    None => reply.nil(),
                }
            }
        } else {
            let score = done.score.as_ref().filter(|_| done.is_written);
            reply.score_or_nil(score.map(|score| score.get()), board.schema());
        }
        if !done.is_write {
            return Ok(());
        }
        if self.is_repeatable && board.window().is_none() && self.update.terms.deadline.is_none() {
            key.commit(event, Replay::Verbatim);
            return Ok(());
        }
        let (command, words) = self.outcome(board, member, &done, time);
        match self.update.once.filter(|_| done.score.is_some()) {
            None => key.commit(event, Replay::As(command, &words)),
            Some(once) => {
                let token = Strings::of_token(Token { bytes: once.token, member }, once.until);
                key.commit(event, Replay::Both([(command, &words), (c"EXZTOKENS", &token)]));
            }
        }
        Ok(())
    }

    /// The command that has the same outcome whatever the clock says.
    fn outcome(
        &self,
        board: &Board,
        member: &[u8],
        done: &Submitted,
        time: Option<i64>,
    ) -> (&'static CStr, Strings) {
        let Some(score) = &done.score else { return replay_of_trim(done.trimmed) };
        let mut words = Strings::default();
        let Update { changes, terms, details, .. } = &self.update;
        let is_add = time.is_none() && details.are_kept();
        if !is_add {
            words.push(member);
            words.push_details(details);
        }
        if let Some(most) = terms.most.filter(|_| done.trimmed > 0) {
            words.push_option(b"MAXLEN", most);
        }
        terms.deadline.inspect(|&deadline| words.push_option(b"PXAT", deadline));
        if let Some(time) = time {
            words.push_increments(time, changes.iter().map(|one| (one.dimension, one.value)));
            return (c"EXZUPDATE", words);
        }
        let mut text = Text::default();
        let score = text.set(score.get(), board.schema(), Format::Compatible);
        if is_add {
            words.push(score);
            words.push(member);
            return (c"EXZADD", words);
        }
        if !changes.is_empty() {
            words.push_option(b"DIMS", board.dims());
            for (dimension, value) in score.split(|&byte| byte == b'#').enumerate() {
                words.push_option(b"SET", dimension);
                words.push(value);
            }
        }
        (c"EXZUPDATE", words)
    }
}

/// When an event counts. `None` if it is from before the window.
pub fn time_in_window(db: &Db, lengths: Lengths, at: Option<i64>) -> Result<Option<i64>> {
    let now = clock::command_time();
    match at.unwrap_or(now) {
        at if (lengths.window_start(now)..lengths.horizon(now)).contains(&at) => Ok(Some(at)),
        at @ 0..=limits::TIME if db.follows() => Ok(Some(at)),
        at if at > now => Err(Error::AtTooLate(at)),
        _ => Ok(None),
    }
}

/// The member's rank, if it is there. `found` then gets its score.
fn standing(
    board: &Board,
    member: &[u8],
    (direction, ties): (Direction, Ties),
    found: impl FnOnce(Packed),
) -> Option<usize> {
    let ((rank, entry), mut scratch) = (board.rank(member)?, Scratch::default());
    let score = entry.score(&mut scratch);
    found(score);
    Some(board.rank_with_ties(rank, score, direction, ties))
}
