//! Bit-vector terms over the input. Each knows its value in the execution that built it.

use std::ops::{BitOr, Range};

use crate::ir::{Operator, Predicate};
use crate::witness::input::Source;
use crate::witness::integer::{apply, holds, mask, resize, shift_mask};
use crate::witness::limits::{DEEPEST_TERM, MOST_TERMS};

/// An index of `Terms`. A term's operands come before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TermId(pub u32);

impl TermId {
    /// Of a value that does not depend on input.
    pub const NONE: Self = Self(0);

    #[inline(always)]
    pub fn is_none(self) -> bool {
        self.0 == 0
    }
}

/// The kinds of source that a value depends on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Taint(u8);

impl Taint {
    pub const NONE: Self = Self(0);
    /// Input that the files of a witness hold.
    pub const INPUT: Self = Self(1);
    /// Input that they cannot hold.
    pub const CHOICE: Self = Self(2);
    /// State that the search has made up.
    pub const ASSUMED: Self = Self(4);
    /// Memory that was never written.
    pub const UNSET: Self = Self(8);
    const ALL: u8 = 15;

    pub fn of(source: Source) -> Self {
        use Source::*;
        match source {
            Argument(_) | Environment(_) | Stdin | Data | File(_) => Self::INPUT,
            Packet(_) | Parameter(_) | Variable(_) | Device(_) | Choice(_) | Failure => {
                Self::CHOICE
            }
            Assumed(_) => Self::ASSUMED,
        }
    }

    pub fn has(self, any: Self) -> bool {
        self.0 & any.0 != 0
    }

    /// A term that says nothing else of its value.
    pub const fn term(self) -> TermId {
        TermId(self.0 as u32)
    }
}

impl BitOr for Taint {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// A part of the input that the solver may change.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    pub source: Source,
    pub range: Range<usize>,
    pub encoding: Encoding,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Byte,
    /// The whole source is one number.
    Number,
    /// The value is the length of the range.
    Length,
    /// The range spells the value.
    Digits {
        base: u8,
        is_signed: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Node {
    Constant,
    /// By its index in `Terms::variables`.
    Variable(u32),
    /// Depends on these in a way that is not recorded. To the solver it is a constant.
    Opaque(TermId, TermId),
    Binary(Operator, TermId, TermId),
    Compare(Predicate, TermId, TermId),
    Resize {
        source: TermId,
        is_signed: bool,
    },
    Select(TermId, TermId, TermId),
}

#[derive(Clone, Copy, Debug)]
pub struct Term {
    pub node: Node,
    pub bits: u8,
    pub value: u64,
    pub taint: Taint,
    /// 0 if the solver cannot change it.
    pub depth: u16,
    /// Unsigned bounds for any input, which spare the solver most questions.
    pub low: u64,
    pub high: u64,
    /// The bits that can be set.
    pub ones: u64,
}

impl Node {
    pub fn operands(self) -> impl Iterator<Item = TermId> {
        let all = match self {
            Self::Constant | Self::Variable(_) => [TermId::NONE; 3],
            Self::Resize { source, .. } => [source, TermId::NONE, TermId::NONE],
            Self::Opaque(a, b) | Self::Binary(_, a, b) | Self::Compare(_, a, b) => {
                [a, b, TermId::NONE]
            }
            Self::Select(a, b, c) => [a, b, c],
        };
        all.into_iter().filter(|operand| !operand.is_none())
    }
}

#[derive(Clone, Debug)]
pub struct Terms {
    terms: Vec<Term>,
    pub variables: Vec<Variable>,
}

impl Default for Terms {
    /// The first terms are those of `Taint::term`.
    fn default() -> Self {
        let bare = |taint: u8| Term {
            node: Node::Opaque(TermId::NONE, TermId::NONE),
            bits: 64,
            value: 0,
            taint: Taint(taint),
            depth: 0,
            low: 0,
            high: u64::MAX,
            ones: u64::MAX,
        };
        Self {
            terms: (0..=Taint::ALL).map(bare).collect(),
            variables: Vec::new(),
        }
    }
}

impl std::ops::Index<TermId> for Terms {
    type Output = Term;

    fn index(&self, id: TermId) -> &Term {
        &self.terms[id.0 as usize]
    }
}

impl Terms {
    pub fn len(&self) -> usize {
        self.terms.len()
    }

    /// Whether it is one of `Taint::term`, which has no value of its own.
    pub fn is_bare(id: TermId) -> bool {
        id.0 <= Taint::ALL.into()
    }

    pub fn constant(&mut self, value: u64, bits: u8) -> TermId {
        let value = value & mask(bits);
        self.push(
            Node::Constant,
            bits,
            value,
            Taint::NONE,
            0,
            (value, value, value),
        )
    }

    /// One whose value is at most `high`.
    pub fn variable(
        &mut self,
        variable: Variable,
        taint: Taint,
        (value, high): (u64, u64),
        bits: u8,
    ) -> TermId {
        if self.is_full() {
            return taint.term();
        }
        let node = Node::Variable(self.variables.len() as u32);
        self.variables.push(variable);
        self.push(node, bits, value, taint, 1, (0, high, up_to(high)))
    }

    pub fn variable_of(&self, id: TermId) -> Option<&Variable> {
        match self[id].node {
            Node::Variable(index) => Some(&self.variables[index as usize]),
            _ => None,
        }
    }

    /// For a value that depends on two terms, either of which may be none.
    pub fn opaque(&mut self, a: TermId, b: TermId, value: u64, bits: u8) -> TermId {
        let taint = self[a].taint | self[b].taint;
        if taint == Taint::NONE || self.is_full() || (Self::is_bare(a) && Self::is_bare(b)) {
            return taint.term();
        }
        self.push(Node::Opaque(a, b), bits, value, taint, 0, any(bits))
    }

    /// The term of a value of so many bits. A value may have moved by a constant since it got its term,
    /// so that adding a constant costs the executor nothing.
    pub fn of(&mut self, id: TermId, value: u64, bits: u8) -> TermId {
        if id.is_none() {
            return self.constant(value, bits);
        }
        if Self::is_bare(id) {
            return self.push(
                Node::Opaque(id, id),
                bits,
                value,
                self[id].taint,
                0,
                any(bits),
            );
        }
        let id = self.resize(id, bits, false);
        match value.wrapping_sub(self[id].value) & mask(bits) {
            0 => id,
            distance => self.with_constant(Operator::Add, id, distance),
        }
    }

    pub fn is_full(&self) -> bool {
        self.terms.len() >= MOST_TERMS
    }

    pub fn with_constant(&mut self, operator: Operator, left: TermId, right: u64) -> TermId {
        let (mut left, mut right, bits) = (left, right, self[left].bits);
        if let (Operator::Add, Node::Binary(Operator::Add, inner, step)) =
            (operator, self[left].node)
            && self[step].node == Node::Constant
        {
            (left, right) = (inner, right.wrapping_add(self[step].value));
        }
        let right = self.constant(right, bits);
        self.binary(operator, left, right)
    }

    pub fn binary(&mut self, operator: Operator, left: TermId, right: TermId) -> TermId {
        let (a, b) = (self[left], self[right]);
        let is_neutral = match operator {
            Operator::Multiply | Operator::Divide { .. } => b.value == 1,
            Operator::And => b.value & a.ones == a.ones,
            Operator::Remainder { .. } => false,
            _ => b.value == 0,
        };
        if b.node == Node::Constant && is_neutral {
            return left;
        }
        let value = apply(operator, a.bits, a.value, b.value).unwrap_or(0);
        let bounds = bounds(operator, &a, &b).unwrap_or(any(a.bits));
        self.derive(Node::Binary(operator, left, right), a.bits, value, bounds)
    }

    pub fn compare(&mut self, predicate: Predicate, left: TermId, right: TermId) -> TermId {
        let (a, b) = (self[left], self[right]);
        let value = u64::from(holds(predicate, a.bits, a.value, b.value));
        let is_ordered = |signed: bool| !signed || a.high.max(b.high) <= mask(a.bits) >> 1;
        let is_decided = match predicate {
            Predicate::Equal | Predicate::NotEqual => a.high < b.low || b.high < a.low,
            Predicate::Less { signed } => is_ordered(signed) && (a.high < b.low || b.high <= a.low),
            Predicate::LessOrEqual { signed } => {
                is_ordered(signed) && (a.high <= b.low || b.high < a.low)
            }
        };
        let bounds = if is_decided {
            (value, value, value)
        } else {
            any(1)
        };
        self.derive(Node::Compare(predicate, left, right), 1, value, bounds)
    }

    pub fn resize(&mut self, source: TermId, bits: u8, is_signed: bool) -> TermId {
        let from = self[source];
        if from.bits == bits {
            return source;
        }
        if let Node::Resize { source: inner, .. } = from.node
            && self[inner].bits == bits
            && bits < from.bits
        {
            return inner;
        }
        let fits = from.high <= mask(bits.min(from.bits - u8::from(is_signed)).max(1))
            && !(is_signed && from.bits == 1);
        let bounds = match fits {
            true => (from.low, from.high, from.ones & mask(bits)),
            false => any(bits),
        };
        let value = resize(from.value, from.bits, bits, is_signed);
        self.derive(Node::Resize { source, is_signed }, bits, value, bounds)
    }

    pub fn select(&mut self, condition: TermId, if_true: TermId, if_false: TermId) -> TermId {
        let (a, b) = (self[if_true], self[if_false]);
        let value = if self[condition].value == 1 {
            a.value
        } else {
            b.value
        };
        let bounds = (a.low.min(b.low), a.high.max(b.high), a.ones | b.ones);
        self.derive(
            Node::Select(condition, if_true, if_false),
            a.bits,
            value,
            bounds,
        )
    }

    fn derive(&mut self, node: Node, bits: u8, value: u64, bounds: Bounds) -> TermId {
        if bounds.0 == bounds.1 {
            return self.constant(value, bits);
        }
        let (taint, depth) = node
            .operands()
            .fold((Taint::NONE, 0), |(taint, depth), id| {
                (taint | self[id].taint, self[id].depth.max(depth))
            });
        if depth < DEEPEST_TERM {
            return self.push(
                node,
                bits,
                value,
                taint,
                depth + u16::from(depth > 0),
                bounds,
            );
        }
        let whole = self.push(node, bits, value, taint, depth, bounds);
        self.push(Node::Opaque(whole, whole), bits, value, taint, 0, bounds)
    }

    fn push(
        &mut self,
        node: Node,
        bits: u8,
        value: u64,
        taint: Taint,
        depth: u16,
        (low, high, ones): Bounds,
    ) -> TermId {
        self.terms.push(Term {
            node,
            bits,
            value,
            taint,
            depth,
            low,
            high,
            ones,
        });
        TermId(self.terms.len() as u32 - 1)
    }
}

/// The least value, the greatest, and the bits that can be set.
type Bounds = (u64, u64, u64);

fn any(bits: u8) -> Bounds {
    (0, mask(bits), mask(bits))
}

/// The bits of the numbers up to this.
fn up_to(high: u64) -> u64 {
    u64::MAX.checked_shr(high.leading_zeros()).unwrap_or(0)
}

fn bounds(operator: Operator, a: &Term, b: &Term) -> Option<Bounds> {
    let (top, wide) = (mask(a.bits), i128::from);
    let is_unsigned = |signed: bool| !signed || a.high.max(b.high) <= top >> 1;
    let count = (b.low == b.high).then(|| b.low & shift_mask(a.bits));
    // Both ends must wrap equally often.
    let wrapped = |low: i128, high: i128| {
        let (low, high) = (low >> a.bits == high >> a.bits).then_some((low, high))?;
        Some((
            low as u64 & top,
            high as u64 & top,
            up_to(high as u64 & top),
        ))
    };
    match operator {
        Operator::Add if a.ones & b.ones == 0 => {
            Some((a.low + b.low, a.high + b.high, a.ones | b.ones))
        }
        Operator::Add => wrapped(wide(a.low) + wide(b.low), wide(a.high) + wide(b.high)),
        Operator::Subtract => wrapped(wide(a.low) - wide(b.high), wide(a.high) - wide(b.low)),
        Operator::Multiply => {
            let high = a.high.checked_mul(b.high).filter(|high| *high <= top)?;
            let zeros = a.ones.trailing_zeros() + b.ones.trailing_zeros();
            Some((
                a.low * b.low,
                high,
                up_to(high) & u64::MAX.checked_shl(zeros)?,
            ))
        }
        Operator::Divide { signed } if is_unsigned(signed) => {
            Some((a.low / b.high.max(1), a.high / b.low.max(1), up_to(a.high)))
        }
        Operator::Remainder { signed } if is_unsigned(signed) => {
            let high = a.high.min(b.high.checked_sub(1)?);
            Some((0, high, up_to(high)))
        }
        Operator::ShiftLeft => {
            let (count, ones) = (count?, a.ones << count? & top);
            Some(match a.high <= top >> count {
                true => (a.low << count, a.high << count, ones),
                false => (0, ones, ones),
            })
        }
        Operator::ShiftRight { signed } if !signed || a.high <= top >> 1 => Some(match count {
            Some(count) => (a.low >> count, a.high >> count, a.ones >> count),
            None => (0, a.high, up_to(a.high)),
        }),
        Operator::And => Some((0, a.high.min(b.high).min(a.ones & b.ones), a.ones & b.ones)),
        Operator::Or => Some((a.low.max(b.low), a.ones | b.ones, a.ones | b.ones)),
        Operator::Xor => Some((0, a.ones | b.ones, a.ones | b.ones)),
        _ => None,
    }
}
