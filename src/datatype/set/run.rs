//! A run of rows as bytes. Each row is told by how it differs from the one before.
//!
//! A row is a token for each dimension and then a name. A token is a flag and a 64-bit number. Its
//! first byte has the flag in bit 0 and six bits of the number, later ones have seven, lowest
//! first, and bit 7 says that another byte follows.
//!
//! - A dimension's flag says that it is the bits of a double, and not an integer. The number is the
//!   value less a base, in zigzag form. The base is the same dimension of the row before if that
//!   has the same flag and all earlier dimensions are equal, and else 0.
//! - Without a name's flag the number is a length. There follow one byte, which says how much the
//!   name takes from the start of the one before, and that many further bytes.
//! - With the flag, the name is the one before with the number in the place of the digits that it
//!   ends in, if any. If those start with a zero, the number is padded with zeros to their length.

use smallvec::{SmallVec, smallvec};

use crate::bytes::{Buffer, equal, shared_len};
use crate::datatype::fault::Fault;
use crate::error::Unfit;
use crate::score::{Number, PackedBuf, Schema};
use crate::zset::Entry;

/// What one byte can say. It also keeps a small payload from standing for a huge value.
const MOST_SHARED: usize = u8::MAX as usize;

#[derive(Clone, Copy, Default, PartialEq)]
struct Token {
    flag: bool,
    number: u64,
}

/// The row before, which starts as zeros and an empty name.
struct Previous {
    dimensions: SmallVec<[Token; 4]>,
    name: Buffer<64>,
    /// The length of the name without the digits that it ends in.
    text_len: usize,
}

impl Previous {
    fn new(dims: usize) -> Self {
        Self { dimensions: smallvec![Token::default(); dims], name: Buffer::default(), text_len: 0 }
    }

    fn find_text(&mut self) {
        let digits = self.name.iter().rev().take_while(|byte| byte.is_ascii_digit()).count();
        self.text_len = self.name.len() - digits;
    }

    /// How many digits a number must be padded to. `None` if the name is too long to build on.
    #[inline(always)]
    fn padding(&self) -> Option<usize> {
        let digits = &self.name[self.text_len..];
        let padding = if digits.first() == Some(&b'0') { digits.len() } else { 1 };
        (self.name.len() <= MOST_SHARED).then_some(padding)
    }

    /// The number that would turn this name into `name`.
    #[inline(always)]
    fn number_for(&self, name: &[u8]) -> Option<u64> {
        /// So many digits fit 64 bits.
        const MOST_DIGITS: usize = 19;
        let ((text, digits), padding) = (name.split_at_checked(self.text_len)?, self.padding()?);
        let is_padded = digits.len() == padding || (digits.len() > padding && digits[0] != b'0');
        if !is_padded || digits.len() > MOST_DIGITS || !equal(text, &self.name[..text.len()]) {
            return None;
        }
        digits.iter().try_fold(0, |number, &byte| {
            byte.is_ascii_digit().then(|| number * 10 + u64::from(byte - b'0'))
        })
    }
}

#[inline(always)]
fn base(previous: Token, flag: bool, is_tied: bool) -> u64 {
    if is_tied && previous.flag == flag { previous.number } else { 0 }
}

pub struct RunWriter {
    bytes: Vec<u8>,
    previous: Previous,
}

impl RunWriter {
    pub fn new(dims: usize) -> Self {
        Self { bytes: Vec::new(), previous: Previous::new(dims) }
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn clear(&mut self) {
        self.bytes.clear();
        self.previous = Previous::new(self.previous.dimensions.len());
    }

    #[inline(always)]
    pub fn push(&mut self, Entry { score, member }: Entry, schema: Schema) {
        let (mut numbers, mut is_tied) = (score.numbers(), true);
        for (index, previous) in self.previous.dimensions.iter_mut().enumerate() {
            let value = match schema.kind(index).take(&mut numbers).expect("a whole score") {
                Number::Integer(integer) => Token { flag: false, number: integer as u64 },
                Number::Double(double) => Token { flag: true, number: double.to_bits() },
            };
            let change = value.number.wrapping_sub(base(*previous, value.flag, is_tied)) as i64;
            push_token(&mut self.bytes, value.flag, ((change << 1) ^ (change >> 63)) as u64);
            is_tied &= std::mem::replace(previous, value) == value;
        }
        let previous = &mut self.previous;
        if let Some(number) = previous.number_for(member) {
            push_token(&mut self.bytes, true, number);
            previous.name.truncate(previous.text_len);
            previous.name.push(&member[previous.text_len..]);
        } else {
            let shared = shared_len(&previous.name, member).min(MOST_SHARED);
            push_token(&mut self.bytes, false, (member.len() - shared) as u64);
            self.bytes.push(shared as u8);
            self.bytes.extend_from_slice(&member[shared..]);
            // Enough to tell that it is too long to build on.
            previous.name.clear();
            previous.name.push(&member[..member.len().min(MOST_SHARED + 1)]);
            previous.find_text();
        }
    }
}

/// The flag and the number of most tokens fit four bytes, which are worked out without a branch.
const SHORT: u64 = 1 << 27;
const CONTINUED: u32 = 0x8080_8080;

#[inline(always)]
fn push_token(bytes: &mut Vec<u8>, flag: bool, number: u64) {
    if number >= SHORT {
        return push_long_token(bytes, u128::from(number) << 1 | u128::from(flag));
    }
    let bits = (number as u32) << 1 | u32::from(flag);
    let pairs = (bits & 0x3FFF) | (bits >> 14) << 16;
    let septets = (pairs & 0x007F_007F) | (pairs << 1 & 0x7F00_7F00);
    let last = (septets | 1).ilog2() / 8;
    let token = septets | (CONTINUED & ((1 << (8 * last)) - 1));
    let end = bytes.len() + last as usize + 1;
    bytes.extend_from_slice(&token.to_le_bytes());
    bytes.truncate(end);
}

#[inline(never)]
fn push_long_token(bytes: &mut Vec<u8>, mut bits: u128) {
    while bits >= 0x80 {
        bytes.push(bits as u8 | 0x80);
        bits >>= 7;
    }
    bytes.push(bits as u8);
}

pub struct RunReader<'a> {
    rest: &'a [u8],
    previous: Previous,
    score: PackedBuf,
}

impl<'a> RunReader<'a> {
    pub fn new(dims: usize, bytes: &'a [u8]) -> Self {
        Self { rest: bytes, previous: Previous::new(dims), score: PackedBuf::default() }
    }

    #[inline(always)]
    pub fn next_entry(&mut self, schema: Schema) -> Result<Option<Entry<'_>>, Fault> {
        if self.rest.is_empty() {
            return Ok(None);
        }
        self.score.clear();
        let mut is_tied = true;
        for (index, previous) in self.previous.dimensions.iter_mut().enumerate() {
            let Token { flag, number } = take_token(&mut self.rest).ok_or(Fault::Truncated)?;
            let change = (number >> 1) ^ (number & 1).wrapping_neg();
            let value = Token { flag, number: base(*previous, flag, is_tied).wrapping_add(change) };
            let kind = schema.kind(index);
            if flag {
                let fault = |why| if why == Unfit::Nan { Fault::Nan } else { Fault::Unfit(why) };
                let double = kind.of_double(f64::from_bits(value.number)).map_err(fault)?;
                kind.pack(double, &mut self.score);
            } else {
                kind.pack_integer(value.number as i64, &mut self.score);
            }
            is_tied &= std::mem::replace(previous, value) == value;
        }
        self.take_name().ok_or(Fault::Truncated)?;
        Ok(Some(Entry { score: self.score.get(), member: &self.previous.name }))
    }

    #[inline]
    fn take_name(&mut self) -> Option<()> {
        let (Token { flag, number }, previous) = (take_token(&mut self.rest)?, &mut self.previous);
        if flag {
            let (padding, mut digits) = (previous.padding()?, itoa::Buffer::new());
            let digits = digits.format(number).as_bytes();
            previous.name.truncate(previous.text_len);
            previous.name.push(&[b'0'; MOST_SHARED][..padding.saturating_sub(digits.len())]);
            previous.name.push(digits);
        } else {
            let shared = usize::from(*self.rest.split_off_first()?);
            previous.name.get(..shared)?;
            previous.name.truncate(shared);
            previous.name.push(self.rest.split_off(..usize::try_from(number).ok()?)?);
            previous.find_text();
        }
        Some(())
    }
}

#[inline(always)]
fn take_token(rest: &mut &[u8]) -> Option<Token> {
    let word = rest.first_chunk().map_or(CONTINUED, |&word| u32::from_le_bytes(word));
    let ends = !word & CONTINUED;
    if ends == 0 {
        return take_long_token(rest);
    }
    *rest = &rest[ends.trailing_zeros() as usize / 8 + 1..];
    let septets = word & (ends ^ (ends - 1));
    let pairs = (septets & 0x007F_007F) | (septets & 0x7F00_7F00) >> 1;
    let bits = (pairs & 0x3FFF) | (pairs >> 16) << 14;
    Some(Token { flag: bits & 1 == 1, number: (bits >> 1).into() })
}

#[inline(never)]
fn take_long_token(rest: &mut &[u8]) -> Option<Token> {
    const LONGEST: usize = 10;
    let last = rest.iter().take(LONGEST).position(|&byte| byte < 0x80)?;
    let bytes = rest.split_off(..=last)?.iter().rev();
    let bits = bytes.fold(0, |bits, &byte| bits << 7 | u128::from(byte & 0x7F));
    Some(Token { flag: bits & 1 == 1, number: (bits >> 1).try_into().ok()? })
}
