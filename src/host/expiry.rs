//! The timer's work: it visits the keys that are due, for a slice of time.
#![deny(unsafe_code)]

use std::ffi::c_int;
use std::time::{Duration, Instant};

use super::agenda::{Address, agenda};
use super::call::Refusal;
use super::strings::Strings;
use super::timer::{self, Jobs};
use super::write::WriteKey;
use super::{Arg, Db, clock};
use crate::board::Ticket;

pub const JOBS: Jobs = Jobs { work, note_arrival };

/// With the last batch and the passing on to replicas, a slice stays under a millisecond.
const SLICE: Duration = Duration::from_micros(550);
/// A value may be out of sight for a while, as when it waits to be freed.
const RETRY_MILLISECONDS: i64 = 1000;
const IMPORT_RETRY_MILLISECONDS: i64 = 50;

fn work(db: &mut Db) {
    let (end, now) = (Instant::now() + SLICE, clock::now());
    while Instant::now() < end {
        let Some((id, address)) = agenda().next_visit(now) else { return };
        let name = Strings::of(&[&address.name]);
        let name = name.args()[0];
        if address.is_imported && is_elsewhere(db, name) {
            agenda().update(id, address, now + IMPORT_RETRY_MILLISECONDS, now);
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
                let address = Address { database, is_imported: false, ..address.clone() };
                visit(key, id, address, now, end);
                break true;
            }
        };
        if !was_found {
            agenda().update(id, address, now + RETRY_MILLISECONDS, now);
        }
    }
}

/// Until a slot is handed over, the node that it comes from does the expiring.
fn is_elsewhere(db: &Db, name: Arg) -> bool {
    matches!(db.call(c"EXISTS", name, &[]), Err(Refusal::NotHere))
}

fn visit(key: WriteKey, id: u64, address: Address, now: i64, end: Instant) {
    key.lapse(now, |board, lapsed| {
        while board.lapse_some(now, &mut *lapsed) && Instant::now() < end {}
        if let Some(due) = board.next_due() {
            agenda().update(id, address, due, now);
            board.set_ticket(Some(Ticket { id, due }));
        }
    });
}

fn note_arrival(db: &mut Db, name: Arg) {
    if let Some(ticket) = db.peek(name).and_then(|board| board.ticket()) {
        let address = db.address(name);
        agenda().update(ticket.id, address, ticket.due, i64::MIN);
        timer::ring_by(ticket.due);
    }
}
