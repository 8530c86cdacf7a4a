//! The glob patterns of `MATCH`, with the syntax of Redis.
//!
//! A pattern is a row of tokens that each take one byte, with stars between them. Bit `i` of the
//! state says that the first `i` tokens can match the text so far (the Shift-And method). Nothing
//! backtracks: a byte of text costs one step for every 64 tokens.

use smallvec::{SmallVec, smallvec};

use crate::error::{Error, Result};
use crate::limits;

type Bits = SmallVec<[u64; 2]>;

pub struct Pattern {
    tokens: usize,
    /// For each byte value, a row of the states that it may enter.
    enters: Vec<u64>,
    /// The states in front of a star, which any byte keeps alive.
    stars: Bits,
}

impl Pattern {
    pub fn new(mut text: &[u8]) -> Result<Self> {
        if text.len() > limits::PATTERN_BYTES {
            return Err(Error::PatternTooLong);
        }
        let words = text.len() / 64 + 1;
        let mut pattern =
            Self { tokens: 0, enters: vec![0; 256 * words], stars: smallvec![0; words] };
        loop {
            text = match text {
                [] => return Ok(pattern),
                [b'*', rest @ ..] => {
                    pattern.stars[pattern.tokens / 64] |= 1 << (pattern.tokens % 64);
                    rest
                }
                [b'?', rest @ ..] => {
                    pattern.push_token(0..=u8::MAX);
                    rest
                }
                [b'[', rest @ ..] => {
                    let (class, rest) = read_class(rest);
                    pattern.push_token((0..=u8::MAX).filter(|&byte| class[usize::from(byte)]));
                    rest
                }
                [b'\\', byte, rest @ ..] | [byte, rest @ ..] => {
                    pattern.push_token([*byte]);
                    rest
                }
            };
        }
    }

    fn push_token(&mut self, bytes: impl IntoIterator<Item = u8>) {
        self.tokens += 1;
        for byte in bytes {
            let word = usize::from(byte) * self.stars.len() + self.tokens / 64;
            self.enters[word] |= 1 << (self.tokens % 64);
        }
    }

    pub fn matches(&self, text: &[u8]) -> bool {
        let words = self.stars.len();
        let mut state: Bits = smallvec![0; words];
        state[0] = 1;
        for &byte in text {
            let enters = &self.enters[usize::from(byte) * words..][..words];
            let (mut carry, mut alive) = (0, 0);
            for ((word, enters), stars) in state.iter_mut().zip(enters).zip(&self.stars) {
                let advanced = *word << 1 | carry;
                carry = *word >> 63;
                *word = advanced & enters | *word & stars;
                alive |= *word;
            }
            if alive == 0 {
                return false;
            }
        }
        state[self.tokens / 64] >> (self.tokens % 64) & 1 == 1
    }
}

/// Reads what follows a `[`: the bytes that the class takes, and the rest of the pattern.
fn read_class(text: &[u8]) -> ([bool; 256], &[u8]) {
    let negated = text.first() == Some(&b'^');
    let mut text = &text[usize::from(negated)..];
    let mut class = [negated; 256];
    loop {
        let (from, to, rest) = match text {
            [] => return (class, text),
            [b']', rest @ ..] => return (class, rest),
            [b'\\', byte, rest @ ..] => (byte, byte, rest),
            [from, b'-', to, rest @ ..] => (from.min(to), from.max(to), rest),
            [byte, rest @ ..] => (byte, byte, rest),
        };
        class[usize::from(*from)..=usize::from(*to)].fill(!negated);
        text = rest;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn matches(pattern: &str, text: &str) -> bool {
        Pattern::new(pattern.as_bytes()).unwrap().matches(text.as_bytes())
    }

    #[test]
    fn follows_the_syntax_of_redis() {
        for (pattern, yes, no) in [
            ("", "", "a"),
            ("h?llo", "hello", "hllo"),
            ("h*llo", "hllo", "hllo!"),
            ("*a**b*", "ab", "ba"),
            ("h[ae]llo", "hallo", "hillo"),
            ("h[^e]llo", "hallo", "hello"),
            ("[z-x]", "y", "w"),
            (r"[\]]", "]", r"\"),
            (r"a\*", "a*", "ab"),
            (r"a\", r"a\", "a"),
            ("[ab", "b", "[ab"),
        ] {
            assert!(matches(pattern, yes), "{pattern} {yes}");
            assert!(!matches(pattern, no), "{pattern} {no}");
        }
    }

    #[test]
    fn many_stars_span_words_without_backtracking() {
        let pattern = "a*".repeat(200) + "b";
        assert!(!matches(&pattern, &"a".repeat(5000)));
        assert!(matches(&pattern, &("a".repeat(200) + "b")));
        assert!(!matches(&pattern, &("a".repeat(199) + "b")));
    }

    #[test]
    fn refuses_a_pattern_past_the_limit() {
        let longest = "?".repeat(limits::PATTERN_BYTES);
        assert!(matches(&longest, &longest));
        assert_eq!(Pattern::new((longest + "?").as_bytes()).err(), Some(Error::PatternTooLong));
    }
}
