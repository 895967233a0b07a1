//! Operators on integers, and on addresses that are held as integers.

use super::enumeration::refine_result;
use super::paper;
use super::{Scope, States, split};
use crate::domain::numbers::{Linear, Range, Window};
use crate::domain::{Nullness, Pointer, State, Tag, Value};
use crate::ir::{Operand, Operator, ValueId};
use crate::limits;

pub fn binary(
    scope: &Scope,
    mut state: State,
    result: ValueId,
    operator: Operator,
    operands: [&Operand; 2],
    states: &mut States,
) {
    let bits = scope.bits_of(scope.function.value(result).ty);
    let is_address =
        |value: &Value| matches!(value, Value::Pointer(pointer) if pointer.unknown.is_none());
    let [left, right] = operands.map(|operand| scope.value(&state, operand));
    let on_address = match (&left, &right) {
        (Value::Pointer(left), Value::Pointer(right)) if operator == Operator::Subtract => {
            distance(scope, &mut state, result, [left, right], states)
                .map(|form| Value::integer(form, bits))
        }
        (Value::Pointer(pointer), other) if is_address(&left) && !is_address(other) => {
            address_with_integer(scope, &mut state, operator, pointer, operands[1])
        }
        (other, Value::Pointer(pointer))
            if is_address(&right)
                && !is_address(other)
                && matches!(operator, Operator::Add | Operator::And) =>
        {
            address_with_integer(scope, &mut state, operator, pointer, operands[0])
        }
        _ => None,
    };
    if let Some(value) = on_address {
        state.set(result, value);
        return states.push(state);
    }
    let (left, right) = (
        scope.integer(&mut state, operands[0]).0,
        scope.integer(&mut state, operands[1]).0,
    );
    if let Some(form) = state.numbers().linear_result(operator, &left, &right, bits) {
        state.set(result, Value::integer(form, bits));
        return states.push(state);
    }
    for mut state in split::by_value(scope, state, &[&left, &right]) {
        let form = state.numbers_mut().binary(operator, &left, &right, bits);
        state.set(result, Value::integer(form, bits));
        refine_result(scope, &mut state, result);
        states.push(state);
    }
}

/// `left - right` inside one buffer. If either may be null, a further state has any difference.
fn distance(
    scope: &Scope,
    state: &mut State,
    result: ValueId,
    [left, right]: [&Pointer; 2],
    states: &mut States,
) -> Option<Linear> {
    let (to, from) = (left.single()?, right.single()?);
    if to.buffer != from.buffer || state.buffer(scope.world, to.buffer)?.is_summary {
        return None;
    }
    if left.null != Nullness::Never || right.null != Nullness::Never {
        let mut with_null = state.clone();
        with_null.set(result, Value::Unknown(Tag::NULL_POINTER));
        states.push(with_null);
    }
    Some(&to.offset - &from.offset)
}

fn address_with_integer(
    scope: &Scope,
    state: &mut State,
    operator: Operator,
    pointer: &Pointer,
    other: &Operand,
) -> Option<Value> {
    if pointer.targets.is_empty() {
        return None;
    }
    let (form, bits) = scope.integer(state, other);
    let constant = state
        .numbers()
        .constant(&form)
        .map(|value| Window::signed(bits).wrap(value));
    // An integer with so wide a range may be the distance to another buffer.
    let (low, high) = state.numbers().interval(&form).ends();
    if high - low >= limits::DISTANCE_BETWEEN_BUFFERS {
        return None;
    }
    let mut up_to = |most: i128| {
        state
            .numbers_mut()
            .fresh(Range::new(0, most, Tag::UNMODELLED))
    };
    let step = match (operator, constant) {
        (Operator::Add, _) => form,
        (Operator::Subtract, _) => -&form,
        (Operator::And, Some(mask @ 0..limits::ALIGNMENT)) => {
            return Some(Value::integer(up_to(mask), bits));
        }
        (Operator::Remainder { signed: false }, Some(divisor @ 1..=limits::ALIGNMENT)) => {
            return Some(Value::integer(up_to(divisor - 1), bits));
        }
        (Operator::And, Some(mask)) if (0..limits::ALIGNMENT).contains(&!mask) => -&up_to(!mask),
        _ => return None,
    };
    Some(Value::Pointer(paper::offset(
        scope,
        state,
        pointer.clone(),
        &step,
    )))
}

pub fn resize(
    scope: &Scope,
    mut state: State,
    result: ValueId,
    source: &Operand,
    signed: bool,
    states: &mut States,
) {
    let to = scope.bits_of(scope.function.value(result).ty);
    let (form, from) = scope.integer(&mut state, source);
    if to <= from {
        state.set(result, Value::integer(form, to));
        return states.push(state);
    }
    let window = Window { bits: from, signed };
    for mut state in split::by_wrapping(scope, state, &form, window) {
        let first_new = state.numbers().next_symbol();
        let form = scope.view(&mut state, &form, window);
        state.set(result, Value::integer(form, to));
        if state.numbers().next_symbol() != first_new {
            refine_result(scope, &mut state, result);
        }
        states.push(state);
    }
}

/// `__builtin_add_overflow` and its kin: one state in which the result fits, and one for each way out.
pub fn overflows(
    scope: &Scope,
    mut state: State,
    result: ValueId,
    operator: Operator,
    signed: bool,
    operands: [&Operand; 2],
    states: &mut States,
) {
    let window = Window {
        bits: scope.bits_of(scope.type_of(operands[0])),
        signed,
    };
    let [left, right] = operands.map(|operand| {
        let (form, _) = scope.integer(&mut state, operand);
        scope.view(&mut state, &form, window)
    });
    let exact = match operator {
        Operator::Add => Some(&left + &right),
        Operator::Subtract => Some(&left - &right),
        _ => state.numbers_mut().product(&left, &right),
    };
    let Some(exact) = exact else {
        state.set(result, Value::Unknown(Tag::UNMODELLED));
        return states.push(state);
    };
    let (above_low, below_high) = (exact.plus(-window.low()), (-&exact).plus(window.high()));
    let broken = |form: &Linear| vec![(-form).plus(-1)];
    for (overflowed, conditions) in [
        (1, broken(&above_low)),
        (1, broken(&below_high)),
        (0, vec![above_low, below_high]),
    ] {
        let mut state = state.clone();
        if conditions.iter().all(|form| {
            state
                .numbers_mut()
                .assume_at(form, Some(scope.guard()))
                .is_ok()
        }) {
            state.set(result, Value::integer(overflowed, 1));
            states.push(state);
        }
    }
}
