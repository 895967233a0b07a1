//! Seeded property tests: the laws of each lattice, and each operation against concrete values.

mod buffers;
mod integers;
mod laws;

use proptest::test_runner::{Config, RngSeed};

fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}
