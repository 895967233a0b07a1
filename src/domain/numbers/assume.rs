//! Learning from a guard: the ranges shrink, and a relation between symbols is kept as a constraint.

use smallvec::SmallVec;

use super::{Bound, Feasible, Infeasible, Linear, Numbers, Range, Symbol, divide_up};
use crate::domain::Tag;
use crate::limits;

pub(super) type Changed = SmallVec<[Symbol; 8]>;

impl Numbers {
    /// Keeps the executions in which `form ≥ 0`.
    pub fn assume(&mut self, form: &Linear) -> Feasible {
        self.assume_at(form, None)
    }

    /// The same for a test that the program makes. The bounds that it sets get the tag `guard`.
    pub fn assume_at(&mut self, form: &Linear, guard: Option<Tag>) -> Feasible {
        let form = self.simplified(form).reduced();
        if self.interval_low(&form).value >= 0 {
            return Ok(());
        }
        if self.proves(&(-&form).plus(-1)) {
            return Err(Infeasible);
        }
        let mut changed = Changed::new();
        self.tighten(&form, guard, &mut changed)?;
        let mut visited = 0;
        while visited < changed.len().min(limits::PROPAGATIONS) {
            let symbol = changed[visited];
            visited += 1;
            for index in 0..self.constraints.len() {
                if self.constraints[index].coefficient(symbol) != 0 {
                    self.tighten(&self.constraints[index].clone(), guard, &mut changed)?;
                }
            }
        }
        changed.extend(form.symbols());
        self.record(form);
        self.follow_links(&changed)
    }

    pub fn assume_equal(&mut self, left: &Linear, right: &Linear) -> Feasible {
        let difference = self.simplified(&(left - right));
        if !self.interval(&difference).contains(0) {
            return Err(Infeasible);
        }
        self.assume(&difference)?;
        self.assume(&-&difference)
    }

    /// Keeps the executions in which `form ≠ 0`.
    pub fn assume_nonzero(&mut self, form: &Linear) -> Feasible {
        let form = self.simplified(form);
        if !self.interval(&form).contains(0) {
            return Ok(());
        }
        for side in [form.clone(), -&form] {
            if self.proves(&side) {
                return self.assume(&side.plus(-1));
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
    pub fn constrain(&mut self, form: &Linear) {
        let _ = self.assume(form);
    }

    /// A new integer that is at least `low` and at most `high`.
    pub fn fresh_between(
        &mut self,
        low: &Linear,
        high: &Linear,
        tag: Tag,
    ) -> Result<Linear, Infeasible> {
        self.assume(&(high - low))?;
        let ends = Range::between(self.lower_bound(low), self.upper_bound(high));
        if ends.low.value > ends.high.value {
            return Err(Infeasible);
        }
        let value = self.fresh(ends.tagged(tag));
        self.assume(&(&value - low))?;
        self.assume(&(high - &value))?;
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
        let least = self.fresh(
            Range::between(a.low.lowest(b.low), a.high.lowest(b.high))
                .tagged(a.high.tag.and(b.high.tag)),
        );
        self.constrain(&(left - &least));
        self.constrain(&(right - &least));
        least
    }

    /// Keeps `form ≥ 0` as a constraint, unless the ranges or a stronger constraint already say it.
    pub(super) fn record(&mut self, form: Linear) {
        if form.terms().len() < 2 || self.interval_low(&form).value >= 0 {
            return;
        }
        if let Some(same) = self
            .constraints
            .iter_mut()
            .find(|constraint| constraint.terms() == form.terms())
        {
            same.constant = same.constant.min(form.constant);
            return;
        }
        if self.constraints.len() == limits::CONSTRAINTS {
            let implied = self
                .constraints
                .iter()
                .position(|constraint| self.interval_low(constraint).value >= 0);
            let longest = || {
                (0..limits::CONSTRAINTS)
                    .rev()
                    .max_by_key(|index| self.constraints[*index].terms().len())
            };
            self.constraints
                .remove(implied.or_else(longest).unwrap_or(0));
        }
        self.constraints.push(form);
    }

    /// Shrinks the range of each symbol of `form ≥ 0` to what the other symbols leave room for.
    pub(super) fn tighten(
        &mut self,
        form: &Linear,
        guard: Option<Tag>,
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
            // A guard near the limit of a type, like `n != SIZE_MAX`, says nothing of where `n` came from.
            let before = if coefficient > 0 { old.low } else { old.high }.tag;
            let tag = needed.tag.and(
                guard
                    .filter(|_| value.abs() < limits::FAR)
                    .unwrap_or(before),
            );
            let bound = Bound { value, tag };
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
