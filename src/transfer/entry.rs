//! The states in which a program, or a function that anyone may call, starts.

use super::{Scope, apply_effects};
use crate::domain::memory::{Buffer, Origin, ParameterId, Role, Size, StringSpan};
use crate::domain::numbers::{Linear, Range};
use crate::domain::{Nullness, Pointer, State, Subobject, Tag, Target, Value};
use crate::ir::{Limit, Type};
use crate::limits;
use crate::prepass::Lenders;
use crate::prepass::points_to::ObjectSet;

/// The start of `main`: the globals are as they were initialised, and the arguments are input.
pub fn program_start(scope: &Scope) -> State {
    let mut state = State::default();
    state.overwrite_globals(scope.world, scope.world.points_to.replaceable_globals());
    for constructor in &scope.world.program.constructors {
        apply_effects(
            scope.summaries.of(*constructor),
            scope.world,
            &mut state,
            &[],
            Tag::UNKNOWN_MEMORY,
        );
    }
    let mut count = state
        .numbers_mut()
        .fresh(Range::new(1, limits::ARGUMENT_COUNT, scope.input()));
    for (index, parameter) in scope.function.parameters.iter().enumerate() {
        let value = match (index, scope.function.value(parameter.value).ty) {
            (0, Type::Int(bits)) => Value::integer(count.clone(), bits),
            (1 | 2, Type::Pointer) => {
                let size = Size::Exact(count.plus(1).in_units_of(scope.world.pointer_bytes()));
                let mut vector = Buffer::external(
                    Origin::ArgumentVector,
                    Role::StringVector,
                    size,
                    Tag::UNKNOWN_MEMORY,
                );
                vector.objects = Some(ObjectSet::OUTSIDE);
                if index == 2 {
                    vector.lenders = Lenders::ENVIRONMENT;
                }
                count =
                    state
                        .numbers_mut()
                        .fresh(Range::new(0, limits::ARGUMENT_COUNT, scope.input()));
                Target::new(
                    state.allocate(scope.world, parameter_site(scope, index), false, vector),
                    0,
                )
                .into()
            }
            _ => Value::Unknown(Tag::UNKNOWN_CALLER),
        };
        state.set(parameter.value, value);
    }
    state
}

/// One string of `argv` or `envp`.
pub fn argument_string(state: &mut State, tag: Tag) -> Buffer {
    let length: Linear = state
        .numbers_mut()
        .fresh(Range::new(0, limits::ARGUMENT_LENGTH, tag));
    let mut string = Buffer::external(
        Origin::Argument,
        Role::SharedString,
        Size::Exact(length.plus(1)),
        tag,
    );
    string.objects = Some(ObjectSet::OUTSIDE);
    string.strings.spans.push(StringSpan {
        unit: 1,
        start: 0.into(),
        end: length.clone(),
        null: length,
    });
    string
}

/// The start of a function for any caller: nothing is known but the size that all callers supply.
pub fn any_caller(scope: &Scope, is_entry: bool) -> State {
    let tag = Tag::UNKNOWN_CALLER;
    let mut state = State::default();
    state.overwrite_globals(scope.world, scope.summaries.mutable_globals());
    state.clobber(scope.world, tag);
    for (index, parameter) in scope.function.parameters.iter().enumerate() {
        if scope.function.value(parameter.value).ty != Type::Pointer {
            scope.forget(&mut state, &[parameter.value], tag);
            continue;
        }
        let origin = Origin::Parameter(ParameterId {
            function: scope.site.0,
            parameter: index as u32,
        });
        let mut buffer = Buffer::external(
            origin,
            Role::Foreign,
            Size::AtLeast(0.into()),
            Tag::UNKNOWN_CALLER,
        );
        buffer.objects = scope
            .world
            .points_to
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
            let range = Range::new(low, high, Tag::UNKNOWN_CALLER);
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
