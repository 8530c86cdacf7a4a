//! Holds the set against a plain sorted list, through every split, merge and change of form.

use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::score::{Dimension, LexBound, Score, ScoreBound, nan_to_zero};

const DIRECTIONS: [Direction; 2] = [Direction::Ascending, Direction::Descending];

type Row = (Score, Vec<u8>);

/// What the scores and members of a test look like.
#[derive(Clone, Copy, Debug)]
struct Shape {
    dims: usize,
    /// How many leading dimensions are the same in every score.
    constant_dims: usize,
    values: i32,
    step: f64,
    member_prefix: usize,
    /// One member in this many is longer than a leaf.
    huge_every: usize,
}

const PLAIN: Shape = Shape {
    dims: 2,
    constant_dims: 0,
    values: 300,
    step: 1.0,
    member_prefix: 0,
    huge_every: usize::MAX,
};

fn shape() -> impl Strategy<Value = Shape> {
    let dims = prop::sample::select(&[(1, 0), (3, 0), (3, 0), (256, 255)][..]);
    let values = prop::sample::select(&[1, 3, 1_000_000][..]);
    let step = prop::sample::select(&[1.0, 0.1, 1e300][..]);
    let member_prefix = prop::sample::select(&[0, 0, 50, 700][..]);
    let huge_every = prop::sample::select(&[usize::MAX, usize::MAX, 40][..]);
    (dims, values, step, member_prefix, huge_every).prop_map(
        |((dims, constant_dims), values, step, member_prefix, huge_every)| Shape {
            dims,
            constant_dims,
            values,
            step,
            member_prefix,
            huge_every,
        },
    )
}

/// A set and its model, which are given the same operations.
struct Pair {
    set: ZSet,
    rows: BTreeSet<Row>,
    scores: BTreeMap<Vec<u8>, Score>,
    shape: Shape,
    rng: fastrand::Rng,
}

impl Pair {
    fn new(shape: Shape, seed: u64) -> Self {
        let rng = fastrand::Rng::with_seed(seed);
        Self {
            set: ZSet::new(shape.dims),
            rows: BTreeSet::new(),
            scores: BTreeMap::new(),
            shape,
            rng,
        }
    }

    fn random_score(&mut self) -> Score {
        let Shape { dims, constant_dims, values, step, .. } = self.shape;
        let value = |dim| {
            if dim < constant_dims {
                7.0
            } else {
                f64::from(self.rng.i32(0..values) - values / 2) * step
            }
        };
        (0..dims).map(value).map(nan_to_zero).collect()
    }

    /// Distinct for each number, and rich in the bytes that comparisons get wrong.
    fn member(&self, mut number: usize) -> Vec<u8> {
        let is_huge = number % self.shape.huge_every == self.shape.huge_every - 1;
        let mut member = vec![b'p'; self.shape.member_prefix];
        while number > 0 {
            member.push([0, 1, b'a', 0xFF][(number - 1) % 4]);
            number = (number - 1) / 4;
        }
        member.resize(member.len() + if is_huge { 70_000 } else { 0 }, b'h');
        member
    }

    fn insert(&mut self, score: Score, member: Vec<u8>) {
        let written = self.set.insert(Entry { score: score.pack().get(), member: &member });
        let expected = match self.scores.insert(member.clone(), score.clone()) {
            None => Written::Added,
            Some(old) if old == score => Written::Unchanged,
            Some(old) => {
                self.rows.remove(&(old, member.clone()));
                Written::Changed
            }
        };
        self.rows.insert((score, member));
        assert_eq!(written, expected);
    }

    fn remove(&mut self, member: Vec<u8>) {
        let old = self.scores.remove(&member);
        assert_eq!(self.set.remove(&member), old.is_some());
        old.map(|score| self.rows.remove(&(score, member)));
    }

    fn remove_ranks(&mut self, ranks: Range<usize>) {
        for row in self.rows.iter().skip(ranks.start).take(ranks.len()).cloned().collect::<Vec<_>>()
        {
            self.scores.remove(&row.1);
            self.rows.remove(&row);
        }
        self.set.remove_ranks(ranks);
    }

    fn random_ranks(&mut self, most: usize) -> Range<usize> {
        let start = self.rng.usize(0..=self.rows.len());
        start..(start + self.rng.usize(0..=most)).min(self.rows.len())
    }

    /// Random writes to members below `universe`, of which `inserts` in 100 are inserts.
    fn churn(&mut self, writes: usize, universe: usize, inserts: u32) {
        for _ in 0..writes {
            let number = self.rng.usize(0..universe);
            if self.rng.u32(0..100) < inserts {
                let score = self.random_score();
                self.insert(score, self.member(number));
            } else {
                self.remove(self.member(number));
            }
        }
    }

    fn verify(&mut self) {
        self.set.check();
        let rows: Vec<Row> = self.rows.iter().cloned().collect();
        assert!(self.set.all(Direction::Ascending).map(row_of).eq(rows.iter().cloned()));
        let boards = DIRECTIONS.map(|direction| board(&rows, direction));
        for _ in 0..8 {
            self.verify_bounds(&rows);
            let positions = self.random_ranks(70);
            for (direction, board) in DIRECTIONS.into_iter().zip(&boards) {
                for (kind, ties) in
                    [Ties::Ordinal, Ties::Shared, Ties::Dense].into_iter().enumerate()
                {
                    let page = self.set.rows(positions.clone(), direction, ties);
                    let expected = &board[positions.clone()];
                    assert!(
                        page.map(|(rank, entry)| (rank, entry.member))
                            .eq(expected.iter().map(|(ranks, row)| (ranks[kind], &row.1[..])))
                    );
                    for (ranks, (_, member)) in expected.iter().take(5) {
                        let (rank, score) = self.set.rank(member).unwrap();
                        assert_eq!(
                            self.set.rank_with_ties(rank, score, direction, ties),
                            ranks[kind]
                        );
                        assert_eq!(
                            self.set.count_before(Entry { score, member }, direction),
                            ranks[0]
                        );
                    }
                }
            }
        }
    }

    fn verify_bounds(&mut self, rows: &[Row]) {
        let mut bound = || {
            let dims = self.rng.usize(self.shape.constant_dims.max(1)..=self.shape.dims);
            let score = self.rng.choice(rows).filter(|_| self.rng.bool()).map(|row| row.0.clone());
            let score = score.unwrap_or_else(|| self.random_score());
            ScoreBound {
                dims,
                prefix: score.dimensions()[..dims].iter().copied().collect(),
                exclusive: self.rng.bool(),
            }
        };
        let (min, max) = (bound(), bound());
        let order = |row: &Row, bound: &ScoreBound| {
            row.0.dimensions()[..bound.dims].cmp(bound.prefix.get().unpack().dimensions())
        };
        let start = rows.partition_point(|row| {
            if min.exclusive { order(row, &min).is_le() } else { order(row, &min).is_lt() }
        });
        let end = rows.partition_point(|row| {
            if max.exclusive { order(row, &max).is_lt() } else { order(row, &max).is_le() }
        });
        assert_eq!(self.set.ranks_by_score(&min, &max), start..end.max(start));

        if self.shape.values == 1 {
            let number = self.rng.usize(0..=rows.len());
            let member = self.member(number);
            let (below, through) = (
                rows.partition_point(|row| row.1 < member),
                rows.partition_point(|row| row.1 <= member),
            );
            let bound = |exclusive| LexBound::Member { member: &member, exclusive };
            assert_eq!(self.set.ranks_by_lex(bound(false), bound(false)), below..through);
            assert_eq!(self.set.ranks_by_lex(LexBound::Lowest, bound(true)), 0..below);
            assert_eq!(self.set.ranks_by_lex(bound(true), LexBound::Highest), through..rows.len());
        }
    }
}

fn row_of(entry: Entry) -> Row {
    (entry.score.unpack(), entry.member.to_vec())
}

/// The rows in `direction`, each with its ordinal, shared and dense rank.
fn board(rows: &[Row], direction: Direction) -> Vec<([usize; 3], &Row)> {
    let mut rows: Vec<&Row> = rows.iter().collect();
    if direction == Direction::Descending {
        rows.reverse();
    }
    let mut board = Vec::new();
    for (dense, tied) in rows.chunk_by(|a, b| a.0 == b.0).enumerate() {
        let shared = board.len();
        board.extend(tied.iter().enumerate().map(|(at, &row)| ([shared + at, shared, dense], row)));
    }
    board
}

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
    #![proptest_config(config(48))]

    #[test]
    fn follows_the_model_up_and_down(shape in shape(), universe in prop::sample::select(&[3_usize, 170, 170, 2500][..]), seed: u64) {
        let mut pair = Pair::new(shape, seed);
        for inserts in [100, 90, 50, 5, 90, 70, 0] {
            pair.churn(universe.max(30), universe, inserts);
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

    #[test]
    fn algebra_follows_the_model(values in 1..50, universe in 1..600_usize, inputs in 1..12_u64, seed: u32) {
        let mut pairs: Vec<_> = (0..inputs).map(|i| Pair::new(Shape { values, ..PLAIN }, u64::from(seed) + i)).collect();
        for (i, pair) in pairs.iter_mut().enumerate() {
            pair.churn(if i < 3 { universe * 2 } else { 5 }, universe, 100);
        }
        let sets: Vec<_> = pairs.iter().map(|pair| &pair.set).collect();
        let weight = |i: usize| nan_to_zero(1.0 - i as f64);
        let weighted: Vec<_> = sets.iter().enumerate().map(|(i, set)| Weighted { set, weight: weight(i) }).collect();
        let mut terms: BTreeMap<Vec<u8>, Vec<Score>> = BTreeMap::new();
        for (i, pair) in pairs.iter().enumerate() {
            for (member, score) in &pair.scores {
                terms.entry(member.clone()).or_default().push(score.dimensions().iter().map(|&d| d * weight(i)).collect());
            }
        }
        let contents = |set: ZSet| {
            set.check();
            set.all(Direction::Ascending).map(|entry| (entry.member.to_vec(), entry.score.unpack())).collect::<BTreeMap<_, _>>()
        };
        for aggregate in [Aggregate::Sum, Aggregate::Min, Aggregate::Max] {
            let total = |terms: &[Score]| match aggregate {
                Aggregate::Sum => terms.iter().fold(Score::zero(2), |sum, term| sum.plus(term.pack().get()).unwrap()),
                Aggregate::Min => terms.iter().min().unwrap().clone(),
                Aggregate::Max => terms.iter().max().unwrap().clone(),
            };
            let in_at_least = |count| terms.iter().filter(|(_, terms)| terms.len() >= count).map(|(member, terms)| (member.clone(), total(terms))).collect::<BTreeMap<_, _>>();
            prop_assert_eq!(contents(union(2, &weighted, aggregate).unwrap()), in_at_least(1));
            prop_assert_eq!(contents(intersection(2, &weighted, aggregate)), in_at_least(sets.len()));
            prop_assert_eq!(intersection_len(&sets, 20), in_at_least(sets.len()).len().min(20));
        }
        let mut only_first = pairs[0].scores.clone();
        only_first.retain(|member, _| terms[member].len() == 1);
        prop_assert_eq!(contents(difference(sets[0], &sets[1..])), only_first);
        let side_by_side = |member| pairs.iter().flat_map(|pair| pair.scores.get(member).map_or(vec![Dimension::default(); 2], |score| score.dimensions().to_vec())).collect();
        prop_assert_eq!(contents(join(&sets).unwrap()), terms.keys().map(|member| (member.clone(), side_by_side(member))).collect());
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
fn a_scan_misses_nothing_while_the_index_resizes() {
    let mut pair = Pair::new(PLAIN, 5);
    pair.churn(600, 400, 100);
    let mut unseen: BTreeSet<_> = pair.scores.keys().cloned().collect();
    let (mut cursor, mut calls) = (0, 0);
    while cursor != 0 || calls == 0 {
        let (next, entries) = pair.set.scan(cursor, 20);
        assert!(entries.len() <= 22);
        entries.iter().for_each(|entry| _ = unseen.remove(entry.member));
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
