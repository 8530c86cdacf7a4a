//! Names come back exactly whatever the template, and take the bytes that their shape needs.

use proptest::prelude::*;

use super::config;
use super::ids::{self, Id};
use super::model::{Names, PLAIN, Pair, Shape};
use crate::bytes::{Backwards, Piece};
use crate::zset::name::Learned;

proptest! {
    #![proptest_config(config(3000))]

    #[test]
    fn any_name_comes_back_from_any_template(seed: u64) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let alphabets = [&b"0123456789"[..], b"09af", b"09AF", b"-", b"-:x\0\xFF", b"0aA/:@G`g"];
        let most = [1, 4, 20, 70][rng.usize(..4)];
        let runs: Vec<_> =
            (0..rng.usize(..150 / most)).map(|_| (rng.usize(..6), rng.usize(..=most))).collect();
        // Names of one form, but for a run now and then.
        let mut name = |odds: u8| {
            let mut name = Vec::new();
            for &(kind, len) in &runs {
                let strays = rng.u8(..) < odds;
                let (kind, len) = if strays { (rng.usize(..6), rng.usize(..=most)) } else { (kind, len) };
                name.extend((0..len).map(|at| match kind {
                    4 => alphabets[kind][at % 5],
                    _ => *rng.choice(alphabets[kind]).unwrap(),
                }));
            }
            name
        };
        let names = [0, 0, 0, 5, 0, 5, 20, 20, 60, 255].map(&mut name);
        let learned = Learned::from(names[..5].iter().map(|name| Piece::exact(name)), 50);
        for name in &names {
            let template = learned.template();
            let [mut stored, mut unpacked] = [1, 0].map(|more| vec![0; Piece::CHUNK + name.len() + more]);
            let mut target = Backwards(&mut stored);
            let fit = template.pack(Piece::exact(name), &mut target).unwrap();
            let start = target.at();
            assert!(start >= Piece::CHUNK);
            let packed = template.name(Piece::exact(&stored[start..]), fit == template.usual);
            let mut target = Backwards(&mut unpacked);
            packed.unpack(&mut target).unwrap();
            assert_eq!((packed.len(), target.at()), (name.len(), Piece::CHUNK));
            assert_eq!(unpacked[Piece::CHUNK..], name[..]);
            if let Some(last) = stored[start..].last().filter(|_| fit == template.usual) {
                assert!(template.usual_ending(name).is_none_or(|ending| ending == last % 16));
            }
        }
    }
}

/// The bytes of a member, in sets of `len` that were grown by single inserts and then built anew.
fn member_bytes(names: Names, len: usize) -> [f64; 2] {
    let (mut bytes, sets) = ([0; 2], 3000 / len);
    for set in 0..sets {
        let mut pair = Pair::new(Shape { names, values: 1_000_000, ..PLAIN }, set as u64);
        for number in (set * len..).take(len) {
            let score = pair.random_score();
            pair.insert(score, pair.member(number * 101 % 3001));
        }
        pair.set.check();
        bytes[0] += pair.set.heap_bytes();
        bytes[1] += pair.set.slice(0..len).heap_bytes();
    }
    bytes.map(|bytes| bytes as f64 / (sets * len) as f64)
}

/// Asserts that a name takes no more than `most` bytes, besides the allocator's rounding.
fn assert_name_bytes(kinds: &'static [Id], most: f64) {
    for (len, slot_and_score, rest) in [(30, 8.0, 3.0), (100, 8.0, 2.0), (3000, 9.0, 15.0)] {
        for bytes in member_bytes(Names::Ids(kinds), len) {
            let bound = (most + slot_and_score) * 1.15 + rest;
            assert!(bytes <= bound, "{} in {len}: {bytes} is over {bound}", kinds[0](1234));
        }
    }
}

#[test]
fn two_digits_take_a_byte_and_fixed_text_takes_none() {
    assert_name_bytes(&[ids::UUID], 16.0);
    assert_name_bytes(&[ids::UPPER_UUID], 16.0);
    assert_name_bytes(&[ids::WRAPPED_UUID], 16.0);
    assert_name_bytes(&[ids::OBJECT_ID], 12.0);
    assert_name_bytes(&[ids::DIGEST], 32.0);
    assert_name_bytes(&[ids::MAC], 8.0);
    assert_name_bytes(&[ids::ODD_GROUPS], 16.0);
    assert_name_bytes(&[ids::SNOWFLAKE], 10.0);
    assert_name_bytes(&[ids::PLAYER], 2.0);
    assert_name_bytes(&[ids::SUFFIXED], 2.5);
    assert_name_bytes(&[ids::MAIL], 13.0);
}

#[test]
fn kinds_of_name_do_not_spoil_each_other() {
    // Each has the mean of its kinds, and a byte for being unusual.
    assert_name_bytes(&[ids::WORD], 13.0);
    assert_name_bytes(&[ids::UUID, ids::UPPER_UUID], 17.0);
    assert_name_bytes(&[ids::UUID, ids::PLAYER], 10.0);
    assert_name_bytes(&[ids::UUID, ids::WORD], 15.5);
    assert_name_bytes(&[ids::UUID, ids::SNOWFLAKE, ids::OBJECT_ID], 14.0);
    assert_name_bytes(&[ids::UUID, ids::UUID, ids::UUID, ids::UUID, ids::MAIL], 19.0);
}
