//! Which keys the timer is to visit, and when.
//!
//! An entry belongs to a value, which carries its id and cancels it when it is freed. So nothing
//! need be done about a flush, an eviction or a key that is replaced. The entry's time may be too
//! early and its database wrong: a visit mends both.
#![deny(unsafe_code)]

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::c_int;
use std::num::NonZeroU64 as Id;
use std::ops::Bound::{Excluded, Unbounded};
use std::sync::{Mutex, MutexGuard};

use crate::board::{Board, Ticket};
use crate::host::api::db::Db;
use crate::host::api::strings::Arg;

/// Where a value was last seen.
#[derive(Clone)]
pub struct Address {
    pub name: Box<[u8]>,
    pub database: c_int,
}

impl Address {
    pub fn of(db: &Db, name: Arg) -> Self {
        Self { name: name.bytes().into(), database: db.selected() }
    }

    /// For a key whose database is not known.
    pub fn of_name(name: &[u8]) -> Self {
        Self { name: name.into(), database: 0 }
    }
}

struct Entry {
    address: Address,
    /// Its place in the queue.
    turn: i64,
    /// When the oldest of its work was due, as far as is known.
    due: i64,
}

pub(in crate::host) struct Agenda {
    entries: BTreeMap<Id, Entry>,
    queue: BTreeSet<(i64, Id)>,
    /// The last visit. Going on from there keeps a key with much to do from starving the others.
    cursor: (i64, Id),
    last_id: Id,
    last_time: i64,
}

/// Values are freed on other threads too. Never call the server while you hold it.
pub(in crate::host) fn agenda() -> MutexGuard<'static, Agenda> {
    static AGENDA: Mutex<Agenda> = Mutex::new(Agenda::new());
    AGENDA.lock().expect("a panic ends the process")
}

/// May be called on any thread.
pub(in crate::host) fn cancel(board: &mut Board) {
    if let Some(ticket) = board.ticket() {
        agenda().cancel(ticket.id);
        board.set_ticket(None);
    }
}

impl Agenda {
    pub const fn new() -> Self {
        Self {
            entries: BTreeMap::new(),
            queue: BTreeSet::new(),
            cursor: (0, Id::MIN),
            last_id: Id::MIN,
            last_time: 0,
        }
    }

    /// Makes an entry, in the place of `old` if there is one.
    pub fn file(&mut self, old: Option<Ticket>, address: Address, due: i64) -> Ticket {
        old.inspect(|old| self.cancel(old.id));
        self.last_id = self.last_id.saturating_add(1);
        self.entries.insert(self.last_id, Entry { address, turn: due, due });
        self.queue.insert((due, self.last_id));
        Ticket { id: self.last_id, due }
    }

    pub fn cancel(&mut self, id: Id) {
        if let Some(entry) = self.entries.remove(&id) {
            self.queue.remove(&(entry.turn, id));
        }
    }

    /// Notes where a value is, and when it next has work. One that is still due keeps its turn.
    pub fn update(&mut self, id: Id, address: Address, due: i64, now: i64) {
        let Some(entry) = self.entries.get_mut(&id) else { return };
        (entry.address, entry.due) = (address, due);
        if due > now || due < entry.turn {
            self.set_turn(id, due);
        }
    }

    /// Moves the entry in the queue, whenever its work is due.
    pub fn set_turn(&mut self, id: Id, turn: i64) {
        if let Some(entry) = self.entries.get_mut(&id) {
            self.queue.remove(&(std::mem::replace(&mut entry.turn, turn), id));
            self.queue.insert((turn, id));
        }
    }

    /// If the clock has gone back, this takes back the visits that were put off.
    pub fn note_time(&mut self, now: i64) {
        if std::mem::replace(&mut self.last_time, now) <= now {
            return;
        }
        let late = self.entries.iter().filter(|(_, entry)| entry.turn > entry.due);
        for (id, due) in Vec::from_iter(late.map(|(&id, entry)| (id, entry.due))) {
            self.set_turn(id, due);
        }
    }

    pub fn first_turn(&self) -> Option<i64> {
        self.queue.first().map(|&(turn, _)| turn)
    }

    /// For how long the first in the queue has had work.
    pub fn lag(&self, now: i64) -> i64 {
        let first = self.queue.first().filter(|&&(turn, _)| turn <= now);
        first.map_or(0, |(_, id)| (now - self.entries[id].due).max(0))
    }

    /// The next entry that is due, in a round of all that are.
    pub fn next_visit(&mut self, now: i64) -> Option<(Id, Address)> {
        let is_due = |&&(turn, _): &&(i64, Id)| turn <= now;
        let onward = self.queue.range((Excluded(self.cursor), Unbounded)).next().filter(is_due);
        self.cursor = *onward.or(self.queue.first().filter(is_due))?;
        Some((self.cursor.1, self.entries[&self.cursor.1].address.clone()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_that_stays_due_lets_the_others_have_their_turns() {
        let mut agenda = Agenda::new();
        let address = || Address::of_name(b"key");
        let [busy, brief, distant] = [10, 20, 900].map(|due| agenda.file(None, address(), due).id);
        let mut visits = Vec::new();
        for round in 1..=3 {
            let (id, _) = agenda.next_visit(100).unwrap();
            agenda.update(id, address(), if id == busy { 10 + round } else { 500 }, 100);
            visits.push(id);
        }
        assert_eq!((visits, agenda.lag(100)), (vec![busy, brief, busy], 87));
        agenda.cancel(busy);
        agenda.cancel(brief);
        assert!(agenda.next_visit(899).is_none());
        assert_eq!((agenda.next_visit(900).unwrap().0, agenda.lag(100)), (distant, 0));
    }

    #[test]
    fn a_visit_that_was_put_off_does_not_wait_for_a_clock_that_went_back() {
        let mut agenda = Agenda::new();
        let id = agenda.file(None, Address::of_name(b"key"), 10).id;
        agenda.note_time(5000);
        agenda.set_turn(id, 5050);
        agenda.note_time(5001);
        assert_eq!(agenda.first_turn(), Some(5050));
        agenda.note_time(100);
        assert_eq!(agenda.first_turn(), Some(10));
    }
}
