//! Bounds a form by a short search for a Farkas combination: it subtracts multiples of constraints, and takes the interval
//! of what is left. With the constraint `n - i - 1 ≥ 0`, the form `n - i` is that constraint plus 1, and so at least 1.

use smallvec::SmallVec;

use super::{Bound, Linear, Numbers, Range, Symbol, divide_up, gcd};
use crate::limits;

const SLOTS: usize = 64;

/// Terms of one symbol and sign have the same slot, and others seldom do.
fn slot(symbol: Symbol, factor: i64) -> usize {
    (2 * symbol.0 as usize + usize::from(factor < 0)) % SLOTS
}

/// `scale · form ≥ rest`, by the constraints in `used`.
struct Attempt {
    rest: Linear,
    scale: i128,
    used: u64,
    /// The symbols that are left to their ranges, modulo 64.
    settled: u64,
}

impl Numbers {
    pub fn lower_bound(&self, form: &Linear) -> Bound {
        self.search(form, i128::MAX)
    }

    pub fn upper_bound(&self, form: &Linear) -> Bound {
        self.lower_bound(&-form).negated()
    }

    /// The values that the ranges and the constraints allow.
    pub fn bounds(&self, form: &Linear) -> Range {
        if self.constraints.is_empty() || form.is_constant() {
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

    /// The best lower bound found, or the first that reaches `enough`.
    fn search(&self, form: &Linear, enough: i128) -> Bound {
        let best = self.interval_low(form);
        if best.value >= enough || self.constraints.is_empty() || form.is_constant() {
            return best;
        }
        // With the interval wholly below the goal, no constraint of a feasible state can reach it.
        if enough != i128::MAX && -self.interval_low(&-form).value < enough {
            return best;
        }
        let mut mentions = [0; SLOTS];
        for (index, constraint) in self.constraints.iter().enumerate() {
            for &(symbol, factor) in constraint.terms() {
                mentions[slot(symbol, factor)] |= 1 << index;
            }
        }
        let mut search = Search {
            numbers: self,
            mentions: &mentions,
            form,
            stride: form.stride(),
            enough,
            best,
            attempts: 0,
        };
        search.descend(&Attempt {
            rest: form.clone(),
            scale: 1,
            used: 0,
            settled: 0,
        });
        search.best
    }
}

struct Search<'a> {
    numbers: &'a Numbers,
    /// For each slot, the constraints that have a term in it.
    mentions: &'a [u64; SLOTS],
    form: &'a Linear,
    stride: i128,
    enough: i128,
    best: Bound,
    attempts: usize,
}

impl Search<'_> {
    fn is_over(&self) -> bool {
        self.best.value >= self.enough || self.attempts >= limits::PROOF_ATTEMPTS
    }

    /// Cancels the newest symbol first, since constraints mostly state newer symbols in older ones.
    /// Once a symbol is left to its range it stays so, which spares trying constraints in every order.
    fn descend(&mut self, from: &Attempt) {
        let mut settled = from.settled;
        let mut following: SmallVec<[Attempt; 4]> = SmallVec::new();
        for &(symbol, own) in from.rest.terms().iter().rev() {
            let bit = 1 << (symbol.0 % 64);
            if settled & bit != 0 {
                continue;
            }
            let mut unused = self.mentions[slot(symbol, own)] & !from.used;
            while unused != 0 {
                let index = unused.trailing_zeros() as usize;
                unused &= unused - 1;
                let constraint = &self.numbers.constraints[index];
                let theirs = constraint.coefficient(symbol);
                if theirs.signum() != own.signum().into() {
                    continue;
                }
                let (scale, times) = match gcd(own.into(), theirs) {
                    1 => (theirs.abs(), i128::from(own).abs()),
                    common => (theirs.abs() / common, i128::from(own).abs() / common),
                };
                let (Some(rest), Some(scale)) = (
                    from.rest.combined(scale, constraint, -times),
                    from.scale.checked_mul(scale),
                ) else {
                    continue;
                };
                let attempt = Attempt {
                    rest,
                    scale,
                    used: from.used | 1 << index,
                    settled,
                };
                self.weigh(&attempt);
                if self.is_over() {
                    return;
                }
                if attempt.rest.terms().len() <= from.rest.terms().len() + 1
                    && attempt.rest.terms() != self.form.terms()
                    && self.has_hope(&attempt)
                {
                    following.push(attempt);
                }
            }
            settled |= bit;
        }
        following.sort_by_key(|attempt| attempt.rest.terms().len());
        for attempt in following
            .iter()
            .filter(|attempt| attempt.used.count_ones() < limits::CONSTRAINTS_IN_PROOF)
        {
            if !self.is_over() {
                self.descend(attempt);
            }
        }
    }

    /// No further constraint can lift the rest above the most that its ranges allow.
    fn has_hope(&self, attempt: &Attempt) -> bool {
        let most =
            attempt
                .rest
                .terms()
                .iter()
                .fold(attempt.rest.constant, |sum, &(symbol, factor)| {
                    let range = self.numbers.range_of(symbol);
                    sum + i128::from(factor)
                        * if factor > 0 {
                            range.high.value
                        } else {
                            range.low.value
                        }
                });
        divide_up(most, attempt.scale) + self.stride
            > if self.enough == i128::MAX {
                self.best.value + 1
            } else {
                self.enough
            }
    }

    fn weigh(&mut self, attempt: &Attempt) {
        self.attempts += 1;
        let low = self.numbers.interval_low(&attempt.rest);
        let steps = divide_up(
            divide_up(low.value, attempt.scale) - self.form.constant,
            self.stride,
        );
        let value = self.form.constant + steps * self.stride;
        if value > self.best.value {
            self.best = Bound { value, ..low };
        }
    }
}
