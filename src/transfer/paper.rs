//! The table of flow functions in Khedker's *Buffer Overflow Analysis for C*, as C corrects it.
//!
//! A `Target` is a buffer and an offset. Each write says which nulls it leaves in the bytes that it covers, and the null
//! positions before and after those stay. A library function reaches its rule through its model, which is quoted here.

use super::copy::Copied;
use super::read::{Read, Reading};
use super::{Scope, States};
use crate::domain::memory::{Background, Buffer, Life, NullPattern, Origin, Payload, Size};
use crate::domain::numbers::Linear;
use crate::domain::{Nullness, Pointer, State, Tag, Target, Value};
use crate::ir::{Operand, ValueId};

/// `x = malloc(n)`: `x` points to the start of a new buffer of `n` bytes, none of which is known.
pub fn allocate(
    scope: &Scope,
    state: &mut State,
    name: u32,
    origin: Origin,
    bytes: &Linear,
) -> Target {
    let mut buffer = Buffer::new(origin, Size::Exact(state.numbers().simplified(bytes)));
    if let Origin::Heap(site) = origin {
        buffer.objects = scope.world.points_to.allocated_at(site);
    }
    Target::new(
        state.allocate(scope.world, name, scope.keep_apart, buffer),
        0,
    )
}

/// `x = calloc(k, n)` is `allocate`, and then this: each position holds a null. So does the padding of `strncpy`.
pub fn write_nulls(
    scope: &Scope,
    state: &mut State,
    target: &Target,
    bytes: &Linear,
    unit: Option<u8>,
) {
    let zeros = Payload::Each(Background::repeat(0).into());
    scope.write(state, target, bytes, zeros, NullPattern::Zeros, unit);
}

/// `free(x)`: no byte of the buffer is left. An unknown pointer may free any that has escaped.
pub fn free(scope: &Scope, state: &mut State, pointer: &Pointer) {
    let (world, footprint) = (scope.world, scope.footprint());
    match pointer.single() {
        Some(target) => state.free(
            world,
            target.buffer,
            pointer.is_merged,
            footprint.as_ref(),
            scope.at,
        ),
        None if pointer.unknown.is_some() => state.free_escaped_within(world, footprint.as_ref()),
        None => {}
    }
}

/// `x = y`: the same buffers and offsets. No buffer changes.
pub fn assign(scope: &Scope, state: &mut State, x: ValueId, y: &Operand) {
    state.set(x, scope.value(state, y));
}

/// `x = y + i`: the buffers stay, and the offsets move.
pub fn offset(scope: &Scope, state: &mut State, mut pointer: Pointer, bytes: &Linear) -> Pointer {
    for target in &mut pointer.targets {
        target.offset = scope.view(state, &(&target.offset + bytes), scope.world.offsets());
    }
    if pointer.null == Nullness::Maybe && bytes.as_constant() != Some(0) {
        pointer.null = Nullness::Displaced;
    }
    pointer
}

/// `x[i] = '\0'` adds the position to the nulls, and `x[i] = c` takes it out. `in_string` says that the value may be
/// a character.
pub fn store(
    scope: &Scope,
    state: &mut State,
    target: &Target,
    value: Value,
    bytes: u64,
    in_string: bool,
) {
    let unit = (scope.world.character_units()).find(|unit| u64::from(*unit) == bytes);
    let nulls = match &value {
        Value::Integer { form, bits } => nulls_in(state, form, *bits, unit),
        Value::Pointer(pointer) if pointer.is_null() => NullPattern::Zeros,
        _ => NullPattern::Unknown(Tag::UNKNOWN_MEMORY),
    };
    let payload = match value {
        Value::Float | Value::Unknown(_) if bytes > 8 => Payload::Each(Background::UNKNOWN.into()),
        _ => Payload::Scalar(value),
    };
    let (bytes, unit) = (i128::from(bytes).into(), unit.filter(|_| in_string));
    scope.write(state, target, &bytes, payload, nulls, unit);
}

/// Whether an integer is null. It is a character only if its size is a `unit`.
pub fn nulls_in(state: &State, form: &Linear, bits: u8, unit: Option<u8>) -> NullPattern {
    let numbers = state.numbers();
    let fitted = numbers.fitted(form, numbers.common_window(form, form, bits));
    match (fitted, unit) {
        (Some(form), _) if numbers.constant(&form) == Some(0) => NullPattern::Zeros,
        (Some(form), Some(unit)) if numbers.proves_nonzero(&form) => NullPattern::NonNull { unit },
        (_, Some(_)) => NullPattern::Unknown(numbers.interval(form).tag()),
        _ => NullPattern::Unknown(Tag::UNKNOWN_MEMORY),
    }
}

/// `c = x[i]`: what was stored there, or else any value that those positions can hold.
pub fn read(scope: &Scope, state: &mut State, target: &Target, reading: Reading) -> Value {
    match Read::new(scope, state, target, reading) {
        Ok(read) => read.recalled(state).unwrap_or_else(|| read.gathered(state)),
        Err(tag) => Value::Unknown(tag),
    }
}

/// `strlen(x)`: the string ends at the first null from its offset on. Gives that position.
pub fn string_end(scope: &Scope, state: &mut State, target: &Target, unit: u8) -> Option<Linear> {
    let world = scope.world;
    let buffer = (state.buffer(world, target.buffer))
        .filter(|buffer| !matches!(buffer.life, Life::Freed(_)))?;
    let start = state.numbers().simplified(&target.offset);
    let span = buffer.span_at(world, state.numbers_mut(), &start, unit);
    let end = span.end.clone();
    // The buffer keeps a symbol for it, so that the next `strlen` gives the same.
    if !end.is_constant() && !State::is_shared(world, target.buffer, &buffer) {
        drop(buffer);
        state.update(world, target.buffer, |buffer, _, _| buffer.keep_span(span));
    }
    Some(end)
}

/// `memcpy(x, y, n)`: the nulls among the `n` bytes land at the same distances from `x`.
pub fn copy_bytes(
    scope: &Scope,
    mut state: State,
    target: &Target,
    source: &Pointer,
    bytes: &Linear,
) -> States {
    let copied = Copied::read(scope, &mut state, source, bytes);
    let written = |(mut state, nulls, unit)| {
        copied.write(&mut state, target, nulls, unit);
        state
    };
    copied
        .null_patterns(state, target)
        .into_iter()
        .map(written)
        .collect()
}

/// `strcpy(x, y)` is `copy(x, y, length(y) + 1)`: the last of the bytes is their only null.
///
/// `strcat(x, y)` is the same at `x + length(x)`, so the string lands on the null of `x`.
pub fn copy_string(
    scope: &Scope,
    state: &mut State,
    target: &Target,
    source: &Pointer,
    bytes: &Linear,
    unit: u8,
) {
    let nulls = one_string(target, bytes, unit);
    Copied::read(scope, state, source, bytes).write(state, target, nulls, Some(unit));
}

/// `strncpy(x, y, n)` is `write(x, length(y, n), text)`, which leaves no null. `write_nulls` pads what is left of `n`.
pub fn write_text(
    scope: &Scope,
    state: &mut State,
    target: &Target,
    bytes: &Linear,
    unit: u8,
    tag: Tag,
) {
    let text = Payload::Each(Background::unknown(tag).into());
    scope.write(
        state,
        target,
        bytes,
        text,
        NullPattern::NonNull { unit },
        Some(unit),
    );
}

/// `strncat(x, y, n)` is `write(x + length(x), length(y, n) + 1, string)`, which always ends in a null.
pub fn write_string(
    scope: &Scope,
    state: &mut State,
    target: &Target,
    bytes: &Linear,
    unit: u8,
    tag: Tag,
) {
    let text = Payload::Each(Background::unknown(tag).into());
    scope.write(
        state,
        target,
        bytes,
        text,
        one_string(target, bytes, unit),
        Some(unit),
    );
}

fn one_string(target: &Target, bytes: &Linear, unit: u8) -> NullPattern {
    let null = (&target.offset + bytes).plus(-i128::from(unit));
    NullPattern::String { unit, null }
}
