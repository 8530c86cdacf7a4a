//! Opens keys for writing, and hands their boards back to the server.

use std::ffi::{CStr, c_void};
use std::mem::replace;
use std::sync::atomic::Ordering::Relaxed;

use redis_module::raw;

use super::announce::{Change, Replay};
use super::read::{Handle, Opened, UNNOTICED};
use crate::board::{Board, Overdue, Reach, Terms};
use crate::error::Result;
use crate::host::api::clock;
use crate::host::api::db::Db;
use crate::host::api::strings::{Arg, Strings};
use crate::host::timer::agenda::Address;
use crate::host::timer::alarm;
use crate::host::value::counters::{EXPIRED_MEMBERS, Footprint};
use crate::host::value::ownership;
use crate::score::Schema;
use crate::zset::ZSet;

pub(super) const READ_WRITE: u32 = raw::REDISMODULE_READ | raw::REDISMODULE_WRITE;

/// A key that is missing or is one of ours. Call `commit` after any change.
pub struct WriteKey<'a> {
    db: &'a Db,
    name: Arg<'a>,
    handle: Handle<'a>,
    /// The value that the server has. It may dangle until we drop, and the server is not called
    /// about this key in between.
    stored: Option<*mut c_void>,
    footprint: Footprint,
    board: Option<Board>,
}

impl Opened for Result<WriteKey<'_>> {
    #[inline(always)]
    fn schema(&self) -> Schema<'_> {
        self.as_ref().ok().and_then(WriteKey::board).map_or(Schema::PLAIN, Board::schema)
    }
}

impl<'a> WriteKey<'a> {
    pub fn db(&self) -> &'a Db {
        self.db
    }

    pub fn board(&self) -> Option<&Board> {
        self.board.as_ref()
    }

    pub fn board_mut(&mut self) -> Option<&mut Board> {
        self.board.as_mut()
    }

    /// The board, or a new one. Only `commit` creates the key.
    #[inline]
    pub fn board_or(&mut self, new: impl FnOnce() -> Board) -> &mut Board {
        self.board.get_or_insert_with(new)
    }

    /// Ends a write that changed the board.
    #[inline]
    pub fn commit(self, event: &CStr, replay: Replay) {
        let db = self.db;
        db.announce(&[self.close(event)], replay);
    }

    /// Ends a write that no read can see, and so sends no event and trips no `WATCH`.
    pub fn commit_unseen(self, replay: Replay) {
        let (db, name) = (self.db, self.name);
        drop(self);
        db.pass_on(name, replay);
    }

    /// Has `work` do what is due at `now`, and name the members that it has done it to. If there
    /// are any, that is a write of its own, and else the key comes back.
    pub(super) fn do_overdue(
        mut self,
        now: i64,
        work: impl FnOnce(&mut Board, &mut dyn FnMut(&[u8])),
    ) -> Option<Self> {
        /// Redis 6.2 takes no command of more than 2^20 words, not even from its primary.
        const MOST_WORDS: usize = 4096;

        let Some(board) = &mut self.board else { return Some(self) };
        let (overdue, mut commands, mut members) = (board.due(now), Vec::<Strings>::new(), 0);
        work(board, &mut |member| {
            if members % MOST_WORDS == 0 {
                commands.push(Strings::default());
                if let Some(Overdue::Slid(time)) = overdue {
                    commands[members / MOST_WORDS].push_integer(time);
                }
            }
            commands[members / MOST_WORDS].push(member);
            members += 1;
        });
        match overdue.filter(|_| members > 0) {
            None => return Some(self),
            Some(Overdue::Expired) => self.commit_expiry(&commands),
            Some(Overdue::Slid(_)) => self.commit(c"exzslid", Replay::Each(c"EXZSLIDE", &commands)),
        }
        None
    }

    /// Ends a write that removed these lists of members because their time had come.
    pub fn commit_expiry(self, members: &[Strings]) {
        EXPIRED_MEMBERS.fetch_add(members.iter().map(|list| list.raw().len()).sum(), Relaxed);
        self.commit(c"exzexpired", Replay::Each(c"EXZREM", members));
    }

    /// Does what is overdue within the reach of a write, as the timer would have.
    #[inline(always)]
    pub fn catch_up<'r>(self, reach: impl FnOnce(&Board) -> Reach<'r>) -> Result<Self> {
        match self.board().and_then(Board::next_due) {
            None => Ok(self),
            Some(_) => self.catch_up_to(clock::command_time(), reach),
        }
    }

    #[inline(never)]
    fn catch_up_to<'r>(self, now: i64, reach: impl FnOnce(&Board) -> Reach<'r>) -> Result<Self> {
        let (db, name) = (self.db, self.name);
        if self.board().and_then(|board| board.due(now)).is_none() || db.follows() {
            return Ok(self);
        }
        match self.do_overdue(now, |board, done| board.catch_up(reach(board), now, done)) {
            Some(key) => Ok(key),
            // SAFETY: the key has been closed, and is open no more than it was before.
            None => unsafe { db.open_to_write(name, UNNOTICED) },
        }
    }

    #[inline]
    fn close<'e>(mut self, event: &'e CStr) -> Change<'e>
    where
        'a: 'e,
    {
        let deleted = self.board.as_ref().is_none_or(Board::is_gone);
        let filled = self.footprint.is_empty_key() && self.board().is_some_and(|b| !b.is_empty());
        if self.stored.is_none() && !deleted {
            self.create();
        }
        Change { name: self.name, event: Some(event), deleted, filled }
    }

    fn create(&mut self) {
        if let Some(mut board) = self.board.take() {
            alarm::schedule(&mut board, || Address::of(self.db, self.name));
            // SAFETY: the key is open for writing, and `close` creates only one that is missing.
            unsafe { set_value(&self.handle, board) };
        }
    }

    /// Hands the board of a key that exists back to the server, even if it is empty.
    #[inline(always)]
    fn put_back(&mut self, mut board: Board, stored: *mut c_void) -> *mut c_void {
        alarm::schedule(&mut board, || Address::of(self.db, self.name));
        let footprint = Footprint::of(&board);
        Footprint::record_write(replace(&mut self.footprint, footprint), footprint);
        let current = ownership::put_back(board);
        if current != stored {
            // SAFETY: the key is open for writing. This neither reads nor frees the old value.
            unsafe {
                api!(RedisModule_ModuleTypeReplaceValue)(
                    self.handle.0,
                    ownership::module_type(),
                    current,
                    std::ptr::null_mut(),
                )
            };
        }
        current
    }

    /// Mends the server's pointer, for when other modules may run before this key is closed.
    fn settle(&mut self) {
        if let Some(stored) = self.stored
            && let Some(board) = self.board.take()
        {
            let current = self.put_back(board, stored);
            // SAFETY: the value is ours, and is not changed again before it is handed back.
            (self.stored, self.board) = (Some(current), Some(unsafe { ownership::take(current) }));
        }
    }
}

impl Drop for WriteKey<'_> {
    /// Hands the board back to the server, and deletes a plain key that is empty.
    #[inline]
    fn drop(&mut self) {
        if let Some(stored) = self.stored
            && let Some(board) = self.board.take()
        {
            let is_gone = board.is_gone();
            self.put_back(board, stored);
            if is_gone {
                // SAFETY: the key is open for writing.
                unsafe { api!(RedisModule_DeleteKey)(self.handle.0) };
            }
        }
    }
}

/// Deletes the key if it exists, and creates it.
///
/// # Safety
///
/// The key must be open for writing. This frees its board, which must not be in use.
pub(super) unsafe fn set_value(handle: &Handle, board: Board) {
    // SAFETY: the caller's contract, and the key takes ownership of the value.
    unsafe {
        api!(RedisModule_ModuleTypeSetValue)(
            handle.0,
            ownership::module_type(),
            ownership::give(board),
        )
    };
}

/// Two different keys, between which members move. Call `commit` after any change.
pub struct Transfer<'a> {
    source: WriteKey<'a>,
    destination: WriteKey<'a>,
}

impl Transfer<'_> {
    /// The source's board and the destination's, which has the same dimensions if it is new.
    pub fn boards(&mut self) -> (&mut Board, &mut Board) {
        let source = self.source.board_mut().expect("a transfer has a source");
        let alike = || Board::new(ZSet::new(source.dims()), source.schema());
        let destination = self.destination.board_or(alike);
        (source, destination)
    }

    /// Ends a write that changed the source. The destination has an event if it changed too.
    pub fn commit(self, source_event: &CStr, destination_event: Option<&CStr>, replay: Replay) {
        let Self { mut source, destination } = self;
        let db = source.db;
        source.settle();
        let arrival = destination_event.map(|event| destination.close(event));
        let departure = source.close(source_event);
        match arrival {
            Some(arrival) => db.announce(&[departure, arrival], replay),
            None => db.announce(&[departure], replay),
        }
    }
}

impl Db {
    #[inline(always)]
    pub fn write<'a>(&'a mut self, name: Arg<'a>) -> Result<WriteKey<'a>> {
        // SAFETY: no other key is open while the `Db` is borrowed mutably.
        unsafe { self.open_to_write(name, READ_WRITE) }
    }

    /// Like `write`, without making the key look used.
    pub fn write_unnoticed<'a>(&'a mut self, name: Arg<'a>) -> Result<WriteKey<'a>> {
        // SAFETY: no other key is open while the `Db` is borrowed mutably.
        unsafe { self.open_to_write(name, UNNOTICED) }
    }

    /// Like `write`, for a command that names members. It catches up for them first.
    #[inline(always)]
    pub fn write_members<'a, 'm>(
        &'a mut self,
        name: Arg<'a>,
        members: impl Iterator<Item = Arg<'m>>,
        terms: Terms,
    ) -> Result<WriteKey<'a>> {
        self.write(name)?.catch_up(|_| Reach::Named(members.map(Arg::bytes).collect(), terms))
    }

    /// Catches up to one moment in keys that a write is about to read, those that are ours.
    pub fn catch_up<'r>(&mut self, names: &[Arg], reach: impl Fn(&Board) -> Reach<'r>) {
        let now = clock::command_time();
        for &name in names {
            _ = self.write_unnoticed(name).and_then(|key| key.catch_up_to(now, &reach));
        }
    }

    /// Catches up in the source. `None` if that is then missing, or is the destination.
    pub fn transfer<'a, 'r>(
        &'a mut self,
        source: Arg<'a>,
        destination: Arg<'a>,
        reach: impl FnOnce(&Board) -> Reach<'r>,
    ) -> Result<Option<Transfer<'a>>> {
        // SAFETY: no other key is open while the `Db` is borrowed mutably.
        let source = unsafe { self.open_to_write(source, READ_WRITE) }?;
        if source.name.bytes() == destination.bytes() {
            return Ok(None);
        }
        let source = source.catch_up(reach)?;
        if source.board.is_none() {
            return Ok(None);
        }
        // SAFETY: the only open key has another name.
        let destination = unsafe { self.open_to_write(destination, READ_WRITE) }?;
        Ok(Some(Transfer { source, destination }))
    }

    /// # Safety
    ///
    /// The key must not be open otherwise while the result lives.
    #[inline(always)]
    unsafe fn open_to_write<'a>(&'a self, name: Arg<'a>, mode: u32) -> Result<WriteKey<'a>> {
        let handle = Handle::open(self, name, mode);
        let stored = handle.value()?;
        // SAFETY: the value is ours, and the caller's contract leaves it to us alone.
        let board = stored.map(|stored| unsafe { ownership::take(stored) });
        let footprint = board.as_ref().map_or(Footprint::NONE, Footprint::of);
        Ok(WriteKey { db: self, name, handle, stored, footprint, board })
    }
}
