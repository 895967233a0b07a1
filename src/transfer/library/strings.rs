//! The string primitives: `strlen`, and the writes that `strcpy`, `strcat` and their kin are made of.

use super::expression::exact;
use super::{Call, Path, Term, slot};
use crate::domain::memory::{
    Background, Content, Lane, NullPattern, Payload, Role, ValueSet, clamped,
};
use crate::domain::numbers::{Linear, Range};
use crate::domain::{Direction, Pointer, Tag, Target};
use crate::ir::Operator;
use crate::models::{Filling, Variable, Width};
use crate::transfer::paper;

impl Call<'_> {
    pub(super) fn length(
        &mut self,
        mut path: Path,
        result: Variable,
        string: &Term,
        limit: Option<&Term>,
        width: Width,
    ) -> Vec<Path> {
        let limit = limit.map(|limit| self.integer(&mut path, limit));
        let mut paths = Vec::new();
        for (path, pointer) in self.focus(path, string) {
            for (mut path, length) in self.measure(
                path,
                self.operand(string),
                &pointer,
                limit.as_ref(),
                self.unit(width),
            ) {
                if let (Term::Variable(variable), None) = (string, &limit) {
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

    /// In characters.
    fn string_length(&self, path: &mut Path, target: &Target, unit: u8) -> Option<Linear> {
        let null = paper::string_end(self.scope, &mut path.state, target, unit)?;
        let buffer = path.state.buffer(self.scope.world, target.buffer)?;
        let numbers = path.state.numbers();
        let start = numbers.simplified(&target.offset);
        let (first, end) = (
            clamped(numbers.interval(&start).low.value),
            clamped(numbers.interval(&null).high.value),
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
        let bytes = numbers.simplified(&(&null - &start));
        path.note_text(tag);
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
        target: &Term,
        count: &Term,
        filling: &Filling<Term>,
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
                self.operand(target),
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
        filling: &Filling<Term>,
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
        let tag = self.input_tag(&path);
        let unknown = |tag| Content::from(Background::unknown(tag));
        let terminated = |tag| {
            let null = (&target.offset + &bytes).plus(-i128::from(unit));
            (unknown(tag), NullPattern::Terminated { unit, null, tag })
        };
        let (content, nulls) = match filling {
            Filling::Input => (unknown(tag), NullPattern::Unknown(tag)),
            Filling::Unknown => (
                unknown(Tag::LIBRARY_RESULT),
                NullPattern::Unknown(Tag::LIBRARY_RESULT),
            ),
            Filling::Line => terminated(tag),
            Filling::String if path.inner_null => terminated(Tag::UNMODELLED),
            Filling::String => {
                paper::write_string(self.scope, &mut path.state, target, &bytes, unit, tag);
                return vec![path];
            }
            Filling::Text => {
                paper::write_text(self.scope, &mut path.state, target, &bytes, unit, tag);
                return vec![path];
            }
            Filling::Repeat(character) => {
                let character = self.integer(&mut path, character);
                match paper::nulls_in(&path.state, &character, unit * 8, Some(unit)) {
                    NullPattern::Zeros => {
                        return self.fill_with_nulls(path, target, count, unit, operand.is_some());
                    }
                    nulls => (repeated(&character, unit), nulls),
                }
            }
        };
        let unit = (*filling != Filling::Unknown).then_some(unit);
        self.scope.write(
            &mut path.state,
            target,
            &bytes,
            Payload::Each(content),
            nulls,
            unit,
        );
        vec![path]
    }

    /// In the caller's buffer they may end a string, and whether one is written at all decides where.
    fn fill_with_nulls(
        &self,
        path: Path,
        target: &Target,
        count: &Linear,
        unit: u8,
        is_callers: bool,
    ) -> Vec<Path> {
        let mut paths = vec![path];
        if is_callers && self.scope.splits() && !paths[0].state.numbers().proves(&count.plus(-1)) {
            let case = |condition: Linear| self.assuming(paths[0].clone(), &condition);
            paths = [count.plus(-1), -count]
                .into_iter()
                .filter_map(case)
                .collect();
        }
        let (bytes, unit) = (count.in_units_of(unit), is_callers.then_some(unit));
        for path in &mut paths {
            paper::write_nulls(self.scope, &mut path.state, target, &bytes, unit);
        }
        paths
    }
}

fn repeated(character: &Linear, unit: u8) -> Content {
    match character.as_constant() {
        Some(byte) if unit == 1 => Background::repeat(byte as u8).into(),
        Some(value) => Content::Array {
            stride: unit.into(),
            lanes: vec![Lane {
                phase: 0,
                bytes: unit.into(),
                value: ValueSet::integers(Range::constant(value), unit * 8),
            }],
            background: Background::NOTHING,
        },
        None => Background::unknown(Tag::UNMODELLED).into(),
    }
}
