//! What some bytes of one buffer hold, and what a character says of where its string ends.

use super::Scope;
use crate::domain::memory::{Buffer, Content, Escapes, Life, Role, StridedRead, ValueSet, clamped};
use crate::domain::numbers::{Linear, Link, Range, Window};
use crate::domain::{Pointer, State, Tag, Target, Value, Walk};
use crate::limits;
use std::sync::Arc;

/// How the bytes are read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    Integer(Window),
    Pointer,
}

/// The buffer of a target, or why nothing is known of its contents.
pub fn readable(scope: &Scope, state: &State, target: &Target) -> Result<Arc<Buffer>, Tag> {
    match state.buffer(scope.world, target.buffer) {
        None => Err(Tag::UNKNOWN_MEMORY),
        Some(buffer) if matches!(buffer.life, Life::Freed(_)) => Err(Tag::MAYBE_FREED),
        Some(buffer) if State::is_shared(scope.world, target.buffer, &buffer) => Err(Tag::SHARED),
        Some(buffer) => Ok(buffer),
    }
}

/// The value that was last stored or loaded at exactly this place.
pub fn known<'a>(buffer: &'a Buffer, offset: &Linear, bytes: u8) -> Option<&'a Value> {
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

pub struct Read<'a> {
    scope: &'a Scope<'a>,
    target: &'a Target,
    buffer: Arc<Buffer>,
    offset: Linear,
    reading: Reading,
    bytes: u8,
}

impl<'a> Read<'a> {
    pub fn new(
        scope: &'a Scope,
        state: &State,
        target: &'a Target,
        reading: Reading,
    ) -> Result<Self, Tag> {
        Ok(Self {
            scope,
            target,
            buffer: readable(scope, state, target)?,
            offset: state.numbers().simplified(&target.offset),
            reading,
            bytes: match reading {
                Reading::Integer(window) => window.bits / 8,
                Reading::Pointer => scope.world.pointer_bytes(),
            },
        })
    }

    /// The value, if the buffer has one for exactly these bytes.
    pub fn recalled(&self, state: &mut State) -> Option<Value> {
        Some(
            match (self.reading, known(&self.buffer, &self.offset, self.bytes)?) {
                (Reading::Pointer, value) => Value::Pointer(value.to_pointer()),
                // Its tie to the end of its string may have been dropped since.
                (Reading::Integer(window), &Value::Integer { ref form, bits })
                    if self.is_character()
                        && !form.is_constant()
                        && !self.buffer.strings.spans.is_empty() =>
                {
                    let offsets = state.numbers().bounds(&self.offset);
                    let character = self.scope.view(state, form, Window { bits, ..window });
                    Value::integer(self.as_character(state, &offsets, character), bits)
                }
                (_, value) => value.clone(),
            },
        )
    }

    /// A value that covers all the places that the offset allows.
    pub fn gathered(self, state: &mut State) -> Value {
        let offsets = state.numbers().bounds(&self.offset);
        let (places, strays) = self.places(state, &offsets);
        if let Some(value) = places.and_then(|places| self.shortcut(state, places, strays)) {
            return value;
        }
        let values = places.filter(|_| offsets.high.value >= 0).map(|places| {
            let mut values = self.buffer.contents.gather(places, state.numbers());
            let end = self.offset.plus(self.bytes);
            values.uninitialised =
                values.uninitialised && !state.numbers().proves_at_most(&end, &self.buffer.written);
            values
        });
        let value = match self.any_of(state, values, strays) {
            Value::Integer { form, bits } if self.is_character() => {
                Value::integer(self.as_character(state, &offsets, form), bits)
            }
            other => other,
        };
        self.cache(state, &value);
        value
    }

    fn is_character(&self) -> bool {
        (self.scope.world.character_units()).any(|unit| unit == self.bytes)
    }

    /// The places inside the buffer at which the read may start, and whether it may also lie outside.
    fn places(&self, state: &State, offsets: &Range) -> (Option<StridedRead>, bool) {
        let (first, end) = self
            .target
            .extent(state.numbers(), self.buffer.limit(state.numbers()));
        let ((low, high), stride, bytes) = (
            offsets.ends(),
            i64::from(offsets.stride.max(1)),
            i64::from(self.bytes),
        );
        let first_aligned = i128::from(first) + (low - i128::from(first)).rem_euclid(stride.into());
        let places = StridedRead {
            first: clamped(low.max(first_aligned)),
            last: clamped(high),
            stride,
            bytes,
            signed: matches!(self.reading, Reading::Integer(window) if window.signed),
            big_endian: self.scope.world.program.target.big_endian,
        };
        let strays = low < first.into() || high + i128::from(bytes) > end.into();
        (places.within(first, end - bytes), strays)
    }

    /// An integer that was stored in pieces is put together, and a pointer from a long table is unknown.
    fn shortcut(&self, state: &mut State, places: StridedRead, strays: bool) -> Option<Value> {
        let contents = &self.buffer.contents;
        let cells = contents.overlapping(places.first, places.last + places.bytes);
        if self.reading != Reading::Pointer {
            let is_in_pieces = self.offset.is_constant()
                && !strays
                && cells
                    .iter()
                    .any(|cell| matches!(cell.content, Content::Scalar(_)));
            let form = is_in_pieces.then(|| contents.assembled(state.numbers_mut(), places))??;
            return Some(Value::integer(form, 8 * self.bytes));
        }
        (cells.len() > limits::TABLE_POINTERS).then(|| {
            let mut escapes = Escapes::default();
            cells
                .iter()
                .for_each(|cell| cell.content.list_pointees(&mut escapes));
            state.escape(self.scope.world, escapes);
            Value::Pointer(Pointer::unknown(Tag::SUMMARY))
        })
    }

    /// A read outside the buffer can give anything, so that one finding never hides another.
    fn any_of(&self, state: &mut State, values: Option<ValueSet>, strays: bool) -> Value {
        let (numbers, mut escapes) = (state.numbers_mut(), Escapes::default());
        let value = match self.reading {
            Reading::Pointer => values.map_or(Value::Unknown(Tag::UNKNOWN_MEMORY), |values| {
                values.pick_pointer(numbers, &mut escapes)
            }),
            Reading::Integer(window) => {
                match values.map(|values| values.pick_integer(numbers, window, &mut escapes)) {
                    Some(Value::Pointer(pointer))
                        if pointer.unknown.is_none()
                            && window.bits == self.scope.world.pointer_bits() =>
                    {
                        Value::Pointer(pointer)
                    }
                    Some(Value::Integer { form, bits })
                        if !strays
                            || numbers.interval(&form).ends() == (window.low(), window.high()) =>
                    {
                        Value::Integer { form, bits }
                    }
                    other => {
                        other.inspect(|value| value.list_pointees(&mut escapes));
                        Value::integer(
                            numbers.fresh(window.range(Tag::UNKNOWN_MEMORY)),
                            window.bits,
                        )
                    }
                }
            }
        };
        state.escape(self.scope.world, escapes);
        value
    }

    fn cache(self, state: &mut State, value: &Value) {
        let is_informative = match value {
            Value::Integer { form, .. } => !form.is_constant(),
            Value::Pointer(pointer) => !pointer.targets.is_empty() && !self.offset.is_constant(),
            _ => false,
        };
        if is_informative
            && !self.buffer.is_summary
            && self.buffer.contents.segment_count() <= limits::SEGMENTS_TO_CACHE
        {
            // A second reference would make the update copy the buffer.
            drop(self.buffer);
            remember(self.scope, state, self.target, self.bytes, value);
        }
    }

    /// Ties a character to the null positions of its buffer.
    fn as_character(&self, state: &mut State, offsets: &Range, character: Linear) -> Linear {
        let (strings, offset, unit) = (&self.buffer.strings, &self.offset, self.bytes);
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
}

/// Keeps a loaded value, so that a guard on it holds for the next load of the same bytes.
pub fn remember(scope: &Scope, state: &mut State, target: &Target, bytes: u8, value: &Value) {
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
