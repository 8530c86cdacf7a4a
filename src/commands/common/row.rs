//! The options of a reply in rows, and that reply.

use std::ops::Range;

use smallvec::SmallVec;

use super::details::take_in;
use super::order::{FROM_THE_LOWEST, take_order};
use crate::board::Board;
use crate::error::Result;
use crate::host::{Args, Reply};
use crate::score::Schema;
use crate::zset::{Direction, Entry, Hash, Ties, ZSet};

/// The data and groups of so many rows are fetched from memory together.
const BATCH: usize = 32;

pub struct Rows<'a> {
    pub order: (Direction, Ties),
    pub group: Option<&'a [u8]>,
    with_data: bool,
    with_groups: bool,
}

impl Default for Rows<'_> {
    fn default() -> Self {
        Self { order: FROM_THE_LOWEST, group: None, with_data: false, with_groups: false }
    }
}

impl<'a> Rows<'a> {
    /// Reads the options, which end the command.
    pub fn parse(args: &mut Args<'a>) -> Result<Self> {
        let mut rows = Self::default();
        rows.take_options(args)?;
        args.end().map(|()| rows)
    }

    /// Reads `REV`, `TIES` and `IN`, in any order.
    pub fn take_ranking(&mut self, args: &mut Args<'a>) -> Result<()> {
        take_order(args, &mut self.order)?;
        if take_in(args, &mut self.group)? { take_order(args, &mut self.order) } else { Ok(()) }
    }

    /// Reads those, `WITHDATA` and `WITHGROUPS`, in any order.
    pub fn take_options(&mut self, args: &mut Args<'a>) -> Result<()> {
        loop {
            self.take_ranking(args)?;
            if args.keyword("WITHDATA") {
                self.with_data = true;
            } else if args.keyword("WITHGROUPS") {
                self.with_groups = true;
            } else {
                return Ok(());
            }
        }
    }

    /// `set` is the board's own, or that of a group.
    pub fn reply_all(&self, reply: &mut Reply, board: &Board, set: &ZSet, positions: Range<usize>) {
        let (direction, ties) = self.order;
        reply.array(positions.len());
        if !self.with_data && !self.with_groups {
            let schema = board.schema();
            return set.rows(positions, direction, ties, |rank, entry| {
                start(reply, 0, rank, entry, schema)
            });
        }
        let mut ahead = set.entries(direction.ranks(positions.clone(), set.len()), direction);
        let mut done = 0_usize;
        set.rows(positions, direction, ties, |rank, entry| {
            if let Some(details) = board.details().filter(|_| done.is_multiple_of(BATCH)) {
                let hashes = (0..BATCH).map_while(|_| ahead.next_member().map(Hash::of));
                details.prefetch(&hashes.collect::<SmallVec<[_; BATCH]>>());
            }
            done += 1;
            self.reply(reply, board, rank, entry);
        });
    }

    #[inline]
    pub fn reply(&self, reply: &mut Reply, board: &Board, rank: usize, entry: Entry) {
        let further = usize::from(self.with_data) + usize::from(self.with_groups);
        start(reply, further, rank, entry, board.schema());
        if further > 0 {
            self.reply_details(reply, board, entry.member);
        }
    }

    fn reply_details(&self, reply: &mut Reply, board: &Board, member: &[u8]) {
        let (data, groups) = board.details().map(|details| details.of(member)).unzip();
        match data {
            _ if !self.with_data => {}
            Some(data @ [_, ..]) => reply.bytes(data),
            _ => reply.nil(),
        }
        if self.with_groups {
            reply.array(groups.as_ref().map_or(0, ExactSizeIterator::len));
            groups.into_iter().flatten().for_each(|group| reply.bytes(group));
        }
    }
}

/// The rank, member and score of a row that has so many further elements.
#[inline(always)]
fn start(reply: &mut Reply, further: usize, rank: usize, entry: Entry, schema: Schema) {
    reply.array(3 + further);
    reply.count(rank);
    reply.entry(entry, schema);
}
