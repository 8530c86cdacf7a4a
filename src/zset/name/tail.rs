//! How names end: fixed text, with runs of hex digits at fixed places.
//!
//! ```text
//! steps | length in a name | length when stored
//! step: text | length of the text | number of the digits that follow it
//! ```
//!
//! A step's digits take whole bytes. Steps are read from the last.

use super::hex::{self, Cases};
use super::uuid;
use crate::bytes::{Backwards, Buffer, Piece, equal};

/// The most of a name that a tail stands for. Even a step for every other byte then fits 255 bytes.
pub const LONGEST: usize = 128;

pub type TailBuf = Buffer<48>;

/// It is not empty.
#[derive(Clone, Copy)]
pub struct Tail<'a>(pub Piece<'a>);

/// Two lengths, which end a step and a tail.
#[inline(always)]
fn lengths(piece: Piece) -> [usize; 2] {
    let [first, second] = piece.padded();
    [first.into(), second.into()]
}

impl Tail<'_> {
    #[inline(always)]
    pub fn name_len(self) -> usize {
        lengths(self.0)[0]
    }

    #[inline(always)]
    pub fn stored_len(self) -> usize {
        lengths(self.0)[1]
    }

    #[inline(always)]
    pub fn ends_with_digit(self) -> bool {
        lengths(self.0.without_last(2))[1] > 0
    }

    #[inline(always)]
    fn is_uuid(self) -> bool {
        self.0.len == uuid::TAIL.len() && self.0.padded() == uuid::TAIL
    }

    /// Gives `take` each number of digits and the text before them, until it gives up.
    #[inline(always)]
    fn each_step(self, mut take: impl FnMut(usize, Piece) -> Option<()>) -> Option<()> {
        let mut steps = self.0.without_last(2);
        while steps.len > 0 {
            let [len, digits] = lengths(steps);
            take(digits, steps.without_last(2).last(len))?;
            steps = steps.without_last(2 + len);
        }
        Some(())
    }

    /// If `name` ends like this, puts those digits and says in which cases they are.
    #[inline(always)]
    pub fn pack(self, mut name: Piece, target: &mut Backwards) -> Option<Cases> {
        if self.is_uuid() {
            return uuid::pack(name, target);
        }
        name.len.checked_sub(self.name_len())?;
        let mut cases = Cases::BOTH;
        self.each_step(
            #[inline(always)]
            |digits, text| {
                cases = hex::put_packed(name.last(digits), cases, target)?;
                let own = name.without_last(digits).last(text.len);
                name = name.without_last(digits + text.len);
                equal(own.bytes(), text.bytes()).then_some(())
            },
        )?;
        Some(cases)
    }

    /// Puts the end of a name, and takes its digits off `stored`.
    #[inline(always)]
    pub fn unpack(self, stored: &mut Piece, is_upper: bool, target: &mut Backwards) -> Option<()> {
        if self.is_uuid() {
            return uuid::unpack(stored, is_upper, target);
        }
        self.each_step(
            #[inline(always)]
            |digits, text| {
                hex::put_unpacked(*stored, digits, is_upper, target)?;
                *stored = stored.without_last(digits.div_ceil(2));
                target.put(text)
            },
        )
    }
}

/// The longest tail that fits both names. Digits in which they agree count as text.
pub fn common(a: &[u8], b: &[u8]) -> Option<TailBuf> {
    let is_digit = u8::is_ascii_hexdigit;
    let backwards = a.iter().rev().zip(b.iter().rev()).take(LONGEST);
    let len = backwards.take_while(|(a, b)| a == b || (is_digit(a) && is_digit(b))).count();
    // Digits at its start are left to the middle, where their number is free.
    let len = len - a[a.len() - len..].iter().position(|byte| !is_digit(byte))?;
    let (a, b) = (&a[a.len() - len..], &b[b.len() - len..]);

    let mut tail = TailBuf::default();
    let (mut text_start, mut end, mut stored_len) = (0, 0, 0);
    for run in a.chunk_by(|a, b| is_digit(a) == is_digit(b)) {
        let start = end;
        end += run.len();
        if !equal(run, &b[start..end]) {
            push_step(&mut tail, &a[text_start..start], run.len());
            (text_start, stored_len) = (end, stored_len + run.len().div_ceil(2));
        }
    }
    if text_start < len {
        push_step(&mut tail, &a[text_start..], 0);
    }
    tail.push(&[len as u8, stored_len as u8]);
    Some(tail)
}

fn push_step(tail: &mut TailBuf, text: &[u8], digits: usize) {
    tail.push(text);
    tail.push(&[text.len() as u8, digits as u8]);
}
