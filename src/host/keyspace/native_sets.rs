//! The server's own sets and sorted sets, as inputs of the algebra.

use std::cell::OnceCell;
use std::collections::HashSet;
use std::ffi::c_void;
use std::ops::ControlFlow::{self, Continue};

use redis_module::raw::{RedisModuleKey, RedisModuleString};

use super::read::Handle;
use crate::board::Names;
use crate::board::algebra::{BATCH, Input};
use crate::host::api::db::Db;
use crate::host::api::functions::OK;
use crate::host::api::strings::{Arg, Strings};
use crate::score::{Packed, PackedBuf, Schema, Values, nan_to_zero};
use crate::zset::Entry;

fn length(handle: &Handle) -> usize {
    // SAFETY: the key is open.
    unsafe { api!(RedisModule_ValueLength)(handle.0) }
}

fn pack(score: f64) -> PackedBuf {
    PackedBuf::from_iter([nan_to_zero(score)])
}

/// Hands copies of members, which the server lends only one at a time, to `visit` with these
/// scores, and forgets them.
fn flush<'a>(
    members: &mut Names,
    scores: impl Iterator<Item = Packed<'a>>,
    visit: &mut dyn FnMut(&[Entry]) -> ControlFlow<()>,
) -> ControlFlow<()> {
    let entry = |(number, score)| Entry { score, member: members.get(number) };
    let entries: Vec<_> = (0..members.len()).zip(scores).map(entry).collect();
    let flow = entries.chunks(BATCH).try_for_each(visit);
    members.clear();
    flow
}

pub struct SortedSet<'a> {
    db: &'a Db,
    handle: Handle<'a>,
}

impl<'a> SortedSet<'a> {
    /// The key must hold a sorted set.
    pub(super) fn new(db: &'a Db, handle: Handle<'a>) -> Self {
        Self { db, handle }
    }
}

impl Input for SortedSet<'_> {
    fn dims(&self) -> usize {
        1
    }

    fn size(&self) -> usize {
        length(&self.handle)
    }

    fn visit(&self, visit: &mut dyn FnMut(&[Entry]) -> ControlFlow<()>) {
        let (key, mut members, mut scores) =
            (self.handle.0, Names::with_capacity(BATCH), Vec::new());
        // SAFETY: the key is open and holds a sorted set. Each member is ours until we free it.
        unsafe {
            api!(RedisModule_ZsetLastInScoreRange)(key, f64::NEG_INFINITY, f64::INFINITY, 0, 0);
            while api!(RedisModule_ZsetRangeEndReached)(key) == 0 {
                let mut score = 0.0;
                let member = api!(RedisModule_ZsetRangeCurrentElement)(key, &mut score);
                members.push(Arg::new(member).bytes());
                scores.push(pack(score));
                api!(RedisModule_FreeString)(self.db.ctx, member);
                let is_last = api!(RedisModule_ZsetRangePrev)(key) == 0;
                if is_last || members.len() >= BATCH {
                    if flush(&mut members, scores.iter().map(PackedBuf::get), visit).is_break() {
                        break;
                    }
                    scores.clear();
                }
            }
            api!(RedisModule_ZsetRangeStop)(key);
        }
    }

    fn look_up(&self, members: &[&[u8]], found: &mut dyn FnMut(usize, Packed)) {
        for (at, &member) in Strings::of(members).raw().iter().enumerate() {
            let mut score = 0.0;
            // SAFETY: the key is open, and the string is live.
            if unsafe { api!(RedisModule_ZsetScore)(self.handle.0, member, &mut score) } == OK {
                found(at, pack(score).get());
            }
        }
    }
}

/// A set, whose members score 1 in each dimension.
pub struct PlainSet<'a> {
    db: &'a Db,
    name: Arg<'a>,
    handle: Handle<'a>,
    ones: PackedBuf,
    /// All members, once the server has refused to look any up.
    copy: OnceCell<HashSet<Box<[u8]>>>,
}

impl<'a> PlainSet<'a> {
    /// The key must hold a set.
    pub(super) fn new(db: &'a Db, name: Arg<'a>, handle: Handle<'a>) -> Self {
        Self { db, name, handle, ones: pack(1.0), copy: OnceCell::new() }
    }

    pub(super) fn fit(&mut self, dims: usize, schema: Schema) {
        let ones: Values = (0..dims).map(|index| schema.kind(index).of_integer(1)).collect();
        schema.pack(&ones, &mut self.ones);
    }

    /// The module API has no lookup in a set, but a command has. An operator may have renamed it.
    fn ask_server(&self, members: &[&[u8]]) -> Option<Vec<bool>> {
        let reply = self.db.call(c"SMISMEMBER", self.name, Strings::of(members).args()).ok()?;
        (0..members.len()).map(|at| reply.integer_at(at).map(|answer| answer == 1)).collect()
    }

    fn search_copy(&self, members: &[&[u8]]) -> Vec<bool> {
        let copy = self.copy.get_or_init(|| {
            let mut copy = HashSet::new();
            self.visit(&mut |batch| {
                copy.extend(batch.iter().map(|entry| entry.member.into()));
                Continue(())
            });
            copy
        });
        members.iter().map(|&member| copy.contains(member)).collect()
    }
}

impl Input for PlainSet<'_> {
    fn dims(&self) -> usize {
        self.ones.get().dimensions().count()
    }

    fn size(&self) -> usize {
        length(&self.handle)
    }

    fn visit(&self, visit: &mut dyn FnMut(&[Entry]) -> ControlFlow<()>) {
        let mut members = Names::with_capacity(BATCH);
        // SAFETY: the key is open, and `members` is what the callback expects. A scan repeats no
        // member, since nothing else touches the set until it ends.
        unsafe {
            let cursor = api!(RedisModule_ScanCursorCreate)();
            let mut has_more = true;
            while has_more {
                let collected = (&raw mut members).cast();
                has_more =
                    api!(RedisModule_ScanKey)(self.handle.0, cursor, Some(collect), collected) != 0;
                if !has_more || members.len() >= BATCH {
                    has_more &= flush(&mut members, std::iter::repeat(self.ones.get()), visit)
                        .is_continue();
                }
            }
            api!(RedisModule_ScanCursorDestroy)(cursor);
        }
    }

    fn look_up(&self, members: &[&[u8]], found: &mut dyn FnMut(usize, Packed)) {
        let answers = if self.copy.get().is_none() { self.ask_server(members) } else { None };
        let answers = answers.unwrap_or_else(|| self.search_copy(members));
        (0..members.len()).filter(|&at| answers[at]).for_each(|at| found(at, self.ones.get()));
    }
}

unsafe extern "C" fn collect(
    _: *mut RedisModuleKey,
    member: *mut RedisModuleString,
    _: *mut RedisModuleString,
    members: *mut c_void,
) {
    // SAFETY: the member is live, and the pointer is the one that `visit` gave to the scan.
    unsafe { (*members.cast::<Names>()).push(Arg::new(member).bytes()) };
}
