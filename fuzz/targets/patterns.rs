//! `MATCH` patterns against a plain recursive matcher. An input is a pattern, a newline and a text.

#![no_main]

use exzset::pattern::Pattern;
use libfuzzer_sys::fuzz_target;

fuzz_target!(|input: &[u8]| {
    let mut lines = input.splitn(2, |&byte| byte == b'\n');
    let (pattern, text) = (lines.next().unwrap_or_default(), lines.next().unwrap_or_default());
    let Ok(compiled) = Pattern::new(pattern) else {
        return assert!(pattern.len() > 4096, "a pattern within the limit was refused");
    };
    // A random text seldom matches a long pattern, but the pattern's own bytes often do.
    for text in [text, pattern] {
        assert_eq!(compiled.matches(text), Reference::new(pattern, text).matches(pattern, text));
    }
});

/// Backtracks, and remembers where it has failed so as not to take exponential time.
struct Reference {
    tried: Vec<Vec<bool>>,
}

impl Reference {
    fn new(pattern: &[u8], text: &[u8]) -> Self {
        Self { tried: vec![vec![false; text.len() + 1]; pattern.len() + 1] }
    }

    fn matches(&mut self, pattern: &[u8], text: &[u8]) -> bool {
        if std::mem::replace(&mut self.tried[pattern.len()][text.len()], true) {
            return false;
        }
        match (pattern, text) {
            ([], _) => text.is_empty(),
            ([b'*', rest @ ..], _) => {
                self.matches(rest, text) || !text.is_empty() && self.matches(pattern, &text[1..])
            }
            (_, []) => false,
            (_, [byte, text @ ..]) => {
                let (taken, len) = first_token(pattern, *byte);
                taken && self.matches(&pattern[len..], text)
            }
        }
    }
}

/// Whether the pattern's first token takes the byte, and the token's length.
fn first_token(pattern: &[u8], byte: u8) -> (bool, usize) {
    match pattern[0] {
        b'?' => (true, 1),
        b'[' => class(pattern, byte),
        b'\\' if pattern.len() > 1 => (pattern[1] == byte, 2),
        literal => (literal == byte, 1),
    }
}

/// As in Redis, a class may lack its `]`, and a range may run backwards or end in `]`.
fn class(pattern: &[u8], byte: u8) -> (bool, usize) {
    let negated = pattern.get(1) == Some(&b'^');
    let (mut at, mut listed) = (1 + usize::from(negated), false);
    while at < pattern.len() && pattern[at] != b']' {
        if pattern[at] == b'\\' && at + 1 < pattern.len() {
            listed |= pattern[at + 1] == byte;
            at += 2;
        } else if at + 2 < pattern.len() && pattern[at + 1] == b'-' {
            let (one, other) = (pattern[at], pattern[at + 2]);
            listed |= (one..=other).contains(&byte) || (other..=one).contains(&byte);
            at += 3;
        } else {
            listed |= pattern[at] == byte;
            at += 1;
        }
    }
    (listed != negated, pattern.len().min(at + 1))
}
