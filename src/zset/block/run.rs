//! Entries in one piece each, from which blocks are made.

use std::ops::Range;

use super::view::View;
use crate::bytes::{Piece, shared_len};
use crate::zset::entry::Entry;

struct Mark {
    bytes: Range<usize>,
    score_len: u16,
    tag: u8,
}

#[derive(Default)]
pub struct Run {
    bytes: Vec<u8>,
    marks: Vec<Mark>,
}

impl Run {
    pub fn of(view: View, range: Range<usize>) -> Self {
        let mut run = Self::default();
        run.extend(view, range);
        run
    }

    pub fn len(&self) -> usize {
        self.marks.len()
    }

    pub fn entry_bytes(&self) -> usize {
        self.bytes.len()
    }

    pub fn clear(&mut self) {
        self.bytes.clear();
        self.marks.clear();
    }

    pub fn reverse(&mut self) {
        self.marks.reverse();
    }

    #[inline]
    pub fn push(&mut self, entry: Entry, tag: u8) {
        let (start, score) = (self.bytes.len(), entry.score.bytes());
        self.bytes.extend_from_slice(score);
        self.bytes.extend_from_slice(entry.member);
        self.marks.push(Mark {
            bytes: start..self.bytes.len(),
            score_len: score.len() as u16,
            tag,
        });
    }

    pub fn extend(&mut self, view: View, range: Range<usize>) {
        let mut end = self.bytes.len();
        self.bytes.resize(end + view.most_entry_bytes(range.clone()) + Piece::CHUNK, 0);
        let bytes = &mut self.bytes[..];
        self.marks.extend(range.map(
            #[inline(always)]
            |at| {
                let (record, start) = (view.record(at), end);
                end = record.write_at(bytes, start);
                Mark { bytes: start..end, score_len: record.score_len() as u16, tag: record.tag }
            },
        ));
        self.bytes.truncate(end);
    }

    #[inline(always)]
    pub fn entry(&self, at: usize) -> Entry<'_> {
        let mark = &self.marks[at];
        Entry::split(&self.bytes[mark.bytes.clone()], mark.score_len.into())
    }

    /// The score, the name and the tag of each entry in `range`.
    #[inline(always)]
    pub(super) fn pieces(
        &self,
        range: Range<usize>,
    ) -> impl Iterator<Item = (Piece<'_>, Piece<'_>, u8)> {
        self.marks[range].iter().map(|mark| {
            let entry = Piece { onward: &self.bytes[mark.bytes.start..], len: mark.bytes.len() };
            let score_len = mark.score_len.into();
            (Piece { len: score_len, ..entry }, entry.skip(score_len), mark.tag)
        })
    }

    pub fn entries(&self) -> impl DoubleEndedIterator<Item = Entry<'_>> {
        self.marks
            .iter()
            .map(|mark| Entry::split(&self.bytes[mark.bytes.clone()], mark.score_len.into()))
    }

    /// The size of the entries in `range`.
    pub(super) fn bytes_in(&self, range: Range<usize>) -> usize {
        self.marks[range].iter().map(|mark| mark.bytes.len()).sum()
    }

    /// What all scores of a sorted `range` start with. A few entries are not worth a prefix, which
    /// the next score might break.
    pub(super) fn score_prefix(&self, range: Range<usize>) -> &[u8] {
        const FEW: usize = 3;
        if range.len() <= FEW {
            return &[];
        }
        let [first, last] = [range.start, range.end - 1].map(|at| self.entry(at).score.bytes());
        &first[..shared_len(first, last)]
    }

    /// The start of a name that saves the most on a sample of the others.
    pub(super) fn stem(&self, range: Range<usize>) -> &[u8] {
        const SAMPLE: usize = 5;
        let count = range.len().min(SAMPLE);
        let name = |number: usize| self.entry(range.start + number * range.len() / count).member;
        let mut shared = [[0; SAMPLE]; SAMPLE];
        for (a, b) in (0..count).flat_map(|a| (0..a).map(move |b| (a, b))) {
            shared[a][b] = shared_len(name(a), name(b));
            shared[b][a] = shared[a][b];
        }
        let (mut most_saved, mut stem) = (0, &[][..]);
        for (number, lens) in shared[..count].iter().enumerate() {
            for &len in lens {
                let saved = len * lens.iter().filter(|&&other| other >= len).count();
                if saved > most_saved {
                    // Some names will share one byte more, and the others lose nothing by it.
                    (most_saved, stem) = (saved, name(number).get(..=len).unwrap_or(name(number)));
                }
            }
        }
        stem
    }
}
