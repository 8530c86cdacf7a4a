//! A set beside a plain sorted list, and the checks that the two agree.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use proptest::prelude::*;

use super::ids::{self, Id};
use crate::score::{LexBound, Score, ScoreBound, nan_to_zero};
use crate::zset::{Direction, Entry, Member, Scratch, Ties, Writes, Written, ZSet};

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
    pub names: Names,
    /// One member in this many has `huge_len` bytes more.
    pub huge_every: usize,
    pub huge_len: usize,
}

/// How names start. Within a kind, many are prefixes of others anyway.
#[derive(Clone, Copy, Debug)]
pub enum Names {
    Alike,
    /// One in this many lacks the common prefix.
    OddOneIn(usize),
    /// Every other one has a second prefix.
    TwoKinds,
    /// Each has more or less of the prefix.
    Nested,
    /// Ids of these kinds in turn, after the prefix.
    Ids(&'static [Id]),
}

pub const PLAIN: Shape = Shape {
    dims: 2,
    constant_dims: 0,
    values: 300,
    step: 1.0,
    member_prefix: 0,
    names: Names::Alike,
    huge_every: usize::MAX,
    huge_len: 0,
};

pub fn shape() -> impl Strategy<Value = Shape> {
    let dims = prop::sample::select(&[(1, 0), (3, 0), (3, 0), (256, 255)][..]);
    let values = prop::sample::select(&[1, 3, 1_000_000][..]);
    let step = prop::sample::select(&[1.0, 0.1, 1e300][..]);
    let member_prefix = prop::sample::select(&[0, 10, 50, 700][..]);
    // Around what a leaf, a small set, a leaf of long records and a block's byte count can hold.
    let huge = [0, 0, 0, 0, 3000, 8150, 31_950, 70_000];
    let huge_len = prop::sample::select(huge.to_vec());
    let names = [Names::Alike, Names::OddOneIn(50), Names::TwoKinds, Names::Nested];
    let ids = (0..ids::ALL.len(), prop::sample::select(vec![1, 1, 2, 3, ids::ALL.len()]))
        .prop_map(|(start, len)| Names::Ids(&ids::ALL[start.min(ids::ALL.len() - len)..][..len]));
    let names = prop_oneof![prop::sample::select(names.to_vec()), ids];
    (dims, values, step, member_prefix, names, huge_len).prop_map(
        |((dims, constant_dims), values, step, member_prefix, names, huge_len)| Shape {
            dims,
            constant_dims,
            values,
            step,
            member_prefix,
            names,
            huge_every: 40,
            huge_len,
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
        let len = self.shape.member_prefix;
        let mut member = match self.shape.names {
            Names::OddOneIn(many) if number.is_multiple_of(many) => Vec::new(),
            Names::TwoKinds if number % 2 == 1 => vec![b'q'; len],
            Names::Nested => vec![b'p'; number % (len + 1)],
            _ => vec![b'p'; len],
        };
        if let Names::Ids(kinds) = self.shape.names {
            member.extend(kinds[number % kinds.len()](std::mem::take(&mut number)).into_bytes());
        }
        while number > 0 {
            member.push([0, 1, b'a', 0xFF][(number - 1) % 4]);
            number = (number - 1) / 4;
        }
        member.resize(member.len() + if is_huge { self.shape.huge_len } else { 0 }, b'h');
        member
    }

    pub fn insert(&mut self, score: Score, member: Vec<u8>) {
        let (name, packed) = (Member::new(&member), score.pack());
        let written = if self.rng.bool() {
            self.set.insert(name, packed.get())
        } else {
            let entry = self.set.entry(name);
            let old = entry.score().map(|old| old.get().unpack());
            assert_eq!(old.as_ref(), self.scores.get(&member));
            entry.insert(packed.get())
        };
        assert_eq!(written, self.insert_into_model(score, member));
    }

    fn insert_into_model(&mut self, score: Score, member: Vec<u8>) -> Written {
        let written = match self.scores.insert(member.clone(), score.clone()) {
            None => Written::Added,
            Some(old) if old == score => Written::Unchanged,
            Some(old) => {
                self.rows.remove(&(old, member.clone()));
                Written::Changed
            }
        };
        self.rows.insert((score, member));
        written
    }

    /// Writes some members below `universe` in one batch, and removes some in another. A member
    /// may come twice.
    pub fn churn_in_batches(&mut self, inserts: usize, removals: usize, universe: usize) {
        let (mut writes, mut expected, mut written) = (Writes::default(), Vec::new(), Vec::new());
        for _ in 0..inserts {
            let (score, member) = (self.random_score(), self.random_member(universe));
            writes.push(Member::new(&member), score.pack().get());
            expected.push(self.insert_into_model(score, member));
        }
        self.set.insert_all(&writes, |_, _| true, |_, outcome| written.push(outcome));
        assert_eq!(written, expected);

        let names: Vec<_> = (0..removals).map(|_| self.random_member(universe)).collect();
        let members: Vec<_> = names.iter().map(|name| Member::new(name)).collect();
        let held = names.iter().filter(|name| self.remove_from_model(name)).count();
        assert_eq!(self.set.remove_all(&members), held);
    }

    fn random_member(&mut self, universe: usize) -> Vec<u8> {
        let number = self.rng.usize(0..universe);
        self.member(number)
    }

    pub fn remove(&mut self, member: Vec<u8>) {
        assert_eq!(self.set.remove(Member::new(&member)), self.remove_from_model(&member));
    }

    fn remove_from_model(&mut self, member: &[u8]) -> bool {
        self.scores.remove(member).is_some_and(|score| self.rows.remove(&(score, member.to_vec())))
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
        assert!(rows_of(&self.set) == rows);
        self.verify_batches(&rows);
        let boards = DIRECTIONS.map(|direction| board(&rows, direction));
        for _ in 0..8 {
            self.verify_bounds(&rows);
            let positions = self.random_ranks(70);
            for (direction, board) in DIRECTIONS.into_iter().zip(&boards) {
                for (kind, ties) in
                    [Ties::Ordinal, Ties::Shared, Ties::Dense].into_iter().enumerate()
                {
                    let expected = &board[positions.clone()];
                    let mut page = expected.iter().map(|(ranks, row)| (ranks[kind], &row.1[..]));
                    self.set.rows(positions.clone(), direction, ties, |rank, entry| {
                        assert!(page.next() == Some((rank, entry.member)));
                    });
                    assert!(page.next().is_none());
                    for (ranks, (_, member)) in expected.iter().take(5) {
                        let (rank, found) = self.set.rank(member).unwrap();
                        let score = found.owned_score();
                        let score = score.get();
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

    fn verify_batches(&mut self, rows: &[Row]) {
        let numbers: Vec<_> = (0..100).map(|_| self.rng.usize(0..=2 * rows.len())).collect();
        let members: Vec<_> = numbers.iter().map(|&number| self.member(number)).collect();
        let mut found = vec![None; members.len()];
        self.set.find_each(members.iter().map(Vec::as_slice), |number, entry, score| {
            let member = entry.entry(&mut Scratch::default()).member.to_vec();
            found[number] = Some((score.unpack(), member));
        });
        let row = |member: &Vec<u8>| Some((self.scores.get(member)?.clone(), member.clone()));
        assert!(found == Vec::from_iter(members.iter().map(row)));

        let ranks: Vec<_> = numbers.into_iter().filter(|&rank| rank < rows.len()).collect();
        let mut found = Vec::new();
        self.set.each_at(&ranks, |entry| found.push(row_of(entry)));
        assert!(found.iter().eq(ranks.iter().map(|&rank| &rows[rank])));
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

pub fn rows_of(set: &ZSet) -> Vec<Row> {
    let mut rows = Vec::new();
    set.all(Direction::Ascending).for_each(|entry| rows.push(row_of(entry)));
    rows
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
