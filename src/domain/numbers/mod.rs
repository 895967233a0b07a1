//! The numerical domain: intervals with strides, and a bounded number of linear inequalities, like a sparse polyhedron.
//!
//! Every value, offset, size and length is a `Linear` form over symbols, so linear equalities cost nothing. `Numbers` gives
//! each symbol a range, and holds a few constraints `form ≥ 0` and some links that are not linear. A guard adds to those
//! (`assume.rs`), and a proof combines them (`prove.rs`). A join pairs the forms of two states (`align.rs`), picks new
//! symbols for them (`basis.rs`), and keeps the ranges (`widen.rs`) and constraints (`relate.rs`) that hold on both sides.

mod align;
mod arithmetic;
mod assume;
mod basis;
mod bits;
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

use super::Tag;

/// No execution satisfies what was assumed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Infeasible;

pub type Feasible = Result<(), Infeasible>;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Numbers {
    /// Sorted. Strides are 1: a stride is a coefficient of a form.
    ranges: Vec<(Symbol, Range)>,
    /// Each is non-negative, and has two symbols or more.
    constraints: Vec<Linear>,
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

    /// How many symbols and constraints it holds.
    pub fn weight(&self) -> usize {
        self.ranges.len() + self.constraints.len()
    }

    /// How much harder its constraints make each question.
    pub fn difficulty(&self) -> usize {
        1 + self.constraints.len() * self.constraints.len() / 64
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
        let mut low = Bound {
            value: form.constant,
            tag: Tag::CONSTANT,
        };
        for &(symbol, coefficient) in form.terms() {
            let range = self.range_of(symbol);
            let end = if coefficient > 0 {
                range.low
            } else {
                range.high
            };
            low.value += end.value * i128::from(coefficient);
            if range.as_constant().is_none() {
                low.tag = low.tag.and(end.tag);
            }
        }
        low
    }

    /// The values that the ranges alone allow. It is quick; `bounds` also uses the constraints.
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
