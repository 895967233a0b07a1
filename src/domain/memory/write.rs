//! What a write does to one buffer. Bytes that fall outside the buffer, or outside the array
//! field that the pointer belongs to, count as not written.

use super::{
    Background, Blender, Buffer, Content, Contents, Extent, Lane, Life, Loose, Mark, Role, Text,
    cell_content, clamped,
};
use crate::domain::numbers::{Linear, Link, Numbers};
use crate::domain::{BufferId, Evidence, Loss, Target, Value, Walk, World};
use crate::ir::{Limit, LocationId};

/// A buffer with more extents than this is summarised, which keeps every state small.
const MOST_EXTENTS: usize = 256;

/// The values that a write stores.
#[derive(Clone, Debug)]
pub enum Payload {
    /// One value, of at most 8 bytes.
    Scalar(Value),
    /// The same summary for every byte. Its positions count from the start of the write.
    Each(Content),
    /// Extents whose positions count from the start of the write. They cover all that it can write.
    Row(Vec<Extent>),
}

#[derive(Clone, Debug)]
pub struct Write<'a> {
    pub target: &'a Target,
    pub bytes: Linear,
    pub payload: Payload,
    pub text: Text,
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
        leaks: &mut Vec<BufferId>,
    ) {
        let (from, to) = (&write.target.offset, &(&write.target.offset + &write.bytes));
        if matches!(self.life, Life::Freed(_)) || numbers.proves(&-&write.bytes) {
            return;
        }
        if self.role == Role::StringVector {
            self.erase(Loss::UnknownMemory, leaks);
        }
        self.write_strings(world, numbers, &write, to);
        if self.size.exact().is_some() && !self.holds(numbers, to) {
            self.strings.overflowed.get_or_insert(write.at);
        }
        self.recent.retain(|recent| {
            numbers.proves_at_most(to, &recent.offset)
                || numbers.proves_at_most(&recent.offset.plus(recent.bytes), from)
        });
        if !self.many {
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
        self.write_contents(world, numbers, write, to, leaks);
    }

    fn write_strings(&mut self, world: &World, numbers: &mut Numbers, write: &Write, to: &Linear) {
        let from = &write.target.offset;
        if let Some(unit) = write.unit.filter(|_| !self.many) {
            // Follow the string that starts with the buffer or the field, and the one that starts here.
            let array = write
                .target
                .fields()
                .find(|field| field.before != Limit::None);
            let home = array.map_or(0.into(), |field| field.start.clone());
            let starts_string = matches!(write.text, Text::String { .. } | Text::Terminated { .. });
            for start in [Some(&home), starts_string.then_some(from)]
                .into_iter()
                .flatten()
            {
                let continued = |mark: &Mark| {
                    mark.unit == unit
                        && (mark.start == *start
                            || (start == from
                                && mark.reaches(numbers, from, unit)
                                && numbers.proves_at_most(from, &mark.end)))
                };
                if !self.strings.marks.iter().any(continued) {
                    let mark = self.mark_at(world, numbers, start, unit);
                    self.keep_mark(mark);
                }
            }
        }
        self.strings.write_sets(
            numbers,
            from,
            to,
            &write.text,
            self.limit(numbers),
            !self.many,
        );
        self.each_terminated &= matches!(write.text, Text::Zeros);
        for mark in std::mem::take(&mut self.strings.marks) {
            let Some(after) = self.mark_after(world, numbers, &mark, from, to, &write.text) else {
                continue;
            };
            // Whether a stored character ends the string is often tested only afterwards.
            if let (Payload::Scalar(Value::Integer { form, bits }), Text::Unknown(_)) =
                (&write.payload, &write.text)
                && *bits == mark.unit * 8
                && mark.reaches(numbers, from, mark.unit)
                && numbers.proves_at_most(from, &mark.end)
            {
                let character = numbers.view(form, numbers.common_window(form, form, *bits));
                let _ = numbers.link(Link::Character {
                    character,
                    distance: &after.end - from,
                    first: true,
                });
            }
            self.strings.marks.push(after);
        }
    }

    fn write_contents(
        &mut self,
        world: &World,
        numbers: &mut Numbers,
        write: Write,
        to: &Linear,
        leaks: &mut Vec<BufferId>,
    ) {
        let (starts, ends) = (numbers.bounds(&write.target.offset), numbers.bounds(to));
        let target = write
            .target
            .for_access(world.program, numbers, &write.bytes);
        let extent = target.extent(numbers, self.limit(numbers));
        let (first, last) = (
            clamped(starts.low.value).max(extent.0),
            clamped(ends.high.value).min(extent.1),
        );
        if first >= last {
            return;
        }
        let fixed = starts.as_constant().filter(|start| *start == first.into());
        if fixed.is_some() && ends.as_constant().is_some() && !self.many {
            [first, last].into_iter().for_each(|position| {
                self.contents
                    .cut_integer_at(numbers, position, world.program.target.big_endian)
            });
        }
        let numbers = &*numbers;
        let stride = i64::from(starts.stride);
        let mut blender = Blender {
            big_endian: world.program.target.big_endian,
            widen: false,
            leaks,
        };
        let whole = |content| {
            vec![Extent {
                start: first,
                end: last,
                content,
            }]
        };
        let row = match write.payload {
            Payload::Scalar(value) => {
                let bytes = write.bytes.constant as i64;
                if fixed.is_some() && last - first == bytes && !self.many {
                    self.contents.fill(first, last, cell_content(value), leaks);
                    return self.limit_extents(leaks);
                }
                let stride = if stride == 0 { bytes } else { stride };
                if stride >= bytes {
                    let lane = Lane {
                        phase: starts.low.value.rem_euclid(stride.into()) as i64,
                        bytes,
                        value: Loose::of(&value, numbers),
                    };
                    let old = self.contents.slice(first, last, blender.leaks);
                    let blended =
                        blender.blend(first, last, &[(&old, numbers)], Some((stride, lane)));
                    return self.contents.replace(vec![blended], leaks);
                }
                value.list_pointees(blender.leaks);
                whole(Background::LOST.into())
            }
            Payload::Row(row) if fixed.is_some() => {
                let inside = row
                    .into_iter()
                    .map(|extent| extent.shifted(first))
                    .filter(|extent| extent.start < last);
                inside
                    .map(|extent| extent.slice(first, last, blender.leaks))
                    .collect()
            }
            Payload::Row(row) => {
                let (start, end) = (
                    row.first().map_or(0, |extent| extent.start),
                    row.last().map_or(1, |extent| extent.end),
                );
                let summary = blender.blend_elements(start, end, stride, &row, numbers);
                whole(repeated(
                    summary.content,
                    starts.low.value,
                    stride,
                    blender.leaks,
                ))
            }
            Payload::Each(content) => {
                whole(repeated(content, starts.low.value, stride, blender.leaks))
            }
        };
        // Bytes that every execution writes are replaced, and the others blended.
        let sure_from = if self.many {
            last
        } else {
            clamped(starts.high.value).clamp(first, last)
        };
        let sure_to = clamped(ends.low.value).clamp(sure_from, last);
        let part = |start: i64, end: i64, leaks: &mut Vec<BufferId>| -> Vec<Extent> {
            row.iter()
                .filter(|extent| extent.start < end && extent.end > start)
                .map(|extent| extent.slice(start, end, leaks))
                .collect()
        };
        for (start, end) in [(first, sure_from), (sure_to, last)]
            .into_iter()
            .filter(|range| range.0 < range.1)
        {
            let (old, new) = (
                self.contents.slice(start, end, blender.leaks),
                part(start, end, blender.leaks),
            );
            let blended = blender.blend(start, end, &[(&old, numbers), (&new, numbers)], None);
            self.contents.replace(vec![blended], blender.leaks);
        }
        if sure_from < sure_to {
            self.contents
                .replace(part(sure_from, sure_to, leaks), leaks);
        }
        self.limit_extents(leaks);
    }

    fn limit_extents(&mut self, leaks: &mut Vec<BufferId>) {
        if self.contents.extent_count() > MOST_EXTENTS {
            self.contents.list_pointees(leaks);
            self.contents = Contents::uniform(Background::unknown(Evidence::Lost(Loss::Summary)));
        }
    }
}

/// A summary whose positions count from a write's start, placed at every start from `lowest` on by `stride`.
fn repeated(content: Content, lowest: i128, stride: i64, leaks: &mut Vec<BufferId>) -> Content {
    match &content {
        Content::Array { stride: own, .. } if stride % own == 0 => {
            let by = lowest.rem_euclid((*own).into()) as i64;
            Extent {
                start: 0,
                end: 0,
                content,
            }
            .shifted(by)
            .content
        }
        _ => {
            content.list_pointees(leaks);
            Background::LOST.into()
        }
    }
}
