//! The string primitives: `strlen`, and the writes that `strcpy`, `strcat` and their kin are made of.

use super::expression::exact;
use super::{Call, Path, slot};
use crate::domain::memory::{
    Background, Content, Lane, Life, NullPattern, Payload, Role, ValueSet, Write, clamped,
};
use crate::domain::numbers::{Linear, Range};
use crate::domain::{Direction, Pointer, State, Tag, Target};
use crate::ir::Operator;
use crate::models::{Expression, Filling, Variable, Width};
use crate::transfer::store::text_of;

impl Call<'_> {
    pub(super) fn length(
        &mut self,
        mut path: Path,
        result: Variable,
        string: &Expression,
        limit: Option<&Expression>,
        width: Width,
    ) -> Vec<Path> {
        let limit = limit.map(|limit| self.integer(&mut path, limit));
        let mut paths = Vec::new();
        for (path, pointer) in self.focus(path, string) {
            for (mut path, length) in self.measure(
                path,
                self.model_summary.operand(string),
                &pointer,
                limit.as_ref(),
                self.unit(width),
            ) {
                if let (Expression::Variable(variable), None) = (string, &limit) {
                    path.measured = Some((
                        *variable,
                        path.state
                            .numbers()
                            .simplified(&length.in_units_of(self.unit(width))),
                    ));
                }
                path.state.set(slot(result), exact(length));
                paths.push(path);
            }
        }
        paths
    }

    /// Reads a string. With a limit there are two paths: one meets the null, and one stops at the limit.
    pub(super) fn measure(
        &mut self,
        mut path: Path,
        operand: Option<u32>,
        pointer: &Pointer,
        limit: Option<&Linear>,
        unit: u8,
    ) -> Vec<(Path, Linear)> {
        let length = match pointer.single() {
            Some(target) => self.string_length(&mut path, target, unit),
            None => None,
        };
        let Some(length) = length else {
            let tag = pointer.unknown.unwrap_or(Tag::UNKNOWN_MEMORY);
            path.note_text(tag);
            let numbers = path.state.numbers_mut();
            let length = numbers.fresh(Range::new(0, self.scope.world.largest_object(), tag));
            let (length, least) = limit.map_or((length.clone(), 1.into()), |limit| {
                (
                    numbers.minimum(&length, limit),
                    numbers.minimum(&1.into(), limit),
                )
            });
            return self
                .touch(&mut path, operand, pointer, &least, Direction::ReadString)
                .then_some((path, length))
                .into_iter()
                .collect();
        };
        let (whole, cut) = match limit {
            None => (Some(path), None),
            Some(limit) => (
                self.assuming(path.clone(), &(limit - &length).plus(-1)),
                self.assuming(path, &(&length - limit)).zip(Some(limit)),
            ),
        };
        let whole = whole.map(|path| (path, length.plus(1), length, Direction::ReadString));
        let cut = cut.map(|(path, limit)| (path, limit.clone(), limit.clone(), Direction::Read));
        let read =
            |(mut path, characters, length, direction): (Path, Linear, Linear, Direction)| {
                let bytes = characters.in_units_of(unit);
                self.touch(&mut path, operand, pointer, &bytes, direction);
                // Its characters may be those of an address, and so may the null that ends them.
                for target in &pointer.targets {
                    path.state.escape_bytes(self.scope.world, target, &bytes);
                }
                (path, length)
            };
        whole.into_iter().chain(cut).map(read).collect()
    }

    /// The string at an offset ends at the first null from there on.
    fn string_length(&self, path: &mut Path, target: &Target, unit: u8) -> Option<Linear> {
        let world = self.scope.world;
        let buffer = path
            .state
            .buffer(world, target.buffer)
            .filter(|buffer| !matches!(buffer.life, Life::Freed(_)))?;
        let start = path.state.numbers().simplified(&target.offset);
        let span = buffer.span_at(world, path.state.numbers_mut(), &start, unit);
        let numbers = path.state.numbers();
        let (first, end) = (
            clamped(numbers.interval(&start).low.value),
            clamped(numbers.interval(&span.end).high.value),
        );
        // What a function finds in a constant text is fixed, though its model cannot tell what.
        let is_fixed = buffer.role == Role::Constant || buffer.contents.is_constant(first, end);
        let tag = if is_fixed {
            Tag::UNMODELLED
        } else {
            buffer
                .contents
                .tag(first, end.min(buffer.limit(numbers)), numbers)
        };
        let bytes = numbers.simplified(&(&span.end - &start));
        path.note_text(tag);
        if !span.end.is_constant() && !State::is_shared(world, target.buffer, &buffer) {
            drop(buffer);
            path.state
                .update(world, target.buffer, |buffer, _, _| buffer.keep_span(span));
        }
        Some(match bytes.is_multiple_of(unit.into()) {
            true => bytes.divided(unit.into()),
            false => path.state.numbers_mut().binary(
                Operator::Divide { signed: true },
                &bytes,
                &i128::from(unit).into(),
                64,
            ),
        })
    }

    pub(super) fn write(
        &mut self,
        mut path: Path,
        target: &Expression,
        count: &Expression,
        filling: &Filling,
        width: Width,
    ) -> Vec<Path> {
        let count = self.integer(&mut path, count);
        let cases = match filling {
            // They cover what the buffer held.
            Filling::Input | Filling::Unknown => self.focus(path, target),
            _ => self.focus_to_write(path, target),
        };
        let mut paths = Vec::new();
        for (path, pointer) in cases {
            paths.extend(self.fill(
                path,
                self.model_summary.operand(target),
                &pointer,
                &count,
                filling,
                self.unit(width),
            ));
        }
        paths
    }

    /// Writes `count` characters through a pointer with one target.
    pub(super) fn fill(
        &mut self,
        mut path: Path,
        operand: Option<u32>,
        pointer: &Pointer,
        count: &Linear,
        filling: &Filling,
        unit: u8,
    ) -> Vec<Path> {
        let bytes = count.in_units_of(unit);
        if !self.touch(&mut path, operand, pointer, &bytes, Direction::Write) {
            return Vec::new();
        }
        let Some(target) = pointer.single() else {
            pointer
                .unknown
                .into_iter()
                .for_each(|_| self.scope.clobber(&mut path.state, Tag::UNKNOWN_MEMORY));
            return vec![path];
        };
        let (content, text) = self.filled(
            &mut path,
            filling,
            (&target.offset + &bytes).plus(-i128::from(unit)),
            unit,
        );
        // Whether a null is written at all decides where the string ends.
        let paths = match matches!(text, NullPattern::Zeros)
            && operand.is_some()
            && self.scope.splits()
            && !path.state.numbers().proves(&count.plus(-1))
        {
            true => [
                self.assuming(path.clone(), &count.plus(-1)),
                self.assuming(path, &-count),
            ]
            .into_iter()
            .flatten()
            .collect(),
            false => vec![path],
        };
        let is_text = *filling != Filling::Unknown
            && (operand.is_some() || !matches!(text, NullPattern::Zeros));
        let write = Write {
            target,
            bytes,
            payload: Payload::Each(content),
            text,
            unit: is_text.then_some(unit),
            at: self.scope.at,
        };
        let written = |mut path: Path| {
            path.state.write(self.scope.world, write.clone());
            path
        };
        paths.into_iter().map(written).collect()
    }

    /// What a filling leaves in the bytes, and what it says about nulls. `last` is the position of its last character.
    fn filled(
        &self,
        path: &mut Path,
        filling: &Filling,
        last: Linear,
        unit: u8,
    ) -> (Content, NullPattern) {
        let tag = self.input_tag(path);
        let unknown = |tag| Content::from(Background::unknown(tag));
        match filling {
            Filling::Input => (unknown(tag), NullPattern::Unknown(tag)),
            Filling::Unknown => (
                unknown(Tag::LIBRARY_RESULT),
                NullPattern::Unknown(Tag::LIBRARY_RESULT),
            ),
            Filling::String if path.inner_null => (
                unknown(Tag::UNMODELLED),
                NullPattern::Terminated {
                    unit,
                    null: last,
                    tag: Tag::UNMODELLED,
                },
            ),
            Filling::String => (unknown(tag), NullPattern::String { unit, null: last }),
            Filling::Line => (
                unknown(tag),
                NullPattern::Terminated {
                    unit,
                    null: last,
                    tag,
                },
            ),
            Filling::Text => (unknown(tag), NullPattern::NonNull { unit }),
            Filling::Repeat(character) => {
                let character = self.integer(path, character);
                let text = text_of(&path.state, &character, unit * 8, Some(unit));
                let content = match (character.as_constant(), &text) {
                    (_, NullPattern::Zeros) => Background::repeat(0).into(),
                    (Some(byte), _) if unit == 1 => Background::repeat(byte as u8).into(),
                    (Some(value), _) => {
                        let lane = Lane {
                            phase: 0,
                            bytes: unit.into(),
                            value: ValueSet::integers(Range::constant(value), unit * 8),
                        };
                        Content::Array {
                            stride: unit.into(),
                            lanes: vec![lane],
                            background: Background::NOTHING,
                        }
                    }
                    (None, _) => unknown(Tag::UNMODELLED),
                };
                (content, text)
            }
        }
    }
}
