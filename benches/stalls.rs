//! The slowest single write while a set grows to ten million members and shrinks to none.
//! A number among the arguments sets another size.
//!
//! One process hashes alike throughout, so every pass does the same work at the same write. The
//! least time of each write over the passes is then its own cost, without what the system added.

use std::fmt::Write;
use std::num::NonZeroUsize;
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

/// Reuses the buffer. `format!` grows a new one, which under glibc can leave a chunk in the fast
/// bins each time, and the set's next large allocation would be charged for merging them all.
fn rename(member: &mut String, number: usize) {
    member.clear();
    write!(member, "player:{number:09}").expect("a string takes any text");
}

fn main() {
    let members = std::env::args().find_map(|word| word.parse().ok());
    let members = members.map_or(MEMBERS, NonZeroUsize::get);
    let (mut adds, mut removals) = (vec![Duration::MAX; members], vec![Duration::MAX; members]);
    let mut leaving: Vec<usize> = (0..members).collect();
    fastrand::Rng::with_seed(1).shuffle(&mut leaving);
    let mut member = String::new();
    for pass in 1..=PASSES {
        eprintln!("stalls: pass {pass} of {PASSES}");
        let (mut set, mut rng) = (ZSet::new(3), fastrand::Rng::with_seed(2));
        for (number, least) in adds.iter_mut().enumerate() {
            let score = PackedBuf::from_iter(
                [100, 1_000_000, 100_000].map(|end| nan_to_zero(rng.u32(..end).into())),
            );
            rename(&mut member, number);
            timed(least, || _ = set.insert(Member::new(member.as_bytes()), score.get()));
        }
        for (&number, least) in leaving.iter().zip(&mut removals) {
            rename(&mut member, number);
            timed(least, || assert!(set.remove(Member::new(member.as_bytes()))));
        }
    }
    for (name, mut times) in [("add", adds), ("remove", removals)] {
        let slowest = (0..members).max_by_key(|&at| times[at]).unwrap_or(0) + 1;
        times.sort_unstable();
        let [median, high, highest] =
            [members / 2, members * 999 / 1000, members - 1].map(|at| times[at]);
        println!(
            "{name}: median {median:.1?}, p99.9 {high:.1?}, maximum {highest:.1?} at write {slowest}"
        );
    }
}
