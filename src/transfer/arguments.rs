//! Variable arguments. On x86-64 `va_arg` is ordinary code over a `va_list`, so `va_start` lays the
//! arguments out as the ABI does. Elsewhere they are unknown.

use super::Scope;
use super::paper::read;
use super::read::Reading;
use super::store::put;
use crate::domain::memory::{Buffer, Origin, Size};
use crate::domain::numbers::Window;
use crate::domain::{Pointer, State, Tag, Target, Value};
use crate::ir::{Function, Operand, Operation, Type, ValueId};

/// Holds the number of extra arguments, where they are known. They follow it.
const COUNT: ValueId = ValueId(1 << 29);
const END_OF_INTEGER_REGISTERS: i128 = 48;
const END_OF_FLOAT_REGISTERS: i128 = 176;

pub fn is_extra_argument(id: ValueId) -> bool {
    id >= COUNT
}

fn is_modelled(scope: &Scope) -> bool {
    let target = &scope.world.program.target;
    target.triple.starts_with("x86_64") && !target.is_windows() && target.pointer_bytes == 8
}

/// The values under which a callee finds the arguments past its parameters. If it cannot, they escape.
pub fn extra_arguments(
    scope: &Scope,
    state: &mut State,
    callee: &Function,
    operands: &[Operand],
) -> Vec<(ValueId, Value)> {
    let extras = operands.get(callee.parameters.len()..).unwrap_or_default();
    // A struct that is passed by value is a pointer to a nameless copy here, and lies elsewhere on the machine.
    let is_copy = |id: ValueId| {
        matches!(scope.definition(id), Some(Operation::Allocate { .. }))
            && scope.function.value(id).name.is_none()
    };
    let is_plain = |operand: &Operand| {
        scope.type_of(operand) != Type::Other && !operand.as_value().is_some_and(is_copy)
    };
    if !(callee.variadic && is_modelled(scope) && operands.iter().all(is_plain)) {
        extras
            .iter()
            .for_each(|extra| state.escape_value(scope.world, &scope.value(state, extra)));
        return Vec::new();
    }
    let value = |operand| {
        if scope.type_of(operand) == Type::Float {
            Value::Float
        } else {
            scope.value(state, operand)
        }
    };
    let values = [Value::integer(extras.len() as i128, 32)]
        .into_iter()
        .chain(extras.iter().map(value));
    (COUNT.0..).map(ValueId).zip(values).collect()
}

fn extras_in(state: &State) -> Vec<Value> {
    let extras = state.values().filter(|entry| entry.0 > COUNT);
    extras.map(|entry| entry.1.clone()).collect()
}

/// The four members of a `va_list`.
struct List {
    integer_offset: i128,
    float_offset: i128,
    stack: Target,
    registers: Target,
}

impl List {
    /// Where the next argument lies.
    fn next(&mut self, is_float: bool) -> Target {
        let (offset, end, step) = match is_float {
            true => (&mut self.float_offset, END_OF_FLOAT_REGISTERS, 16),
            false => (&mut self.integer_offset, END_OF_INTEGER_REGISTERS, 8),
        };
        if *offset < end {
            *offset += step;
            return self.registers.moved(&(*offset - step).into());
        }
        let following = self.stack.moved(&8.into());
        std::mem::replace(&mut self.stack, following)
    }
}

/// `va_start`
pub fn start(scope: &Scope, state: &mut State, list: &Operand) {
    let world = scope.world;
    let pointer = scope.value(state, list).to_pointer();
    let extras = extras_in(state);
    let Some(place) = pointer
        .single()
        .filter(|_| state.value(COUNT) == Some(&Value::integer(extras.len() as i128, 32)))
    else {
        extras
            .iter()
            .for_each(|extra| state.escape_value(world, extra));
        pointer
            .targets
            .iter()
            .for_each(|target| state.overwrite(world, target.buffer, Tag::UNKNOWN_CALLER));
        return pointer
            .unknown
            .into_iter()
            .for_each(|tag| scope.clobber(state, tag));
    };
    let named = scope
        .function
        .parameters
        .iter()
        .map(|parameter| scope.function.value(parameter.value).ty == Type::Float);
    let floats = named.clone().filter(|is_float| *is_float).count() as i128;
    let integer_offset = (8 * (named.count() as i128 - floats)).min(END_OF_INTEGER_REGISTERS);
    let float_offset = (END_OF_INTEGER_REGISTERS + 16 * floats).min(END_OF_FLOAT_REGISTERS);
    let extra_floats = extras
        .iter()
        .filter(|extra| **extra == Value::Float)
        .count() as i128;
    let spilled = |count: i128, room: i128| (count - room).max(0);
    let on_stack = spilled(
        extras.len() as i128 - extra_floats,
        (END_OF_INTEGER_REGISTERS - integer_offset) / 8,
    ) + spilled(extra_floats, (END_OF_FLOAT_REGISTERS - float_offset) / 16);
    let mut area = |which: u32, bytes: i128| {
        let buffer = Buffer::new(Origin::Stack(scope.site), Size::Exact(bytes.into()));
        let id = state.allocate(world, scope.site_name(which), false, buffer);
        // Until the list points to it, this keeps it from being collected.
        state.set(ValueId(COUNT.0 - 1 - which), Target::new(id, 0));
        Target::new(id, 0)
    };
    let mut cursor = List {
        integer_offset,
        float_offset,
        stack: area(0, 8 * on_stack),
        registers: area(1, END_OF_FLOAT_REGISTERS),
    };
    let members = [
        (0, Value::integer(integer_offset, 32), 4),
        (4, Value::integer(float_offset, 32), 4),
        (8, cursor.stack.clone().into(), 8),
        (16, cursor.registers.clone().into(), 8),
    ];
    for (offset, value, bytes) in members {
        put(
            scope,
            state,
            &place.moved(&offset.into()).into(),
            value,
            bytes,
            false,
        );
    }
    // Read again, since making the areas may have renamed what they point to.
    for extra in extras_in(state) {
        let bytes = if let Value::Integer { bits, .. } = extra {
            u64::from(bits.div_ceil(8))
        } else {
            8
        };
        put(
            scope,
            state,
            &cursor.next(extra == Value::Float).into(),
            extra,
            bytes,
            false,
        );
    }
}

/// The arguments in a `va_list`, read as `readings` say. `None` stands for a float.
pub fn listed(
    scope: &Scope,
    state: &mut State,
    list: &Pointer,
    readings: &[Option<Reading>],
) -> Option<Vec<Value>> {
    let place = list.single().filter(|_| is_modelled(scope))?;
    let mut member =
        |offset: i128, reading| read(scope, state, &place.moved(&offset.into()), reading);
    let [integer_offset, float_offset] =
        [0, 4].map(
            |offset| match member(offset, Reading::Integer(Window::unsigned(32))) {
                Value::Integer { form, .. } => form.as_constant(),
                _ => None,
            },
        );
    let [stack, registers] = [8, 16].map(|offset| {
        member(offset, Reading::Pointer)
            .to_pointer()
            .single()
            .cloned()
    });
    let mut cursor = List {
        integer_offset: integer_offset?,
        float_offset: float_offset?,
        stack: stack?,
        registers: registers?,
    };
    let take = |reading: &Option<Reading>| {
        let place = cursor.next(reading.is_none());
        reading.map_or(Value::Float, |reading| read(scope, state, &place, reading))
    };
    Some(readings.iter().map(take).collect())
}
