//! From a definition to its steps: checks types, numbers the variables and expands calls in place.

use super::syntax::{
    Application, Comparison, Definition, ParameterType, REST, Statement, StatementKind, Term,
    TermKind,
};
use super::value::{Value, combine, nodes};
use super::{MAX_DEPTH, MAX_MODEL_SIZE, Mistake, Outcome, mistake};
use crate::models::{
    Arithmetic, Custody, Expression, FormatArguments, Model, ParameterKind, Primitive, Relation,
    Step, Sum, Variable, Width,
};

/// Where a `return` sends its value.
#[derive(Clone, Copy, PartialEq)]
enum Destination {
    /// To the C caller.
    Caller,
    Variable(Variable),
    Dropped,
}

/// The definition that is being expanded: the model itself, or one that it calls.
struct Frame<'a> {
    names: Vec<(&'a str, Value)>,
    width: Width,
    destination: Destination,
}

pub struct Expander<'a> {
    frame: Frame<'a>,
    steps: Vec<Step>,
    variables: usize,
    /// Whether the results for the present destination are pointers, once there is one.
    returns_pointer: Option<bool>,
    depth: usize,
    size: usize,
}

/// Gives the model, and how many terms it took.
pub fn expand(definition: &Definition) -> Outcome<(Model, usize)> {
    let frame = Frame {
        names: Vec::new(),
        width: Width::Narrow,
        destination: Destination::Caller,
    };
    let mut expander = Expander {
        frame,
        steps: Vec::new(),
        variables: 0,
        returns_pointer: None,
        depth: 0,
        size: 0,
    };
    let (mut parameters, mut variadic) = (Vec::new(), false);
    for (name, ty) in &definition.parameters {
        let value = if &**name == REST {
            variadic = true;
            Value::List(FormatArguments::Variadic)
        } else {
            let variable = Expression::Variable(expander.fresh());
            let (kind, value) = match ty {
                ParameterType::Pointer | ParameterType::Handle => {
                    (ParameterKind::Pointer, Value::Pointer(variable))
                }
                ParameterType::Signed => (ParameterKind::Signed, Value::Integer(variable)),
                ParameterType::Unsigned | ParameterType::Any => {
                    (ParameterKind::Unsigned, Value::Integer(variable))
                }
                ParameterType::Ignored => (ParameterKind::Ignored, Value::Ignored),
                ParameterType::List => (
                    ParameterKind::Pointer,
                    Value::List(FormatArguments::List(variable)),
                ),
            };
            parameters.push(kind);
            value
        };
        expander.bind(definition.line, name, value)?;
    }
    expander.block(&definition.body, true)?;
    let Expander {
        steps,
        variables,
        size,
        ..
    } = expander;
    Ok((
        Model {
            parameters,
            variadic,
            variables,
            steps,
        },
        size,
    ))
}

impl<'a> Expander<'a> {
    pub fn fresh(&mut self) -> Variable {
        self.variables += 1;
        self.variables - 1
    }

    pub fn emit(&mut self, step: impl Into<Step>) {
        self.steps.push(step.into());
    }

    pub fn width(&self, application: &Application) -> Width {
        if application.wide {
            Width::Wide
        } else {
            self.frame.width
        }
    }

    fn bind(&mut self, line: u32, name: &'a str, value: Value) -> Outcome<()> {
        if self.frame.names.iter().any(|(known, _)| *known == name) {
            return mistake(line, format!("`{name}` already has a value"));
        }
        self.frame.names.push((name, value));
        Ok(())
    }

    /// Counts work and depth, which calls can multiply far beyond the length of the text.
    fn spend(&mut self, line: u32, terms: usize) -> Outcome<()> {
        self.size += terms;
        if self.size > MAX_MODEL_SIZE {
            mistake(
                line,
                format!("the model expands to over {MAX_MODEL_SIZE} terms"),
            )
        } else if self.depth > MAX_DEPTH {
            mistake(line, format!("this nests deeper than {MAX_DEPTH} levels"))
        } else {
            Ok(())
        }
    }

    /// Gives whether a path can reach its end. With `last`, nothing of the definition follows it.
    fn block(&mut self, statements: &'a [Statement], last: bool) -> Outcome<bool> {
        let names = self.frame.names.len();
        let mut goes_on = true;
        self.depth += 1;
        for (index, statement) in statements.iter().enumerate() {
            if !goes_on {
                return mistake(statement.line, "this step is never reached");
            }
            self.spend(statement.line, 1)?;
            goes_on = self.statement(statement, last && index + 1 == statements.len())?;
        }
        self.depth -= 1;
        self.frame.names.truncate(names);
        Ok(goes_on)
    }

    fn statement(&mut self, statement: &'a Statement, last: bool) -> Outcome<bool> {
        let line = statement.line;
        match &statement.kind {
            StatementKind::Bind(name, term) => {
                let value = match self.value(term)? {
                    Value::Integer(value) if nodes(&value) > 1 => {
                        let result = self.fresh();
                        self.emit(Step::Let { result, value });
                        Value::Integer(Expression::Variable(result))
                    }
                    value @ (Value::Ignored | Value::Nothing) => {
                        return value.unlike(line, "a value");
                    }
                    value => value,
                };
                self.bind(line, name, value)?;
            }
            StatementKind::Do(term) => {
                match as_call(term) {
                    Some((call, callee)) => {
                        self.inner_call(line, call, callee, Destination::Dropped)?
                    }
                    None => self.value(term)?,
                };
                return Ok(self.steps.last() != Some(&Step::Exit));
            }
            StatementKind::Return(term) => return self.give(term, last),
            StatementKind::Require(comparisons) => {
                for comparison in comparisons {
                    let [holds, _] = self.requirements(comparison)?;
                    self.emit(holds);
                }
            }
            StatementKind::If(condition, then, otherwise) => {
                let [holds, fails] = self.requirements(condition)?;
                return self.cases([(vec![holds], then), (vec![fails], otherwise)], line, last);
            }
            StatementKind::Either(blocks) => {
                return self.cases(blocks.iter().map(|block| (Vec::new(), block)), line, last);
            }
        }
        Ok(true)
    }

    /// Each alternative is the steps that open it and the block that follows them.
    fn cases(
        &mut self,
        alternatives: impl IntoIterator<Item = (Vec<Step>, &'a Vec<Statement>)>,
        line: u32,
        last: bool,
    ) -> Outcome<bool> {
        let (mut cases, mut goes_on) = (Vec::new(), false);
        for (opening, block) in alternatives {
            self.spend(line, 1)?;
            let before = std::mem::replace(&mut self.steps, opening);
            goes_on |= self.block(block, last)?;
            cases.push(std::mem::replace(&mut self.steps, before));
        }
        self.emit(Step::Cases(cases));
        Ok(goes_on)
    }

    /// `sum(index, count, term)`
    pub fn sum(&mut self, index: &'a str, count: &'a Term, term: &'a Term) -> Outcome<Value> {
        let (line, count) = (term.line, self.integer(count)?);
        let (result, variable) = (self.fresh(), self.fresh());
        self.bind(line, index, Value::Integer(Expression::Variable(variable)))?;
        let before = std::mem::take(&mut self.steps);
        let term = self.integer(term)?;
        let steps = std::mem::replace(&mut self.steps, before);
        self.frame.names.pop();
        let is_plain = |step: &Step| match step {
            Step::Let { .. } | Step::Require { .. } | Step::Cases(_) => true,
            Step::Primitive(
                Primitive::Choose { .. }
                | Primitive::Length { .. }
                | Primitive::Read { .. }
                | Primitive::Load { .. }
                | Primitive::AllowNull,
            ) => true,
            _ => step.as_primitive().is_some_and(Primitive::writes),
        };
        if !Step::nested(&steps).all(is_plain) {
            return mistake(line, "the term of a `sum` can only choose, read and write");
        }
        self.emit(Step::Sum(Sum {
            result,
            index: variable,
            count,
            steps,
            term,
        }));
        Ok(Value::Integer(Expression::Variable(result)))
    }

    /// The step that requires a comparison, and the step that requires its opposite.
    fn requirements(&mut self, comparison: &'a Comparison) -> Outcome<[Step; 2]> {
        let (line, relation) = (comparison.left.line, comparison.relation);
        let ordered = matches!(relation, Relation::Less | Relation::LessOrEqual);
        let (left, right) = match (
            self.value(&comparison.left)?,
            self.value(&comparison.right)?,
        ) {
            (Value::Integer(left), Value::Integer(right)) => (left, right),
            (Value::Pointer(pointer), Value::Pointer(Expression::Null))
            | (Value::Pointer(Expression::Null), Value::Pointer(pointer))
                if !ordered =>
            {
                (pointer, Expression::Null)
            }
            (Value::Pointer(_), _) | (_, Value::Pointer(_)) => {
                return mistake(line, "a pointer compares only by `== null` or `!= null`");
            }
            (Value::Integer(_), other) | (other, _) => return other.unlike(line, "an integer"),
        };
        let holds = Step::Require {
            left: left.clone(),
            relation,
            right: right.clone(),
        };
        let (left, relation, right) = match relation {
            Relation::Equal => (left, Relation::NotEqual, right),
            Relation::NotEqual => (left, Relation::Equal, right),
            Relation::Less => (right, Relation::LessOrEqual, left),
            Relation::LessOrEqual => (right, Relation::Less, left),
        };
        Ok([
            holds,
            Step::Require {
                left,
                relation,
                right,
            },
        ])
    }

    /// `return term`. Gives whether a path can end with no result, as one through a call can.
    fn give(&mut self, term: &'a Term, last: bool) -> Outcome<bool> {
        let destination = self.frame.destination;
        // Steps cannot jump, so only a return to the C caller can skip what follows it.
        if destination != Destination::Caller && !last {
            return mistake(
                term.line,
                "it returns before its last step, so use it in `return call`",
            );
        }
        if let Some((call, callee)) = as_call(term) {
            // What a built-in model returns may grow from unknown to a pointer, which must refuse no caller.
            let is_named = matches!(destination, Destination::Variable(_));
            let own = (!is_named).then(|| self.returns_pointer.take());
            let goes_on = self.call(term.line, call, callee, destination)?;
            self.returns_pointer = own.unwrap_or(self.returns_pointer);
            if goes_on && !last {
                return Value::Nothing.unlike(term.line, "a value");
            }
            return Ok(goes_on);
        }
        let (value, is_pointer) = self.scalar(term)?;
        // A handle is as opaque as an unknown result, so it goes with either kind.
        let is_opaque = !matches!(destination, Destination::Variable(_))
            && matches!(self.steps.last().and_then(Step::as_primitive), Some(Primitive::Custody(Custody::Handle { result, .. })) if value == Expression::Variable(*result));
        if !is_opaque && self.returns_pointer.replace(is_pointer) == Some(!is_pointer) {
            return mistake(term.line, "the model returns both a pointer and an integer");
        }
        match destination {
            Destination::Caller => self.emit(Step::Return(value)),
            Destination::Variable(result) => self.emit(Step::Let { result, value }),
            Destination::Dropped => {}
        }
        Ok(false)
    }

    /// Expands `callee` with the arguments in place of its parameters. Gives whether a path can
    /// reach its end with no result.
    fn call(
        &mut self,
        line: u32,
        call: &'a Application,
        callee: &'a Definition,
        destination: Destination,
    ) -> Outcome<bool> {
        let (name, wanted, given) = (&call.name, callee.parameters.len(), call.arguments.len());
        if wanted != given {
            return mistake(
                line,
                format!("`{name}` takes {wanted} arguments, not {given}"),
            );
        }
        let mut names = Vec::new();
        for ((parameter, ty), argument) in callee.parameters.iter().zip(&call.arguments) {
            let value = match ty {
                ParameterType::Pointer => Value::Pointer(self.pointer(argument)?),
                ParameterType::Signed | ParameterType::Unsigned => {
                    Value::Integer(self.integer(argument)?)
                }
                ParameterType::Any => match self.value(argument)? {
                    integer @ Value::Integer(_) => integer,
                    _ => self.unknown_integer(),
                },
                ParameterType::Handle => match self.value(argument)? {
                    pointer @ Value::Pointer(_) => pointer,
                    _ => Value::Pointer(Expression::Null),
                },
                ParameterType::List => Value::List(self.list(argument)?),
                ParameterType::Ignored => self.value(argument).map(|_| Value::Ignored)?,
            };
            names.push((&**parameter, value));
        }
        let frame = Frame {
            names,
            width: self.width(call),
            destination,
        };
        let caller = std::mem::replace(&mut self.frame, frame);
        let goes_on = self.block(&callee.body, true);
        self.frame = caller;
        // The callee may stand in another file, so its own line would mislead.
        goes_on.map_err(|inner| {
            let cause = inner.message.rsplit("`: ").next().unwrap_or_default();
            Mistake {
                line,
                message: format!("in the call of `{name}`: {cause}"),
            }
        })
    }

    fn unknown_integer(&mut self) -> Value {
        let result = self.fresh();
        let [low, high] = [0, u64::MAX.into()].map(Expression::Integer);
        self.emit(Primitive::Choose {
            result,
            low,
            high,
            input: false,
        });
        Value::Integer(Expression::Variable(result))
    }

    /// A call after which the caller goes on.
    fn inner_call(
        &mut self,
        line: u32,
        call: &'a Application,
        callee: &'a Definition,
        destination: Destination,
    ) -> Outcome<Value> {
        let outer = self.returns_pointer.take();
        let goes_on = self.call(line, call, callee, destination)?;
        Ok(
            match (
                destination,
                goes_on,
                std::mem::replace(&mut self.returns_pointer, outer),
            ) {
                (Destination::Variable(result), false, Some(is_pointer)) => {
                    let kind = if is_pointer {
                        Value::Pointer
                    } else {
                        Value::Integer
                    };
                    kind(Expression::Variable(result))
                }
                _ => Value::Nothing,
            },
        )
    }

    /// Emits the steps inside `term`, and gives what it stands for.
    fn value(&mut self, term: &'a Term) -> Outcome<Value> {
        let line = term.line;
        self.depth += 1;
        self.spend(line, 0)?;
        let value = match &term.kind {
            TermKind::Integer(value) | TermKind::Constant(_, value) => {
                Value::Integer(Expression::Integer(*value))
            }
            TermKind::Null => Value::Pointer(Expression::Null),
            TermKind::Name(name) => {
                match self.frame.names.iter().find(|(known, _)| *known == &**name) {
                    Some((_, value)) => value.clone(),
                    None => return mistake(line, format!("unknown name `{name}`")),
                }
            }
            TermKind::Arithmetic(operator, left, right) => {
                self.arithmetic(*operator, left, right)?
            }
            TermKind::Apply(application) => match &application.callee {
                Some(callee) => {
                    let destination = Destination::Variable(self.fresh());
                    self.inner_call(line, application, callee, destination)?
                }
                None => self.primitive(line, application)?,
            },
        };
        self.depth -= 1;
        self.spend(line, value.size())?;
        Ok(value)
    }

    pub fn arithmetic(
        &mut self,
        operator: Arithmetic,
        left: &'a Term,
        right: &'a Term,
    ) -> Outcome<Value> {
        let line = left.line;
        let (left, is_pointer) = match operator {
            Arithmetic::Add | Arithmetic::Subtract => self.scalar(left)?,
            Arithmetic::Multiply | Arithmetic::Minimum | Arithmetic::Mask => {
                (self.integer(left)?, false)
            }
        };
        let result = combine(line, operator, left, self.integer(right)?)?;
        Ok(if is_pointer {
            Value::Pointer(result)
        } else {
            Value::Integer(result)
        })
    }

    /// An integer or a pointer, and whether it is a pointer.
    pub fn scalar(&mut self, term: &'a Term) -> Outcome<(Expression, bool)> {
        match self.value(term)? {
            Value::Integer(expression) => Ok((expression, false)),
            Value::Pointer(expression) => Ok((expression, true)),
            other => other.unlike(term.line, "an integer or a pointer"),
        }
    }

    pub fn integer(&mut self, term: &'a Term) -> Outcome<Expression> {
        match self.value(term)? {
            Value::Integer(expression) => Ok(expression),
            other => other.unlike(term.line, "an integer"),
        }
    }

    pub fn pointer(&mut self, term: &'a Term) -> Outcome<Expression> {
        match self.value(term)? {
            Value::Pointer(expression) => Ok(expression),
            other => other.unlike(term.line, "a pointer"),
        }
    }

    pub fn list(&mut self, term: &'a Term) -> Outcome<FormatArguments> {
        match self.value(term)? {
            Value::List(arguments) => Ok(arguments),
            other => other.unlike(term.line, "`...` or a `va_list`"),
        }
    }
}

fn as_call(term: &Term) -> Option<(&Application, &Definition)> {
    match &term.kind {
        TermKind::Apply(call) => Some((call, call.callee.as_deref()?)),
        _ => None,
    }
}
