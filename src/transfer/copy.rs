//! What a copy takes from its source: the values, and the positions of the nulls. It is all read before anything is
//! written, since the two may overlap.

use std::sync::Arc;

use super::Scope;
use super::read::readable;
use crate::domain::memory::{Background, Buffer, Escapes, NullPattern, Payload, WeakJoin, clamped};
use crate::domain::numbers::Linear;
use crate::domain::{Pointer, State, Tag, Target, Walk};

pub struct Copied<'a> {
    scope: &'a Scope<'a>,
    /// `None` if its contents are unknown.
    source: Option<(&'a Target, Arc<Buffer>)>,
    bytes: &'a Linear,
    values: Payload,
}

impl<'a> Copied<'a> {
    pub fn read(
        scope: &'a Scope,
        state: &mut State,
        source: &'a Pointer,
        bytes: &'a Linear,
    ) -> Self {
        let source = source
            .single()
            .and_then(|source| Some((source, readable(scope, state, source).ok()?)));
        let values = match &source {
            Some((source, buffer)) => {
                let stride = state.numbers().bounds(&source.offset).stride.into();
                payload(scope, state, buffer, &source.offset, bytes, stride)
            }
            None => Payload::Each(Background::UNKNOWN.into()),
        };
        Self {
            scope,
            source,
            bytes,
            values,
        }
    }

    /// A copy that may or may not take the null of its string along gives two states.
    pub fn null_patterns(
        &self,
        state: State,
        target: &Target,
    ) -> Vec<(State, NullPattern, Option<u8>)> {
        match &self.source {
            Some((source, buffer)) => {
                null_patterns(self.scope, state, buffer, source, target, self.bytes)
            }
            None => vec![(state, NullPattern::Unknown(Tag::UNKNOWN_MEMORY), None)],
        }
    }

    /// Between constant offsets, all the null positions in the bytes that are surely copied move along.
    pub fn write(&self, state: &mut State, target: &Target, nulls: NullPattern, unit: Option<u8>) {
        let constant = |form: &Linear| {
            state
                .numbers()
                .constant(form)
                .filter(|value| *value >= 0)
                .map(clamped)
        };
        let moved = (self.source.as_ref()).and_then(|(source, buffer)| {
            Some((buffer, constant(&source.offset)?, constant(&target.offset)?))
        });
        let surely = clamped(state.numbers().lower_bound(self.bytes).value);
        self.scope
            .write(state, target, self.bytes, self.values.clone(), nulls, unit);
        if let Some((buffer, start, landing)) = moved {
            state.update(self.scope.world, target.buffer, |copy, numbers, _| {
                let count = surely.min(copy.limit(numbers) - landing);
                if !copy.is_summary && copy.is_writable() {
                    copy.strings
                        .copy_sets(&buffer.strings, start, start + count, landing - start);
                }
            });
        }
    }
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
fn null_patterns(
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
    let has_span_of = |unit: u8| {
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
            && (has_span_of(*unit) || (!has_span_of(1) && run(*unit) > run(1) + i64::from(*unit)))
    };
    let unit = scope.world.character_units().find(is_wide).unwrap_or(1);
    let has_span = has_span_of(unit);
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
