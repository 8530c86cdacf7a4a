//! Holds the set against a plain sorted list, through every split, merge and change of form.

mod ids;
mod model;
mod packing;

use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::score::{LexBound, Score, nan_to_zero};
use entry::Hash;
use model::{Names, PLAIN, Pair, Shape, rows_of, shape};

/// Moves every vector, and counts the bytes that it is offered.
struct Mover(usize);

impl Relocator for Mover {
    fn vec<T>(&mut self, vec: &mut Vec<T>) {
        self.0 += memory::heap_bytes(vec);
        let mut moved = Vec::with_capacity(vec.capacity());
        moved.append(vec);
        *vec = moved;
    }

    fn boxed<T>(&mut self, boxed: Box<T>) -> Box<T> {
        self.0 += memory::size_class(size_of::<T>());
        boxed
    }
}

fn config(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(2),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    }
}

proptest! {
    #![proptest_config(config(72))]

    #[test]
    fn follows_the_model_up_and_down(shape in shape(), universe in prop::sample::select(&[3_usize, 170, 170, 2500][..]), seed: u64) {
        let mut pair = Pair::new(shape, seed);
        for inserts in [100, 90, 50, 5, 90, 70, 0] {
            pair.churn(universe.max(30), universe, inserts);
            pair.churn_in_batches(inserts as usize, 100 - inserts as usize, universe);
            pair.verify();
            let ranks = pair.random_ranks(universe / 4 + 1);
            pair.remove_ranks(ranks);
            pair.verify();
            match pair.rng.u8(0..4) {
                0 => pair.set = pair.set.clone(),
                1 => pair.set = pair.set.slice(0..pair.set.len()),
                _ => {}
            }
        }
        pair.remove_ranks(0..pair.rows.len());
        pair.verify();
    }

}

#[test]
fn three_express_lanes_grow_and_shrink_and_memory_goes_back() {
    // Long members make for small leaves, and so for a tall list.
    let mut pair = Pair::new(Shape { member_prefix: 600, ..PLAIN }, 3);
    pair.churn(45_000, 100_000, 100);
    pair.verify();
    let (len, bytes) = (pair.set.len(), pair.set.heap_bytes());
    while pair.set.len() > len / 50 {
        pair.churn(40_000, 100_000, 0);
        pair.set.check();
    }
    pair.verify();
    assert!(pair.set.heap_bytes() < bytes / 20);
}

#[test]
fn a_queue_stays_whole_in_both_directions() {
    for sign in [1.0, -1.0] {
        let mut pair = Pair::new(Shape { dims: 1, ..PLAIN }, 4);
        for number in 0..30_000 {
            pair.insert(
                [nan_to_zero(sign * f64::from(number / 3))].into_iter().collect(),
                pair.member(number as usize),
            );
            if number >= 9000 {
                let oldest = if sign > 0.0 { pair.rows.first() } else { pair.rows.last() };
                pair.remove(oldest.unwrap().1.clone());
            }
        }
        pair.verify();
    }
}

#[test]
fn pops_from_both_ends_mix_with_other_writes() {
    let mut pair = Pair::new(PLAIN, 15);
    pair.churn(4000, 4000, 100);
    while pair.set.len() > 100 {
        let direction = if pair.rng.bool() { Direction::Ascending } else { Direction::Descending };
        for _ in 0..pair.rng.usize(..40) {
            pair.remove_ranks(direction.ranks(0..1, pair.set.len()));
        }
        // At the same end, where the next pops were foreseen.
        let (score, member) = match direction {
            Direction::Ascending => pair.rows.iter().nth(1),
            Direction::Descending => pair.rows.iter().nth_back(1),
        }
        .cloned()
        .unwrap();
        match pair.rng.u8(..5) {
            0 => pair.remove(member),
            1 => pair.insert(score, [b"new", &member[..]].concat()),
            2 => pair.insert(Score::zero(2), member),
            3 => pair.remove_ranks(direction.ranks(1..3, pair.set.len())),
            _ => {}
        }
        pair.set.check();
    }
    pair.verify();
}

#[test]
fn a_scan_misses_nothing_while_the_index_resizes() {
    let mut pair = Pair::new(PLAIN, 5);
    pair.churn(600, 400, 100);
    let mut unseen: BTreeSet<_> = pair.scores.keys().cloned().collect();
    let (mut cursor, mut calls) = (0, 0);
    while cursor != 0 || calls == 0 {
        let (next, entries) = pair.set.scan(cursor, 20);
        assert!(entries.len() <= 22);
        entries
            .iter()
            .for_each(|entry| _ = unseen.remove(entry.entry(&mut Scratch::default()).member));
        (cursor, calls) = (next, calls + 1);
        for number in 400..6000 {
            match calls % 4 {
                1 => pair.insert(Score::zero(2), pair.member(number)),
                2 => pair.remove(pair.member(number)),
                _ => {}
            }
        }
    }
    assert!(calls > 8 && unseen.is_empty());
}

#[test]
fn members_may_arrive_and_leave_in_hash_order() {
    let mut pair = Pair::new(PLAIN, 6);
    let mut members: Vec<_> = (0..20_000).map(|number| pair.member(number)).collect();
    members.sort_by_key(|member| Hash::of(member));
    for members in [members.clone(), members.into_iter().rev().collect()] {
        members.iter().for_each(|member| pair.insert(Score::zero(2), member.clone()));
        pair.verify();
        members[..19_000].iter().for_each(|member| pair.remove(member.clone()));
        pair.verify();
    }
}

#[test]
fn members_with_the_same_hash_stay_apart() {
    let mut pair = Pair::new(PLAIN, 7);
    let mut seen = BTreeMap::new();
    let mut members = (1000..).map(|number| pair.member(number));
    let twins = members
        .find_map(|member| Some([seen.insert(Hash::of(&member), member.clone())?, member]))
        .unwrap();
    pair.churn(400, 300, 100);
    for round in 0..200 {
        let score = if round % 2 == 0 { pair.random_score() } else { Score::zero(2) };
        pair.insert(score, twins[round / 2 % 2].clone());
        pair.churn(5, 300, 70);
        if round % 7 < 3 {
            // Twice, so that one removal meets only the twin's slot.
            pair.remove(twins[round % 2].clone());
            pair.remove(twins[round % 2].clone());
        }
        pair.set.check();
        assert_eq!(pair.set.scan(0, 1000).1.len(), pair.rows.len());
    }
    pair.set = pair.set.slice(0..pair.set.len());
    pair.remove(twins[0].clone());
    pair.verify();
}

#[test]
fn the_builder_refuses_a_member_given_twice_at_any_size() {
    for len in [2_u32, 100, 5000] {
        let mut builder = Builder::new(1);
        for number in (0..len).rev() {
            let score: Score = [nan_to_zero(number.into())].into_iter().collect();
            builder.push(Entry {
                score: score.pack().get(),
                member: &(number % (len - 1)).to_be_bytes(),
            });
        }
        assert!(builder.finish().is_none());
    }
}

#[test]
fn relocation_reaches_every_byte_that_the_set_counts() {
    for universe in [20, 20_000] {
        let mut pair = Pair::new(PLAIN, 8);
        pair.churn(universe, universe, 100);
        pair.churn(universe, universe, 0);
        let (mut mover, mut step, mut more) = (Mover(0), 0, true);
        while more {
            (pair.set, more) = pair.set.relocate(step, &mut mover);
            step += 1;
        }
        pair.verify();
        assert_eq!(mover.0, pair.set.heap_bytes());
    }
}

#[test]
fn a_wandering_long_member_leaves_no_small_leaves_behind() {
    let mut pair = Pair::new(PLAIN, 9);
    pair.churn(3000, 3000, 100);
    let (bytes, long) = (pair.set.heap_bytes(), vec![b'w'; 40_000]);
    for _ in 0..3000 {
        let score = pair.random_score();
        pair.insert(score, long.clone());
    }
    pair.remove(long);
    pair.verify();
    assert!(pair.set.heap_bytes() < bytes * 5 / 4);
}

#[test]
fn a_name_without_the_common_prefix_costs_about_its_own_bytes() {
    const PREFIX: usize = 20;
    for len in [100, 20_000] {
        let bytes = |names| {
            let mut pair = Pair::new(Shape { member_prefix: PREFIX, names, ..PLAIN }, 10);
            for number in 0..len {
                let score = pair.random_score();
                pair.insert(score, pair.member(number));
            }
            pair.verify();
            pair.set.heap_bytes()
        };
        let alike = bytes(Names::Alike);
        assert!(alike < len * (PREFIX + 8), "the prefix is stored for each member");
        assert!(bytes(Names::OddOneIn(50)) <= alike * 5 / 4);
        assert!(bytes(Names::TwoKinds) <= (alike + len / 2 * PREFIX) * 5 / 4);
    }
}

#[test]
fn a_long_stem_leaves_with_its_names() {
    for (len, stem) in [(3, 2000), (3000, 7000)] {
        let mut pair = Pair::new(Shape { values: 1_000_000, ..PLAIN }, 13);
        let long_names = [b'a', b'b', b'c'].map(|last| [vec![b's'; stem], vec![last]].concat());
        (0..len).for_each(|number| pair.insert(Score::zero(2), pair.member(number)));
        let bytes = pair.set.heap_bytes();
        for round in 0..len.min(40) {
            // Together in one leaf, and after each round in another.
            let start = pair.member(round * 71 % len);
            let names = long_names.clone().map(|name| [&start[..], &name].concat());
            names.iter().for_each(|name| pair.insert(Score::zero(2), name.clone()));
            pair.set = pair.set.slice(0..pair.set.len());
            names.into_iter().for_each(|name| pair.remove(name));
            assert!(pair.set.heap_bytes() < bytes + stem / 2);
        }
        pair.verify();
    }
}

#[test]
fn a_huge_member_is_not_copied_when_it_gets_a_neighbour() {
    const HUGE: usize = 1 << 20;
    struct HugeAddresses(Vec<usize>);

    impl Relocator for HugeAddresses {
        fn vec<T>(&mut self, vec: &mut Vec<T>) {
            self.0.extend((vec.len() > HUGE).then_some(vec.as_ptr().addr()));
        }

        fn boxed<T>(&mut self, boxed: Box<T>) -> Box<T> {
            boxed
        }
    }

    let (mut pair, mut addresses) = (Pair::new(PLAIN, 14), HugeAddresses(Vec::new()));
    pair.insert(Score::zero(2), vec![b'h'; HUGE]);
    for neighbour in ["a", "z", "h", "hhi", "hhh"] {
        pair.set = pair.set.relocate(0, &mut addresses).0;
        pair.insert(Score::zero(2), neighbour.into());
        pair.verify();
    }
    assert_eq!(addresses.0, [addresses.0[0]; 5]);
}

#[test]
fn more_leaves_than_a_shallow_index_can_name() {
    let mut pair = Pair::new(Shape { member_prefix: 20_000, ..PLAIN }, 11);
    for inserts in [100, 10, 100] {
        pair.churn(1500, 700, inserts);
        pair.verify();
        pair.set = pair.set.slice(0..pair.set.len());
    }
}

#[test]
fn ranges_by_name_are_exact_if_names_ascend_and_removals_stay_within_bounds() {
    for (len, shuffled) in [(9, false), (1000, false), (9, true), (1000, true)] {
        let (mut pair, name) = (Pair::new(PLAIN, 12), |number| format!("m{number:04}"));
        for number in 0..len {
            let score = [number / 3, 0].map(|value| nan_to_zero(f64::from(value)));
            let score = if shuffled { pair.random_score() } else { Score::from_iter(score) };
            pair.insert(score, name(number).into_bytes());
        }
        let (rows, rebuilt) = (rows_of(&pair.set), pair.set.slice(0..pair.set.len()));
        for _ in 0..200 {
            let [low, high] = [(); 2].map(|()| name(pair.rng.i32(0..=len)).into_bytes());
            let [low_open, high_open] = [(); 2].map(|()| pair.rng.bool());
            let min = LexBound::Member { member: &low, exclusive: low_open };
            let max = LexBound::Member { member: &high, exclusive: high_open };
            let is_within = |&rank: &usize| {
                let name = &rows[rank].1;
                (low < *name || (low == *name && !low_open))
                    && (*name < high || (high == *name && !high_open))
            };
            let ranks = pair.set.ranks_by_lex(min, max);
            assert_eq!(ranks, rebuilt.ranks_by_lex(min, max));
            assert!(shuffled || ranks.clone().eq((0..rows.len()).filter(is_within)));
            let removed = pair.set.ranks_within_lex(min, max).into_iter().flatten();
            assert!(removed.eq(ranks.filter(is_within)));
        }
    }
}
