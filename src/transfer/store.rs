//! The statement `x[i] = c`, for each buffer that `x` may point into.

use super::{Scope, States, paper};
use crate::domain::{Pointer, State, Tag, Target, Value};
use crate::ir::{Operand, Operation, Type};

pub fn store(
    scope: &Scope,
    state: State,
    address: &Operand,
    operand: &Operand,
    bytes: u64,
    states: &mut States,
) {
    let is_member = |id| matches!(scope.definition(id), Some(Operation::Member { member, .. }) if scope.world.program.member(*member).bytes == bytes);
    let in_string = !address.as_value().is_some_and(is_member);
    let is_element = address
        .as_value()
        .is_some_and(|id| matches!(scope.definition(id), Some(Operation::Offset { .. })));
    let is_flag = scope.splits()
        && !is_element
        && operand
            .as_value()
            .is_none_or(|id| scope.hints.flags.contains(id.index()));
    for (mut state, pointer) in scope.dereference(state, address) {
        let value = match (scope.type_of(operand), scope.value(&state, operand)) {
            (Type::Int(bits), value) if u64::from(bits) != bytes * 8 => {
                state.escape_value(scope.world, &value);
                Value::Unknown(Tag::UNMODELLED)
            }
            (Type::Int(bits), Value::Unknown(_)) if pointer.unknown.is_none() => {
                Value::integer(scope.integer(&mut state, operand).0, bits)
            }
            (_, value) => value,
        };
        put(scope, &mut state, &pointer, value, bytes, in_string);
        if let Some(target) = pointer.single() {
            mark_flag(scope, &mut state, target, is_flag);
        }
        states.push(state);
    }
}

/// Trace partitioning keeps states apart that differ in a variable which only ever holds a few constants.
fn mark_flag(scope: &Scope, state: &mut State, target: &Target, is_flag: bool) {
    let Some(offset @ 0..128) = target.offset.as_constant() else {
        return;
    };
    let buffer = state.buffer(scope.world, target.buffer);
    let was_flag = buffer.is_some_and(|buffer| buffer.flags >> offset & 1 == 1);
    if is_flag != was_flag && !scope.world.is_device(target.buffer) {
        state.update(scope.world, target.buffer, |buffer, _, _| {
            buffer.flags ^= 1 << offset
        });
    }
}

/// Writes one value through a pointer with one target. `in_string` says that it may be a character.
pub fn put(
    scope: &Scope,
    state: &mut State,
    pointer: &Pointer,
    value: Value,
    bytes: u64,
    in_string: bool,
) {
    // A device may answer a write by one of its own, to memory whose address it was given.
    let Some(target) = pointer
        .single()
        .filter(|target| !scope.world.is_device(target.buffer))
    else {
        state.escape_value(scope.world, &value);
        return scope.clobber(state, Tag::UNKNOWN_MEMORY);
    };
    paper::store(scope, state, target, value, bytes, in_string);
}
