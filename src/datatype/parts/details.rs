//! Saves data and groups: a row for each member from the highest, in runs of one string each.
//!
//! A row is a count of groups, the groups and then the data, each behind its length.

use super::saved::Saved;
use crate::board::{Belongings, Board, Details};
use crate::datatype::fault::Fault;
use crate::datatype::set::{self, RUN_BYTES};
use crate::host::value::stream::Io;
use crate::host::{Arg, Strings};
use crate::zset::Hash;
use crate::{limits, varint};

impl Saved for Details {
    const BIT: u64 = 8;

    fn fits(_: u64) -> bool {
        true
    }

    fn save(&self, io: &mut Io, board: &Board) {
        let mut run = Vec::new();
        each_member(self, board, |member| {
            if run.len() >= RUN_BYTES {
                io.write_bytes(&run);
                run.clear();
            }
            let (data, groups) = self.of(member);
            run.push(groups.len() as u8);
            for bytes in groups.chain([data]) {
                varint::push(&mut run, bytes.len());
                run.extend_from_slice(bytes);
            }
        });
        io.write_bytes(&run);
    }

    fn load(io: &mut Io, mut board: Board) -> Result<Board, Fault> {
        let (mut run, mut unread) = (None, 0);
        board.amend_each(|_, give| {
            if unread == 0 {
                run = io.read_bytes();
                unread = run.as_ref().ok_or(Fault::Truncated)?.len();
            }
            let mut rest = run.as_ref().map_or(&[][..], |run| &run[run.len() - unread..]);
            give(&take_row(&mut rest).ok_or(Fault::Details)?);
            unread = rest.len();
            Ok::<_, Fault>(())
        })?;
        if unread == 0 && board.details().is_some() { Ok(board) } else { Err(Fault::Details) }
    }

    fn rewrite(&self, io: &mut Io, key: Arg, board: &Board) {
        each_member(self, board, |member| {
            let (data, groups) = self.of(member);
            let given = Belongings {
                deadline: None,
                data: Some(data).filter(|data| !data.is_empty()),
                groups: (groups.len() > 0).then(|| groups.collect()),
            };
            if !given.are_kept() {
                let mut arguments = Strings::of(&[member]);
                arguments.push_details(&given);
                io.write_command(c"EXZUPDATE", key, &arguments);
            }
        });
    }

    fn digest(&self, board: &Board, add: &mut dyn FnMut(&[u8])) {
        each_member(self, board, |member| {
            let data = self.of(member).0;
            add(format!("data {} ", data.len()).as_bytes());
            add(data);
        });
        for (name, members) in self.groups(b"", usize::MAX) {
            add(format!("group {} {} ", name.len(), members.len()).as_bytes());
            add(name);
            set::digest(members, board.schema(), add);
        }
    }
}

/// From the highest.
fn each_member(details: &Details, board: &Board, mut visit: impl FnMut(&[u8])) {
    board.each_batch(|batch| {
        details.prefetch(&Vec::from_iter(batch.iter().map(|entry| Hash::of(entry.member))));
        batch.iter().for_each(|entry| visit(entry.member));
        std::ops::ControlFlow::Continue(())
    });
}

fn take_row<'a>(rest: &mut &'a [u8]) -> Option<Belongings<'a>> {
    let count = usize::from(*rest.split_off_first()?);
    let groups = (0..count).map(|_| varint::take_bytes(rest)).collect::<Option<Vec<_>>>()?;
    let data = varint::take_bytes(rest)?;
    let is_valid = count <= limits::GROUPS
        && groups.iter().all(|group| (1..=limits::GROUP_BYTES).contains(&group.len()))
        && groups.is_sorted_by(|a, b| a < b)
        && data.len() <= limits::DATA_BYTES;
    is_valid.then_some(Belongings { deadline: None, data: Some(data), groups: Some(groups) })
}
