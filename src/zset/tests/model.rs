//! A set beside a plain sorted list, and the checks that the two agree.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use proptest::prelude::*;

use crate::score::{LexBound, Score, ScoreBound, nan_to_zero};
use crate::zset::{Direction, Entry, Ties, Written, ZSet};

const DIRECTIONS: [Direction; 2] = [Direction::Ascending, Direction::Descending];

type Row = (Score, Vec<u8>);

/// What the scores and members of a test look like.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub dims: usize,
    /// How many leading dimensions are the same in every score.
    pub constant_dims: usize,
    pub values: i32,
    pub step: f64,
    pub member_prefix: usize,
    /// One member in this many is longer than a leaf.
    pub huge_every: usize,
}

pub const PLAIN: Shape = Shape {
    dims: 2,
    constant_dims: 0,
    values: 300,
    step: 1.0,
    member_prefix: 0,
    huge_every: usize::MAX,
};

pub fn shape() -> impl Strategy<Value = Shape> {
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
pub struct Pair {
    pub set: ZSet,
    pub rows: BTreeSet<Row>,
    pub scores: BTreeMap<Vec<u8>, Score>,
    shape: Shape,
    pub rng: fastrand::Rng,
}

impl Pair {
    pub fn new(shape: Shape, seed: u64) -> Self {
        let rng = fastrand::Rng::with_seed(seed);
        Self {
            set: ZSet::new(shape.dims),
            rows: BTreeSet::new(),
            scores: BTreeMap::new(),
            shape,
            rng,
        }
    }

    pub fn random_score(&mut self) -> Score {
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
    pub fn member(&self, mut number: usize) -> Vec<u8> {
        let is_huge = number % self.shape.huge_every == self.shape.huge_every - 1;
        let mut member = vec![b'p'; self.shape.member_prefix];
        while number > 0 {
            member.push([0, 1, b'a', 0xFF][(number - 1) % 4]);
            number = (number - 1) / 4;
        }
        member.resize(member.len() + if is_huge { 70_000 } else { 0 }, b'h');
        member
    }

    pub fn insert(&mut self, score: Score, member: Vec<u8>) {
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

    pub fn remove(&mut self, member: Vec<u8>) {
        let old = self.scores.remove(&member);
        assert_eq!(self.set.remove(&member), old.is_some());
        old.map(|score| self.rows.remove(&(score, member)));
    }

    pub fn remove_ranks(&mut self, ranks: Range<usize>) {
        for row in self.rows.iter().skip(ranks.start).take(ranks.len()).cloned().collect::<Vec<_>>()
        {
            self.scores.remove(&row.1);
            self.rows.remove(&row);
        }
        self.set.remove_ranks(ranks);
    }

    pub fn random_ranks(&mut self, most: usize) -> Range<usize> {
        let start = self.rng.usize(0..=self.rows.len());
        start..(start + self.rng.usize(0..=most)).min(self.rows.len())
    }

    /// Random writes to members below `universe`, of which `inserts` in 100 are inserts.
    pub fn churn(&mut self, writes: usize, universe: usize, inserts: u32) {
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

    pub fn verify(&mut self) {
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
