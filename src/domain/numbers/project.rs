//! Forgets symbols by Fourier–Motzkin elimination, and carries numbers into a callee and back.

use rustc_hash::FxHashSet;

use super::{Feasible, Linear, Link, Numbers, Symbol};
use crate::limits;

impl Numbers {
    /// Forgets every symbol outside `live`, and keeps what its constraints say of the others.
    pub fn retain(&mut self, mut live: FxHashSet<Symbol>) {
        self.keep_linked(&mut live);
        self.links
            .retain(|link| link.symbols().all(|symbol| live.contains(&symbol)));
        let mut constraints = std::mem::take(&mut self.constraints);
        constraints
            .iter_mut()
            .for_each(|constraint| *constraint = self.simplified(constraint));
        let first_dead = |constraints: &[Linear]| {
            constraints
                .iter()
                .flat_map(|constraint| constraint.symbols())
                .find(|symbol| !live.contains(symbol))
        };
        while let Some(dead) = first_dead(&constraints) {
            self.eliminate(dead, &mut constraints);
        }
        constraints
            .into_iter()
            .for_each(|constraint| self.record(constraint.reduced()));
        self.ranges.retain(|entry| live.contains(&entry.0));
    }

    pub fn has_constant_symbol(&self) -> bool {
        self.ranges
            .iter()
            .any(|entry| entry.1.as_constant().is_some())
    }

    /// Whether `retain` would forget nothing.
    pub fn has_only(&self, live: &FxHashSet<Symbol>) -> bool {
        self.ranges.iter().all(|entry| live.contains(&entry.0))
    }

    /// A guard on a wrapped value still refines its source, and a result may be computed again.
    fn keep_linked(&self, live: &mut FxHashSet<Symbol>) {
        for link in self.links.iter().rev() {
            let (result, inputs) = link.parts();
            if matches!(link, Link::Wrapped { .. })
                && result.symbols().any(|symbol| live.contains(&symbol))
            {
                live.extend(inputs);
            }
        }
        for link in self
            .links
            .iter()
            .filter(|link| !matches!(link, Link::Character { .. }))
        {
            let (result, mut inputs) = link.parts();
            if inputs.all(|symbol| live.contains(&symbol)) {
                live.extend(result.symbols());
            }
        }
    }

    /// One step of Fourier–Motzkin elimination.
    fn eliminate(&self, symbol: Symbol, constraints: &mut Vec<Linear>) {
        let involved: Vec<Linear> = constraints
            .extract_if(.., |constraint| constraint.coefficient(symbol) != 0)
            .collect();
        let (below, above): (Vec<&Linear>, Vec<&Linear>) = involved
            .iter()
            .partition(|constraint| constraint.coefficient(symbol) > 0);
        let mut keep = |form: Linear| {
            if form.terms().len() >= 2 && self.interval_low(&form).value < 0 {
                constraints.push(form);
            }
        };
        if below.len() * above.len() <= limits::ELIMINATION_PAIRS {
            for (low, high) in below
                .iter()
                .flat_map(|low| above.iter().map(move |high| (low, high)))
            {
                let (up, down) = (low.coefficient(symbol), -high.coefficient(symbol));
                if let Some(form) = low.combined(down, high, up) {
                    keep(form.reduced());
                }
            }
        }
        let range = self.range_of(symbol);
        for constraint in &involved {
            let factor = constraint.coefficient(symbol);
            let end = if factor > 0 { range.high } else { range.low };
            let rest = constraint
                .filtered(|other, _| other != symbol)
                .plus(factor * end.value);
            keep(rest);
        }
    }

    /// What is known of `symbols`, renumbered from 0 in their order. Symbols that their links
    /// need are appended to the list.
    pub fn extracted(&self, symbols: &mut Vec<Symbol>) -> Self {
        if symbols.is_empty() {
            return Self::default();
        }
        let listed: FxHashSet<Symbol> = symbols.iter().copied().collect();
        let mut part = self.clone();
        part.retain(listed.clone());
        symbols.extend(
            part.ranges
                .iter()
                .map(|entry| entry.0)
                .filter(|symbol| !listed.contains(symbol)),
        );
        let mut places: Vec<(Symbol, u32)> = symbols.iter().copied().zip(0..).collect();
        places.sort_unstable();
        let rename =
            |symbol: Symbol| Symbol(places[places.partition_point(|place| place.0 < symbol)].1);
        Self {
            ranges: symbols
                .iter()
                .map(|symbol| (rename(*symbol), *part.range_of(*symbol)))
                .collect(),
            constraints: part
                .constraints
                .iter()
                .map(|constraint| constraint.renamed(rename))
                .collect(),
            links: part
                .links
                .iter()
                .map(|link| link.mapped(|form| form.renamed(rename)))
                .collect(),
            next: symbols.len() as u32,
            followed: 0,
        }
    }

    /// The names that a callee's symbols get here. Its first symbols are `passed`, and the others follow on
    /// without gaps: else a chain of functions that each call the next twice would double the numbers at each step.
    pub fn names_for<'a>(
        &self,
        callee: &'a Self,
        passed: &'a [Symbol],
    ) -> impl Fn(Symbol) -> Symbol + Copy + use<'a> {
        let first_new = self.next;
        move |own| {
            passed.get(own.0 as usize).copied().unwrap_or_else(|| {
                let rank = callee.find(own).expect("every symbol in use has a range");
                Symbol(first_new + (rank - passed.len()) as u32)
            })
        }
    }

    /// Adds what a callee learnt, under the names of `names_for`.
    pub fn absorb(&mut self, callee: &Self, passed: &[Symbol]) -> Feasible {
        let rename = self.names_for(callee, passed);
        let (given, new) = callee.ranges.split_at(passed.len());
        for (_, range) in new {
            self.fresh_symbol(*range);
        }
        for (symbol, range) in given {
            if self.range_of(rename(*symbol)) != range {
                let own = Linear::from(rename(*symbol));
                self.assume_at(&own.plus(-range.low.value), Some(range.low.tag))?;
                self.assume_at(&(-&own).plus(range.high.value), Some(range.high.tag))?;
                range.hole.map_or(Ok(()), |hole| {
                    self.assume_nonzero(&own.plus(-i128::from(hole)))
                })?;
            }
        }
        for constraint in &callee.constraints {
            let form = constraint.renamed(rename);
            if !self.constraints.contains(&form) {
                self.assume(&form)?;
            }
        }
        callee
            .links
            .iter()
            .for_each(|link| self.remember(link.mapped(|form| form.renamed(rename))));
        Ok(())
    }
}
