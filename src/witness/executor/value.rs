//! What a register holds, and the operations that keep its term.

use super::Machine;
use crate::ir::{Operator, Predicate};
use crate::witness::integer::{apply, holds, mask, resize};
use crate::witness::symbolic::{Happening, Node, Taint, TermId};

/// An integer, the bits of a float, or an address.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Value {
    pub bits: u64,
    /// For a pointer, the buffer and field that it was derived from, wherever it now points.
    pub extent: ExtentId,
    /// Only a traced execution has terms. See `Terms::of` for a value that differs from its term's.
    pub term: TermId,
}

/// An index of `Memory::extents`. The first is that of a pointer with no buffer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ExtentId(pub u32);

impl ExtentId {
    pub const NONE: Self = Self(0);
}

impl Value {
    pub const NULL: Self = Self::number(0);

    #[inline(always)]
    pub const fn number(bits: u64) -> Self {
        Self::with_term(bits, TermId::NONE)
    }

    #[inline(always)]
    pub const fn with_term(bits: u64, term: TermId) -> Self {
        Self {
            bits,
            extent: ExtentId::NONE,
            term,
        }
    }

    pub fn is_null(self) -> bool {
        self.bits == 0
    }

    pub fn plus(self, bytes: u64) -> Self {
        Self {
            bits: self.bits.wrapping_add(bytes),
            ..self
        }
    }
}

impl From<usize> for Value {
    fn from(number: usize) -> Self {
        Self::number(number as u64)
    }
}

impl Machine<'_> {
    pub fn term_of(&mut self, value: Value, bits: u8) -> TermId {
        self.trace
            .terms
            .of(value.term, value.bits & mask(bits), bits)
    }

    /// The term of an operation, which `build` makes from those of its operands.
    #[cold]
    pub fn derived<const N: usize>(
        &mut self,
        operands: [(Value, u8); N],
        build: impl FnOnce(&mut Self, [TermId; N]) -> TermId,
    ) -> TermId {
        let taints = operands
            .iter()
            .map(|own| self.trace.terms[own.0.term].taint);
        let taint = taints.fold(Taint::NONE, |all, own| all | own);
        if taint == Taint::NONE || !self.is_tracing || self.trace.terms.is_full() {
            return taint.term();
        }
        let terms = operands.map(|(value, bits)| self.term_of(value, bits));
        let term = build(self, terms);
        match self.trace.terms[term].node {
            Node::Constant => TermId::NONE,
            _ => term,
        }
    }

    #[cold]
    pub fn binary_term(
        &mut self,
        operator: Operator,
        bits: u8,
        left: Value,
        right: Value,
    ) -> TermId {
        self.derived([(left, bits), (right, bits)], |this, [left, right]| {
            this.trace.terms.binary(operator, left, right)
        })
    }

    #[cold]
    pub fn compare_term(
        &mut self,
        predicate: Predicate,
        bits: u8,
        left: Value,
        right: Value,
    ) -> TermId {
        self.derived([(left, bits), (right, bits)], |this, [left, right]| {
            this.trace.terms.compare(predicate, left, right)
        })
    }

    /// A division that traps gives 0.
    pub fn binary(&mut self, operator: Operator, bits: u8, left: Value, right: Value) -> Value {
        let result = apply(
            operator,
            bits,
            left.bits & mask(bits),
            right.bits & mask(bits),
        );
        match (left.term.0 | right.term.0, result.unwrap_or(0)) {
            (0, result) => Value::number(result),
            (_, result) => Value::with_term(result, self.binary_term(operator, bits, left, right)),
        }
    }

    #[inline(always)]
    pub fn resized(&mut self, value: Value, from: u8, to: u8, is_signed: bool) -> Value {
        let term = match value.term.is_none() {
            true => TermId::NONE,
            false => self.derived([(value, from)], |this, [source]| {
                this.trace.terms.resize(source, to, is_signed)
            }),
        };
        Value::with_term(resize(value.bits & mask(from), from, to, is_signed), term)
    }

    /// A pointer, moved by a number of its own width.
    pub fn moved(&mut self, pointer: Value, bytes: Value) -> Value {
        let sum = self.binary(Operator::Add, self.word, pointer, bytes);
        Value {
            extent: pointer.extent,
            ..sum
        }
    }

    /// A comparison on which the path of a library function turns.
    pub fn test(&mut self, predicate: Predicate, bits: u8, left: Value, right: Value) -> bool {
        if left.term.0 | right.term.0 != 0 {
            let condition = self.compare_term(predicate, bits, left, right);
            self.record(Happening::Condition(condition));
        }
        holds(
            predicate,
            bits,
            left.bits & mask(bits),
            right.bits & mask(bits),
        )
    }

    /// A number that depends on these terms in a way that the solver need not know.
    pub fn depending(&mut self, number: u64, terms: impl IntoIterator<Item = TermId>) -> Value {
        let mut all = TermId::NONE;
        if self.is_tracing {
            for term in terms.into_iter().filter(|term| !term.is_none()) {
                all = self.trace.terms.opaque(all, term, number, 64);
            }
        }
        Value::with_term(number, all)
    }

    /// Notes that what follows depends on a value, or on something that has no value here.
    pub fn rely_on(&mut self, term: TermId) {
        self.record(Happening::Condition(term));
    }

    pub fn record(&mut self, what: Happening) {
        if self.is_tracing {
            self.trace.record(self.at, what);
        }
    }
}
