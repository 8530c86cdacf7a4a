//! Searches a block, by name and by order.

use std::cmp::Ordering;
use std::hint::select_unpredictable;

use super::layout::{self, HEADER};
use super::record::Record;
use super::slots::{Narrow, Wide};
use super::tags::Tagged;
use super::view::View;
use crate::bytes::{compare_start, equal, leading_word};
use crate::zset::entry::{Hash, Member, Scratch};

/// The bits of a word that its first bytes take, for each number of them that a slot can say.
static FIRST_BYTES: [u64; 128] = {
    let (mut masks, mut len) = ([u64::MAX; 128], 0);
    while len < 8 {
        masks[len] = !(u64::MAX >> (8 * len));
        len += 1;
    }
    masks
};

/// Bytes to search for, without the score prefix.
#[derive(Clone, Copy)]
struct Probe<'a> {
    bytes: &'a [u8],
    word: u64,
}

impl<'a> View<'a> {
    /// The positions in a leaf whose tag is that of `hash`.
    #[inline(always)]
    pub fn tagged(self, hash: Hash) -> Tagged<'a, { Wide::SIZE }> {
        self.tagged_in(hash)
    }

    #[inline(always)]
    fn tagged_in<const SIZE: usize>(self, hash: Hash) -> Tagged<'a, SIZE> {
        Tagged::new(&self.block[self.header().slots_start..], self.len(), hash.tag())
    }

    #[inline(always)]
    pub fn find(self, Member { bytes, hash }: Member) -> Option<usize> {
        if self.is_narrow {
            find_narrow(self.block, bytes, hash)
        } else {
            find_wide(self.block, bytes, hash)
        }
    }

    /// How many records sort before `probe`.
    #[inline(always)]
    pub fn count_below(self, probe: &[u8]) -> usize {
        if self.is_narrow { count_narrow(self.block, probe) } else { count_wide(self.block, probe) }
    }

    /// Whether the first record of a leaf sorts before `probe`, and the last does not.
    #[inline]
    pub fn surrounds(self, probe: &[u8]) -> bool {
        self.strip_prefix(probe).is_ok_and(|probe| {
            self.is_below_wide(0, probe) && !self.is_below_wide(self.len() - 1, probe)
        })
    }

    /// Whether the score of record `at`, which has a wide slot, is the prefix and then `rest`.
    #[inline(always)]
    pub(super) fn ends_score_with(self, at: usize, rest: &[u8]) -> bool {
        // No score is the start of another, and neighbours mostly differ in their last bytes.
        let end = self.start(at) + rest.len();
        rest.last().is_none_or(|last| self.block.get(end - 1) == Some(last))
            && equal(&self.block[end - rest.len()..end], rest)
    }

    /// If the probe lacks the score prefix, how many records sort before it.
    #[inline(always)]
    fn strip_prefix(self, mut bytes: &[u8]) -> Result<Probe<'_>, usize> {
        let prefix = layout::prefix(self.block);
        if let (..8, Some(own), Some(word)) = (prefix.len, self.word(HEADER), bytes.first_chunk())
            && (own ^ u64::from_be_bytes(*word)) & FIRST_BYTES[prefix.len] == 0
        {
            bytes = &bytes[prefix.len..];
        } else {
            match compare_start(prefix.bytes(), &mut bytes) {
                Ordering::Less => return Err(self.len()),
                Ordering::Greater => return Err(0),
                Ordering::Equal => {}
            }
        }
        Ok(Probe { bytes, word: leading_word(bytes) })
    }

    #[inline(always)]
    fn word(self, start: usize) -> Option<u64> {
        self.block.get(start..start + 8).map(leading_word)
    }

    #[inline(always)]
    fn is_below_wide(self, at: usize, probe: Probe) -> bool {
        let slot = Wide::read(&self.slots()[at]);
        let start = self.records_start::<{ Wide::SIZE }>() + slot.start();
        self.is_below(at, start, slot.least_score_len(), probe)
    }

    #[inline(always)]
    fn is_below(self, at: usize, start: usize, score_len: usize, probe: Probe) -> bool {
        #[cold]
        #[inline(never)]
        fn in_full(block: &[u8], is_narrow: bool, at: usize, probe: &[u8]) -> bool {
            View { block, is_narrow }.record(at).compare_rest(probe).is_lt()
        }
        // The record's word may reach past the score, so only a difference within that counts.
        match self.word(start) {
            Some(own) if (own ^ probe.word) & FIRST_BYTES[score_len] != 0 => own < probe.word,
            _ => in_full(self.block, self.is_narrow, at, probe.bytes),
        }
    }
}

#[inline(never)]
fn find_wide(block: &[u8], name: &[u8], hash: Hash) -> Option<usize> {
    #[inline(never)]
    fn has_name(block: &[u8], at: usize, name: &[u8]) -> bool {
        View { block, is_narrow: false }.record(at).has_name(name, &mut Scratch::default())
    }
    View { block, is_narrow: false }.tagged(hash).find(|&at| has_name(block, at, name))
}

#[inline(never)]
fn find_narrow(block: &[u8], name: &[u8], hash: Hash) -> Option<usize> {
    #[inline(never)]
    fn has_name(block: &[u8], slot: Narrow, start: usize, name: &[u8]) -> bool {
        Record { block, spot: slot.spot(start) }.has_name(name, &mut Scratch::default())
    }
    let view = View { block, is_narrow: true };
    let (slots, ending) = (view.slots(), layout::template(block).usual_ending(name));
    let (mut last, mut start) = (0, view.records_start::<{ Narrow::SIZE }>());
    view.tagged_in::<{ Narrow::SIZE }>(hash).find(|&at| {
        (last, start) = (at, start + view.narrow_size(last..at));
        // With so short a tag, most candidates are other names.
        let slot = Narrow::read(&slots[at]);
        let ends_otherwise = |ending| block[start + slot.size() - 1] % 16 != ending;
        let is_other =
            slot.is_usual() && slot.size() > slot.score_len() && ending.is_some_and(ends_otherwise);
        !is_other && has_name(block, slot, start, name)
    })
}

#[inline(never)]
fn count_wide(block: &[u8], probe: &[u8]) -> usize {
    let view = View { block, is_narrow: false };
    let probe = match view.strip_prefix(probe) {
        Ok(probe) => probe,
        Err(count) => return count,
    };
    let (slots, records_start) = (view.slots(), view.records_start::<{ Wide::SIZE }>());
    let (mut base, mut size) = (0, slots.len() + 1);
    while size > 1 {
        let next = base + size / 2;
        let slot = Wide::read(&slots[next - 1]);
        let is_below =
            view.is_below(next - 1, records_start + slot.start(), slot.least_score_len(), probe);
        base = select_unpredictable(is_below, next, base);
        size -= size / 2;
    }
    base
}

#[inline(never)]
fn count_narrow(block: &[u8], probe: &[u8]) -> usize {
    let view = View { block, is_narrow: true };
    let probe = match view.strip_prefix(probe) {
        Ok(probe) => probe,
        Err(count) => return count,
    };
    // Steps of fixed lengths, so that the sizes in each add up in a few vector instructions.
    let passed = (0, view.records_start::<{ Narrow::SIZE }>());
    let passed = pass::<64>(view, probe, pass::<128>(view, probe, passed));
    let passed = pass::<16>(view, probe, pass::<32>(view, probe, passed));
    let passed = pass::<4>(view, probe, pass::<8>(view, probe, passed));
    pass::<1>(view, probe, pass::<2>(view, probe, passed)).0
}

/// Moves a position, and where its record starts, over `N` narrow slots if they are below `probe`.
#[inline(always)]
fn pass<const N: usize>(view: View, probe: Probe, (at, start): (usize, usize)) -> (usize, usize) {
    let Some(slots) = view.slots()[at..].first_chunk::<N>() else { return (at, start) };
    let size: u16 = slots.iter().map(|slot| Narrow::read(slot).size() as u16).sum();
    let (end, last) = (start + usize::from(size), Narrow::read(&slots[N - 1]));
    let is_below = view.is_below(at + N - 1, end - last.size(), last.score_len(), probe);
    (select_unpredictable(is_below, at + N, at), select_unpredictable(is_below, end, start))
}
