//! Bounds of a form, found by subtracting facts from it until the ranges say the most.

use super::{Bound, Linear, Numbers, Range, divide_up, gcd};
use crate::domain::Evidence;

/// How many combinations of facts one question may try.
const MOST_ATTEMPTS: usize = 64;

/// `scale · form ≥ rest`, by the facts in `used`.
struct Attempt {
    rest: Linear,
    scale: i128,
    used: u64,
    evidence: Evidence,
}

impl Numbers {
    pub fn lower_bound(&self, form: &Linear) -> Bound {
        self.search(form, i128::MAX)
    }

    pub fn upper_bound(&self, form: &Linear) -> Bound {
        self.lower_bound(&-form).negated()
    }

    /// The values that the ranges and the facts allow.
    pub fn bounds(&self, form: &Linear) -> Range {
        if self.facts.is_empty() || form.is_constant() {
            return self.interval(form);
        }
        self.shaped(form, self.lower_bound(form), self.upper_bound(form))
    }

    /// Whether `form ≥ 0` in every execution.
    pub fn proves(&self, form: &Linear) -> bool {
        self.search(form, 0).value >= 0
    }

    pub fn proves_at_most(&self, smaller: &Linear, larger: &Linear) -> bool {
        self.proves(&(larger - smaller))
    }

    pub fn proves_less(&self, smaller: &Linear, larger: &Linear) -> bool {
        self.proves(&(larger - smaller).plus(-1))
    }

    pub fn proves_equal(&self, left: &Linear, right: &Linear) -> bool {
        left == right || (self.proves_at_most(left, right) && self.proves_at_most(right, left))
    }

    pub fn proves_nonzero(&self, form: &Linear) -> bool {
        !self.interval(&self.simplified(form)).contains(0)
            || self.proves(&form.plus(-1))
            || self.proves(&(-form).plus(-1))
    }

    /// The best lower bound found, shortest remainders first, or the first that reaches `enough`.
    fn search(&self, form: &Linear, enough: i128) -> Bound {
        let mut best = self.interval_low(form);
        if best.value >= enough || self.facts.is_empty() || form.is_constant() {
            return best;
        }
        // With the interval wholly below the goal, no fact of a feasible state can reach it.
        if enough != i128::MAX && -self.interval_low(&-form).value < enough {
            return best;
        }
        let stride = form.stride();
        let mut attempts = Vec::new();
        let mut current = Attempt { rest: form.clone(), scale: 1, used: 0, evidence: Evidence::EXACT };
        let mut expanded = 0u64;
        loop {
            for index in 0..self.facts.len() {
                for next in self.subtractions(&current, index) {
                    let repeats = |old: &Attempt| old.used == next.used && old.rest.terms() == next.rest.terms();
                    if next.rest.terms() == form.terms() || attempts.iter().any(repeats) {
                        continue;
                    }
                    let low = self.interval_low(&next.rest);
                    let steps = divide_up(divide_up(low.value, next.scale) - form.constant, stride);
                    let bound = Bound {
                        value: form.constant + steps * stride,
                        evidence: low.evidence.weaker(next.evidence),
                    };
                    if bound.value > best.value {
                        best = bound;
                    } else if bound.value == best.value {
                        best.evidence = best.evidence.stronger(bound.evidence);
                    }
                    if best.value >= enough || attempts.len() == MOST_ATTEMPTS {
                        return best;
                    }
                    attempts.push(next);
                }
            }
            let open = attempts.iter().enumerate().filter(|(index, attempt)| expanded & 1 << index == 0 && !attempt.rest.is_constant());
            let Some((index, next)) = open.min_by_key(|(_, attempt)| attempt.rest.terms().len()) else { break };
            expanded |= 1 << index;
            current = Attempt { rest: next.rest.clone(), ..*next };
        }
        best
    }

    /// The ways to cancel one symbol of an attempt with the fact at `index`.
    fn subtractions<'a>(&'a self, from: &'a Attempt, index: usize) -> impl Iterator<Item = Attempt> + 'a {
        let fact = &self.facts[index];
        let terms = if from.used & (1 << index) == 0 { from.rest.terms() } else { &[] };
        terms.iter().filter_map(move |&(symbol, own)| {
            let (own, theirs) = (i128::from(own), fact.form.coefficient(symbol));
            if own.signum() != theirs.signum() {
                return None;
            }
            let common = gcd(own, theirs);
            let (scale, times) = (theirs.abs() / common, own.abs() / common);
            Some(Attempt {
                rest: from.rest.combined(scale, &fact.form, -times)?,
                scale: from.scale.checked_mul(scale)?,
                used: from.used | 1 << index,
                evidence: from.evidence.weaker(fact.evidence),
            })
        })
    }
}
