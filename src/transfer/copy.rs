//! `memcpy`: the values and the null positions of the source land in the target. Where the two
//! overlap, the source is read first.

use super::{Scope, States};
use crate::domain::memory::Escapes;
use crate::domain::memory::{
    Background, Buffer, Life, NullPattern, Payload, WeakJoin, Write, clamped,
};
use crate::domain::numbers::Linear;
use crate::domain::{Pointer, State, Tag, Target, Walk};

/// Both pointers have one target. A copy that may or may not take its string's null along gives two states.
/// With a `string_unit`, the bytes are known to be one string of such characters.
pub fn copy(
    scope: &Scope,
    mut state: State,
    to: &Pointer,
    from: &Pointer,
    bytes: &Linear,
    string_unit: Option<u8>,
) -> States {
    let world = scope.world;
    let Some(target) = to.single() else {
        from.targets
            .iter()
            .for_each(|source| state.escape_contents(world, source.buffer));
        scope.clobber(&mut state, Tag::UNKNOWN_MEMORY);
        return vec![state];
    };
    let mut write = Write {
        target,
        bytes: bytes.clone(),
        payload: Payload::Each(Background::UNKNOWN.into()),
        text: NullPattern::Unknown(Tag::UNKNOWN_MEMORY),
        unit: None,
        at: scope.at,
    };
    if let Some(unit) = string_unit {
        (write.text, write.unit) = (
            NullPattern::String {
                unit,
                null: (&target.offset + bytes).plus(-i128::from(unit)),
            },
            string_unit,
        );
    }
    let readable = |source: &Target| {
        let buffer = state.buffer(world, source.buffer)?;
        (!matches!(buffer.life, Life::Freed(_)) && !State::is_shared(world, source.buffer, &buffer))
            .then_some(buffer)
    };
    let Some((source, buffer)) = from
        .single()
        .and_then(|source| Some((source, readable(source)?)))
    else {
        state.write(world, write);
        return vec![state];
    };
    let stride = state.numbers().bounds(&source.offset).stride.into();
    write.payload = payload(scope, &mut state, &buffer, &source.offset, bytes, stride);
    let constant = |form: &Linear| {
        state
            .numbers()
            .constant(form)
            .filter(|value| *value >= 0)
            .map(clamped)
    };
    let (start, landing) = (constant(&source.offset), constant(&target.offset));
    let surely = clamped(state.numbers().lower_bound(bytes).value);
    let cases = if string_unit.is_some() {
        vec![(state, write.text.clone(), string_unit)]
    } else {
        texts(scope, state, &buffer, source, target, bytes)
    };
    let mut states = States::new();
    for (mut state, text, unit) in cases {
        state.write(
            world,
            Write {
                text,
                unit,
                ..write.clone()
            },
        );
        if let (Some(start), Some(landing)) = (start, landing) {
            state.update(world, target.buffer, |copy, numbers, _| {
                let count = surely.min(copy.limit(numbers) - landing);
                if !copy.is_summary && copy.is_writable() {
                    copy.strings
                        .copy_sets(&buffer.strings, start, start + count, landing - start);
                }
            });
        }
        states.push(state);
    }
    states
}

/// The values in `bytes` bytes from `offset`. With a `stride`, any element may land in any place.
pub fn payload(
    scope: &Scope,
    state: &mut State,
    buffer: &Buffer,
    offset: &Linear,
    bytes: &Linear,
    stride: i64,
) -> Payload {
    let numbers = state.numbers();
    let end = offset + bytes;
    let (first, last) = (
        numbers.lower_bound(offset).value,
        clamped(numbers.upper_bound(&end).value),
    );
    let start = clamped(first);
    let mut escapes = Escapes::default();
    let row = buffer.row(
        start,
        last,
        numbers.proves_at_most(&end, &buffer.written),
        &mut escapes,
    );
    let payload = if first < 0 || row.is_empty() {
        row.iter()
            .for_each(|segment| segment.content.list_pointees(&mut escapes));
        Payload::Each(Background::UNKNOWN.into())
    } else if stride == 0 {
        Payload::Row(
            row.into_iter()
                .map(|segment| segment.shifted(-start))
                .collect(),
        )
    } else {
        let mut weak_join = WeakJoin {
            big_endian: scope.world.program.target.big_endian,
            widen: false,
            escapes: &mut escapes,
        };
        Payload::Each(
            weak_join
                .smash_elements(start, last, stride, &row, numbers)
                .shifted(-start)
                .content,
        )
    };
    state.escape(scope.world, escapes);
    payload
}

/// What the copy says about nulls, and in which unit.
fn texts(
    scope: &Scope,
    mut state: State,
    buffer: &Buffer,
    source: &Target,
    target: &Target,
    bytes: &Linear,
) -> Vec<(State, NullPattern, Option<u8>)> {
    let numbers = state.numbers();
    let (first, last) = (
        numbers.lower_bound(&source.offset).value,
        numbers.upper_bound(&(&source.offset + bytes)).value,
    );
    let (start, end) = (clamped(first), clamped(last));
    let tag = buffer
        .contents
        .tag(start, end.min(buffer.limit(numbers)), numbers);
    if first >= 0 && buffer.strings.nulls.covers(start, end) {
        return vec![(state, NullPattern::Zeros, Some(1))];
    }
    let marked = |unit: u8| {
        buffer
            .strings
            .spans
            .iter()
            .any(|span| span.reaches(numbers, &source.offset, unit))
    };
    let run = |unit: u8| buffer.strings.non_nulls(unit).run_end(start) - start;
    let is_wide = |unit: &u8| {
        *unit > 1
            && bytes.is_multiple_of((*unit).into())
            && (marked(*unit) || (!marked(1) && run(*unit) > run(1) + i64::from(*unit)))
    };
    let unit = scope.world.character_units().find(is_wide).unwrap_or(1);
    let has_span = marked(unit);
    if first < 0 || !(has_span || run(unit) > 0) {
        return vec![(state, NullPattern::Unknown(tag), None)];
    }
    let length = &buffer
        .span_at(scope.world, state.numbers_mut(), &source.offset, unit)
        .end
        - &source.offset;
    let spare = (bytes - &length).plus(-i128::from(unit));
    let cases = [
        (
            NullPattern::String {
                unit,
                null: &target.offset + &length,
            },
            spare.clone(),
        ),
        (NullPattern::NonNull { unit }, &length - bytes),
    ];
    if let Some((text, _)) = cases.iter().find(|case| state.numbers().proves(&case.1)) {
        return vec![(state, text.clone(), Some(unit))];
    }
    if !(scope.splits() && has_span && length.is_multiple_of(unit.into())) {
        return vec![(state, NullPattern::Unknown(tag), Some(unit))];
    }
    let feasible = |(text, condition): (NullPattern, Linear)| {
        let mut state = state.clone();

        state
            .numbers_mut()
            .assume(&condition)
            .ok()
            .map(|()| (state, text, Some(unit)))
    };
    cases.into_iter().filter_map(feasible).collect()
}
