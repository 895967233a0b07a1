//! One concrete path through the model of a function that has no exact meaning here.
//!
//! The paths that the arguments allow are found by dry runs, which change nothing. The search then chooses
//! among them, and chooses the numbers that the model leaves open.

mod effects;
mod results;
mod semantics;

use super::arguments::Argument;
use super::errors::EIO;
use crate::domain::Direction;
use crate::ir::{Operator, Predicate, Type};
use crate::models::{
    Arithmetic, Model, ParameterKind, Primitive, Quantity, Relation, Step, Width, interpret,
};
use crate::prepass::points_to::bounds_of;
use crate::witness::executor::code::bits_of;
use crate::witness::executor::{Ending, Machine, Outcome, Span, Value, Visit};
use crate::witness::input::Source;
use crate::witness::symbolic::Taint;

const MOST_DRY_RUNS: usize = 48;
const MOST_PATHS: usize = 6;

/// Their arguments decide what they do, so a path through the model may be none that they can take.
const DETERMINED: [&str; 36] = [
    "asctime",
    "asctime_r",
    "ctime",
    "ctime_r",
    "ecvt",
    "fcvt",
    "fnmatch",
    "gai_strerror",
    "gcvt",
    "getsubopt",
    "gmtime",
    "gmtime_r",
    "hstrerror",
    "iconv",
    "localtime",
    "localtime_r",
    "mbsnrtowcs",
    "mbsrtowcs",
    "mktime",
    "nl_langinfo",
    "regcomp",
    "regerror",
    "regexec",
    "strftime",
    "strptime",
    "strsignal",
    "strtold",
    "strverscmp",
    "strxfrm",
    "swab",
    "timegm",
    "wcsftime",
    "wcsnrtombs",
    "wcsrtombs",
    "wcstok",
    "wcsxfrm",
];

/// A variable of a model. Its `number` does not wrap, and its `value` has 64 bits unless it is a pointer.
#[derive(Clone, Copy, Default)]
struct Exact {
    number: i128,
    value: Value,
    /// For a pointer, the check that it belongs to.
    operand: Option<u32>,
}

/// How a run has ended.
enum Flow {
    Return(Option<Exact>),
    Infeasible,
}

/// One of several ways on.
#[derive(Clone, Copy)]
struct Decision {
    taken: usize,
    ways: usize,
    is_case: bool,
}

struct Path<'a, 'b> {
    machine: &'a mut Machine<'b>,
    arguments: &'a [Argument],
    model: &'a Model,
    visit: Visit,
    variables: Vec<Exact>,
    decisions: Vec<Decision>,
    /// How many of them have been followed.
    followed: usize,
    is_dry: bool,
    allows_null: bool,
    sets_errno: bool,
    has_effect: bool,
    /// See `DETERMINED`.
    is_determined: bool,
    /// Until something else ends the run, it is infeasible.
    flow: Outcome<Flow>,
}

/// `None` where the model does not give the result.
pub fn follow_model(
    machine: &mut Machine,
    model: &Model,
    arguments: &[Argument],
) -> Outcome<Option<Value>> {
    let visit = machine.visit();
    let is_determined = machine.is_tracing
        && machine.code.positions[machine.at as usize]
            .statement
            .is_some()
        && DETERMINED.contains(&crate::finding::operation_name(
            machine.program,
            machine.site(),
        ));
    let mut path = Path {
        machine,
        arguments,
        model,
        visit,
        variables: Vec::new(),
        decisions: Vec::new(),
        followed: 0,
        is_dry: true,
        allows_null: false,
        sets_errno: false,
        has_effect: false,
        is_determined,
        flow: Ok(Flow::Infeasible),
    };
    let has_ways = model.all_steps().any(|step| {
        matches!(
            step,
            Step::Cases(_) | Step::Primitive(Primitive::Choose { .. })
        )
    });
    let mut paths = if has_ways {
        path.feasible_paths()?
    } else {
        vec![Vec::new()]
    };
    let choice = match paths.len() {
        0 => return Err(Ending::Unsupported),
        1 => Value::NULL,
        _ => path.machine.choose(Source::Choice(visit.key), 0, 3),
    };
    let choice = path.made_up(choice);
    // A loop that calls until the answer changes must end.
    let turn = if visit.is_late {
        visit.count as usize / 4
    } else {
        0
    };
    (path.decisions, path.is_dry) = (
        paths.swap_remove((choice.bits as usize + turn) % paths.len()),
        false,
    );
    let flow = path.run()?;
    if path.has_effect {
        path.machine.rely_on(choice.term);
    }
    match flow {
        Flow::Infeasible => Err(Ending::Unsupported),
        Flow::Return(None) => Ok(None),
        Flow::Return(Some(Exact {
            number,
            mut value,
            operand,
        })) => {
            if path.sets_errno && number == if operand.is_some() { 0 } else { -1 } {
                path.machine.set_errno(EIO)?;
            }
            if !choice.term.is_none() {
                path.machine.trace.taint = path.machine.trace.taint
                    | if value.term.is_none() {
                        Taint::NONE
                    } else {
                        Taint::CHOICE
                    };
                value.term = if value.term.is_none() {
                    path.machine.depending(value.bits, [choice.term]).term
                } else {
                    value.term
                };
            }
            Ok(Some(value))
        }
    }
}

impl Exact {
    fn constant(number: i128) -> Self {
        Self {
            number,
            value: Value::number(number as u64),
            operand: None,
        }
    }

    fn pointer(value: Value, operand: u32) -> Self {
        Self {
            number: value.bits.into(),
            value,
            operand: Some(operand),
        }
    }

    fn argument(self) -> Argument {
        Argument {
            value: self.value,
            operand: self.operand.unwrap_or(u32::MAX),
            ty: Type::Pointer,
        }
    }
}

impl Path<'_, '_> {
    /// Adds to what the search has chosen that the system has no such choice, if so.
    fn made_up(&mut self, chosen: Value) -> Value {
        if !self.is_determined || chosen.term.is_none() {
            return chosen;
        }
        self.machine
            .depending(chosen.bits, [chosen.term, Taint::ASSUMED.term()])
    }

    /// In the order of the model's text, which names success first.
    fn feasible_paths(&mut self) -> Outcome<Vec<Vec<Decision>>> {
        let mut paths = Vec::new();
        for _ in 0..MOST_DRY_RUNS {
            let is_feasible = !matches!(self.run()?, Flow::Infeasible);
            self.decisions.truncate(self.followed);
            if is_feasible {
                paths.push(self.decisions.clone());
                // Other numbers are the search's to try.
                self.decisions
                    .iter_mut()
                    .filter(|own| !own.is_case)
                    .for_each(|own| own.ways = 0);
            }
            while self
                .decisions
                .pop_if(|last| last.taken + 1 >= last.ways)
                .is_some()
            {}
            match self.decisions.last_mut() {
                Some(last) if paths.len() < MOST_PATHS => last.taken += 1,
                _ => break,
            }
        }
        Ok(paths)
    }

    fn run(&mut self) -> Outcome<Flow> {
        (
            self.followed,
            self.allows_null,
            self.sets_errno,
            self.has_effect,
        ) = (0, false, false, false);
        self.variables = vec![Exact::default(); self.model.variables];
        for (index, (kind, argument)) in
            self.model.parameters.iter().zip(self.arguments).enumerate()
        {
            self.variables[index] = match kind {
                ParameterKind::Pointer => Exact::pointer(argument.value, argument.operand),
                _ => self.integer(
                    argument.value,
                    bits_of(self.machine.program, argument.ty),
                    *kind == ParameterKind::Signed,
                ),
            };
        }
        interpret(self, (), self.model);
        std::mem::replace(&mut self.flow, Ok(Flow::Infeasible))
    }

    fn integer(&mut self, value: Value, bits: u8, is_signed: bool) -> Exact {
        let value = self.machine.resized(value, bits, 64, is_signed);
        Exact {
            number: if is_signed {
                (value.bits as i64).into()
            } else {
                value.bits.into()
            },
            value,
            operand: None,
        }
    }

    fn decide(&mut self, ways: usize, is_case: bool) -> usize {
        if self.followed == self.decisions.len() {
            self.decisions.push(Decision {
                taken: 0,
                ways,
                is_case,
            });
        }
        self.followed += 1;
        self.decisions[self.followed - 1].taken
    }

    fn number_of(&self, quantity: &Quantity) -> Outcome<i128> {
        match bounds_of(self.machine.program, quantity) {
            (low, high) if low == high => Ok(low),
            _ => Err(Ending::Unsupported),
        }
    }

    fn arithmetic(&mut self, operator: Arithmetic, left: Exact, right: Exact) -> Exact {
        let operator = match operator {
            Arithmetic::Add => Operator::Add,
            Arithmetic::Subtract => Operator::Subtract,
            Arithmetic::Multiply => Operator::Multiply,
            Arithmetic::Mask => Operator::And,
            Arithmetic::Minimum if self.holds(left, Relation::LessOrEqual, right) => return left,
            Arithmetic::Minimum => return right,
        };
        let bits = if left.operand.is_some() {
            self.machine.word
        } else {
            64
        };
        let value = Value {
            extent: left.value.extent,
            ..self.machine.binary(operator, bits, left.value, right.value)
        };
        let number = match operator {
            _ if left.operand.is_some() => value.bits.into(),
            Operator::Add => left.number.saturating_add(right.number),
            Operator::Subtract => left.number.saturating_sub(right.number),
            Operator::Multiply => left.number.saturating_mul(right.number),
            _ => value.bits.into(),
        };
        Exact {
            number,
            value,
            operand: left.operand,
        }
    }

    fn holds(&mut self, left: Exact, relation: Relation, right: Exact) -> bool {
        let signed = left.number.max(right.number) <= i64::MAX.into();
        let (predicate, holds) = match relation {
            Relation::Equal => (Predicate::Equal, left.number == right.number),
            Relation::NotEqual => (Predicate::NotEqual, left.number != right.number),
            Relation::Less => (Predicate::Less { signed }, left.number < right.number),
            Relation::LessOrEqual => (
                Predicate::LessOrEqual { signed },
                left.number <= right.number,
            ),
        };
        if !self.is_dry {
            self.machine.test(predicate, 64, left.value, right.value);
        }
        holds
    }

    /// As a size, which is 0 for a negative number.
    fn count(&mut self, count: &Exact) -> Value {
        let value = self
            .machine
            .resized(count.value, 64, self.machine.word, false);
        Value {
            bits: count.number.clamp(0, self.machine.address_mask.into()) as u64,
            ..value
        }
    }

    fn unit(&self, width: Width) -> usize {
        if width == Width::Wide {
            self.machine.program.target.wchar_bytes.into()
        } else {
            1
        }
    }

    fn span(
        &mut self,
        pointer: &Exact,
        count: Value,
        unit: usize,
        direction: Direction,
    ) -> Outcome<Span> {
        let pointer = pointer.argument();
        self.has_effect |= direction == Direction::Write;
        match self.allows_null && pointer.is_null() {
            true => Ok(Span::default()),
            false => self.machine.span(pointer, count, unit, direction),
        }
    }
}
