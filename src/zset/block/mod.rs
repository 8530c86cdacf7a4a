//! A sorted run of entries in one allocation. It is the whole of a small set, and the unit of the
//! skiplist's bottom lane.
//!
//! A block stores once what its scores start with, and a template of its names. Its limits count
//! entries at their full size, so they fit however a block is rebuilt.
//!
//! `layout` and `slots` say where the bytes are, `view` and `record` read, `search` and `tags` find,
//! `build` makes a block from a `run` of entries, and this file writes.

mod build;
mod layout;
mod record;
mod run;
mod search;
mod slots;
mod tags;
mod view;

use std::ops::Range;

use build::{build, could_be_smaller};
pub use layout::SPARE;
use layout::{HEADER, Header};
pub use record::Record;
pub use run::Run;
use slots::{Made, Narrow, Wide};
pub use view::{Records, View};

use super::entry::{NewRecord, Scratch};
use super::memory::prefetch::Extent;
use super::memory::{Relocator, clone_with_capacity, settle_allocator, size_class};
use super::name::{Fit, Template};
use crate::bytes::{Backwards, Piece, copy};

/// Past this, fetching a whole block costs more than the misses that it saves.
const PREFETCH_BYTES: usize = 3072;
/// A longer template would be a loss to an empty leaf whose names turn out to be of another kind.
const INHERITED: usize = 256;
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

/// What a block is for.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// The whole of a small set, in as few bytes as can be.
    Set,
    /// A leaf, which is quick to search and to grow.
    Leaf,
}

impl Role {
    /// Unless a record is too long for it.
    fn slot_size(self) -> usize {
        if self == Self::Set { Narrow::SIZE } else { Wide::SIZE }
    }

    /// Moving a leaf costs cache misses, so a short one skips a size class now and then.
    fn capacity_for(self, bytes: usize) -> usize {
        size_class(bytes + if self == Self::Leaf { (bytes / 8).min(64) } else { 0 })
    }
}

pub struct Block(Vec<u8>);

impl Block {
    pub fn empty(role: Role) -> Self {
        let nothing = Piece::exact(&[]);
        Self::with(Template { stem: nothing, tail: nothing, usual: Fit::default() }, role)
    }

    /// An empty leaf for names like those of this one.
    pub fn emptied(&self) -> Self {
        let template = Some(layout::template(&self.0)).filter(|it| it.len() <= INHERITED);
        template.map_or_else(|| Self::empty(Role::Leaf), |it| Self::with(it, Role::Leaf))
    }

    fn with(template: Template, role: Role) -> Self {
        let mut bytes = Vec::with_capacity(size_class(HEADER + template.len()));
        for piece in [&[0; HEADER], template.stem.bytes(), template.tail.bytes()] {
            bytes.extend_from_slice(piece);
        }
        Header::new(Piece::exact(&[]), template, role.slot_size()).write(&mut bytes);
        Self(bytes)
    }

    /// The entries in `range` must ascend. Their names are likely to resemble those of `like`.
    pub fn from_run(run: &Run, range: Range<usize>, role: Role, like: Option<&Self>) -> Self {
        Self(build(run, range, role.slot_size(), like.map(Self::view)))
    }

    /// All entries of ascending leaves.
    pub fn from_leaves<'a>(leaves: impl IntoIterator<Item = &'a Self>, role: Role) -> Self {
        let (mut run, mut like) = (Run::default(), None);
        for leaf in leaves {
            run.extend(like.insert(leaf).view(), 0..leaf.len());
        }
        Self::from_run(&run, 0..run.len(), role, like)
    }

    /// A leaf as two, each with entries.
    pub fn split(&self, at: usize) -> [Self; 2] {
        let bytes = self.view().entry_bytes(0..at);
        [self.part(0..at, bytes), self.part(at..self.len(), self.entry_bytes() - bytes)]
    }

    /// A leaf of several entries, with the prefix, the template and the size that suit it.
    pub fn tidied(&self) -> Self {
        let mut all = self.part(0..self.len(), self.entry_bytes());
        all.0.shrink_to(size_class(all.0.len()));
        all
    }

    fn part(&self, range: Range<usize>, entry_bytes: usize) -> Self {
        let (old, view) = (Header::read(&self.0), self.view_as(Role::Leaf));
        let header = Header { len: range.len(), entry_bytes, ..old };
        let records = view.start(range.start)..view.start(range.end);
        let stem_is_a_loss = old.stem_len() + records.len() > entry_bytes + SLACK;
        if stem_is_a_loss || could_be_smaller(view, range.clone()) {
            let run = Run::of(view, range);
            return Self::from_run(&run, 0..run.len(), Role::Leaf, Some(self));
        }
        let size = header.records_start() + records.len();
        let mut bytes = Vec::with_capacity(Role::Leaf.capacity_for(size));
        let (shared, slots) = self.0.split_at(old.slots_start);
        bytes.extend_from_slice(shared);
        bytes.extend_from_slice(&slots[range.start * Wide::SIZE..range.end * Wide::SIZE]);
        bytes.extend_from_slice(&self.0[records.clone()]);
        header.write_counts(&mut bytes);
        let mut part = Self(bytes);
        let slots = part.slots_mut(header);
        Wide::move_all(slots, old.records_start().wrapping_sub(records.start) as u32);
        slots[0] = Wide::read(&slots[0]).with_new_score(true).bytes();
        part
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
        self.view_as(Role::Set)
    }

    #[inline(always)]
    pub fn view_as(&self, role: Role) -> View<'_> {
        let is_narrow = role == Role::Set && Header::read(&self.0).slot_size == Narrow::SIZE;
        View { block: &self.0, is_narrow }
    }

    #[inline(always)]
    fn slots_mut<const SIZE: usize>(&mut self, header: Header) -> &mut [[u8; SIZE]] {
        self.0[header.slots_start..header.records_start()].as_chunks_mut().0
    }

    /// What to prefetch. It changes only when the block is reallocated.
    #[inline]
    pub fn extent(&self) -> Extent {
        Extent::new(self.0.as_ptr(), self.0.capacity().min(PREFETCH_BYTES) as u16)
    }

    /// Puts an entry at `at`, where it must belong. For a leaf, returns whether its score is new.
    #[inline(always)]
    pub fn insert(&mut self, at: usize, new: NewRecord, role: Role) -> bool {
        let (view, prefix) = (self.view_as(role), layout::prefix(&self.0));
        let (mut header, is_wide) = (view.header(), !view.is_narrow);
        if (at == 0 || at == header.len) && !new.joined.starts_with(prefix.bytes()) {
            self.rebuild_with(at, new, role);
            return true;
        }
        let score = Piece::of(new.joined, prefix.len..new.score_len);
        let ties_before = is_wide && at > 0 && view.ends_score_with(at - 1, score.bytes());
        let ties_after = is_wide && at < header.len && view.ends_score_with(at, score.bytes());
        let is_new_score = !ties_before && !ties_after;

        let mut scratch = Scratch::default();
        let room = scratch.room(new.joined.len() + Made::GROWTH);
        let name = Piece::exact(new.joined).without_first(new.score_len);
        let template = layout::template(&self.0);
        let made = Made::put(score.len, name, new.hash.tag(), &template, &mut Backwards(room));
        let (start, end) = (view.start(at), self.0.len());
        let new_end = end + header.slot_size + made.size;
        let must_grow = new_end > self.0.capacity();
        if (!is_wide && made.narrow().is_none()) || (must_grow && self.wants_rebuild(new_end, role))
        {
            self.rebuild_with(at, new, role);
            return is_new_score;
        }
        if must_grow {
            self.0.reserve_exact(role.capacity_for(new_end) - end);
        }

        let (slot_at, record_at) =
            (header.slots_start + at * header.slot_size, start + header.slot_size);
        let wide = made.wide(start - header.records_start()).with_new_score(!ties_before);
        self.0.resize(new_end, 0);
        let bytes = &mut self.0[..];
        bytes.copy_within(start..end, record_at + made.size);
        bytes.copy_within(slot_at..start, slot_at + header.slot_size);
        let (own_score, rest) = bytes[record_at..][..made.size].split_at_mut(score.len);
        copy(own_score, score.bytes());
        copy(rest, &room[room.len() - rest.len()..]);
        header.len += 1;
        header.entry_bytes += new.joined.len();
        header.write_counts(bytes);

        if is_wide {
            let slots = &mut self.slots_mut(header)[at..];
            Wide::move_all(&mut slots[1..], made.size as u32);
            slots[0] = wide.bytes();
            if ties_after {
                slots[1] = Wide::read(&slots[1]).with_new_score(false).bytes();
            }
        } else if let Some(slot) = made.narrow() {
            self.slots_mut(header)[at] = slot.bytes();
        }
        is_new_score
    }

    /// A set is looked into each time that it doubles, and a leaf when it splits.
    fn wants_rebuild(&self, new_end: usize, role: Role) -> bool {
        let doubles = new_end.next_power_of_two() > self.0.capacity().next_power_of_two();
        role == Role::Set
            && doubles
            && self.len() > 1
            && could_be_smaller(self.view(), 0..self.len())
    }

    #[inline(never)]
    fn rebuild_with(&mut self, at: usize, new: NewRecord, role: Role) {
        let mut run = Run::for_entries(self.len() + 1, self.entry_bytes() + new.joined.len());
        run.extend(self.view(), 0..at);
        run.push(new.entry(), new.hash.tag());
        run.extend(self.view(), at..self.len());
        self.rebuild_from(run, role);
    }

    fn rebuild_from(&mut self, mut run: Run, role: Role) {
        if self.view().is_narrow {
            run.retag();
        }
        *self = Self::from_run(&run, 0..run.len(), role, (role == Role::Leaf).then_some(self));
    }

    /// Removes the records in `range`. For a leaf, returns how many scores left it with them.
    #[inline(always)]
    pub fn remove(&mut self, range: Range<usize>, role: Role) -> usize {
        let (view, count) = (self.view_as(role), range.len());
        let mut header = view.header();
        let mut records = view.records(range.clone());
        let (start, size) = (records.bytes.start, records.bytes.len());
        let lost_bytes = match records.next() {
            Some(only) if count == 1 => only.size(),
            _ => view.entry_bytes(range.clone()),
        };
        header.entry_bytes = header.entry_bytes.saturating_sub(lost_bytes);

        let mut lost_scores = 0;
        if !view.is_narrow {
            lost_scores = view.new_scores(range.clone());
            let later = &mut self.slots_mut(header)[range.end..];
            Wide::move_all(later, (size as u32).wrapping_neg());
            if let Some(next) = later.first_mut()
                && lost_scores > 0
                && !Wide::read(next).is_new_score()
            {
                *next = Wide::read(next).with_new_score(true).bytes();
                lost_scores -= 1;
            }
        }

        let slot_at = header.slots_start + range.start * header.slot_size;
        let slot_bytes = count * header.slot_size;
        self.0.copy_within(slot_at + slot_bytes..start, slot_at);
        self.0.copy_within(start + size.., start - slot_bytes);
        self.0.truncate(self.0.len() - slot_bytes - size);
        header.len -= count;
        header.write_counts(&mut self.0);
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
        header.stem_len() > header.entry_bytes + SLACK
    }

    pub fn shrink(&mut self, role: Role) {
        if self.has_outlived_its_stem() {
            self.rebuild_from(Run::of(self.view(), 0..self.len()), role);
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
