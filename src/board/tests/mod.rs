//! Holds boards against plain models, with made-up time.

mod algebra;
mod memory;
mod model;
mod overflow;
mod timeline;

use proptest::test_runner::{Config, RngSeed};

fn config(cases: u32) -> Config {
    let rng_seed = RngSeed::Fixed(3);
    Config { cases, rng_seed, failure_persistence: None, max_shrink_iters: 0, ..Config::default() }
}
