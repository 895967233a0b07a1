//! `rand` and `random`. A seed that the program or its input decides leaves the search no choice.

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
        // Only a traced execution has terms, and all must go the same way, so the seed's own origin is no guide.
        let is_open = |source| {
            matches!(
                source,
                Source::Choice(_) | Source::Assumed(_) | Source::Device(_)
            )
        };
        m.charge(m.state.requests.len() as u64)?;
        let may_be_chosen = m.state.requests.iter().any(|own| is_open(own.source));
        m.state.system.generator = Some(Generator::new(c[0].value, may_be_chosen));
        Ok(SUCCESS)
    }),
    ("rand random", next),
];

/// The additive generator that glibc has by default.
#[derive(Clone, Debug)]
pub struct Generator {
    seed: Value,
    may_be_chosen: bool,
    /// The last words, as a ring. It is filled on first use.
    words: Vec<u32>,
    count: usize,
}

impl Generator {
    pub fn new(seed: Value, may_be_chosen: bool) -> Self {
        Self {
            seed,
            may_be_chosen,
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
    let Some(generator) = m.state.system.generator.as_mut().filter(|_| is_glibc) else {
        return Ok(chosen(m, 0, bits));
    };
    let work = if generator.words.is_empty() {
        DISCARDED as u64
    } else {
        0
    };
    let (number, seed, may_be_chosen) = (generator.next(), generator.seed, generator.may_be_chosen);
    m.charge(work)?;
    let is_chosen = m.trace.terms[seed.term]
        .taint
        .has(Taint::CHOICE | Taint::ASSUMED | Taint::UNSET);
    if may_be_chosen {
        let value = chosen(m, number, bits);
        if is_chosen {
            return Ok(value);
        }
        if value.bits != number {
            return Ok(m.depending(value.bits, [Taint::ASSUMED.term()]));
        }
    }
    Ok(m.depending(number, [seed.term]))
}

fn chosen(m: &mut Machine, default: u64, bits: u8) -> Value {
    let visit = m.visit();
    let mut value = m.choose(Source::Choice(visit.key), default, bits);
    // A loop that calls until the answer changes must end.
    if visit.is_late && (value.bits != default || default == 0) {
        value.bits = (value.bits + u64::from(visit.count)) & mask(bits);
    }
    m.resized(value, bits, 64, false)
}
