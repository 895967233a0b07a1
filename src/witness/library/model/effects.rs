//! The steps of a model that only touch memory.

use super::{Exact, Path};
use crate::domain::Direction;
use crate::models::{Filling, Primitive, Quantity};
use crate::witness::executor::{Outcome, Span, Text, Value, shadow};
use crate::witness::input::{Form, Source, key};
use crate::witness::library::heap;
use crate::witness::symbolic::{Taint, TermId};

impl Path<'_, '_> {
    pub(super) fn effect(&mut self, step: &Primitive<Exact>) -> Outcome<()> {
        match step {
            Primitive::AllowNull => self.allows_null = true,
            Primitive::SetsErrno => self.sets_errno = true,
            _ if self.is_dry => {}
            Primitive::Read {
                source,
                count,
                width,
            } => {
                let count = self.count(count);
                self.span(source, count, self.unit(*width), Direction::Read)?;
            }
            Primitive::Write {
                target,
                count,
                filling,
                width,
            } => {
                let (count, unit) = (self.count(count), self.unit(*width));
                let span = self.span(target, count, unit, Direction::Write)?;
                self.write(&span, count, filling, unit)?;
            }
            Primitive::Copy {
                target,
                source,
                count,
                width,
            } => {
                let (count, unit) = (self.count(count), self.unit(*width));
                let from = self.span(source, count, unit, Direction::Read)?;
                let to = self.span(target, count, unit, Direction::Write)?;
                self.machine.copy(&to, &from)?;
            }
            Primitive::Permute {
                target,
                count,
                size,
            } => {
                let (count, size) = (self.count(count), self.count(size));
                let span = self.span(target, count, size.bits as usize, Direction::Write)?;
                self.machine.forget(&span, self.visit.key)?;
            }
            Primitive::Store { address, value, ty } => {
                let (place, value) = (address.argument(), value.value);
                let bytes = self.number_of(&Quantity::Size(ty.clone()))?.clamp(1, 8) as usize;
                if !(self.allows_null && place.is_null()) {
                    self.has_effect = true;
                    self.machine
                        .store(place.operand, place.value, value, bytes)?;
                }
            }
            Primitive::Free { pointer } => {
                let pointer = pointer.argument();
                self.has_effect = true;
                heap::free(self.machine, pointer)?;
            }
            Primitive::Unmap { pointer, bytes } => {
                let (pointer, bytes) = (pointer.argument(), self.count(bytes));
                let buffer = self.machine.memory.buffer_of(pointer.value);
                if buffer.is_some_and(|own| {
                    own.is_live && own.base == pointer.value.bits && own.size <= bytes.bits
                }) {
                    heap::free(self.machine, pointer)?;
                }
            }
            Primitive::Share { pointer, .. } | Primitive::Escape { pointer } => {
                let pointer = pointer.value;
                self.machine.havoc(std::iter::once(pointer), self.visit.key);
            }
            Primitive::Callback {
                function,
                arguments,
            } => {
                let function = function.value;
                let arguments: Vec<Value> = arguments.iter().map(|own| own.value).collect();
                self.machine.rely_on(Taint::CHOICE.term());
                self.machine.call_back(function, &arguments)?;
            }
            Primitive::Clobber | Primitive::Concurrent { interrupts: false } => {
                self.machine.rely_on(Taint::CHOICE.term())
            }
            _ => {}
        }
        Ok(())
    }

    fn write(
        &mut self,
        span: &Span,
        count: Value,
        filling: &Filling<Exact>,
        unit: usize,
    ) -> Outcome<()> {
        let bytes = span.skipped + span.range.len();
        self.machine.charge_text(bytes)?;
        self.machine.charge(bytes as u64 / 16)?;
        let repeated = |character: &Text| Text {
            bytes: character
                .bytes
                .iter()
                .copied()
                .cycle()
                .take(bytes)
                .collect(),
            shadows: character
                .shadows
                .iter()
                .copied()
                .cycle()
                .take(bytes)
                .collect(),
        };
        let text = match filling {
            Filling::Unknown => {
                self.machine.fill(span, 0, TermId::NONE)?;
                return self
                    .machine
                    .forget(span, key((self.visit.key, span.range.start)));
            }
            Filling::Repeat(character) => {
                let character = character.value;
                repeated(&self.machine.encode(character, unit))
            }
            Filling::Input => {
                let request = self.machine.request(
                    Source::Choice(key((self.visit.key, span.range.start, "bytes"))),
                    Form::Bytes,
                );
                let mut text = self.machine.take(request, 0, bytes)?;
                let missing = shadow(self.machine.taint_term(Taint::CHOICE), 0);
                (text.len()..bytes).for_each(|_| text.push(0, missing));
                text
            }
            Filling::String | Filling::Line | Filling::Text => {
                // Whoever measures the text learns the count, so it has the count's origin.
                let letter = self
                    .machine
                    .depending(b'A'.into(), [count.term, Taint::CHOICE.term()]);
                let letter = self.made_up(letter);
                let mut text = repeated(&self.machine.encode(letter, unit));
                if !matches!(filling, Filling::Text)
                    && bytes as u64 == count.bits.saturating_mul(unit as u64)
                {
                    text.bytes[bytes.saturating_sub(unit)..].fill(0);
                }
                text
            }
        };
        self.machine.put(span, &text)
    }
}
