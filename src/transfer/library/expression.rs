//! The operands of a model: exact integers, and pointers.

use super::{Call, Path, slot};
use crate::domain::numbers::{Linear, Range, Window};
use crate::domain::{Access, Direction, Nullness, Pointer, Tag, Value};
use crate::ir::{Operand, Operator, Type};
use crate::models::{Arithmetic, Bounds, ParameterKind, Quantity, Relation, Variable, Width};
use crate::prepass::points_to::bounds_of;
use crate::transfer::paper;

/// Wide enough that nothing in a model wraps.
const EXACT_BITS: u8 = 100;

pub(super) fn exact(form: impl Into<Linear>) -> Value {
    Value::integer(form, EXACT_BITS)
}

/// An operand of a step. A variable is read only where it is used, since a step may first narrow it to one buffer.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Term {
    Literal(i128),
    Number(Linear),
    Null,
    Variable(Variable),
    /// A pointer, and so many bytes on.
    Moved(Box<Term>, Linear),
}

impl Term {
    /// The variable that a pointer is computed from.
    fn root(&self) -> Option<Variable> {
        match self {
            Self::Variable(variable) => Some(*variable),
            Self::Moved(base, _) => base.root(),
            _ => None,
        }
    }
}

impl Call<'_> {
    /// The arguments after the parameters are kept in the variables after the model's own.
    pub(super) fn bind_parameters(&self, path: &mut Path) {
        let state = &mut path.state;
        for (index, kind) in self.model.parameters.iter().enumerate() {
            let missing = Operand::Unknown(Type::Pointer);
            let argument = self.arguments.get(index).unwrap_or(&missing);
            let value = match kind {
                ParameterKind::Ignored => continue,
                ParameterKind::Pointer => {
                    Value::Pointer(self.scope.value(state, argument).to_pointer())
                }
                ParameterKind::Signed | ParameterKind::Unsigned => {
                    let (form, bits) = self.scope.integer(state, argument);
                    let signed = *kind == ParameterKind::Signed;
                    let wrapped = self.scope.view(state, &form, Window { bits, signed });
                    // Wrapping never makes a size larger, as when that of a file is passed as an `int`.
                    if wrapped != form && state.numbers().proves(&form) {
                        state.numbers_mut().constrain(&(&form - &wrapped));
                    }
                    exact(wrapped)
                }
            };
            state.set(slot(index), value);
        }
    }

    pub(super) fn bounds(&self, quantity: &Quantity) -> Bounds {
        bounds_of(self.scope.world.program, quantity)
    }

    pub(super) fn number_of(&self, path: &mut Path, quantity: &Quantity) -> Linear {
        match self.bounds(quantity) {
            (least, most) if least == most => least.into(),
            (least, most) => {
                let range = Range::new(least, most, Tag::UNKNOWN_SIZE);
                path.state.numbers_mut().fresh(range)
            }
        }
    }

    pub(super) fn unit(&self, width: Width) -> u8 {
        match width {
            Width::Narrow => 1,
            Width::Wide => self.scope.world.program.target.wchar_bytes,
        }
    }

    /// The argument of the call on which an access through the pointer is checked.
    pub(super) fn operand(&self, pointer: &Term) -> Option<u32> {
        self.model_summary.operand(pointer.root())
    }

    pub(super) fn evaluate(&self, path: &mut Path, term: &Term) -> Value {
        match term {
            Term::Literal(value) => exact(*value),
            Term::Number(form) => exact(form.clone()),
            Term::Null => Value::Pointer(Pointer::null()),
            Term::Variable(variable) => path
                .state
                .value(slot(*variable))
                .cloned()
                .unwrap_or(Value::Unknown(Tag::MERGED_PATHS)),
            Term::Moved(base, bytes) => match self.evaluate(path, base) {
                Value::Pointer(pointer) => {
                    Value::Pointer(paper::offset(self.scope, &mut path.state, pointer, bytes))
                }
                other => other,
            },
        }
    }

    pub(super) fn arithmetic(
        &self,
        path: &mut Path,
        operator: Arithmetic,
        left: Term,
        right: &Term,
    ) -> Term {
        let right = self.integer(path, right);
        if let Arithmetic::Add | Arithmetic::Subtract = operator {
            let step = if operator == Arithmetic::Add {
                right
            } else {
                -&right
            };
            return match self.evaluate(path, &left) {
                Value::Integer { form, .. } => Term::Number(&form + &step),
                _ => Term::Moved(left.into(), step),
            };
        }
        let left = self.integer(path, &left);
        Term::Number(match operator {
            Arithmetic::Multiply => self.product(path, &left, &right),
            Arithmetic::Minimum => path.state.numbers_mut().minimum(&left, &right),
            _ => {
                let bits = path
                    .state
                    .numbers_mut()
                    .binary(Operator::And, &left, &right, 64);
                self.scope
                    .view(&mut path.state, &bits, Window::unsigned(64))
            }
        })
    }

    /// A product beyond every size is cut off there, which no step can tell from the real one.
    pub(super) fn product(&self, path: &mut Path, left: &Linear, right: &Linear) -> Linear {
        let numbers = path.state.numbers_mut();
        numbers.product(left, right).unwrap_or_else(|| {
            let least = if numbers.proves(left) && numbers.proves(right) {
                0
            } else {
                -1 << 66
            };
            numbers.fresh(Range::new(least, 1 << 66, Tag::UNMODELLED))
        })
    }

    pub(super) fn integer(&self, path: &mut Path, term: &Term) -> Linear {
        match self.evaluate(path, term) {
            Value::Integer { form, .. } => path.state.numbers().simplified(&form),
            _ => path
                .state
                .numbers_mut()
                .fresh(Range::new(-1 << 66, 1 << 66, Tag::MERGED_PATHS)),
        }
    }

    /// The tag of what the call takes for input.
    pub(super) fn input_tag(&self, path: &Path) -> Tag {
        path.tag
            .filter(|_| !self.model_summary.has_input)
            .map_or(self.scope.input(), |text| self.scope.input().and(text))
    }

    pub(super) fn choose(
        &self,
        mut path: Path,
        result: Variable,
        ends: [&Term; 2],
        input: bool,
    ) -> Option<Path> {
        let [low, high] = ends.map(|end| self.integer(&mut path, end));
        let tag = if input {
            self.input_tag(&path)
        } else {
            Tag::LIBRARY_RESULT
        };
        let chosen = path
            .state
            .numbers_mut()
            .fresh_between(&low, &high, tag)
            .ok()?;
        path.state.set(slot(result), exact(chosen));
        Some(path)
    }

    pub(super) fn assume(
        &self,
        mut path: Path,
        left: &Term,
        relation: Relation,
        right: &Term,
    ) -> Option<Path> {
        if let (pointer, Term::Null) | (Term::Null, pointer) = (left, right) {
            return self.require_null(path, pointer, relation == Relation::Equal);
        }
        let difference = &self.integer(&mut path, right) - &self.integer(&mut path, left);

        match relation {
            Relation::Less => self.assuming(path, &difference.plus(-1)),
            Relation::LessOrEqual => self.assuming(path, &difference),
            Relation::Equal => self.assuming(self.assuming(path, &difference)?, &-&difference),
            Relation::NotEqual => path
                .state
                .numbers_mut()
                .assume_nonzero(&difference)
                .ok()
                .map(|()| path),
        }
    }

    /// The path on which `form ≥ 0`.
    pub(super) fn assuming(&self, mut path: Path, form: &Linear) -> Option<Path> {
        if path.state.numbers().proves(form) {
            return Some(path);
        }

        path.state.numbers_mut().assume(form).ok().map(|()| path)
    }

    fn require_null(&self, mut path: Path, term: &Term, is_null: bool) -> Option<Path> {
        let pointer = self.evaluate(&mut path, term).to_pointer();
        let narrowed = match (is_null, pointer.null) {
            (true, Nullness::Never) => return None,
            (false, _) if pointer.is_null() => return None,
            (_, Nullness::Displaced) => return Some(path),
            (true, _) => Pointer::null(),
            (false, _) => Pointer {
                null: Nullness::Never,
                ..pointer
            },
        };
        if let Term::Variable(variable) = term {
            path.state.set(slot(*variable), Value::Pointer(narrowed));
        }
        Some(path)
    }

    /// One path for each buffer that the expression may point into. A null pointer is a case only if nothing else is.
    pub(super) fn focus(&self, mut path: Path, term: &Term) -> Vec<(Path, Pointer)> {
        let Some(variable) = term.root() else {
            let pointer = self.evaluate(&mut path, term).to_pointer();
            return vec![(path, pointer)];
        };
        let whole = self
            .evaluate(&mut path, &Term::Variable(variable))
            .to_pointer();
        let mut cases = whole.cases();
        if cases.is_empty() {
            cases.push(whole);
        }

        let narrow = |(mut path, case): (Path, Pointer)| {
            if let Some(argument) = self
                .arguments
                .get(variable)
                .filter(|_| case.is_merged && variable < self.model.parameters.len())
            {
                self.scope.narrow(&mut path.state, argument, &case);
            }
            path.state.set(slot(variable), Value::Pointer(case));
            let pointer = self.evaluate(&mut path, term).to_pointer();
            (path, pointer)
        };
        std::iter::repeat_n(path, cases.len())
            .zip(cases)
            .map(narrow)
            .collect()
    }

    /// Records an access. Says whether the path goes on: through a null pointer it does only if no byte
    /// is touched, or the model allows it.
    pub(super) fn touch(
        &mut self,
        path: &mut Path,
        operand: Option<u32>,
        pointer: &Pointer,
        bytes: &Linear,
        direction: Direction,
    ) -> bool {
        let is_null = pointer.targets.is_empty() && pointer.unknown.is_none();
        let goes_on =
            !is_null || path.allows_null || path.state.numbers_mut().assume(&-bytes).is_ok();
        if let Some(operand) = operand {
            let pointer = pointer.clone();
            let bytes = match goes_on {
                true if is_null => 0.into(),
                true => bytes.clone(),
                false => 1.into(),
            };
            path.accesses.push(self.execution.accesses.len());
            self.execution.accesses.push((
                path.state.clone(),
                Access {
                    operand,
                    pointer,
                    bytes,
                    direction,
                },
            ));
        }
        goes_on
    }
}
