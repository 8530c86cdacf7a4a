//! The timer's work: it visits the keys that are due, for a slice of time.
#![deny(unsafe_code)]

use std::ffi::c_int;
use std::num::NonZeroU64;
use std::time::{Duration, Instant};

use super::announce::Replay;
use super::write::WriteKey;
use crate::board::{Board, Ticket};
use crate::host::api::db::Db;
use crate::host::api::strings::Strings;
use crate::host::api::{clock, role};
use crate::host::timer::agenda::{Address, agenda};
use crate::host::timer::alarm::Worker;
use crate::host::timer::pause;

/// With the last batch and the passing on to replicas, a slice stays under a millisecond.
const SLICE: Duration = Duration::from_micros(550);
/// A value may be out of sight for a while, as when it waits to be freed.
const RETRY_MILLISECONDS: i64 = 1000;
const WHILE_FOLLOWING: i64 = 50;

pub const WORKER: Worker = Worker { ring, ticket_of: |db, name| db.peek(name)?.ticket() };

/// Returns when the timer is to ring again.
fn ring(db: &mut Db) -> Option<i64> {
    let now = clock::now();
    agenda().note_time(now);
    let next_poll = pause::wake_held(db).then_some(now + pause::POLL_MILLISECONDS);
    let rest = if db.node_follows() {
        WHILE_FOLLOWING
    } else if pause::is_paused() {
        pause::POLL_MILLISECONDS
    } else {
        work(db, now);
        0
    };
    let next_turn = agenda().first_turn().map(|turn| turn.max(now + rest));
    next_turn.into_iter().chain(next_poll).min()
}

fn work(db: &mut Db, now: i64) {
    let end = Instant::now() + SLICE;
    while Instant::now() < end {
        let Some((id, address)) = agenda().next_visit(now) else { return };
        let name = Strings::of(&[&address.name]);
        let name = name.args()[0];
        if !role::owns(name) {
            agenda().set_turn(id, now + WHILE_FOLLOWING);
            continue;
        }
        // `MOVE` and `SWAPDB` change a value's database unseen.
        let mut databases = [address.database].into_iter().chain(0..);
        let was_found = loop {
            let database = databases.next().unwrap_or(c_int::MAX);
            if !db.select(database) {
                break false;
            }
            if let Ok(key) = db.write_unnoticed(name)
                && key.board().and_then(|board| board.ticket()).is_some_and(|own| own.id == id)
            {
                let address = Address { database, ..address.clone() };
                visit(key, id, address, now, end);
                break true;
            }
        };
        if !was_found {
            agenda().set_turn(id, now + RETRY_MILLISECONDS);
        }
    }
}

/// Members come first. A key whose tokens are due too stays due, and is visited again.
fn visit(key: WriteKey, id: NonZeroU64, address: Address, now: i64, end: Instant) {
    let file_again = |board: &mut Board| {
        if let Some(due) = board.next_due() {
            agenda().update(id, address, due, now);
            board.set_ticket(Some(Ticket { id, due }));
        }
    };
    if key.board().is_some_and(|board| board.due(now).is_some()) {
        key.do_overdue(now, |board, done| {
            while board.catch_up_some(now, &mut *done) && Instant::now() < end {}
            file_again(board);
        });
    } else {
        drop_tokens(key, now, end, file_again);
    }
}

fn drop_tokens(mut key: WriteKey, now: i64, end: Instant, then: impl FnOnce(&mut Board)) {
    /// Some microseconds of work.
    const BATCH: usize = 128;

    let Some(board) = key.board_mut() else { return };
    let mut dropped = 0;
    while let count @ 1.. = board.drop_tokens(now, BATCH) {
        dropped += count;
        if Instant::now() >= end {
            break;
        }
    }
    then(board);
    if dropped > 0 {
        let mut words = Strings::default();
        words.push_integer(now);
        words.push_option(b"DROP", dropped);
        key.commit_unseen(Replay::As(c"EXZTOKENS", &words));
    }
}
