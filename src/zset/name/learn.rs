//! Chooses a template from a sample of names. A poor choice costs bytes, and is never wrong.

use std::ops::Range;

use smallvec::SmallVec;

use super::hex::{self, Cases};
use super::tail::{self, Tail, TailBuf};
use super::template::{Fit, MOST_DIGITS, Template, WORTHWHILE};
use super::uuid;
use crate::bytes::{Backwards, Piece, shared_len};
use crate::zset::entry::Scratch;

const SAMPLE: usize = 8;

type Few<T> = SmallVec<[T; SAMPLE]>;

/// The positions to learn from. They are uneven, since kinds of name may take turns.
pub fn sample(range: Range<usize>) -> impl ExactSizeIterator<Item = usize> + Clone {
    let (len, count) = (range.len(), range.len().min(SAMPLE));
    let step = move |number| number * len / SAMPLE + number % 2 * usize::from(len >= 2 * SAMPLE);
    (0..count).map(move |number| range.start + if len > SAMPLE { step(number) } else { number })
}

pub struct Learned<'a> {
    stem: Piece<'a>,
    tail: TailBuf,
    usual: Fit,
    /// What the template and all names are likely to take.
    pub bytes: usize,
}

impl<'a> Learned<'a> {
    /// `sample` stands for `total` names.
    pub fn from(sample: impl Iterator<Item = Piece<'a>>, total: usize) -> Self {
        let names: Few<_> = sample.collect();
        let stem = best_stem(&names);
        let rest = |name: &Piece<'a>| {
            name.without_first(if name.bytes().starts_with(stem.bytes()) { stem.len } else { 0 })
        };
        let rests: Few<_> = names.iter().map(rest).filter(|&rest| !is_hex(rest)).collect();
        let tail = best_tail(&rests, names.len(), total).unwrap_or_default();
        let mut learned = Self { stem, tail, usual: Fit(Fit::PACKED), bytes: 0 };
        let fits = learned.fits(&names);
        let count = |fit: Fit| fits.iter().filter(|other| other.0 == fit).count();
        if let Some(&(usual, _)) = fits.iter().max_by_key(|(fit, _)| count(*fit)) {
            let stored = fits.iter().map(|&(fit, len)| len + usize::from(fit != usual));
            learned.usual = usual;
            learned.bytes = learned.template().len() + stored.sum::<usize>() * total / names.len();
        }
        learned
    }

    #[inline]
    pub fn template(&self) -> Template<'_> {
        Template { stem: self.stem, tail: Piece::exact(&self.tail), usual: self.usual }
    }

    /// Each name's fit, and what it stores besides.
    fn fits(&self, names: &[Piece]) -> Few<(Fit, usize)> {
        let (mut template, mut scratch) = (self.template(), Scratch::default());
        let fit = |&name: &Piece| {
            let room = scratch.room(name.len + 1);
            let (end, mut target) = (room.len(), Backwards(room));
            let fit = template.pack(name, &mut target).expect("there is room");
            let len = end - target.at() - usize::from(fit != template.usual);
            // The next name most likely fits in the same way, which is quicker to try.
            template.usual = Fit(fit.0 | Fit::PACKED);
            (fit, len)
        };
        names.iter().map(fit).collect()
    }
}

/// The start of a name that saves the most on the others.
fn best_stem<'a>(names: &[Piece<'a>]) -> Piece<'a> {
    let (mut most_saved, mut stem) = (0, Piece::exact(&[]));
    for (number, name) in names.iter().enumerate() {
        let later = &names[number + 1..];
        let lens: Few<_> = later.iter().map(|it| shared_len(name.bytes(), it.bytes())).collect();
        for &len in &lens {
            let others = lens.iter().filter(|&&other| other >= len).count();
            // A few names share a few bytes by chance.
            if len * others > most_saved && (len >= WORTHWHILE || others + 1 == names.len()) {
                (most_saved, stem) = (len * others, name.without_last(name.len - len));
            }
        }
        if number == 0 && most_saved > 0 && lens.iter().all(|&len| len >= stem.len) {
            break;
        }
    }
    stem
}

fn is_hex(text: Piece) -> bool {
    let room = &mut [0; MOST_DIGITS / 2 + Piece::CHUNK];
    hex::put_packed(text, Cases::BOTH, &mut Backwards(room)).is_some()
}

/// The tail that saves the most, if any does. `names` are from a sample of `count` out of `total`.
fn best_tail(names: &[Piece], count: usize, total: usize) -> Option<TailBuf> {
    let (mut most_saved, mut best, mut room) = (0, None, [0; tail::LONGEST]);
    for (number, &name) in names.iter().enumerate() {
        let mut later = names[number + 1..].iter();
        let found =
            uuid_tail(name).or_else(|| later.find_map(|it| tail::common(name.bytes(), it.bytes())));
        let Some(found) = found else { continue };
        let tail = Tail(Piece::exact(&found));
        let fits = |&&name: &&Piece| tail.pack(name, &mut Backwards(&mut room)).is_some();
        let fitting = names.iter().filter(fits).count();
        // With a tail, either those that fit or the others are unusual, at a byte each.
        let saved = fitting * (tail.name_len() - tail.stored_len());
        let saved = saved.saturating_sub(fitting.min(count - fitting));
        let saved = (saved * total / count).saturating_sub(found.len());
        if saved > most_saved {
            (most_saved, best) = (saved, Some(found));
            if 4 * fitting >= 3 * names.len() {
                break;
            }
        }
    }
    best
}

/// A UUID needs no second name to show its tail.
fn uuid_tail(name: Piece) -> Option<TailBuf> {
    let tail = Tail(Piece::exact(&uuid::TAIL));
    uuid::pack(name, &mut Backwards(&mut [0; uuid::TAIL.len() + Piece::CHUNK]))?;
    is_hex(name.without_last(tail.name_len())).then(|| {
        let mut tail = TailBuf::default();
        tail.push(&uuid::TAIL);
        tail
    })
}
