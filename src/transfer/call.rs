//! Calls of the program's own functions, and of unknown code: into the callee, and back from it.

use super::Scope;
use super::arguments::extra_arguments;
use crate::domain::numbers::Window;
use crate::domain::state::Passed;
use crate::domain::{State, Tag, Value, World};
use crate::ir::{Function, FunctionId, Operand, Type, ValueId};
use crate::prepass::effects::{Effects, ModRef};

/// The values of the operands, and those with which the callee starts.
pub fn bind(
    scope: &Scope,
    state: &mut State,
    callee: &Function,
    operands: &[Operand],
) -> (Vec<Value>, Vec<(ValueId, Value)>) {
    let mut bindings = extra_arguments(scope, state, callee, operands);
    let mut values = scope.values(state, operands);
    for ((parameter, operand), value) in callee.parameters.iter().zip(operands).zip(&mut values) {
        let ty = scope.type_of(operand);
        // An old-style call can pass another type than the function takes.
        if scope.bits_of(ty) != scope.bits_of(callee.value(parameter.value).ty) {
            state.escape_value(scope.world, value);
            *value = Value::Unknown(Tag::UNMODELLED);
        } else if matches!((&value, ty), (Value::Unknown(_), Type::Int(_))) {
            // With a symbol, a guard in the callee bounds it for the caller too.
            let (form, bits) = scope.integer(state, operand);
            *value = Value::integer(form, bits);
        }
        bindings.push((parameter.value, value.clone()));
    }
    (values, bindings)
}

/// The caller's state after the callee has returned in `exit`. `None` if no execution has both.
pub fn resume(
    scope: &Scope,
    state: &State,
    callee: FunctionId,
    exit: &State,
    passed: &Passed,
    results: &[ValueId],
) -> Option<State> {
    let world = scope.world;
    let mut state = state
        .resume(
            world,
            exit,
            passed,
            results,
            scope.site_name(0),
            scope.keep_apart,
        )
        .ok()?;
    if let ([result], true) = (results, world.points_to.is_wrapper(callee)) {
        state.name_result(world, *result, world.points_to.allocated_at(scope.site));
    }
    // An old-style call can expect another type than the function returns.
    for result in results {
        let expected = scope.bits_of(scope.function.value(*result).ty);
        if matches!(state.value(*result), Some(Value::Integer { bits, .. }) if *bits != expected) {
            state.set(*result, Value::Unknown(Tag::UNMODELLED));
        }
    }
    Some(state)
}

/// Forgets whatever a call with these effects may change. All that it is given escapes.
pub fn apply_effects(
    effects: &Effects,
    world: &World,
    state: &mut State,
    arguments: &[Value],
    tag: Tag,
) {
    let (mod_ref, footprint) = (effects.mod_ref, effects.footprint);
    let mut clobbers = mod_ref.writes_elsewhere;
    arguments
        .iter()
        .for_each(|argument| state.escape_value(world, argument));
    state.escape_globals(world, &effects.used);
    for (_, value) in (0..)
        .zip(arguments)
        .filter(|(index, _)| mod_ref.writes.contains(*index))
    {
        let pointer = value.to_pointer();
        clobbers |= pointer.unknown.is_some();
        // A callee may step back from a field to the struct around it, so the offset says nothing.
        for target in &pointer.targets {
            state.overwrite_within(world, target.buffer, footprint, tag);
        }
    }
    state.overwrite_globals_within(world, footprint);
    state.run_library(world);
    if clobbers {
        state.clobber_within(world, footprint, tag);
    }
    state.reclaim(world, mod_ref.reclaims);
    if mod_ref.frees {
        state.free_escaped_within(world, footprint);
    }
}

/// A call that is not followed into its callee.
pub fn by_summary(
    scope: &Scope,
    state: &mut State,
    callee: FunctionId,
    arguments: &[Value],
    results: &[ValueId],
) {
    apply_effects(
        scope.summaries.of(callee),
        scope.world,
        state,
        arguments,
        Tag::BUDGET,
    );
    scope.forget(state, results, Tag::BUDGET);
}

/// A call of a function with neither body nor model. If it `is_confined`, it is a part of the C library that can reach
/// only what it is given and what is the library's own.
pub fn unknown(
    scope: &Scope,
    state: &mut State,
    arguments: &[Value],
    results: &[ValueId],
    is_confined: bool,
) {
    let footprint = is_confined.then(|| scope.footprint()).flatten();
    let confined = Effects {
        mod_ref: ModRef {
            frees: false,
            ..ModRef::UNKNOWN
        },
        footprint: footprint.as_ref(),
        ..Effects::default()
    };
    let effects = if is_confined {
        &confined
    } else {
        scope.summaries.unknown_code()
    };
    apply_effects(effects, scope.world, state, arguments, Tag::UNKNOWN_CALLEE);
    scope.forget(state, results, Tag::UNKNOWN_CALLEE);
}

/// The state in which a function like `setjmp` returns again, after anything may have happened. `setjmp` itself gives
/// 0 in the `first` states, and never here.
pub fn second_return(
    scope: &Scope,
    mut state: State,
    first: &mut [State],
    results: &[ValueId],
    is_setjmp: bool,
) -> State {
    let (world, caller) = (scope.world, scope.summaries.of(scope.site.0));
    state.escape_all(world);
    state.overwrite_globals_within(world, caller.footprint);
    // A signal handler can make the jump too.
    state.overwrite_globals_within(world, scope.summaries.unknown_code().footprint);
    state.clobber(world, Tag::UNKNOWN_MEMORY);
    state.reclaim(world, caller.mod_ref.reclaims);
    if caller.mod_ref.frees {
        state.free_escaped_within(world, None);
    }
    scope.forget(&mut state, results, Tag::UNKNOWN_CALLEE);
    if let ([result], true) = (results, is_setjmp) {
        first
            .iter_mut()
            .for_each(|state| state.set(*result, Value::integer(0, 32)));
        let value = state
            .numbers_mut()
            .fresh(Window::signed(32).range(Tag::UNKNOWN_CALLEE).with_hole(0));
        state.set(*result, Value::integer(value, 32));
    }
    state
}
