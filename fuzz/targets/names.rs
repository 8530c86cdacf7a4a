//! Names of any shape in one set, against a sorted list. Each line of an input is a byte that says
//! how many names to add or remove, and their form: `%` is a number, `#` a decimal digit, and `&`
//! and `^` are hex digits in lower and upper case.

#![no_main]

use std::collections::{BTreeMap, BTreeSet};

use exzset::score::PackedBuf;
use exzset::zset::{Direction, Entry, Member, ZSet};
use libfuzzer_sys::fuzz_target;

/// What the names of an input may take, which is enough for many leaves.
const BYTES: usize = 40_000;

fuzz_target!(|input: &[u8]| {
    let (mut set, mut model, mut bytes) = (ZSet::new(1), BTreeMap::new(), 0);
    for line in input.split(|&byte| byte == b'\n') {
        let Some((&order, form)) = line.split_first() else { continue };
        // Few scores, so that names decide the order.
        let (count, scores, removes) = (usize::from(order % 32), order / 32 % 4 + 1, order >= 128);
        for number in 0..count * count / 4 + 1 {
            let name = expand(form, number);
            bytes += name.len() + 1;
            if bytes > BYTES {
                break;
            } else if removes {
                assert_eq!(set.remove(Member::new(&name)), model.remove(&name).is_some());
            } else {
                let score = number as u8 % scores;
                set.insert(Member::new(&name), packed(score).get());
                model.insert(name, score);
            }
        }
    }
    let rows = BTreeSet::from_iter(model.into_iter().map(|(name, score)| (score, name)));
    for set in [set.slice(0..set.len()), set] {
        set.check();
        assert_eq!(set.len(), rows.len());
        let mut entries = set.all(Direction::Ascending);
        for (rank, (score, member)) in rows.iter().enumerate() {
            let score = packed(*score);
            let entry = Entry { score: score.get(), member };
            assert_eq!(entries.next_entry(), Some(entry));
            assert_eq!(set.count_before(entry, Direction::Ascending), rank);
        }
    }
});

fn packed(score: u8) -> PackedBuf {
    let mut packed = PackedBuf::default();
    packed.push_text(&[b'0' + score]).expect("a digit is a score");
    packed
}

fn expand(form: &[u8], number: usize) -> Vec<u8> {
    let (mut name, mut bits) = (Vec::new(), number as u64 + 1);
    for &byte in form {
        bits = (bits ^ bits >> 29).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let digit = (bits >> 40) as usize;
        match byte {
            b'%' => name.extend(number.to_string().bytes()),
            b'#' => name.push(b'0' + (digit % 10) as u8),
            b'&' => name.push(b"0123456789abcdef"[digit % 16]),
            b'^' => name.push(b"0123456789ABCDEF"[digit % 16]),
            _ => name.push(byte),
        }
    }
    name
}
