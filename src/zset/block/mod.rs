//! A sorted run of entries in one allocation. It is the whole of a small set, and the unit of the
//! skiplist's bottom lane.
//!
//! A block stores once what its scores, and what its names, start with. Its limits count entries
//! at their full size, so they fit however a block is rebuilt.
//!
//! `layout` says where the bytes are, `view` and `record` read, `run` holds entries that are to become a
//! block, and this file writes.

mod layout;
mod record;
mod run;
mod view;

use std::ops::Range;

pub use layout::SPARE;
use layout::{HEADER, Header, LONG_LEN, Rest, SLOT, Slot};
pub use record::Record;
pub use run::Run;
pub use view::View;

use super::entry::{Entry, Scratch};
use super::memory::prefetch::Extent;
use super::memory::{Relocator, clone_with_capacity, settle_allocator, size_class};
use crate::bytes::{Piece, copy, equal, shared_len};

/// Past this, fetching a whole block costs more than the misses that it saves.
const PREFETCH_BYTES: usize = 3072;
/// A neighbour that has this much more in common with a name than the stem has shows a poor stem.
const BETTER_STEM: usize = 3;
/// So few bytes are not worth moving a block for.
const SLACK: usize = 32;

/// The most that a block holds.
#[derive(Clone, Copy)]
pub struct Room {
    pub records: usize,
    pub bytes: usize,
}

impl Room {
    pub fn holds(self, records: usize, bytes: usize) -> bool {
        records <= self.records && bytes <= self.bytes
    }
}

pub struct Block(Vec<u8>);

impl Block {
    pub fn empty() -> Self {
        Self::from_run(&Run::default(), 0..0)
    }

    /// The entries in `range` must ascend.
    pub fn from_run(run: &Run, range: Range<usize>) -> Self {
        let (prefix, stem) = (run.score_prefix(range.clone()), run.stem(range.clone()));
        let header = Header {
            len: range.len(),
            prefix_len: prefix.len(),
            stem_len: stem.len(),
            entry_bytes: run.bytes_in(range.clone()),
        };
        let records_start = header.records_start();
        let most = records_start + header.entry_bytes + header.len * LONG_LEN + Piece::CHUNK;
        let mut bytes = vec![0; size_class(most)];
        header.write(&mut bytes);
        bytes[HEADER..][..prefix.len()].copy_from_slice(prefix);
        bytes[HEADER + prefix.len()..][..stem.len()].copy_from_slice(stem);
        let (slots, records) = bytes[header.slots_start()..].split_at_mut(header.len * SLOT);
        let (mut end, mut previous) = (0, None);
        for (slot, (score, name, tag)) in slots.as_chunks_mut().0.iter_mut().zip(run.pieces(range))
        {
            let score = score.skip(prefix.len());
            let rest = Rest::new(score, name, shared_len(stem, name.bytes()), stem.len());
            let is_new =
                previous.replace(score.bytes()).is_none_or(|old| !equal(old, score.bytes()));
            *slot = rest.slot(end, tag).with_new_score(is_new).bytes();
            rest.write(
                #[inline(always)]
                |piece| end = piece.write_at(records, end),
            );
        }
        bytes.truncate(records_start + end);
        bytes.shrink_to(size_class(bytes.len()));
        Self(bytes)
    }

    /// A copy of some of the entries, at least one.
    pub fn part(&self, range: Range<usize>) -> Self {
        let (old, view) = (Header::read(&self.0), self.view());
        let entry_bytes = view.records(range.clone()).map(Record::size).sum();
        let header = Header { len: range.len(), entry_bytes, ..old };
        let records = view.start(range.start)..view.start(range.end);
        let stem_is_a_loss = old.stem_len + records.len() > entry_bytes + SLACK;
        if stem_is_a_loss || view.could_share_more(range.start, range.end - 1) {
            return Self::from_run(&Run::of(view, range.clone()), 0..range.len());
        }
        let mut bytes = Vec::with_capacity(roomy(header.records_start() + records.len()));
        bytes.extend_from_slice(&self.0[..old.slots_start()]);
        bytes.extend_from_slice(&self.0[old.slots_start()..][range.start * SLOT..range.end * SLOT]);
        bytes.extend_from_slice(&self.0[old.records_start()..][records.clone()]);
        header.write(&mut bytes);
        let mut part = Self(bytes);
        let slots = part.slots_mut(header);
        move_records(slots, (records.start as u32).wrapping_neg());
        slots[0] = Slot::read(&slots[0]).with_new_score(true).bytes();
        part
    }

    /// All entries of ascending blocks.
    pub fn from_views<'a>(views: impl IntoIterator<Item = View<'a>>) -> Self {
        let mut run = Run::default();
        views.into_iter().for_each(|view| run.extend(view, 0..view.len()));
        Self::from_run(&run, 0..run.len())
    }

    #[inline]
    pub fn len(&self) -> usize {
        Header::read(&self.0).len
    }

    /// The size of the entries with nothing left out, or 65,535 if that is less.
    #[inline]
    pub fn entry_bytes(&self) -> usize {
        Header::read(&self.0).entry_bytes
    }

    #[inline(always)]
    pub fn view(&self) -> View<'_> {
        View::new(&self.0)
    }

    #[inline(always)]
    fn slots_mut(&mut self, header: Header) -> &mut [[u8; SLOT]] {
        self.0[header.slots_start()..header.records_start()].as_chunks_mut().0
    }

    #[inline]
    pub fn prefetch(&self) {
        Extent::new(self.0.as_ptr(), self.0.len().min(PREFETCH_BYTES) as u16).prefetch();
    }

    /// What to prefetch. It changes only when the block is reallocated.
    #[inline]
    pub fn extent(&self) -> Extent {
        Extent::new(self.0.as_ptr(), self.0.capacity().min(PREFETCH_BYTES) as u16)
    }

    /// Puts `entry` at `at`, where it must belong. Returns whether its score is new to the block.
    /// If the block must grow, `fit` turns the bytes that it needs into a capacity.
    #[inline(always)]
    pub fn insert(&mut self, at: usize, entry: Entry, tag: u8, fit: fn(usize) -> usize) -> bool {
        let (mut header, view, score) = (Header::read(&self.0), self.view(), entry.score.bytes());
        if (at == 0 || at == header.len) && !score.starts_with(view.prefix()) {
            self.rebuild_with(at, entry, tag);
            return true;
        }
        let score = &score[header.prefix_len..];
        let ties_before = at > 0 && view.ends_score_with(at - 1, score);
        let ties_after = at < header.len && view.ends_score_with(at, score);
        let is_new_score = !ties_before && !ties_after;
        let shared = shared_len(view.stem(), entry.member);
        let [score, name] = [score, entry.member].map(Piece::exact);
        let rest = Rest::new(score, name, shared, header.stem_len);
        let (start, size, end) = (view.start(at), rest.size(), self.0.len());
        let new_end = end + SLOT + size;
        if new_end > self.0.capacity() {
            if self.wants_other_stem(at, entry.member, shared) {
                self.rebuild_with(at, entry, tag);
                return is_new_score;
            }
            self.0.reserve_exact(fit(new_end) - end);
        }

        let (slot_at, record_at) =
            (header.slots_start() + at * SLOT, header.records_start() + start);
        self.0.resize(new_end, 0);
        let bytes = &mut self.0[..];
        bytes.copy_within(record_at..end, record_at + SLOT + size);
        bytes.copy_within(slot_at..record_at, slot_at + SLOT);
        let mut end = record_at + SLOT;
        rest.write(
            #[inline(always)]
            |piece| {
                copy(&mut bytes[end..][..piece.len], piece.bytes());
                end += piece.len;
            },
        );
        header.len += 1;
        header.entry_bytes += entry.size();
        header.write(bytes);

        let slots = &mut self.slots_mut(header)[at..];
        move_records(&mut slots[1..], size as u32);
        slots[0] = rest.slot(start, tag).with_new_score(!ties_before).bytes();
        if ties_after {
            slots[1] = Slot::read(&slots[1]).with_new_score(false).bytes();
        }
        is_new_score
    }

    /// Asked only when the block must move anyway, so that a rebuild adds little.
    fn wants_other_stem(&self, at: usize, name: &[u8], shared_with_stem: usize) -> bool {
        let (view, mut scratch) = (self.view(), Scratch::default());
        view.len() > 0
            && shared_len(view.record(at.saturating_sub(1)).name(&mut scratch), name)
                >= shared_with_stem + BETTER_STEM
    }

    #[inline(never)]
    fn rebuild_with(&mut self, at: usize, entry: Entry, tag: u8) {
        let mut run = Run::of(self.view(), 0..at);
        run.push(entry, tag);
        run.extend(self.view(), at..self.len());
        *self = Self::from_run(&run, 0..run.len());
    }

    /// Removes the records in `range`. Returns how many scores left the block with them.
    #[inline(always)]
    pub fn remove(&mut self, range: Range<usize>) -> usize {
        let (mut header, view, count) = (Header::read(&self.0), self.view(), range.len());
        let start = view.start(range.start);
        let size = view.start(range.end) - start;
        let mut lost_scores = view.new_scores(range.clone());
        for at in range.clone() {
            header.entry_bytes = header.entry_bytes.saturating_sub(view.record(at).size());
        }

        let later = &mut self.slots_mut(header)[range.end..];
        move_records(later, (size as u32).wrapping_neg());
        if let Some(next) = later.first_mut()
            && lost_scores > 0
            && !Slot::read(next).is_new_score()
        {
            *next = Slot::read(next).with_new_score(true).bytes();
            lost_scores -= 1;
        }

        let (slot_at, record_at) =
            (header.slots_start() + range.start * SLOT, header.records_start() + start);
        self.0.copy_within(slot_at + count * SLOT..record_at, slot_at);
        self.0.copy_within(record_at + size.., record_at - count * SLOT);
        self.0.truncate(self.0.len() - count * SLOT - size);
        header.len -= count;
        header.write(&mut self.0);
        lost_scores
    }

    /// Whether removals have left room that is worth giving back. The margin keeps a block on the
    /// edge of a size class from moving at every write.
    #[inline]
    pub fn is_loose(&self) -> bool {
        let (end, capacity) = (self.0.len(), self.0.capacity());
        let margin = end + end / 4 + SLACK;
        (margin < capacity && size_class(margin) < capacity) || self.has_outlived_its_stem()
    }

    /// Whether the long names that the stem came from have left.
    #[inline]
    fn has_outlived_its_stem(&self) -> bool {
        let header = Header::read(&self.0);
        header.stem_len > header.entry_bytes + SLACK
    }

    pub fn shrink(&mut self) {
        if self.has_outlived_its_stem() {
            *self = Self::from_views([self.view()]);
        }
        self.0.shrink_to(size_class(self.0.len()));
        settle_allocator();
    }

    pub fn heap_bytes(&self) -> usize {
        self.0.capacity()
    }

    pub fn relocate(&mut self, relocator: &mut impl Relocator) {
        relocator.vec(&mut self.0);
    }

    pub fn into_bytes(self) -> Vec<u8> {
        self.0
    }

    /// `bytes` must have come from [`Block::into_bytes`].
    pub fn from_bytes(bytes: Vec<u8>) -> Self {
        Self(bytes)
    }

    /// Panics if an invariant is broken.
    #[cfg(any(test, feature = "check-invariants"))]
    pub fn check(&self) {
        let (view, run) = (self.view(), Run::of(self.view(), 0..self.len()));
        assert_eq!(self.entry_bytes(), run.entry_bytes().min(u16::MAX.into()));
        for at in 0..run.len() {
            let (entry, before) = (run.entry(at), at.checked_sub(1).map(|at| run.entry(at)));
            assert!(before.is_none_or(|before| before < entry));
            let is_new_score = before.is_none_or(|before| before.score != entry.score);
            assert_eq!(view.new_scores(at..at + 1), usize::from(is_new_score));
            assert_eq!(view.find(super::entry::Member::new(entry.member)), Some(at));
        }
    }
}

impl Clone for Block {
    fn clone(&self) -> Self {
        Self(clone_with_capacity(&self.0))
    }
}

/// The capacity for a leaf that is growing. Moving one costs cache misses, so a short one skips a
/// size class now and then.
pub fn roomy(bytes: usize) -> usize {
    size_class(bytes + (bytes / 8).min(64))
}

#[inline(always)]
fn move_records(slots: &mut [[u8; SLOT]], distance: u32) {
    for slot in slots {
        *slot = Slot::read(slot).moved(distance).bytes();
    }
}
