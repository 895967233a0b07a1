//! `x = y[i]`: the value in memory, and what a character says of where its string ends.

use smallvec::smallvec;

use super::entry::argument_string;
use super::{Scope, States, split};
use crate::domain::memory::Escapes;
use crate::domain::memory::{Buffer, Content, Life, Role, StridedRead, clamped};
use crate::domain::numbers::{Linear, Link, Range, Window};
use crate::domain::{BufferId, Part, Pointer, State, Tag, Target, Value, Walk};
use crate::ir::{Operand, Type, ValueId};
use crate::limits;

/// How the bytes are read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    Integer(Window),
    Pointer,
}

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

fn known<'a>(buffer: &'a Buffer, offset: &Linear, bytes: u8) -> Option<&'a Value> {
    let cell = || {
        buffer.contents.scalar(
            i64::try_from(offset.as_constant()?)
                .ok()
                .filter(|start| (0..i64::MAX / 2).contains(start))?,
            bytes.into(),
        )
    };
    buffer.recall(offset, bytes).or_else(cell)
}

pub fn read(scope: &Scope, state: &mut State, target: &Target, reading: Reading) -> Value {
    let world = scope.world;
    let Some(buffer) = state.buffer(world, target.buffer) else {
        return Value::Unknown(Tag::UNKNOWN_MEMORY);
    };
    if matches!(buffer.life, Life::Freed(_)) {
        return Value::Unknown(Tag::MAYBE_FREED);
    }
    if State::is_shared(world, target.buffer, &buffer) {
        return Value::Unknown(Tag::SHARED);
    }
    let (bytes, signed) = match reading {
        Reading::Integer(window) => (window.bits / 8, window.signed),
        Reading::Pointer => (world.pointer_bytes(), false),
    };
    let offset = state.numbers().simplified(&target.offset);
    let is_character = world.character_units().any(|unit| unit == bytes);
    match known(&buffer, &offset, bytes) {
        Some(value) if reading == Reading::Pointer => return Value::Pointer(value.to_pointer()),
        // Its tie to the end of its string may have been dropped since.
        Some(Value::Integer { form, bits })
            if is_character && !form.is_constant() && !buffer.strings.spans.is_empty() =>
        {
            let (offsets, character) = (
                state.numbers().bounds(&offset),
                scope.view(
                    state,
                    form,
                    Window {
                        bits: *bits,
                        signed,
                    },
                ),
            );
            return Value::integer(
                as_character(state, &buffer, &offset, &offsets, bytes, character),
                *bits,
            );
        }
        Some(value) => return value.clone(),
        None => {}
    }
    let offsets = state.numbers().bounds(&offset);
    let (first, end) = target.extent(state.numbers(), buffer.limit(state.numbers()));
    let all = StridedRead {
        first: 0,
        last: 0,
        stride: i64::from(offsets.stride.max(1)),
        bytes: bytes.into(),
        signed,
        big_endian: world.program.target.big_endian,
    };
    let first_aligned =
        i128::from(first) + (offsets.low.value - i128::from(first)).rem_euclid(all.stride.into());
    let strided = StridedRead {
        first: clamped(offsets.low.value.max(first_aligned)),
        last: clamped(offsets.high.value),
        ..all
    }
    .within(first, end - all.bytes);
    let strays =
        offsets.low.value < first.into() || offsets.high.value + i128::from(bytes) > end.into();
    let is_in_pieces = |strided: &StridedRead| {
        let segments = buffer
            .contents
            .overlapping(strided.first, strided.first + strided.bytes);
        offset.is_constant()
            && !strays
            && reading != Reading::Pointer
            && segments
                .iter()
                .any(|segment| matches!(segment.content, Content::Scalar(_)))
    };
    if let Some(form) = strided
        .filter(is_in_pieces)
        .and_then(|strided| buffer.contents.assembled(state.numbers_mut(), strided))
    {
        return Value::integer(form, 8 * bytes);
    }
    if let Some(strided) = strided.filter(|_| reading == Reading::Pointer) {
        let cells = buffer
            .contents
            .overlapping(strided.first, strided.last + strided.bytes);
        if cells.len() > limits::TABLE_POINTERS {
            let mut pointees = Escapes::default();
            cells
                .iter()
                .for_each(|cell| cell.content.list_pointees(&mut pointees));
            state.escape(world, pointees);
            return Value::Pointer(Pointer::unknown(Tag::SUMMARY));
        }
    }
    let mut escapes = Escapes::default();
    let mut value_set = strided
        .filter(|_| offsets.high.value >= 0)
        .map(|strided| buffer.contents.gather(strided, state.numbers()));
    if let Some(value_set) = value_set
        .as_mut()
        .filter(|value_set| value_set.uninitialised)
    {
        value_set.uninitialised = !state
            .numbers()
            .proves_at_most(&offset.plus(bytes), &buffer.written);
    }
    let value = match (reading, value_set) {
        (Reading::Pointer, Some(value_set)) => {
            value_set.pick_pointer(state.numbers_mut(), &mut escapes)
        }
        (Reading::Pointer, None) => Value::Unknown(Tag::UNKNOWN_MEMORY),
        (Reading::Integer(window), value_set) => {
            // A read outside the buffer can give anything, so one finding never hides another.
            let picked = value_set
                .map(|value_set| value_set.pick_integer(state.numbers_mut(), window, &mut escapes));
            match picked {
                Some(Value::Pointer(pointer))
                    if pointer.unknown.is_none() && window.bits == world.pointer_bits() =>
                {
                    Value::Pointer(pointer)
                }
                Some(integer @ Value::Integer { .. })
                    if !strays || is_whole(state, &integer, window) =>
                {
                    integer
                }
                other => {
                    other.inspect(|value| value.list_pointees(&mut escapes));
                    Value::integer(
                        state.numbers_mut().fresh(window.range(Tag::UNKNOWN_MEMORY)),
                        window.bits,
                    )
                }
            }
        }
    };
    state.escape(world, escapes);
    let value = match value {
        Value::Integer { form, bits } if is_character => Value::integer(
            as_character(state, &buffer, &offset, &offsets, bytes, form),
            bits,
        ),
        other => other,
    };
    let informative = match &value {
        Value::Integer { form, .. } => !form.is_constant(),
        Value::Pointer(pointer) => !pointer.targets.is_empty() && !offset.is_constant(),
        _ => false,
    };
    if informative
        && !buffer.is_summary
        && buffer.contents.segment_count() <= limits::SEGMENTS_TO_CACHE
    {
        drop(buffer);
        remember(scope, state, target, bytes, &value);
    }
    value
}

/// Whether the integer can have any value of its type.
fn is_whole(state: &State, value: &Value, window: Window) -> bool {
    matches!(value, Value::Integer { form, .. } if state.numbers().interval(form).ends() == (window.low(), window.high()))
}

/// Keeps a loaded value, so that a guard on it holds for the next load of the same bytes.
fn remember(scope: &Scope, state: &mut State, target: &Target, bytes: u8, value: &Value) {
    state.update(scope.world, target.buffer, |buffer, numbers, escapes| {
        let offset = numbers.simplified(&target.offset);
        let start = offset.as_constant().filter(|start| {
            (0..=i128::from(buffer.limit(numbers)) - i128::from(bytes)).contains(start)
        });
        match start.map(clamped) {
            Some(start) if bytes > 1 && buffer.role != Role::StringVector => buffer.contents.fill(
                start,
                start + i64::from(bytes),
                Content::Scalar(value.clone()),
                escapes,
            ),
            _ => buffer.remember(offset, bytes, value.clone()),
        }
    });
}

/// Ties a character to the null positions of its buffer.
fn as_character(
    state: &mut State,
    buffer: &Buffer,
    offset: &Linear,
    offsets: &Range,
    unit: u8,
    character: Linear,
) -> Linear {
    let strings = &buffer.strings;
    if character.is_constant() || offsets.low.value < 0 {
        return character;
    }
    let (first, end) = (
        clamped(offsets.low.value),
        clamped(offsets.high.value + i128::from(unit)),
    );
    if strings.nulls.covers(first, end) {
        return 0.into();
    }
    let aligned = offset.is_multiple_of(unit.into());
    let mut nulls: Vec<(Linear, bool)> = Vec::new();
    if let Some(end) = strings.constant_end(offsets, unit) {
        nulls.push((i128::from(end).into(), true));
    } else {
        let numbers = state.numbers();
        for span in strings
            .spans
            .iter()
            .filter(|span| span.reaches(numbers, offset, unit))
        {
            if !numbers.proves_less(&span.end, offset) {
                nulls.push((span.end.clone(), true));
            }
            if span.null != span.end && !numbers.proves_at_most(offset, &span.end) {
                nulls.push((span.null.clone(), false));
            }
        }
        let last = strings
            .nulls
            .elements_from(first, unit.into())
            .filter(|_| aligned && nulls.is_empty());
        nulls.extend(last.map(|(_, last)| (i128::from(last).into(), false)));
    }
    // What the buffer says holds by construction, so a contradiction means that no execution gets here.
    if aligned && strings.non_nulls(unit).covers(first, end) {
        let _ = state.numbers_mut().assume_nonzero(&character);
    }
    for (null, first) in nulls {
        let _ = state.numbers_mut().link(Link::Character {
            character: character.clone(),
            distance: &null - offset,
            first,
        });
    }
    character
}
