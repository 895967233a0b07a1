//! What a write does to one buffer. Bytes that fall outside the buffer, or outside the array
//! field that the pointer belongs to, count as not written.

use super::Escapes;
use super::{
    Background, Buffer, Content, Contents, Lane, Life, NullPattern, Role, Segment, StringSpan,
    ValueSet, WeakJoin, cell_content, clamped,
};
use crate::domain::numbers::{Linear, Link, Numbers};
use crate::domain::{Tag, Target, Value, Walk, World};
use crate::ir::{Limit, LocationId};
use crate::limits;

/// The values that a write stores.
#[derive(Clone, Debug)]
pub enum Payload {
    /// One value, of at most 8 bytes.
    Scalar(Value),
    /// The same summary for every byte. Its positions count from the start of the write.
    Each(Content),
    /// Extents whose positions count from the start of the write. They cover all that it can write.
    Row(Vec<Segment>),
}

#[derive(Clone, Debug)]
pub struct Write<'a> {
    pub target: &'a Target,
    pub bytes: Linear,
    pub payload: Payload,
    pub text: NullPattern,
    /// The size of the characters, if the write may be building a string.
    pub unit: Option<u8>,
    pub at: Option<LocationId>,
}

impl Buffer {
    pub fn write(
        &mut self,
        world: &World,
        numbers: &mut Numbers,
        write: Write,
        escapes: &mut Escapes,
    ) {
        let (from, to) = (&write.target.offset, &(&write.target.offset + &write.bytes));
        if matches!(self.life, Life::Freed(_)) || numbers.proves(&-&write.bytes) {
            return;
        }
        if self.role == Role::StringVector {
            self.erase(Tag::UNKNOWN_MEMORY, escapes);
        }
        self.write_strings(world, numbers, &write, to);
        if self.size.exact().is_some() && !self.holds(numbers, to) {
            self.strings.overflowed.get_or_insert(write.at);
        }
        self.recent.retain(|recent| {
            numbers.proves_at_most(to, &recent.offset)
                || numbers.proves_at_most(&recent.offset.plus(recent.bytes), from)
        });
        if !self.is_summary {
            if let (Payload::Scalar(value), Some(bytes), false) = (
                &write.payload,
                write.bytes.as_constant(),
                from.is_constant(),
            ) {
                self.remember(from.clone(), bytes as u8, value.clone());
            }
            if self.contents.may_be_uninitialised()
                && numbers.proves_at_most(from, &self.written)
                && numbers.proves_at_most(&self.written, to)
            {
                self.written = to.clone();
            }
        }
        self.write_contents(world, numbers, write, to, escapes);
    }

    fn write_strings(&mut self, world: &World, numbers: &mut Numbers, write: &Write, to: &Linear) {
        let from = &write.target.offset;
        if let Some(unit) = write.unit.filter(|_| !self.is_summary) {
            // Follow the string that starts with the buffer or the field, and the one that starts here.
            let array = write
                .target
                .fields()
                .find(|field| field.before != Limit::None);
            let home = array.map_or(0.into(), |field| field.start.clone());
            let starts_string = matches!(
                write.text,
                NullPattern::String { .. } | NullPattern::Terminated { .. }
            );
            for start in [Some(&home), starts_string.then_some(from)]
                .into_iter()
                .flatten()
            {
                let continued = |span: &StringSpan| {
                    span.unit == unit
                        && (span.start == *start
                            || (start == from
                                && span.reaches(numbers, from, unit)
                                && numbers.proves_at_most(from, &span.end)))
                };
                if !self.strings.spans.iter().any(continued) {
                    let span = self.span_at(world, numbers, start, unit);
                    self.keep_span(span);
                }
            }
        }
        self.strings.write_sets(
            numbers,
            from,
            to,
            &write.text,
            self.limit(numbers),
            !self.is_summary,
        );
        self.each_terminated &= matches!(write.text, NullPattern::Zeros);
        for span in std::mem::take(&mut self.strings.spans) {
            let Some(after) = self.span_after(world, numbers, &span, from, to, &write.text) else {
                continue;
            };
            // Whether a stored character ends the string is often tested only afterwards.
            if let (Payload::Scalar(Value::Integer { form, bits }), NullPattern::Unknown(_)) =
                (&write.payload, &write.text)
                && *bits == span.unit * 8
                && span.reaches(numbers, from, span.unit)
                && numbers.proves_at_most(from, &span.end)
            {
                let character = numbers.view(form, numbers.common_window(form, form, *bits));
                let _ = numbers.link(Link::Character {
                    character,
                    distance: &after.end - from,
                    first: true,
                });
            }
            self.strings.spans.push(after);
        }
    }

    fn write_contents(
        &mut self,
        world: &World,
        numbers: &mut Numbers,
        write: Write,
        to: &Linear,
        escapes: &mut Escapes,
    ) {
        let (starts, ends) = (numbers.bounds(&write.target.offset), numbers.bounds(to));
        let target = write
            .target
            .for_access(world.program, numbers, &write.bytes);
        let segment = target.extent(numbers, self.limit(numbers));
        let (first, last) = (
            clamped(starts.low.value).max(segment.0),
            clamped(ends.high.value).min(segment.1),
        );
        if first >= last {
            return;
        }
        let fixed = starts.as_constant().filter(|start| *start == first.into());
        if fixed.is_some() && ends.as_constant().is_some() && !self.is_summary {
            [first, last].into_iter().for_each(|position| {
                self.contents
                    .cut_integer_at(numbers, position, world.program.target.big_endian)
            });
        }
        let numbers = &*numbers;
        let stride = i64::from(starts.stride);
        let mut weak_join = WeakJoin {
            big_endian: world.program.target.big_endian,
            widen: false,
            escapes,
        };
        let whole = |content| {
            vec![Segment {
                start: first,
                end: last,
                content,
            }]
        };
        let row = match write.payload {
            Payload::Scalar(value) => {
                let bytes = write.bytes.constant as i64;
                if fixed.is_some() && last - first == bytes && !self.is_summary {
                    self.contents
                        .fill(first, last, cell_content(value), escapes);
                    return self.limit_segments(escapes);
                }
                let stride = if stride == 0 { bytes } else { stride };
                if stride >= bytes {
                    let lane = Lane {
                        phase: starts.low.value.rem_euclid(stride.into()) as i64,
                        bytes,
                        value: ValueSet::of(&value, numbers),
                    };
                    let old = self.contents.slice(first, last, weak_join.escapes);
                    let smashed =
                        weak_join.smash(first, last, &[(&old, numbers)], Some((stride, lane)));
                    return self.contents.replace(vec![smashed], escapes);
                }
                value.list_pointees(weak_join.escapes);
                whole(Background::UNKNOWN.into())
            }
            Payload::Row(row) if fixed.is_some() => {
                let inside = row
                    .into_iter()
                    .map(|segment| segment.shifted(first))
                    .filter(|segment| segment.start < last);
                inside
                    .map(|segment| segment.slice(first, last, weak_join.escapes))
                    .collect()
            }
            Payload::Row(row) => {
                let (start, end) = (
                    row.first().map_or(0, |segment| segment.start),
                    row.last().map_or(1, |segment| segment.end),
                );
                let summary = weak_join.smash_elements(start, end, stride, &row, numbers);
                whole(repeated(
                    summary.content,
                    starts.low.value,
                    stride,
                    weak_join.escapes,
                ))
            }
            Payload::Each(content) => whole(repeated(
                content,
                starts.low.value,
                stride,
                weak_join.escapes,
            )),
        };
        // Bytes that every execution writes are replaced, and the others smashed.
        let sure_from = if self.is_summary {
            last
        } else {
            clamped(starts.high.value).clamp(first, last)
        };
        let sure_to = clamped(ends.low.value).clamp(sure_from, last);
        let part = |start: i64, end: i64, escapes: &mut Escapes| -> Vec<Segment> {
            row.iter()
                .filter(|segment| segment.start < end && segment.end > start)
                .map(|segment| segment.slice(start, end, escapes))
                .collect()
        };
        for (start, end) in [(first, sure_from), (sure_to, last)]
            .into_iter()
            .filter(|range| range.0 < range.1)
        {
            let (old, new) = (
                self.contents.slice(start, end, weak_join.escapes),
                part(start, end, weak_join.escapes),
            );
            let smashed = weak_join.smash(start, end, &[(&old, numbers), (&new, numbers)], None);
            self.contents.replace(vec![smashed], weak_join.escapes);
        }
        if sure_from < sure_to {
            self.contents
                .replace(part(sure_from, sure_to, escapes), escapes);
        }
        self.limit_segments(escapes);
    }

    fn limit_segments(&mut self, escapes: &mut Escapes) {
        if self.contents.segment_count() > limits::SEGMENTS {
            self.contents.list_pointees(escapes);
            self.contents = Contents::uniform(Background::unknown(Tag::SUMMARY));
        }
    }
}

/// A summary whose positions count from a write's start, placed at every start from `lowest` on by `stride`.
fn repeated(content: Content, lowest: i128, stride: i64, escapes: &mut Escapes) -> Content {
    match &content {
        Content::Array { stride: own, .. } if stride % own == 0 => {
            let by = lowest.rem_euclid((*own).into()) as i64;
            Segment {
                start: 0,
                end: 0,
                content,
            }
            .shifted(by)
            .content
        }
        _ => {
            content.list_pointees(escapes);
            Background::UNKNOWN.into()
        }
    }
}
