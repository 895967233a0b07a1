//! Case enumeration, for values such as `table[i]` or `1 << i & mask`, which no linear constraint ties to `i`. Trying the
//! values of `i` gives their exact range, and carries a guard on them back to `i`.

use std::sync::Arc;

use smallvec::SmallVec;

use super::Scope;
use crate::domain::memory::{Buffer, Role, StridedRead};
use crate::domain::numbers::{Feasible, Infeasible, Linear, Range, Window, fold};
use crate::domain::{State, Value};
use crate::ir::{Operand, Operation, Operator, ValueId};
use crate::limits;

type Sources = SmallVec<[Linear; limits::ENUMERATION_ARGUMENTS]>;

/// How a value is computed from the argument.
enum Term {
    Linear {
        factor: i128,
        constant: i128,
    },
    Binary {
        operator: Operator,
        bits: u8,
        operands: Box<[Term; 2]>,
    },
    Extended {
        from: Window,
        source: Box<Term>,
    },
    Element {
        table: Arc<Buffer>,
        strided: StridedRead,
        offset: Box<Term>,
    },
}

impl Term {
    /// Its bits for one argument. `None` if they can be anything.
    fn at(&self, argument: i128) -> Option<i128> {
        match self {
            Self::Linear { factor, constant } => {
                argument.checked_mul(*factor)?.checked_add(*constant)
            }
            Self::Binary {
                operator,
                bits,
                operands,
            } => fold(
                *operator,
                operands[0].at(argument)?,
                operands[1].at(argument)?,
                *bits,
            ),
            Self::Extended { from, source } => Some(from.wrap(source.at(argument)?)),
            Self::Element {
                table,
                strided,
                offset,
            } => {
                let first = i64::try_from(offset.at(argument)?)
                    .ok()
                    .filter(|first| (strided.first..=strided.last).contains(first))?;
                table.contents.constant(StridedRead { first, ..*strided })
            }
        }
    }
}

/// Follows the definitions of values. In SSA form, the operands of a definition still have the
/// values that it was computed from.
struct Tracer<'a> {
    scope: &'a Scope<'a>,
    state: &'a State,
}

impl Tracer<'_> {
    fn form(&self, operand: &Operand) -> Option<Linear> {
        match self.scope.value(self.state, operand) {
            Value::Integer { form, .. } => Some(self.state.numbers().simplified(&form)),
            _ => None,
        }
    }

    /// The constant table that an address points into, and the offset.
    fn table(&self, address: &Operand) -> Option<(Arc<Buffer>, Linear)> {
        let Value::Pointer(pointer) = self.state.value(address.as_value()?)? else {
            return None;
        };
        let target = pointer.single()?;
        let table = self.state.buffer(self.scope.world, target.buffer)?;
        (table.role == Role::Constant)
            .then(|| (table, self.state.numbers().simplified(&target.offset)))
    }

    /// Lists what varies in a value and in those that it is computed from, the nearest first.
    fn list_sources(&self, operand: &Operand, depth: u8, sources: &mut Sources) {
        let (Some(id), Some(depth)) = (operand.as_value(), depth.checked_sub(1)) else {
            return;
        };
        match self.form(operand) {
            Some(form) if form.is_constant() || sources.len() == limits::ENUMERATION_ARGUMENTS => {
                return;
            }
            Some(form) => add_source(sources, &form),
            None => {}
        }
        match self.scope.definition(id) {
            Some(Operation::Binary { left, right, .. }) => {
                self.list_sources(left, depth, sources);
                self.list_sources(right, depth, sources);
            }
            Some(Operation::Resize { source, .. }) => self.list_sources(source, depth, sources),
            Some(Operation::Load { address, .. }) => {
                if let Some((_, offset)) = self.table(address) {
                    add_source(sources, &offset);
                }
            }
            _ => {}
        }
    }

    /// `None` if the value depends on more than `argument`.
    fn term(&self, operand: &Operand, argument: &Linear, depth: u8) -> Option<Term> {
        if let Some(term) = self.form(operand).and_then(|form| linear(&form, argument)) {
            return Some(term);
        }
        let (scope, depth) = (self.scope, depth.checked_sub(1)?);
        let bits = scope.bits_of(scope.type_of(operand));
        let term = |operand| self.term(operand, argument, depth);
        match scope.definition(operand.as_value()?)? {
            Operation::Binary {
                operator,
                left,
                right,
                ..
            } => Some(Term::Binary {
                operator: *operator,
                bits,
                operands: Box::new([term(left)?, term(right)?]),
            }),
            Operation::Resize { source, signed, .. } => Some(Term::Extended {
                source: Box::new(term(source)?),
                from: Window {
                    bits: scope.bits_of(scope.type_of(source)),
                    signed: *signed,
                },
            }),
            Operation::Load {
                address,
                bytes,
                shared: false,
                ..
            } if u64::from(bits) == bytes * 8 => {
                let (table, offset) = self.table(address)?;
                let size = i64::try_from(table.size.form().as_constant()?).ok()?;
                let bytes = i64::from(bits / 8);
                Some(Term::Element {
                    offset: Box::new(linear(&offset, argument)?),
                    strided: StridedRead {
                        first: 0,
                        last: size - bytes,
                        stride: 1,
                        bytes,
                        signed: false,
                        big_endian: scope.world.program.target.big_endian,
                    },
                    table,
                })
            }
            _ => None,
        }
    }
}

fn varying(form: &Linear) -> Linear {
    form.without_constant().reduced()
}

fn add_source(sources: &mut Sources, form: &Linear) {
    let source = varying(form);
    if !source.is_constant()
        && !sources.contains(&source)
        && sources.len() < limits::ENUMERATION_ARGUMENTS
    {
        sources.push(source);
    }
}

fn linear(form: &Linear, argument: &Linear) -> Option<Term> {
    (form.is_constant() || varying(form) == *argument).then(|| Term::Linear {
        factor: form.stride(),
        constant: form.constant,
    })
}

/// A value as a function of one argument.
pub struct Enumeration {
    form: Linear,
    bits: u8,
    term: Term,
    argument: Linear,
    /// The values of `form` when the enumeration was made.
    before: Range,
}

/// One enumeration for each value that alone decides this one.
pub fn enumerations(scope: &Scope, state: &State, operand: &Operand) -> Vec<Enumeration> {
    let Some(Value::Integer { form, bits }) = operand.as_value().and_then(|id| state.value(id))
    else {
        return Vec::new();
    };
    let (tracer, mut sources) = (Tracer { scope, state }, Sources::new());
    tracer.list_sources(operand, limits::ENUMERATION_DEPTH, &mut sources);
    let enumeration = |argument: Linear| {
        Some(Enumeration {
            term: tracer.term(operand, &argument, limits::ENUMERATION_DEPTH)?,
            argument,
            before: state.numbers().interval(form),
            form: form.clone(),
            bits: *bits,
        })
    };
    // The first is the value itself.
    sources
        .into_iter()
        .skip(1)
        .filter_map(enumeration)
        .collect()
}

/// Applies the enumerations after a test, and says whether any execution is left.
pub fn refine_arguments(enumerations: &[Enumeration], state: &mut State) -> bool {
    enumerations
        .iter()
        .all(|enumeration| enumeration.apply(state).is_ok())
}

/// Shrinks the range of a new result to the values that it has for some argument.
pub fn refine_result(scope: &Scope, state: &mut State, result: ValueId) {
    for enumeration in enumerations(scope, state, &Operand::Value(result)) {
        if let Some((least, most)) =
            enumeration.extremes(&state.numbers().interval(&enumeration.argument))
        {
            let numbers = state.numbers_mut();
            numbers.constrain(&enumeration.form.plus(-least));
            numbers.constrain(&(-&enumeration.form).plus(most));
        }
    }
}

impl Enumeration {
    /// The value of `form` for one argument, if it has only one with these bits from `low` to `high`.
    fn value_at(&self, argument: i128, (low, high): (i128, i128)) -> Option<i128> {
        let window = Window::unsigned(self.bits);
        let bits = self.term.at(argument)?;
        (high - low < window.modulus()).then(|| low + window.wrap(bits.wrapping_sub(low)))
    }

    fn extremes(&self, arguments: &Range) -> Option<(i128, i128)> {
        let (first, last) = Some(arguments.ends())
            .filter(|ends| ends.1 - ends.0 < limits::ENUMERATED_AT_DEFINITION)?;
        (first..=last)
            .filter(|argument| arguments.contains(*argument))
            .try_fold((i128::MAX, i128::MIN), |(least, most), argument| {
                let value = self.value_at(argument, self.before.ends())?;
                Some((least.min(value), most.max(value)))
            })
    }

    /// After the test: drops the arguments at each end that give none of the values that are left.
    fn apply(&self, state: &mut State) -> Feasible {
        let left = state.numbers().interval(&self.form);
        if left == self.before {
            return Ok(());
        }
        let arguments = state.numbers().bounds(&self.argument);
        let passes = |argument: i128| {
            arguments.contains(argument)
                && (self.value_at(argument, left.ends())).is_none_or(|value| left.contains(value))
        };
        let count = arguments.high.value - arguments.low.value + 1;
        let tried = if count <= limits::ENUMERATED_AT_GUARD {
            count
        } else {
            limits::ENUMERATED_AT_ENDS
        };
        for (value, inwards) in [(arguments.low.value, 1), (arguments.high.value, -1)] {
            match (0..tried).find(|steps| passes(value + inwards * steps)) {
                None if tried == count => return Err(Infeasible),
                None | Some(0) => {}

                Some(steps) => {
                    let above = self.argument.plus(-value - inwards * steps);
                    let room = if inwards > 0 { above } else { -&above };
                    state.numbers_mut().assume(&room)?;
                }
            }
        }
        Ok(())
    }
}
