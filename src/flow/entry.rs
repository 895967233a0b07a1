//! The states in which a program, or a function that anyone may call, starts.

use super::Scope;
use crate::domain::memory::{Buffer, Mark, Origin, Promise, Role, Size};
use crate::domain::numbers::{Linear, Range};
use crate::domain::state::Lenders;
use crate::domain::{Evidence, Loss, Nullness, Pointer, State, Subobject, Target, Value};
use crate::ir::{Limit, Type};
use crate::pointees::Home;

/// Linux allows 32 pages for one argument, and pages have up to 64 KiB.
const LONGEST_ARGUMENT: i128 = 1 << 21;
/// Linux gives all arguments and their pointers less than this many bytes.
const MOST_ARGUMENTS: i128 = 1 << 24;

/// The start of `main`: the globals are as they were initialised, and the arguments are input.
pub fn program_start(scope: &Scope) -> State {
    let mut state = State::default();
    state.overwrite_globals(scope.world, scope.summaries.replaceable_globals());
    for constructor in &scope.world.program.constructors {
        scope
            .summaries
            .of(*constructor)
            .apply(scope.world, &mut state, &[], Loss::UnknownMemory);
    }
    let mut count = state
        .numbers_mut()
        .fresh(Range::new(1, MOST_ARGUMENTS, scope.given()));
    for (index, parameter) in scope.function.parameters.iter().enumerate() {
        let value = match (index, scope.function.value(parameter.value).ty) {
            (0, Type::Int(bits)) => Value::integer(count.clone(), bits),
            (1 | 2, Type::Pointer) => {
                let size = Size::Exact(count.plus(1).in_units_of(scope.world.pointer_bytes()));
                let mut vector = Buffer::external(
                    Origin::ArgumentVector,
                    Role::StringVector,
                    size,
                    Evidence::Lost(Loss::UnknownMemory),
                );
                vector.home = Some(Home::OUTSIDE);
                if index == 2 {
                    vector.lenders = Lenders::ENVIRONMENT;
                }
                count = state
                    .numbers_mut()
                    .fresh(Range::new(0, MOST_ARGUMENTS, scope.given()));
                Target::new(
                    state.allocate(scope.world, parameter_site(scope, index), false, vector),
                    0,
                )
                .into()
            }
            _ => Value::Unknown(Loss::UnknownCaller),
        };
        state.set(parameter.value, value);
    }
    state
}

/// One string of `argv` or `envp`.
pub fn argument_string(state: &mut State, evidence: Evidence) -> Buffer {
    let length: Linear = state
        .numbers_mut()
        .fresh(Range::new(0, LONGEST_ARGUMENT, evidence));
    let mut string = Buffer::external(
        Origin::Argument,
        Role::SharedString,
        Size::Exact(length.plus(1)),
        evidence,
    );
    string.home = Some(Home::OUTSIDE);
    string.strings.marks.push(Mark {
        unit: 1,
        start: 0.into(),
        end: length.clone(),
        null: length,
    });
    string
}

/// The start of a function for any caller: nothing is known but the size that all callers supply.
pub fn any_caller(scope: &Scope, is_entry: bool) -> State {
    let loss = if is_entry {
        Loss::UnknownCaller
    } else {
        Loss::MergedCallers
    };
    let mut state = State::default();
    state.overwrite_globals(scope.world, scope.summaries.mutable_globals());
    state.clobber(scope.world, Loss::UnknownCaller);
    for (index, parameter) in scope.function.parameters.iter().enumerate() {
        if scope.function.value(parameter.value).ty != Type::Pointer {
            scope.forget(&mut state, &[parameter.value], loss);
            continue;
        }
        let origin = Origin::Promised(Promise {
            function: scope.site.0,
            parameter: index as u32,
        });
        let mut buffer = Buffer::external(
            origin,
            Role::Foreign,
            Size::AtLeast(0.into()),
            Evidence::Lost(Loss::MergedCallers),
        );
        buffer.home = scope
            .world
            .pointees
            .parameter(scope.site.0, parameter.value);
        let id = state.allocate(scope.world, parameter_site(scope, index), false, buffer);
        let mut target = Target::new(id, 0);
        if let (true, Some(bytes)) = (is_entry, parameter.array_bytes(scope.world.program)) {
            target.enter(
                Subobject::Declared,
                i128::from(bytes).into(),
                Limit::None,
                Limit::Strict,
            );
        }
        state.set(
            parameter.value,
            Value::Pointer(Pointer {
                null: Nullness::Maybe,
                ..target.into()
            }),
        );
    }
    state
}

/// The same, for calls that start in these states: its integers have only the values that they have there.
pub fn any_of_callers(scope: &Scope, entries: &[State]) -> State {
    let mut state = any_caller(scope, false);
    for parameter in &scope.function.parameters {
        let window = scope.window_of(parameter.value);
        let ends = |entry: &State| match entry.value(parameter.value)? {
            Value::Integer { form, .. } => {
                Some(entry.numbers().bounds(form).inside(window)?.ends())
            }
            _ => None,
        };
        let hull = entries.iter().map(ends).reduce(|all, own| {
            let ((low, high), own) = (all?, own?);
            Some((low.min(own.0), high.max(own.1)))
        });
        if let (Some((low, high)), Type::Int(bits)) =
            (hull.flatten(), scope.function.value(parameter.value).ty)
        {
            let range = Range::new(low, high, Evidence::Lost(Loss::MergedCallers));
            let form = state.numbers_mut().fresh(range);
            state.set(parameter.value, Value::integer(form, bits));
        }
    }
    state
}

/// Far from the sites of the function's first statement.
fn parameter_site(scope: &Scope, index: usize) -> u32 {
    scope.site_name(u32::MAX - index as u32)
}
