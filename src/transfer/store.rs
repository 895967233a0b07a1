//! `x[i] = c` and `x[i] = '\0'`: one value lands in a buffer, and its null positions follow.

use super::{Scope, States};
use crate::domain::memory::{Background, NullPattern, Payload, Write};
use crate::domain::numbers::Linear;
use crate::domain::{Pointer, State, Tag, Value};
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
        let written = pointer
            .single()
            .filter(|target| !scope.world.is_device(target.buffer));
        if let Some((target, offset)) = written.and_then(|target| {
            Some((
                target,
                target
                    .offset
                    .as_constant()
                    .filter(|offset| (0..128).contains(offset))?,
            ))
        }) {
            let was_flag = (state.buffer(scope.world, target.buffer))
                .is_some_and(|buffer| buffer.flags >> offset & 1 == 1);
            if is_flag != was_flag {
                state.update(scope.world, target.buffer, |buffer, _, _| {
                    buffer.flags ^= 1 << offset
                });
            }
        }
        states.push(state);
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
    let unit = scope
        .world
        .character_units()
        .find(|unit| u64::from(*unit) == bytes);
    let text = match &value {
        Value::Integer { form, bits } => text_of(state, form, *bits, unit),
        Value::Pointer(pointer) if pointer.is_null() => NullPattern::Zeros,
        _ => NullPattern::Unknown(Tag::UNKNOWN_MEMORY),
    };
    let payload = match value {
        Value::Integer { .. } | Value::Pointer(_) => Payload::Scalar(value),
        _ if bytes <= 8 => Payload::Scalar(value),
        _ => Payload::Each(Background::UNKNOWN.into()),
    };
    state.write(
        scope.world,
        Write {
            target,
            bytes: i128::from(bytes).into(),
            payload,
            text,
            unit: unit.filter(|_| in_string),
            at: scope.at,
        },
    );
}

/// Whether an integer is null. It is a character only if its size is a `unit`.
pub fn text_of(state: &State, form: &Linear, bits: u8, unit: Option<u8>) -> NullPattern {
    let numbers = state.numbers();
    let fitted = numbers.fitted(form, numbers.common_window(form, form, bits));
    match (fitted, unit) {
        (Some(form), _) if numbers.constant(&form) == Some(0) => NullPattern::Zeros,
        (Some(form), Some(unit)) if numbers.proves_nonzero(&form) => NullPattern::NonNull { unit },
        (_, Some(_)) => NullPattern::Unknown(numbers.interval(form).tag()),
        _ => NullPattern::Unknown(Tag::UNKNOWN_MEMORY),
    }
}
