//! Makes blocks, and tells when one would be smaller if it were made anew.

use std::ops::Range;

use super::layout::{self, HEADER, Header};
use super::run::Run;
use super::slots::{Made, Narrow, Wide};
use super::view::View;
use crate::bytes::{Backwards, Piece, shared_len};
use crate::zset::entry::Scratch;
use crate::zset::memory::size_class;
use crate::zset::name::{Learned, Template, sample};

/// So few entries are not worth a score prefix, which the next score might break.
const FEW: usize = 3;

/// The bytes of a block of the entries in `range`, which must ascend. It keeps the template of
/// `like` if that suits them.
pub fn build(run: &Run, range: Range<usize>, slot_size: usize, like: Option<View>) -> Vec<u8> {
    let (learned, like) = (&mut None, like.map(|like| layout::template(like.block)));
    let template = like.filter(|like| suits(like, run, range.clone())).unwrap_or_else(|| {
        let names = sample(range.clone()).map(|at| run.name(at));
        learned.insert(Learned::from(names, range.len())).template()
    });
    let narrow = (slot_size == Narrow::SIZE)
        .then(|| assemble::<{ Narrow::SIZE }>(run, range.clone(), template));
    let bytes = narrow.flatten().or_else(|| assemble::<{ Wide::SIZE }>(run, range, template));
    bytes.expect("wide slots hold any record")
}

fn suits(template: &Template, run: &Run, range: Range<usize>) -> bool {
    range.len() > FEW && {
        let names =
            [range.start, range.start + range.len() / 2, range.end - 1].map(|at| run.name(at));
        !could_share_more(template, names[0].bytes(), names[2].bytes())
            && names.into_iter().all(|name| template.suits(name))
    }
}

/// By the first name and the last. One digit more saves little, and may be chance.
fn could_share_more(template: &Template, first: &[u8], last: &[u8]) -> bool {
    shared_len(first, last) > template.stem.len + 1
}

/// `None` if a record is too long for slots of this size.
fn assemble<const SLOT: usize>(
    run: &Run,
    range: Range<usize>,
    template: Template,
) -> Option<Vec<u8>> {
    let prefix = Piece::exact(score_prefix(run, range.clone()));
    let (len, entry_bytes) = (range.len(), run.bytes_in(range.clone()));
    let header = Header { len, entry_bytes, ..Header::new(prefix, template, SLOT) };
    let records_start = header.records_start();
    let mut bytes =
        vec![0; size_class(records_start + Piece::CHUNK + entry_bytes + len * Made::GROWTH)];
    let (front, records) = bytes.split_at_mut(records_start);
    let (shared, slots) = front.split_at_mut(header.slots_start);
    let mut target = Backwards(shared);
    [template.tail, template.stem, prefix].into_iter().try_for_each(|piece| target.put(piece))?;
    debug_assert_eq!(target.at(), HEADER);
    header.write(shared);

    // The records are put from the last, and then moved up to the slots.
    let end = Piece::CHUNK + entry_bytes + len * Made::GROWTH;
    let (mut target, template) = (Backwards(&mut records[..end]), layout::template(shared));
    let (slots, mut later) = (slots.as_chunks_mut::<SLOT>().0, None);
    for (at, (score, name, tag)) in (0..len).rev().zip(run.pieces(range).rev()) {
        let score = score.without_first(prefix.len);
        let made = Made::put(score.len, name, tag, &template, &mut target);
        target.put(score)?;
        if SLOT == Narrow::SIZE {
            slots[at].copy_from_slice(&made.narrow()?.bytes());
            continue;
        }
        let slot = made.wide(target.at());
        slots[at].copy_from_slice(&slot.with_new_score(true).bytes());
        if let Some((later_score, later_slot)) = later.replace((score, slot))
            && later_score.equals(score)
        {
            slots[at + 1].copy_from_slice(&later_slot.bytes());
        }
    }
    let gap = target.at();
    if SLOT == Wide::SIZE {
        Wide::move_all(slots.as_flattened_mut().as_chunks_mut().0, (gap as u32).wrapping_neg());
    }
    records.copy_within(gap..end, 0);
    bytes.truncate(records_start + end - gap);
    bytes.shrink_to(size_class(bytes.len()));
    Some(bytes)
}

fn score_prefix(run: &Run, range: Range<usize>) -> &[u8] {
    if range.len() <= FEW {
        return &[];
    }
    let [first, last] = [range.start, range.end - 1].map(|at| run.entry(at).score.bytes());
    &first[..shared_len(first, last)]
}

/// Whether the records in `range`, at least one, would be smaller by another prefix or template.
pub fn could_be_smaller(view: View, range: Range<usize>) -> bool {
    let [first, last] = [range.start, range.end - 1].map(|at| view.record(at));
    let [low, high] = [first, last].map(|record| record.score_rest().bytes().first());
    if range.len() > FEW && low.is_some() && low == high {
        return true;
    }
    let (positions, template) = (sample(range.clone()), layout::template(view.block));
    let [low, high] = &mut [(); 2].map(|()| Scratch::default());
    if template.packs_all()
        && view.is_mostly_usual(range.clone())
        && !could_share_more(&template, first.name(low), last.name(high))
    {
        return false;
    }
    if positions.len() == range.len() {
        // To find out would cost as much as to do it.
        return true;
    }
    let (mut names, mut stored) = (Run::for_entries(positions.len(), view.header().entry_bytes), 0);
    for at in positions {
        let spot = view.record(at).spot;
        stored += spot.end - spot.score_end;
        names.extend(view, at..at + 1);
    }
    let learned = Learned::from((0..names.len()).map(|at| names.name(at)), range.len());
    // A template looks a little better on the sample that it came from.
    learned.bytes + range.len() / 2 < template.len() + stored * range.len() / names.len()
}
