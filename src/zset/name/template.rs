//! Packs a name by a template, and unpacks it.

use super::hex::{self, Cases};
use super::tail::{LONGEST, Tail};
use crate::bytes::{Backwards, Piece, equal, shared_len};

/// A longer middle stays as it is.
pub(super) const MOST_DIGITS: usize = 128;
/// To leave out or pack fewer bytes than this does not pay for an unusual fit.
pub(super) const WORTHWHILE: usize = 4;

/// How a name fits a template. Only one whose fit is not the usual one stores it.
///
/// The low four bits say how many bytes at the end of the stem it lacks, or 15 for all.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Fit(pub u8);

impl Fit {
    const NO_STEM: u8 = 15;
    pub(super) const PACKED: u8 = 1 << 4;
    /// The first byte of its packed middle holds only one digit.
    const ODD: u8 = 1 << 5;
    const UPPER: u8 = 1 << 6;
    const TAIL: u8 = 1 << 7;

    #[inline(always)]
    fn has(self, flag: u8) -> bool {
        self.0 & flag != 0
    }
}

/// What the names of a block have in common.
#[derive(Clone, Copy)]
pub struct Template<'a> {
    pub stem: Piece<'a>,
    pub tail: Piece<'a>,
    pub usual: Fit,
}

impl<'a> Template<'a> {
    /// The bytes that it takes in a block.
    #[inline(always)]
    pub fn len(self) -> usize {
        self.stem.len + self.tail.len
    }

    /// Whether the usual name is nothing but the template and packed digits.
    pub fn packs_all(self) -> bool {
        self.usual.has(Fit::PACKED)
    }

    /// Whether the name is nothing but the template and packed digits, in the usual way.
    #[inline(never)]
    pub fn suits(&self, name: Piece) -> bool {
        let room = &mut [0; (LONGEST + MOST_DIGITS) / 2 + Piece::CHUNK];
        self.packs_all() && self.pack_as_usual(name, &mut Backwards(room)).is_some()
    }

    /// Puts what is left to store of `name`, a byte more than its length at most. `target` must have
    /// room for that.
    #[inline(always)]
    pub fn pack(&self, name: Piece, target: &mut Backwards) -> Option<Fit> {
        if self.packs_all()
            && let Some(()) = target.attempt(
                #[inline(always)]
                |target| self.pack_as_usual(name, target),
            )
        {
            return Some(self.usual);
        }
        let (fit, start) = self.pack_any(name, target.0)?;
        target.advance(target.at() - start)?;
        Some(fit)
    }

    /// A short cut for a name with all of the stem, if the usual one has that.
    #[inline(always)]
    fn pack_as_usual(&self, name: Piece, target: &mut Backwards) -> Option<()> {
        let (usual, stem) = (self.usual, self.stem.bytes());
        (!usual.has(Fit::NO_STEM) && equal(name.bytes().get(..stem.len())?, stem)).then_some(())?;
        let mut middle = name.without_first(stem.len());
        let mut cases = Cases { lower: !usual.has(Fit::UPPER), upper: usual.has(Fit::UPPER) };
        if usual.has(Fit::TAIL) {
            cases = cases & Tail(self.tail).pack(middle, target)?;
            middle = middle.without_last(Tail(self.tail).name_len());
        }
        (middle.len <= MOST_DIGITS && (middle.len % 2 == 1) == usual.has(Fit::ODD)).then_some(())?;
        hex::put_packed(middle, cases, target).map(drop)
    }

    /// Returns the fit, and where in `room` the stored name starts.
    #[inline(never)]
    fn pack_any(&self, name: Piece, room: &mut [u8]) -> Option<(Fit, usize)> {
        let target = &mut Backwards(room);
        let shared = shared_len(self.stem.bytes(), name.bytes());
        let lacking = self.stem.len - shared;
        let (mut fit, mut middle) =
            if lacking == 0 || (shared >= WORTHWHILE && lacking < Fit::NO_STEM.into()) {
                (lacking as u8, name.without_first(shared))
            } else {
                (Fit::NO_STEM, name)
            };

        let (mut cases, tail) = (Cases::BOTH, Tail(self.tail));
        if self.tail.len > 0
            && let Some(tail_cases) = target.attempt(|target| tail.pack(middle, target))
        {
            (fit, cases) = (fit | Fit::TAIL, tail_cases);
            middle = middle.without_last(tail.name_len());
        }
        if middle.len <= MOST_DIGITS
            && (self.packs_all() || middle.len >= WORTHWHILE)
            && let Some(all_cases) = target.attempt(|target| hex::put_packed(middle, cases, target))
        {
            (fit, cases) = (fit | Fit::PACKED | (middle.len as u8 % 2 * Fit::ODD), all_cases);
        } else {
            target.put(middle)?;
        }
        if !cases.lower || (cases.upper && self.usual.has(Fit::UPPER)) {
            fit |= Fit::UPPER;
        }
        if Fit(fit) != self.usual {
            target.put_end_of([fit], 1)?;
        }
        Some((Fit(fit), target.at()))
    }

    /// The last four bits that are stored of `name` if it has the usual fit, and stores anything.
    #[inline(always)]
    pub fn usual_ending(self, name: &[u8]) -> Option<u8> {
        let (last, has_tail) = (*name.last()?, self.usual.has(Fit::TAIL));
        let is_letter = last > b'9' && (has_tail || self.packs_all());
        (!has_tail || Tail(self.tail).ends_with_digit())
            .then_some((last % 16 + 9 * u8::from(is_letter)) % 16)
    }

    /// The name that [`Template::pack`] left `stored` of.
    #[inline(always)]
    pub fn name(self, stored: Piece<'a>, is_usual: bool) -> Name<'a> {
        let (fit, stored) = match is_usual {
            true => (self.usual, stored),
            false => (Fit(stored.bytes()[0]), stored.without_first(1)),
        };
        Name { stem: self.stem, tail: Tail(self.tail), stored, fit }
    }
}

/// A name as a block has it.
#[derive(Clone, Copy)]
pub struct Name<'a> {
    stem: Piece<'a>,
    tail: Tail<'a>,
    stored: Piece<'a>,
    fit: Fit,
}

impl<'a> Name<'a> {
    #[inline(always)]
    pub fn len(self) -> usize {
        let stem = self.lacking().map_or(0, |lacking| self.stem.len - lacking);
        if self.fit.has(Fit::TAIL) {
            let middle = self.stored.len - self.tail.stored_len();
            stem + self.unpacked_len(middle) + self.tail.name_len()
        } else {
            stem + self.unpacked_len(self.stored.len)
        }
    }

    #[inline(always)]
    fn lacking(self) -> Option<usize> {
        Some(self.fit.0 & Fit::NO_STEM).filter(|&lacking| lacking != Fit::NO_STEM).map(usize::from)
    }

    #[inline(always)]
    fn unpacked_len(self, middle: usize) -> usize {
        if self.fit.has(Fit::PACKED) {
            2 * middle - usize::from(self.fit.has(Fit::ODD))
        } else {
            middle
        }
    }

    /// One that may end early, though not within its first `len` bytes.
    #[inline(always)]
    pub fn cut(mut self, len: usize) -> Self {
        if self.stored.len > len + LONGEST && !self.fit.has(Fit::PACKED) {
            self.stored = self.stored.without_last(self.stored.len - len);
            self.fit.0 &= !Fit::TAIL;
        }
        self
    }

    /// `None` if there is no room.
    #[inline(always)]
    pub fn unpack(self, target: &mut Backwards) -> Option<()> {
        let (mut middle, is_upper) = (self.stored, self.fit.has(Fit::UPPER));
        if self.fit.has(Fit::TAIL) {
            self.tail.unpack(&mut middle, is_upper, target)?;
        }
        if self.fit.has(Fit::PACKED) {
            hex::put_unpacked(middle, self.unpacked_len(middle.len), is_upper, target)?;
        } else {
            target.put(middle)?;
        }
        let Some(lacking) = self.lacking() else { return Some(()) };
        target.put(self.stem.without_last(lacking))
    }
}
