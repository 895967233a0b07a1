//! What `printf` and `scanf` have in common: the text of a format, and its arguments.

use super::expression::exact;
use super::{Call, Path, Term, slot};
use crate::domain::memory::{StridedRead, clamped};
use crate::domain::{Direction, Nullness, Pointer, State, Tag, Value};
use crate::ir::Type;
use crate::limits;
use crate::models::format::Modifier;
use crate::models::{Constant, FormatArguments, Quantity, Variable, Width};
use crate::transfer::arguments::listed;
use crate::transfer::read::Reading;

/// An argument of a format.
pub(super) struct Argument {
    /// Holds its value.
    pub variable: Variable,
    /// The argument of the call on which it is checked.
    pub operand: Option<u32>,
}

impl Call<'_> {
    /// Reads a format. Each path has its characters, where they are constant.
    pub(super) fn read_format(
        &mut self,
        path: Path,
        format: &Term,
        width: Width,
    ) -> Vec<(Path, Option<Vec<u32>>)> {
        let unit = self.unit(width);
        let mut cases = Vec::new();
        for (path, pointer) in self.focus(path, format) {
            let tag = path.tag;
            for (path, _) in self.measure(path, self.operand(format), &pointer, None, unit) {
                let text = self.constant_text(&path.state, &pointer, unit);
                let text = text.filter(|text| !self.is_microsoft_dialect(text, width));
                cases.push((Path { tag, ..path }, text));
            }
        }
        cases
    }

    /// The path on which glibc refuses a null format, with the result -1.
    pub(super) fn refused_format(
        &self,
        path: &mut Path,
        format: &Term,
        result: Variable,
    ) -> Option<Path> {
        let pointer = self.evaluate(path, format).to_pointer();
        // A format that is unknown can fail anyway.
        if pointer.null == Nullness::Never || pointer.unknown.is_some() {
            return None;
        }
        let mut path = path.clone();
        path.state.set(slot(result), exact(-1));
        Some(Path {
            inner_null: true,
            ..path
        })
    }

    /// On Windows `%I64d` is a length modifier, and `%s` in a wide format takes a wide string.
    fn is_microsoft_dialect(&self, text: &[u32], width: Width) -> bool {
        let has_modifier = |conversion: &[u32]| {
            let mut characters = conversion.iter().filter_map(|&code| char::from_u32(code));
            characters.find(char::is_ascii_alphabetic) == Some('I')
        };
        let mut conversions = text.split(|&code| code == u32::from('%')).skip(1);
        conversions.any(|conversion| width == Width::Wide || has_modifier(conversion))
            && self.bounds(&Quantity::Constant(Constant::Windows)).0 == 1
    }

    fn constant_text(&self, state: &State, pointer: &Pointer, unit: u8) -> Option<Vec<u32>> {
        let target = pointer.single()?;
        let buffer = state.buffer(self.scope.world, target.buffer)?;
        let start = clamped(
            state
                .numbers()
                .constant(&target.offset)
                .filter(|offset| *offset >= 0)?,
        );
        let big_endian = self.scope.world.program.target.big_endian;
        let mut text = Vec::new();
        for first in (start..start + limits::FORMAT_LENGTH).step_by(unit.into()) {
            match buffer.contents.constant(StridedRead {
                first,
                last: first,
                stride: 1,
                bytes: unit.into(),
                signed: false,
                big_endian,
            })? {
                0 => return Some(text),
                character => text.push(character as u32),
            }
        }
        None
    }

    /// A variable of the format's own, after those of the model.
    pub(super) fn spare_variable(&self, index: usize) -> Variable {
        self.model.variables + index
    }

    /// Puts the arguments that a format uses into variables. One that is missing is unknown, and is checked on the format.
    pub(super) fn bind_arguments(
        &mut self,
        path: &mut Path,
        format: &Term,
        arguments: &FormatArguments<Term>,
        readings: &[Option<Reading>],
    ) -> Vec<Argument> {
        let first = self.model.parameters.len();
        let (values, shared_operand) = match arguments {
            FormatArguments::Variadic => (
                self.arguments
                    .iter()
                    .skip(first)
                    .map(|argument| self.scope.value(&path.state, argument))
                    .collect(),
                None,
            ),
            FormatArguments::List(list) => {
                let pointer = self.evaluate(path, list).to_pointer();
                let values =
                    listed(self.scope, &mut path.state, &pointer, readings).unwrap_or_default();
                self.use_up(path, &pointer);
                (values, self.operand(list))
            }
        };
        let bind = |index: usize| {
            let variable = self.spare_variable(2 + index);
            let value: Option<&Value> = values.get(index);
            path.state.set(
                slot(variable),
                value
                    .cloned()
                    .unwrap_or(Value::Unknown(Tag::UNKNOWN_CALLER)),
            );
            let own = value
                .map(|_| (first + index) as u32)
                .or(self.operand(format));
            Argument {
                variable,
                operand: shared_operand.or(own),
            }
        };
        (0..readings.len()).map(bind).collect()
    }

    /// The callee moves a `va_list` on.
    fn use_up(&self, path: &mut Path, list: &Pointer) {
        list.targets.iter().for_each(|target| {
            path.state
                .overwrite(self.scope.world, target.buffer, Tag::UNKNOWN_CALLEE)
        });
    }

    /// A format that the analysis cannot read may do anything to its arguments, and may ask for more.
    pub(super) fn unknown_format(
        &mut self,
        path: &mut Path,
        format: &Term,
        arguments: &FormatArguments<Term>,
    ) {
        let world = self.scope.world;
        let unknown = Pointer::unknown(Tag::UNKNOWN_FORMAT);
        self.touch(
            path,
            self.operand(format),
            &unknown,
            &1.into(),
            Direction::Read,
        );
        match arguments {
            FormatArguments::Variadic => {
                for (index, argument) in self
                    .arguments
                    .iter()
                    .enumerate()
                    .skip(self.model.parameters.len())
                    .filter(|entry| self.scope.type_of(entry.1) == Type::Pointer)
                {
                    self.touch(
                        path,
                        Some(index as u32),
                        &unknown,
                        &1.into(),
                        Direction::Read,
                    );
                    let pointer = self.scope.value(&path.state, argument).to_pointer();
                    // It may print the address.
                    path.state
                        .escape_value(world, &Value::Pointer(pointer.clone()));
                    self.use_up(path, &pointer);
                    pointer
                        .unknown
                        .into_iter()
                        .for_each(|_| self.scope.clobber(&mut path.state, Tag::UNKNOWN_FORMAT));
                }
            }
            FormatArguments::List(list) => {
                self.touch(
                    path,
                    self.operand(list),
                    &unknown,
                    &1.into(),
                    Direction::Read,
                );
                let pointer = self.evaluate(path, list).to_pointer();
                self.use_up(path, &pointer);
                self.scope.clobber(&mut path.state, Tag::UNKNOWN_FORMAT);
            }
        }
    }

    /// The size of the integer that a length modifier names.
    pub(super) fn integer_bytes(&self, modifier: Modifier) -> u8 {
        let target = &self.scope.world.program.target;
        match modifier {
            Modifier::Char => 1,
            Modifier::Short => 2,
            Modifier::None => target.int_bytes,
            Modifier::Long => target.long_bytes,
            Modifier::Size => target.pointer_bytes,
            Modifier::LongLong | Modifier::LongDouble => 8,
        }
    }

    /// The size of the characters of a `%s` or a `%c`.
    pub(super) fn character_bytes(&self, modifier: Modifier) -> u8 {
        self.unit(if modifier == Modifier::Long {
            Width::Wide
        } else {
            Width::Narrow
        })
    }
}
