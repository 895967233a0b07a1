//! The statement `x = y[i]`. It splits the state where that pays: by buffer, and by the entry of a short table.

use smallvec::smallvec;

use super::entry::argument_string;
use super::paper::read;
use super::read::{Reading, known, remember};
use super::{Scope, States, split};
use crate::domain::memory::{Buffer, Role};
use crate::domain::numbers::Linear;
use crate::domain::{BufferId, Part, Pointer, State, Tag, Target, Value, Walk};
use crate::ir::{Operand, Type, ValueId};
use crate::limits;

pub fn load(
    scope: &Scope,
    state: State,
    result: ValueId,
    address: &Operand,
    bytes: u64,
    shared: bool,
    states: &mut States,
) {
    let reading = match scope.function.value(result).ty {
        Type::Int(bits) if u64::from(bits) == bytes * 8 && !shared => {
            Some(Reading::Integer(scope.window_of(result)))
        }
        Type::Pointer if !shared => Some(Reading::Pointer),
        _ => None,
    };
    for (mut state, pointer) in scope.dereference(state, address) {
        let is_register = shared
            && pointer
                .single()
                .is_some_and(|target| scope.world.is_device(target.buffer));
        if let (true, Type::Int(bits)) = (is_register, scope.function.value(result).ty) {
            let input = state
                .numbers_mut()
                .fresh(scope.window_of(result).range(scope.input()));
            state.set(result, Value::integer(input, bits));
            states.push(state);
            continue;
        }
        let Some(reading) = reading else {
            pointer.targets.iter().for_each(|target| {
                state.escape_bytes(scope.world, target, &i128::from(bytes).into())
            });
            scope.forget(
                &mut state,
                &[result],
                if shared { Tag::SHARED } else { Tag::UNMODELLED },
            );
            states.push(state);
            continue;
        };
        read_cases(scope, state, &pointer, reading, &mut |mut state, value| {
            state.set(result, value);
            states.push(state);
        });
    }
}

/// Gives `next` each state and value that a read through a pointer with one target can have.
pub fn read_cases(
    scope: &Scope,
    state: State,
    pointer: &Pointer,
    reading: Reading,
    next: &mut dyn FnMut(State, Value),
) {
    let Some(target) = pointer.single() else {
        return next(state, Value::Unknown(Tag::UNKNOWN_MEMORY));
    };
    if reading == Reading::Pointer
        && let Some(buffer) = state.buffer(scope.world, target.buffer)
    {
        let offset = state.numbers().simplified(&target.offset);
        let is_summary = |value: &Value| {
            value.has_part(|part| {
                matches!(
                    part,
                    Part::Buffer(BufferId::Own {
                        age: BufferId::SUMMARY,
                        ..
                    })
                )
            })
        };
        if buffer.role == Role::StringVector
            && known(&buffer, &offset, scope.world.pointer_bytes()).is_none_or(is_summary)
        {
            return read_argument(scope, state, &buffer, target, next);
        }
        if scope.splits()
            && let Some(positions) = few_cells(scope, &state, &buffer, &offset)
        {
            for position in positions {
                let mut state = state.clone();
                if state
                    .numbers_mut()
                    .assume_equal(&offset, &position.into())
                    .is_ok()
                {
                    let value = read(
                        scope,
                        &mut state,
                        &Target {
                            offset: position.into(),
                            ..target.clone()
                        },
                        reading,
                    );
                    next(state, value);
                }
            }
            return;
        }
    }
    let is_table = scope.most_cases > 2
        && !target.offset.is_constant()
        && state
            .buffer(scope.world, target.buffer)
            .is_some_and(|buffer| buffer.role == Role::Constant);
    for mut state in if is_table {
        split::by_value(scope, state, &[&target.offset])
    } else {
        smallvec![state]
    } {
        let value = read(scope, &mut state, target, reading);
        next(state, value);
    }
}

/// The positions of a load from a short table of known pointers.
fn few_cells(scope: &Scope, state: &State, buffer: &Buffer, offset: &Linear) -> Option<Vec<i128>> {
    let range = state.numbers().bounds(offset);
    let ((low, high), stride) = (range.ends(), i128::from(range.stride));
    let inside = low >= 0 && high < buffer.limit(state.numbers()).into();
    if stride == 0 || !inside || (high - low) / stride >= limits::TABLE_CASES {
        return None;
    }
    let positions: Vec<i128> = (low..=high).step_by(stride as usize).collect();
    let is_cell = |position: &i128| {
        buffer
            .contents
            .scalar(*position as i64, scope.world.pointer_bytes().into())
            .is_some()
    };
    positions.iter().any(is_cell).then_some(positions)
}

/// An element of `argv`: a string of any length, or the null that ends the vector.
fn read_argument(
    scope: &Scope,
    state: State,
    vector: &Buffer,
    target: &Target,
    next: &mut dyn FnMut(State, Value),
) {
    let bytes = scope.world.pointer_bytes();
    let before_null = (vector.size.form() - &target.offset).plus(-2 * i128::from(bytes));
    let (mut at_end, mut state) = (state.clone(), state);
    if at_end
        .numbers_mut()
        .assume(&(-&before_null).plus(-1))
        .is_ok()
    {
        let inside = vector.holds(at_end.numbers(), &target.offset.plus(bytes));
        let value = Value::Pointer(if inside {
            Pointer::null()
        } else {
            Pointer::unknown(Tag::UNKNOWN_MEMORY)
        });
        remember(scope, &mut at_end, target, bytes, &value);
        next(at_end, value);
    }
    if state.numbers_mut().assume(&before_null).is_ok() {
        let string = argument_string(&mut state, scope.input());
        let value: Value = Target::new(
            state.allocate(scope.world, scope.site_name(1), false, string),
            0,
        )
        .into();
        remember(scope, &mut state, target, bytes, &value);
        next(state, value);
    }
}
