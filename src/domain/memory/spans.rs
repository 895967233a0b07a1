//! String lengths that are not constants: a symbol for the first null after a position.
//!
//! Memory is thought of as going on past the buffer, so a string always has an end. It is
//! unterminated where that end lies outside the buffer.

use super::{Buffer, NullPattern, StridedRead, clamped};
use crate::domain::numbers::{Bound, Linear, Numbers, Range};
use crate::domain::{Tag, World};
use crate::limits;

/// The characters from `start` up to `end` are not null, and the one at `end` is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StringSpan {
    pub unit: u8,
    pub start: Linear,
    pub end: Linear,
    /// A position at or after `end` that holds a null. It outlives a null that is written before
    /// it, as when a line is cut into tokens.
    pub null: Linear,
}

impl StringSpan {
    /// Whether characters at `position` line up with this string's, and lie at or after its start.
    pub fn reaches(&self, numbers: &Numbers, position: &Linear, unit: u8) -> bool {
        let distance = position - &self.start;
        self.unit == unit && distance.is_multiple_of(unit.into()) && numbers.proves(&distance)
    }
}

/// A new position, a whole number of characters after `start`, at least every floor and at most every ceiling.
fn position_between(
    numbers: &mut Numbers,
    start: &Linear,
    unit: u8,
    floors: &[Linear],
    ceilings: &[Linear],
    tag: Tag,
) -> Linear {
    let steps = |bound: Bound| Bound {
        value: bound.value.div_euclid(unit.into()).max(0),
        ..bound
    };
    let fewest = steps(numbers.lower_bound(&(&floors[0] - start)));
    let most = steps(numbers.upper_bound(&(&ceilings[0] - start))).highest(fewest);
    let length = numbers.fresh(Range::between(fewest, most).tagged(tag));
    let position = start + &length.in_units_of(unit);
    floors
        .iter()
        .for_each(|floor| numbers.constrain(&(&position - floor)));
    ceilings
        .iter()
        .for_each(|ceiling| numbers.constrain(&(ceiling - &position)));
    position
}

impl Buffer {
    /// The span of the string at `start`: one that is there, or a new one from what the others and the sets say.
    pub fn span_at(
        &self,
        world: &World,
        numbers: &mut Numbers,
        start: &Linear,
        unit: u8,
    ) -> StringSpan {
        let strings = &self.strings;
        let starts = numbers.bounds(start);
        let aligned = start.is_multiple_of(unit.into());
        let known_nulls = strings
            .nulls
            .elements_from(clamped(starts.high.value), unit.into())
            .filter(|_| aligned);
        let last_null = known_nulls
            .map(|nulls| Linear::from(i128::from(nulls.1)))
            .filter(|null| self.holds(numbers, &null.plus(unit)));
        let earlier: Vec<&StringSpan> = strings
            .spans
            .iter()
            .filter(|span| span.reaches(numbers, start, unit))
            .collect();
        let containing = earlier
            .iter()
            .find(|span| span.start == *start || numbers.proves_at_most(start, &span.end));
        if let Some(end) = strings
            .constant_end(&starts, unit)
            .or_else(|| self.scanned_end(world, &starts, unit))
        {
            let end = Linear::from(i128::from(end));
            if let Some(span) = containing {
                let _ = numbers.assume_equal(&span.end, &end);
            }
            return StringSpan {
                unit,
                start: start.clone(),
                null: last_null.unwrap_or_else(|| end.clone()),
                end,
            };
        }
        let mut floors = vec![start.clone()];
        let run_end = strings.non_nulls(unit).run_end(clamped(starts.low.value));
        if aligned && starts.low.value >= 0 && starts.high.value < run_end.into() {
            floors.push(i128::from(run_end).into());
        }
        let mut ceilings =
            Vec::from_iter(known_nulls.map(|nulls| Linear::from(i128::from(nulls.0))));
        if let Some(span) = containing {
            floors
                .iter()
                .for_each(|floor| numbers.constrain(&(&span.end - floor)));
            ceilings.push(span.null.clone());
            ceilings
                .iter()
                .for_each(|ceiling| numbers.constrain(&(ceiling - &span.end)));
            return StringSpan {
                start: start.clone(),
                ..(*span).clone()
            };
        }
        let ahead = strings
            .spans
            .iter()
            .filter(|span| span.unit == unit && (&span.null - start).is_multiple_of(unit.into()));
        let null = ahead
            .map(|span| &span.null)
            .find(|null| numbers.proves_at_most(start, null))
            .cloned();
        ceilings.extend(null.clone());
        ceilings.push(start.plus(world.largest_object()));
        let tag = self
            .contents
            .tag(clamped(starts.low.value), self.limit(numbers), numbers);
        let end = position_between(numbers, start, unit, &floors, &ceilings, tag);
        StringSpan {
            unit,
            start: start.clone(),
            null: null.or(last_null).unwrap_or_else(|| end.clone()),
            end,
        }
    }

    /// The end of a short string whose bytes were written as something else, such as wide characters.
    fn scanned_end(&self, world: &World, start: &Range, unit: u8) -> Option<i64> {
        let start = clamped(start.as_constant().filter(|start| *start >= 0)?);
        let character = |first| {
            self.contents.constant(StridedRead {
                first,
                last: first,
                stride: 1,
                bytes: unit.into(),
                signed: false,
                big_endian: world.program.target.big_endian,
            })
        };
        let characters = (start..)
            .step_by(unit.into())
            .take(limits::SCANNED_CHARACTERS)
            .map_while(|position| Some((position, character(position)?)));
        characters
            .into_iter()
            .find(|character| character.1 == 0)
            .map(|null| null.0)
    }

    /// Keeps a span, unless one that it has says the same.
    pub fn keep_span(&mut self, span: StringSpan) {
        let spans = &mut self.strings.spans;
        if self.is_summary
            || spans.iter().any(|old| {
                old.unit == span.unit
                    && (old.start == span.start
                        || (old.end == span.end && !span.start.is_constant()))
            })
        {
            return;
        }
        if spans.len() == limits::STRING_SPANS {
            spans.remove(
                spans
                    .iter()
                    .position(|old| !old.start.is_constant())
                    .unwrap_or(0),
            );
        }
        spans.push(span);
    }

    /// A span after a write of `from..to`. `None` where the write may cover its start from before.
    pub(super) fn span_after(
        &self,
        world: &World,
        numbers: &mut Numbers,
        span: &StringSpan,
        from: &Linear,
        to: &Linear,
        text: &NullPattern,
    ) -> Option<StringSpan> {
        let unit = span.unit;
        if numbers.proves_at_most(to, &span.start)
            || numbers.proves_at_most(&span.null.plus(unit), from)
        {
            return Some(span.clone());
        }
        if !span.reaches(numbers, from, unit) || !(to - from).is_multiple_of(unit.into()) {
            // Wherever nulls land, they only shorten a string.
            let shortened = |numbers| {
                let (floors, ceilings) = ([span.start.clone()], [span.end.clone()]);
                let end = position_between(
                    numbers,
                    &span.start,
                    unit,
                    &floors,
                    &ceilings,
                    Tag::MERGED_PATHS,
                );
                StringSpan {
                    end,
                    ..span.clone()
                }
            };
            return matches!(text, NullPattern::Zeros).then(|| shortened(numbers));
        }
        let old_null = (matches!(text, NullPattern::Zeros)
            || numbers.proves_at_most(to, &span.null))
        .then_some(&span.null);
        let (text, new_null) = match text {
            NullPattern::Zeros if numbers.proves_less(from, to) => (
                NullPattern::String {
                    unit,
                    null: from.clone(),
                },
                Some(to.plus(-i128::from(unit))),
            ),
            NullPattern::String { unit: own, null }
            | NullPattern::Terminated {
                unit: own, null, ..
            } if *own == unit => (text.clone(), Some(null.clone())),
            NullPattern::NonNull { unit: own } if *own == unit => (text.clone(), None),
            NullPattern::Unknown(_) => (text.clone(), None),
            _ => (NullPattern::Unknown(Tag::UNKNOWN_MEMORY), None),
        };
        let end = match numbers.proves_less(&span.end, from) {
            true => span.end.clone(),
            false => self.end_after(world, numbers, span, (from, to), &text, old_null),
        };
        let null = match (old_null, new_null) {
            (Some(old), Some(new))
                if !numbers.proves_less(old, &new) && self.holds(numbers, &old.plus(unit)) =>
            {
                old.clone()
            }
            (_, Some(new)) => new,
            (Some(old), None) => old.clone(),
            (None, None) => end.clone(),
        };
        Some(StringSpan {
            end,
            null,
            ..span.clone()
        })
    }

    fn end_after(
        &self,
        world: &World,
        numbers: &mut Numbers,
        span: &StringSpan,
        (from, to): (&Linear, &Linear),
        text: &NullPattern,
        old_null: Option<&Linear>,
    ) -> Linear {
        let continues = numbers.proves_at_most(from, &span.end);
        let floor = |numbers: &mut Numbers, written: &Linear| {
            if continues {
                written.clone()
            } else {
                numbers.minimum(&span.end, written)
            }
        };
        let mut ceilings = Vec::from_iter(old_null.cloned());
        let behind = |numbers: &Numbers| {
            self.contents.tag(
                clamped(numbers.interval(to).low.value),
                self.limit(numbers),
                numbers,
            )
        };
        let (floors, tag) = match text {
            NullPattern::String { null, .. } if continues || null == from => {
                return floor(numbers, null);
            }
            NullPattern::String { null, .. } => {
                ceilings = vec![null.clone()];
                (vec![floor(numbers, null)], Tag::MERGED_PATHS)
            }
            NullPattern::Terminated { null, tag, .. } => {
                ceilings = vec![null.clone()];
                (vec![floor(numbers, from)], *tag)
            }
            NullPattern::NonNull { .. } if numbers.proves_at_most(to, &span.end) => {
                return span.end.clone();
            }
            NullPattern::NonNull { .. } => {
                if let Some(end) = self
                    .strings
                    .constant_end(&numbers.interval(&span.start), span.unit)
                {
                    return i128::from(end).into();
                }
                match continues {
                    true => (vec![to.clone(), span.end.clone()], behind(numbers)),
                    false => (vec![span.end.clone()], Tag::MERGED_PATHS),
                }
            }
            NullPattern::Unknown(tag) => (vec![floor(numbers, from)], tag.and(behind(numbers))),
            NullPattern::Zeros => unreachable!("zeros reach here as a string or as unknown"),
        };
        ceilings.push(span.start.plus(world.largest_object()));
        position_between(numbers, &span.start, span.unit, &floors, &ceilings, tag)
    }
}
