//! `rand` and `random`. C leaves their sequence open, so the search may choose each number. A witness that
//! keeps to glibc's sequence can be replayed.

use super::{Row, SUCCESS};
use crate::witness::executor::{Machine, Outcome, Value};
use crate::witness::input::Source;
use crate::witness::integer::mask;
use crate::witness::symbolic::Taint;

/// Each word is the sum of those so many places before it.
const LONG_LAG: usize = 31;
const SHORT_LAG: usize = 3;
const DISCARDED: usize = 310;
const BITS: u8 = 31;

pub const FUNCTIONS: &[Row] = &[
    ("srand srandom", |m, c| {
        m.state.system.generator = Some(Generator::new(c[0].value));
        Ok(SUCCESS)
    }),
    ("rand random", next),
];

/// The additive generator that glibc has by default.
#[derive(Clone, Debug)]
pub struct Generator {
    seed: Value,
    /// The last words, as a ring. It is filled on first use.
    words: Vec<u32>,
    count: usize,
}

impl Generator {
    pub fn new(seed: Value) -> Self {
        Self {
            seed,
            words: Vec::new(),
            count: LONG_LAG + SHORT_LAG,
        }
    }

    fn next(&mut self) -> u64 {
        if self.words.is_empty() {
            let first = (self.seed.bits as u32).max(1);
            let following = |word: &u32| {
                Some((i64::from(*word as i32) * 16807).rem_euclid(i32::MAX.into()) as u32)
            };
            self.words
                .extend(std::iter::successors(Some(first), following).take(LONG_LAG));
            for _ in 0..DISCARDED {
                self.next();
            }
        }
        let (place, near) = (self.count % LONG_LAG, (self.count - SHORT_LAG) % LONG_LAG);
        self.words[place] = self.words[place].wrapping_add(self.words[near]);
        self.count += 1;
        (self.words[place] >> 1).into()
    }
}

fn next(m: &mut Machine, _: &super::Call) -> Outcome<Value> {
    let is_glibc = m.program.target.triple.contains("linux-gnu");
    let bits = if m.program.target.is_windows() || m.int < 32 {
        15
    } else {
        BITS
    };
    let generator = m
        .state
        .system
        .generator
        .get_or_insert_with(|| Generator::new(Value::NULL));
    let work = if generator.words.is_empty() {
        DISCARDED as u64
    } else {
        0
    };
    let (number, seed) = (generator.next() & mask(bits), generator.seed);
    m.charge(work)?;
    let is_seed_open = m.trace.terms[seed.term]
        .taint
        .has(Taint::CHOICE | Taint::ASSUMED | Taint::UNSET);
    let visit = m.visit();
    let mut value = match is_glibc && !is_seed_open {
        true => m.choose_unless_replayed(Source::Choice(visit.key), number, bits),
        false => m.choose(Source::Choice(visit.key), number, bits),
    };
    // A loop that calls until the answer changes must end.
    if visit.is_late && value.bits != number {
        value.bits = (value.bits + u64::from(visit.count)) & mask(bits);
    }
    Ok(m.resized(value, bits, 64, false))
}
