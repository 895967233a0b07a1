//! Learning from a guard: the ranges shrink, and a relation between symbols is kept as a fact.

use smallvec::SmallVec;

use super::{
    Bound, FAR, Fact, Feasible, Infeasible, Linear, MOST_FACTS, Numbers, Range, Symbol, divide_up,
};
use crate::domain::Evidence;

/// Two facts can shrink each other's ranges by one for ever, so propagation is cut off.
const MOST_PROPAGATIONS: usize = 16;

pub(super) type Changed = SmallVec<[Symbol; 8]>;

impl Numbers {
    /// Keeps the executions in which `form ≥ 0`.
    pub fn assume(&mut self, form: &Linear, evidence: Evidence) -> Feasible {
        let form = self.simplified(form).reduced();
        if self.interval_low(&form).value >= 0 {
            return Ok(());
        }
        if self.proves(&(-&form).plus(-1)) {
            return Err(Infeasible);
        }
        let mut changed = Changed::new();
        self.tighten(&form, evidence, &mut changed)?;
        let mut visited = 0;
        while visited < changed.len().min(MOST_PROPAGATIONS) {
            let symbol = changed[visited];
            visited += 1;
            for index in 0..self.facts.len() {
                if self.facts[index].form.coefficient(symbol) != 0 {
                    let fact = self.facts[index].clone();
                    self.tighten(&fact.form, fact.evidence, &mut changed)?;
                }
            }
        }
        changed.extend(form.symbols());
        self.record(form, evidence);
        self.follow_links(&changed)
    }

    pub fn assume_equal(&mut self, left: &Linear, right: &Linear, evidence: Evidence) -> Feasible {
        let difference = self.simplified(&(left - right));
        if !self.interval(&difference).contains(0) {
            return Err(Infeasible);
        }
        self.assume(&difference, evidence)?;
        self.assume(&-&difference, evidence)
    }

    /// Keeps the executions in which `form ≠ 0`.
    pub fn assume_nonzero(&mut self, form: &Linear) -> Feasible {
        let form = self.simplified(form);
        if !self.interval(&form).contains(0) {
            return Ok(());
        }
        for side in [form.clone(), -&form] {
            let low = self.lower_bound(&side);
            if low.value >= 0 {
                return self.assume(&side.plus(-1), low.evidence);
            }
        }
        if let [(symbol, factor)] = *form.terms() {
            let index = self.find(symbol).expect("every symbol in use has a range");
            let range = &mut self.ranges[index].1;
            // That a character is not null matters more than any other hole.
            if range.hole != Some(0) {
                *range = range.with_hole(-form.constant / i128::from(factor));
            }
            return self.follow_links(&[symbol]);
        }
        Ok(())
    }

    /// Adds what holds by construction. If that is a contradiction, no execution gets here and
    /// any state will do.
    pub fn note(&mut self, form: &Linear, evidence: Evidence) {
        let _ = self.assume(form, evidence);
    }

    /// A new integer that is at least `low` and at most `high`.
    pub fn fresh_between(
        &mut self,
        low: &Linear,
        high: &Linear,
        evidence: Evidence,
    ) -> Result<Linear, Infeasible> {
        self.assume(&(high - low), Evidence::EXACT)?;
        let ends = Range::between(self.lower_bound(low), self.upper_bound(high));
        if ends.low.value > ends.high.value {
            return Err(Infeasible);
        }
        let value = self.fresh(ends.with_evidence(|own| own.weaker(evidence)));
        self.assume(&(&value - low), evidence)?;
        self.assume(&(high - &value), evidence)?;
        Ok(value)
    }

    /// The smaller of two integers.
    pub fn minimum(&mut self, left: &Linear, right: &Linear) -> Linear {
        if self.proves_at_most(left, right) {
            return left.clone();
        }
        if self.proves_at_most(right, left) {
            return right.clone();
        }
        let (a, b) = (self.bounds(left), self.bounds(right));
        let lower = if a.high.value <= b.high.value {
            a.high
        } else {
            b.high
        };
        let high = Bound {
            evidence: a.high.evidence.weaker(b.high.evidence),
            ..lower
        };
        let least = self.fresh(Range::between(a.low.lowest(b.low), high));
        self.note(&(left - &least), high.evidence);
        self.note(&(right - &least), high.evidence);
        least
    }

    /// Keeps `form ≥ 0` as a fact, unless the ranges or a stronger fact already say it.
    pub(super) fn record(&mut self, form: Linear, evidence: Evidence) {
        if form.terms().len() < 2 || self.interval_low(&form).value >= 0 {
            return;
        }
        if let Some(same) = self
            .facts
            .iter_mut()
            .find(|fact| fact.form.terms() == form.terms())
        {
            if form.constant < same.form.constant {
                *same = Fact { form, evidence };
            }
            return;
        }
        if self.facts.len() == MOST_FACTS {
            let spare = self
                .facts
                .iter()
                .position(|fact| self.interval_low(&fact.form).value >= 0);
            let doubtful = || self.facts.iter().position(|fact| fact.evidence.is_lost());
            let longest = || {
                (0..MOST_FACTS)
                    .rev()
                    .max_by_key(|index| self.facts[*index].form.terms().len())
            };
            self.facts
                .remove(spare.or_else(doubtful).or_else(longest).unwrap_or(0));
        }
        self.facts.push(Fact { form, evidence });
    }

    /// Shrinks the range of each symbol of `form ≥ 0` to what the other symbols leave room for.
    pub(super) fn tighten(
        &mut self,
        form: &Linear,
        evidence: Evidence,
        changed: &mut Changed,
    ) -> Feasible {
        for &(symbol, coefficient) in form.terms() {
            // |coefficient| · (±symbol) ≥ needed
            let needed = self.interval_low(&-&form.filtered(|other, _| other != symbol));
            let sign = i128::from(coefficient.signum());
            let mut value = sign * divide_up(needed.value, coefficient.abs().into());
            let index = self.find(symbol).expect("every symbol in use has a range");
            let old = self.ranges[index].1;
            if old.hole.map(i128::from) == Some(value) {
                value += sign;
            }
            // A guard says how far a merged or lost value can go, but not what goes with it.
            let before = if coefficient > 0 { old.low } else { old.high }.evidence;
            // Near the limit of a type it says nothing, unless input takes the value there.
            let is_by_input = matches!(needed.evidence, Evidence::Given(Some(_)));
            let (kept, evidence) = match value.abs() >= FAR && !is_by_input {
                true if matches!(evidence, Evidence::Given(_)) => (before, before),
                true => (before, evidence),
                false => (before.stronger(Evidence::Merged), evidence),
            };
            let bound = Bound {
                value,
                evidence: needed.evidence.weaker(evidence).weaker(
                    if let Evidence::Given(_) = kept {
                        Evidence::EXACT
                    } else {
                        kept
                    },
                ),
            };
            let (low, high) = match coefficient > 0 {
                true if value > old.low.value => (bound, old.high),
                false if value < old.high.value => (old.low, bound),
                _ => continue,
            };
            if low.value > high.value {
                return Err(Infeasible);
            }
            let range = Range::between(low, high);
            self.ranges[index].1 = old.hole.map_or(range, |hole| range.with_hole(hole.into()));
            changed.push(symbol);
        }
        Ok(())
    }
}
