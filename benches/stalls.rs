//! The slowest single write while a set grows to ten million members and shrinks to none.
//!
//! One process hashes alike throughout, so every pass does the same work at the same write. The
//! least time of each write over the passes is then its own cost, without what the system added.

use std::time::{Duration, Instant};

use exzset::score::{PackedBuf, nan_to_zero};
use exzset::zset::{Member, ZSet};

const MEMBERS: usize = 10_000_000;
const PASSES: usize = 3;

fn timed(least: &mut Duration, write: impl FnOnce()) {
    let start = Instant::now();
    write();
    *least = start.elapsed().min(*least);
}

fn main() {
    let (mut adds, mut removals) = (vec![Duration::MAX; MEMBERS], vec![Duration::MAX; MEMBERS]);
    let mut leaving: Vec<usize> = (0..MEMBERS).collect();
    fastrand::Rng::with_seed(1).shuffle(&mut leaving);
    for pass in 1..=PASSES {
        eprintln!("stalls: pass {pass} of {PASSES}");
        let (mut set, mut rng) = (ZSet::new(3), fastrand::Rng::with_seed(2));
        for (number, least) in adds.iter_mut().enumerate() {
            let score = PackedBuf::from_iter(
                [100, 1_000_000, 100_000].map(|end| nan_to_zero(rng.u32(..end).into())),
            );
            let member = format!("player:{number:09}");
            timed(least, || _ = set.insert(Member::new(member.as_bytes()), score.get()));
        }
        for (number, least) in leaving.iter().zip(&mut removals) {
            let member = format!("player:{number:09}");
            timed(least, || assert!(set.remove(Member::new(member.as_bytes()))));
        }
    }
    for (name, mut times) in [("add", adds), ("remove", removals)] {
        times.sort_unstable();
        let [median, high, highest] =
            [MEMBERS / 2, MEMBERS - MEMBERS / 1000, MEMBERS - 1].map(|at| times[at]);
        println!("{name}: median {median:.1?}, p99.9 {high:.1?}, maximum {highest:.1?}");
    }
}
