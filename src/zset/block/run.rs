//! Entries in one piece each, from which blocks are made.

use std::ops::Range;

use super::view::View;
use crate::bytes::{Backwards, Piece};
use crate::zset::entry::{Direction, Entry, Hash};

#[derive(Clone)]
struct Mark {
    bytes: Range<usize>,
    score_len: u16,
    tag: u8,
}

#[derive(Default)]
pub struct Run {
    bytes: Vec<u8>,
    marks: Vec<Mark>,
    entry_bytes: usize,
}

impl Run {
    pub fn of(view: View, range: Range<usize>) -> Self {
        let mut run = Self::default();
        run.extend(view, range);
        run
    }

    /// One that need not grow for so many entries of so many bytes.
    pub(super) fn for_entries(count: usize, bytes: usize) -> Self {
        let bytes = Vec::with_capacity(bytes + count * Piece::CHUNK);
        Self { bytes, marks: Vec::with_capacity(count), entry_bytes: 0 }
    }

    pub fn len(&self) -> usize {
        self.marks.len()
    }

    pub fn entry_bytes(&self) -> usize {
        self.entry_bytes
    }

    pub fn clear(&mut self) {
        self.bytes.clear();
        self.marks.clear();
        self.entry_bytes = 0;
    }

    pub fn reverse(&mut self) {
        self.marks.reverse();
    }

    #[inline]
    pub fn push(&mut self, entry: Entry, tag: u8) {
        let (start, score) = (self.bytes.len(), entry.score.bytes());
        self.entry_bytes += entry.size();
        self.bytes.extend_from_slice(score);
        self.bytes.extend_from_slice(entry.member);
        self.marks.push(Mark {
            bytes: start..self.bytes.len(),
            score_len: score.len() as u16,
            tag,
        });
    }

    pub fn extend(&mut self, view: View, range: Range<usize>) {
        let (first, size) = (self.len(), view.entry_bytes(range.clone()));
        self.entry_bytes += size;
        self.bytes.resize(self.bytes.len() + Piece::CHUNK + size, 0);
        self.marks.resize(first + range.len(), Mark { bytes: 0..0, score_len: 0, tag: 0 });
        let (bytes, marks) = (&mut self.bytes[..], &mut self.marks[first..]);
        view.specialized(
            #[inline(always)]
            |view| {
                let (mut target, mut records) = (Backwards(bytes), view.records(range.clone()));
                for mark in marks.iter_mut().rev() {
                    let (record, end) = (records.next_in(Direction::Descending), target.at());
                    let record = record.expect("each mark has a record");
                    record.put_whole(&mut target).expect("there is room");
                    let (score_len, tag) = (record.score_len() as u16, record.spot.tag);
                    *mark = Mark { bytes: target.at()..end, score_len, tag };
                }
            },
        );
    }

    #[inline(always)]
    pub fn entry(&self, at: usize) -> Entry<'_> {
        let mark = &self.marks[at];
        Entry::split(&self.bytes[mark.bytes.clone()], mark.score_len.into())
    }

    #[inline(always)]
    pub(super) fn name(&self, at: usize) -> Piece<'_> {
        self.pieces(at..at + 1).next().expect("the range has an entry").1
    }

    /// Makes whole the tags that came from narrow slots.
    pub(super) fn retag(&mut self) {
        for at in 0..self.len() {
            self.marks[at].tag = Hash::of(self.entry(at).member).tag();
        }
    }

    /// The score, the name and the tag of each entry in `range`.
    #[inline(always)]
    pub(super) fn pieces(
        &self,
        range: Range<usize>,
    ) -> impl DoubleEndedIterator<Item = (Piece<'_>, Piece<'_>, u8)> {
        self.marks[range].iter().map(|mark| {
            let Range { start, end } = mark.bytes;
            let middle = start + usize::from(mark.score_len);
            (Piece::of(&self.bytes, start..middle), Piece::of(&self.bytes, middle..end), mark.tag)
        })
    }

    pub fn entries(&self) -> impl DoubleEndedIterator<Item = Entry<'_>> {
        self.marks
            .iter()
            .map(|mark| Entry::split(&self.bytes[mark.bytes.clone()], mark.score_len.into()))
    }

    /// The size of the entries in `range`.
    pub(super) fn bytes_in(&self, range: Range<usize>) -> usize {
        if range.len() == self.len() {
            return self.entry_bytes;
        }
        self.marks[range].iter().map(|mark| mark.bytes.len()).sum()
    }
}
