//! Sets whole scores.

use smallvec::SmallVec;

use super::face::Board;
use super::parts::part::Belongings;
use super::terms::Terms;
use crate::error::{Error, Result};
use crate::score::PackedBuf;
use crate::zset::{Entry, MemberEntry, Writes, Written};

/// What `add` did.
#[derive(Debug, Default, PartialEq)]
pub struct Added {
    pub added: usize,
    pub changed: usize,
    /// Whether the board is not as it was.
    pub is_write: bool,
}

impl Board {
    /// Sets whole scores, which must have the board's dimensions.
    #[inline]
    pub fn add(&mut self, writes: &Writes, terms: Terms) -> Result<Added> {
        self.refuse_window(terms.deadline)?;
        let count_new = || writes.entries().filter(|new| self.find(new.member).is_none()).count();
        if !self.has_room_for(writes.entries().len(), count_new) {
            return Err(Error::TooManyMembers);
        }
        Ok(match terms.most {
            None => self.add_uncapped(writes, terms),
            Some(most) => self.add_capped(writes, terms, most),
        })
    }

    #[inline]
    fn add_uncapped(&mut self, writes: &Writes, terms: Terms) -> Added {
        let (conditions, mut done) = (terms.conditions, Added::default());
        let allow = |new: Entry, old: &MemberEntry| {
            conditions.are_none()
                || conditions.allow(old.score().as_ref().map(PackedBuf::get), new.score)
        };
        let given = terms.belongings(&Belongings::default());
        let part_changed = self.insert_all(writes, &given, allow, |written| {
            done.added += usize::from(written == Written::Added);
            done.changed += usize::from(written == Written::Changed);
        });
        done.is_write = part_changed || done.added + done.changed > 0;
        done
    }

    /// What counts here is how each member ends, so it compares them before and after.
    #[inline(never)]
    fn add_capped(&mut self, writes: &Writes, terms: Terms, most: usize) -> Added {
        let mut members: SmallVec<[_; 2]> = writes.entries().map(|entry| entry.member).collect();
        members.sort_unstable();
        members.dedup();
        let states = |board: &Self| {
            let mut states = vec![None; members.len()];
            board.find_each(members.iter().copied(), |number, _, score| {
                states[number] = Some((score.bytes().to_vec(), board.deadline(members[number])));
            });
            states
        };
        let (len, before) = (self.len(), states(self));
        self.add_uncapped(writes, terms);
        self.trim(most);
        let after = states(self);
        let mut done = Added { is_write: self.len() != len || before != after, ..Added::default() };
        for pair in before.iter().zip(&after) {
            match pair {
                (None, Some(_)) => done.added += 1,
                (Some((old, _)), Some((new, _))) if old != new => done.changed += 1,
                _ => {}
            }
        }
        done
    }
}
