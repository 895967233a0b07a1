//! A quick guess at the input that gives a term a value, by undoing its operations one by one.
//!
//! It heeds no other branch, so the guess is tried by running it. Most branches of a parser yield to this,
//! as REDQUEEN showed, and Z3 is left for the rest.

use super::{Assignment, Node, Term, TermId, Terms};
use crate::ir::{Operator, Predicate};
use crate::witness::integer::{mask, shift_mask, signed};

const MOST_VISITS: u32 = 200;

/// Where both operands can change, it takes the right one if it `prefers_right`.
pub fn invert(terms: &Terms, term: TermId, wanted: u64, prefers_right: bool) -> Option<Assignment> {
    let mut inversion = Inversion {
        terms,
        prefers_right,
        assignment: Vec::new(),
        visits: 0,
    };
    let is_done = inversion.set(term, wanted);
    (is_done && !inversion.assignment.is_empty()).then_some(inversion.assignment)
}

struct Inversion<'a> {
    terms: &'a Terms,
    prefers_right: bool,
    assignment: Assignment,
    visits: u32,
}

impl Inversion<'_> {
    fn set(&mut self, id: TermId, wanted: u64) -> bool {
        let term = self.terms[id];
        let wanted = wanted & mask(term.bits);
        self.visits += 1;
        if wanted == term.value {
            return true;
        }
        let is_possible = (term.low..=term.high).contains(&wanted) && wanted & !term.ones == 0;
        if term.depth == 0 || !is_possible || self.visits > MOST_VISITS {
            return false;
        }
        let before = self.assignment.len();
        let is_done = match term.node {
            Node::Constant | Node::Opaque(..) => false,
            Node::Variable(_) => {
                self.assignment.push((id, wanted));
                true
            }
            Node::Resize { source, is_signed } => {
                let from = self.terms[source];
                let is_reachable = from.bits > term.bits
                    || !is_signed
                    || signed(wanted & mask(from.bits), from.bits) == signed(wanted, term.bits);
                is_reachable
                    && (self.set(source, from.value & !mask(term.bits) | wanted)
                        || self.set(source, wanted))
            }
            Node::Select(condition, if_true, if_false) => {
                let holds = self.terms[condition].value;
                let [taken, other] = match holds {
                    1 => [if_true, if_false],
                    _ => [if_false, if_true],
                };
                self.set(taken, wanted)
                    || (self.set(other, wanted) && self.set(condition, holds ^ 1))
            }
            Node::Compare(predicate, left, right) => {
                self.either(left, right, |own, other, is_left| {
                    Some(compared(predicate, wanted == 1, own, other.value, is_left))
                })
            }
            Node::Binary(operator, left, right) => self.binary(operator, left, right, wanted),
        };
        if !is_done {
            self.assignment.truncate(before);
        }
        is_done
    }

    /// Changes one operand to what `wanted` gives, from it, the other, and whether it is the left one.
    fn either(
        &mut self,
        left: TermId,
        right: TermId,
        wanted: impl Fn(&Term, &Term, bool) -> Option<u64>,
    ) -> bool {
        [!self.prefers_right, self.prefers_right]
            .into_iter()
            .any(|is_left| {
                let (own, other) = if is_left {
                    (left, right)
                } else {
                    (right, left)
                };
                let value = wanted(&self.terms[own], &self.terms[other], is_left);
                self.terms[own].depth > 0 && value.is_some_and(|value| self.set(own, value))
            })
    }

    fn binary(&mut self, operator: Operator, left: TermId, right: TermId, wanted: u64) -> bool {
        let (a, b) = (self.terms[left], self.terms[right]);
        let is_union = matches!(operator, Operator::Add | Operator::Or | Operator::Xor);
        // The bytes of a number that is put together.
        if (is_union && a.ones & b.ones == 0)
            || (a.bits == 1 && operator == Operator::And && wanted == 1)
        {
            return self.set(left, wanted & a.ones) && self.set(right, wanted & b.ones);
        }
        if operator == Operator::Or && wanted == 0 {
            return self.set(left, 0) && self.set(right, 0);
        }
        self.either(left, right, |own, other, is_left| {
            let (other, bits) = (other.value, own.bits);
            let count = other & shift_mask(bits);
            match (operator, is_left) {
                (Operator::Add, _) => Some(wanted.wrapping_sub(other)),
                (Operator::Subtract, true) => Some(wanted.wrapping_add(other)),
                (Operator::Subtract, false) => Some(other.wrapping_sub(wanted)),
                (Operator::Xor, _) => Some(wanted ^ other),
                (Operator::And, _) => (wanted & !other == 0).then_some(own.value & !other | wanted),
                (Operator::Or, _) => (other & !wanted == 0).then_some(wanted & own.ones),
                // Rounded away from 0, which leaves a buffer if `wanted` is just outside it.
                (Operator::Multiply, _) => {
                    let (wanted, other) = (signed(wanted, bits), signed(other, bits));
                    let quotient = wanted.checked_div(other)?;
                    Some(quotient.wrapping_add((wanted % other).signum()) as u64)
                }
                (Operator::Divide { .. }, true) => Some(wanted.wrapping_mul(other)),
                (Operator::Remainder { .. }, true) => Some(wanted),
                (Operator::ShiftLeft, true) => Some(wanted.div_ceil(1 << count)),
                (Operator::ShiftLeft, false) => {
                    Some(wanted.checked_div(other)?.checked_ilog2()?.into())
                }
                (Operator::ShiftRight { .. }, true) => {
                    Some(wanted << count | own.value & ((1 << count) - 1))
                }
                _ => None,
            }
        })
    }
}

/// The value nearest to `other` with which a comparison has the `outcome`.
fn compared(predicate: Predicate, outcome: bool, own: &Term, other: u64, is_left: bool) -> u64 {
    let step: i64 = match (predicate, outcome) {
        (Predicate::Equal, true) | (Predicate::NotEqual, false) => 0,
        (Predicate::Equal | Predicate::NotEqual, _) => {
            let lowest = own.ones & own.ones.wrapping_neg();
            return match other.checked_add(lowest) {
                Some(next) if next <= own.high && next & !own.ones == 0 => next,
                _ if other == own.low => own.high,
                _ => own.low,
            };
        }
        (Predicate::Less { .. }, true) => -1,
        (Predicate::LessOrEqual { .. }, false) => 1,
        _ => 0,
    };
    other.wrapping_add_signed(if is_left { step } else { -step })
}
