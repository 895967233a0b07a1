//! What is known of integers. Every value, offset, size and length is a `Linear` form over
//! symbols. `Numbers` gives each symbol a range, and holds a few facts and links between them.

mod align;
mod arithmetic;
mod assume;
mod basis;
mod bits;
mod doubt;
mod exact;
mod linear;
mod link;
mod machine;
mod project;
mod prove;
mod range;
mod relate;
mod widen;

pub use align::{Aligner, Side, Slot};
pub use exact::fold;
pub use linear::*;
pub use link::Link;
pub use range::*;
pub use relate::{Generalisation, Guard};

use super::Evidence;

/// Further from a buffer than any slip in a program takes an access: the limit of a type, or a wrap.
pub const FAR: i128 = 1 << 30;
/// Facts beyond this many push out the least useful, which keeps every operation cheap.
const MOST_FACTS: usize = 40;

/// `form ≥ 0`, over two symbols or more.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Fact {
    pub form: Linear,
    pub evidence: Evidence,
}

/// No execution satisfies what was assumed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Infeasible;

pub type Feasible = Result<(), Infeasible>;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Numbers {
    /// Sorted. Strides are 1: a stride is a coefficient of a form.
    ranges: Vec<(Symbol, Range)>,
    facts: Vec<Fact>,
    links: Vec<Link>,
    next: u32,
    /// How many links the assumption under way has followed.
    followed: u8,
}

impl Numbers {
    /// A new integer, about which only `range` is known.
    pub fn fresh(&mut self, range: Range) -> Linear {
        if let Some(constant) = range.as_constant() {
            return constant.into();
        }
        if range.stride == 1 {
            return self.fresh_symbol(range).into();
        }
        let (stride, low) = (i128::from(range.stride), range.low.value);
        let steps = |bound: Bound| Bound {
            value: (bound.value - low) / stride,
            ..bound
        };
        let step =
            Linear::from(self.fresh_symbol(Range::between(steps(range.low), steps(range.high))));
        step.times(stride).expect("a stride fits 32 bits").plus(low)
    }

    fn fresh_symbol(&mut self, range: Range) -> Symbol {
        // Only work makes symbols, so no budget lasts this long. A panic is sound, and a clash is not.
        assert!(self.next < align::FIRST_PLACEHOLDER / 2, "too many symbols");
        let symbol = Symbol(self.next);
        self.next += 1;
        self.ranges.push((symbol, range));
        symbol
    }

    /// Every symbol made so far is below this one.
    pub fn next_symbol(&self) -> Symbol {
        Symbol(self.next)
    }

    /// How many symbols and facts it holds.
    pub fn weight(&self) -> usize {
        self.ranges.len() + self.facts.len()
    }

    /// How much harder its facts make each question.
    pub fn difficulty(&self) -> usize {
        1 + self.facts.len() * self.facts.len() / 64
    }

    /// Whether some lost value can be huge, and no input can.
    pub fn only_lost_values_are_far(&self) -> bool {
        let ends = || {
            self.ranges
                .iter()
                .flat_map(|entry| [entry.1.low, entry.1.high])
                .filter(|end| end.value.abs() >= FAR)
        };
        ends().any(|end| end.evidence.is_lost())
            && !ends().any(|end| matches!(end.evidence, Evidence::Given(Some(_))))
    }

    /// Whether a merge has left the upper end of some symbol in `form`.
    pub fn has_merged_symbol(&self, form: &Linear) -> bool {
        form.symbols()
            .any(|symbol| self.range_of(symbol).high.evidence == Evidence::Merged)
    }

    pub fn knows(&self, form: &Linear) -> bool {
        form.symbols().all(|symbol| self.find(symbol).is_some())
    }

    fn find(&self, symbol: Symbol) -> Option<usize> {
        self.ranges
            .binary_search_by_key(&symbol, |entry| entry.0)
            .ok()
    }

    fn range_of(&self, symbol: Symbol) -> &Range {
        &self.ranges[self.find(symbol).expect("every symbol in use has a range")].1
    }

    /// The form with its symbols of one value folded into the constant.
    pub fn simplified(&self, form: &Linear) -> Linear {
        let mut result = form.clone();
        for &(symbol, coefficient) in form.terms() {
            if let Some(value) = self.range_of(symbol).as_constant() {
                result = result
                    .filtered(|other, _| other != symbol)
                    .plus(value * i128::from(coefficient));
            }
        }
        result
    }

    pub fn constant(&self, form: &Linear) -> Option<i128> {
        form.terms()
            .iter()
            .try_fold(form.constant, |sum, &(symbol, coefficient)| {
                Some(sum + self.range_of(symbol).as_constant()? * i128::from(coefficient))
            })
    }

    /// The least value that the ranges alone allow.
    fn interval_low(&self, form: &Linear) -> Bound {
        let mut value = form.constant;
        let mut evidence: Option<Evidence> = None;
        for &(symbol, coefficient) in form.terms() {
            let range = self.range_of(symbol);
            let end = if coefficient > 0 {
                range.low
            } else {
                range.high
            };
            value += end.value * i128::from(coefficient);
            if range.as_constant().is_none() {
                // A merge forgets how a symbol goes with older ones. Newer ones came after it.
                let own = if evidence.is_some() {
                    end.evidence.together(Evidence::EXACT)
                } else {
                    end.evidence
                };
                evidence = Some(evidence.map_or(own, |so_far| so_far.weaker(own)));
            }
        }
        Bound {
            value,
            evidence: evidence.unwrap_or(Evidence::EXACT),
        }
    }

    /// The values that the ranges alone allow. It is quick; `bounds` also uses the facts.
    pub fn interval(&self, form: &Linear) -> Range {
        if let Some(constant) = form.as_constant() {
            return Range::constant(constant);
        }
        self.shaped(
            form,
            self.interval_low(form),
            self.interval_low(&-form).negated(),
        )
    }

    /// The range between two bounds of `form`, with the stride and the hole that the form has.
    fn shaped(&self, form: &Linear, low: Bound, high: Bound) -> Range {
        // Bounds cross only in a state that no execution reaches, where any answer is right.
        let high = Bound {
            value: high.value.max(low.value),
            ..high
        };
        let range = Range::between(low, high).with_stride(form.stride());
        match *form.terms() {
            [(symbol, factor)] => self.range_of(symbol).hole.map_or(range, |hole| {
                range.with_hole(i128::from(hole) * i128::from(factor) + form.constant)
            }),
            _ => range,
        }
    }
}
