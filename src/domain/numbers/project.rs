//! Forgetting symbols, and carrying numbers into a callee and back.

use rustc_hash::FxHashSet;

use super::{Fact, Feasible, Linear, Link, Numbers, Symbol};

/// A symbol that joins more pairs of facts than this takes them with it.
const MOST_PAIRS: usize = 9;

impl Numbers {
    /// Forgets every symbol outside `live`, and keeps what its facts say of the others.
    pub fn retain(&mut self, mut live: FxHashSet<Symbol>) {
        self.keep_linked(&mut live);
        self.links
            .retain(|link| link.symbols().all(|symbol| live.contains(&symbol)));
        let mut facts = std::mem::take(&mut self.facts);
        facts
            .iter_mut()
            .for_each(|fact| fact.form = self.simplified(&fact.form));
        let first_dead = |facts: &[Fact]| {
            facts
                .iter()
                .flat_map(|fact| fact.form.symbols())
                .find(|symbol| !live.contains(symbol))
        };
        while let Some(dead) = first_dead(&facts) {
            self.eliminate(dead, &mut facts);
        }
        facts
            .into_iter()
            .for_each(|fact| self.record(fact.form.reduced(), fact.evidence));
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
    fn eliminate(&self, symbol: Symbol, facts: &mut Vec<Fact>) {
        let involved: Vec<Fact> = facts
            .extract_if(.., |fact| fact.form.coefficient(symbol) != 0)
            .collect();
        let (below, above): (Vec<&Fact>, Vec<&Fact>) = involved
            .iter()
            .partition(|fact| fact.form.coefficient(symbol) > 0);
        let mut keep = |form: Linear, evidence| {
            if form.terms().len() >= 2 && self.interval_low(&form).value < 0 {
                facts.push(Fact { form, evidence });
            }
        };
        if below.len() * above.len() <= MOST_PAIRS {
            for (low, high) in below
                .iter()
                .flat_map(|low| above.iter().map(move |high| (low, high)))
            {
                let (up, down) = (low.form.coefficient(symbol), -high.form.coefficient(symbol));
                if let Some(form) = low.form.combined(down, &high.form, up) {
                    keep(form.reduced(), low.evidence.weaker(high.evidence));
                }
            }
        }
        let range = self.range_of(symbol);
        for fact in &involved {
            let factor = fact.form.coefficient(symbol);
            let end = if factor > 0 { range.high } else { range.low };
            let rest = fact
                .form
                .filtered(|other, _| other != symbol)
                .plus(factor * end.value);
            keep(rest, fact.evidence.weaker(end.evidence));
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
            facts: part
                .facts
                .iter()
                .map(|fact| Fact {
                    form: fact.form.renamed(rename),
                    ..*fact
                })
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
                self.assume(&own.plus(-range.low.value), range.low.evidence)?;
                self.assume(&(-&own).plus(range.high.value), range.high.evidence)?;
                range.hole.map_or(Ok(()), |hole| {
                    self.assume_nonzero(&own.plus(-i128::from(hole)))
                })?;
            }
        }
        for fact in &callee.facts {
            let form = fact.form.renamed(rename);
            if self.facts.iter().all(|known| known.form != form) {
                self.assume(&form, fact.evidence)?;
            }
        }
        callee
            .links
            .iter()
            .for_each(|link| self.remember(link.mapped(|form| form.renamed(rename))));
        Ok(())
    }
}
