//! Micro-benchmarks of the score code and the set, without a server.

use std::hint::black_box;

use divan::Bencher;
use exzset::board::algebra::{self, Aggregate, Weighted};
use exzset::score::{Format, PackedBuf, Schema, ScoreBound, Text, Weight, nan_to_zero};
use exzset::zset::{Direction, Member, Ties, ZSet};

const SCORES: [&str; 4] = ["73", "42#815003#61207", "500#-1766188800123", "0.1#2.675#1e-9"];
const SIZES: [usize; 3] = [100, 10_000, 1_000_000];

fn main() {
    divan::main();
}

fn parsed(text: &str) -> PackedBuf {
    let mut packed = PackedBuf::default();
    packed.push_text(text.as_bytes()).expect("a valid score");
    packed
}

#[divan::bench(args = SCORES)]
fn parse_and_pack(text: &str) -> PackedBuf {
    parsed(black_box(text))
}

#[divan::bench(args = SCORES)]
fn unpack_and_print(bencher: Bencher, text: &str) {
    let (packed, mut text) = (parsed(text), Text::default());
    bencher
        .bench_local(|| text.set(black_box(packed.get()), Schema::PLAIN, Format::Compatible).len());
}

/// Level, points and seconds.
fn random_score() -> PackedBuf {
    [100, 1_000_000, 100_000]
        .into_iter()
        .map(|end| nan_to_zero(fastrand::u32(..end).into()))
        .collect()
}

fn name(number: usize) -> String {
    format!("player:{number:09}")
}

fn anyone(size: usize) -> String {
    name(fastrand::usize(..size))
}

fn board(members: std::ops::Range<usize>) -> ZSet {
    let mut set = ZSet::new(3);
    for number in members {
        set.insert(Member::new(name(number).as_bytes()), random_score().get());
    }
    set
}

#[divan::bench(args = SIZES, sample_size = 1000)]
fn update(bencher: Bencher, size: usize) {
    let mut set = board(0..size);
    bencher.with_inputs(|| (random_score(), anyone(size))).bench_local_refs(|(score, member)| {
        set.insert(Member::new(member.as_bytes()), score.get())
    });
}

#[divan::bench(args = SIZES, sample_size = 1000)]
fn remove_and_add(bencher: Bencher, size: usize) {
    let mut set = board(0..size);
    bencher.with_inputs(|| (random_score(), anyone(size))).bench_local_refs(|(score, member)| {
        set.remove(Member::new(member.as_bytes()));
        set.insert(Member::new(member.as_bytes()), score.get())
    });
}

#[divan::bench(args = SIZES, sample_size = 1000)]
fn dense_rank(bencher: Bencher, size: usize) {
    let set = board(0..size);
    bencher.with_inputs(|| anyone(size)).bench_local_refs(|member| {
        let (rank, found) = set.rank(member.as_bytes())?;
        Some(set.rank_with_ties(
            rank,
            found.owned_score().get(),
            Direction::Descending,
            Ties::Dense,
        ))
    });
}

#[divan::bench(args = SIZES, sample_size = 1000)]
fn count(bencher: Bencher, size: usize) {
    let set = board(0..size);
    let bound = || ScoreBound { prefix: random_score(), dims: 3, exclusive: false };
    bencher
        .with_inputs(|| (bound(), bound()))
        .bench_local_refs(|(min, max)| set.ranks_by_score(min, max));
}

#[divan::bench(args = [100, 100_000], sample_count = 20)]
fn union(bencher: Bencher, size: usize) {
    let sets = [board(0..size), board(size / 2..size / 2 + size)];
    let inputs = sets.each_ref().map(|set| Weighted { set, weight: Weight::ONE });
    bencher.bench_local(|| algebra::union(3, Schema::PLAIN, &inputs, Aggregate::Sum));
}
