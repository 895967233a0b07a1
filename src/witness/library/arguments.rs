//! The arguments of a library call, and checked access to what they point to.

use crate::domain::Direction;
use crate::ir::{Operator, Type};
use crate::models::{Quantity, Scalar};
use crate::witness::executor::code::bits_of;
use crate::witness::executor::{Ending, Machine, Outcome, Role, Span, Text, UNSET_BYTE, Value};
use crate::witness::integer::signed;
use crate::witness::limits::MOST_BYTES;
use crate::witness::symbolic::Taint;

/// A `Text` takes five times its length while tracing.
pub const LONGEST_TEXT: usize = MOST_BYTES as usize / 8;

/// What `Scanned` holds for any wide character from this one up.
pub const OTHER_WIDE: u8 = 0xff;

#[derive(Clone, Copy, Debug)]
pub struct Argument {
    pub value: Value,
    /// The check that an access through it belongs to.
    pub operand: u32,
    pub ty: Type,
}

pub struct Call<'a> {
    pub arguments: &'a [Argument],
    /// The bytes of a character.
    pub unit: usize,
}

impl Argument {
    pub const NULL: Self = Self {
        value: Value::NULL,
        operand: u32::MAX,
        ty: Type::Pointer,
    };

    /// For a pointer that belongs to no check.
    pub fn internal(value: Value) -> Self {
        Self {
            value,
            ..Self::NULL
        }
    }

    pub fn with(self, value: Value) -> Self {
        Self { value, ..self }
    }

    pub fn plus(self, bytes: usize) -> Self {
        self.with(self.value.plus(bytes as u64))
    }

    pub fn is_null(self) -> bool {
        self.value.is_null()
    }
}

/// A call without a prototype may have too few.
impl std::ops::Index<usize> for Call<'_> {
    type Output = Argument;

    fn index(&self, index: usize) -> &Argument {
        self.arguments.get(index).unwrap_or(&Argument::NULL)
    }
}

/// The characters of a string, each in one byte, with the one at which the reading stopped.
#[derive(Default)]
pub struct Scanned {
    pub text: Text,
    /// Without that last one.
    pub length: usize,
}

impl Scanned {
    pub fn bytes(&self) -> &[u8] {
        &self.text.bytes[..self.length]
    }

    pub fn body(&self) -> Text {
        self.text.slice(0..self.length)
    }

    pub fn last(&self) -> Option<u8> {
        self.text.bytes.get(self.length).copied()
    }
}

impl Machine<'_> {
    pub(super) fn size(&mut self, argument: Argument) -> Value {
        self.resized(
            argument.value,
            bits_of(self.program, argument.ty),
            self.word,
            false,
        )
    }

    /// A signed argument that decides what the function does.
    pub(super) fn integer(&mut self, argument: Argument) -> i64 {
        self.rely_on(argument.value.term);
        signed(argument.value.bits, bits_of(self.program, argument.ty))
    }

    /// A product that does not fit is the greatest size.
    pub(super) fn times(&mut self, left: Value, right: Value) -> Value {
        let product = self.binary(Operator::Multiply, self.word, left, right);
        let exact = left
            .bits
            .checked_mul(right.bits)
            .filter(|own| *own <= self.address_mask);
        Value {
            bits: exact.unwrap_or(self.address_mask),
            ..product
        }
    }

    pub(super) fn span(
        &mut self,
        pointer: Argument,
        count: Value,
        unit: usize,
        direction: Direction,
    ) -> Outcome<Span> {
        let bytes = if unit == 1 {
            count
        } else {
            self.times(count, unit.into())
        };
        self.access(pointer.operand, pointer.value, bytes, direction)
    }

    pub(super) fn read(&mut self, source: Argument, bytes: Value) -> Outcome<Text> {
        let span = self.span(source, bytes, 1, Direction::Read)?;
        self.charge_text(span.range.len())?;
        Ok(self.get(&span))
    }

    /// To be called before a text of this length is made.
    pub(super) fn charge_text(&mut self, length: usize) -> Outcome<()> {
        if length > LONGEST_TEXT {
            return Err(Ending::Exhausted);
        }
        self.charge(length as u64 / 16)
    }

    /// A copy goes by way of a text, which is large only while tracing. Its access has been charged.
    pub(super) fn allow_copy(&self, bytes: usize) -> Outcome<()> {
        if self.is_tracing && bytes > 2 * LONGEST_TEXT {
            Err(Ending::Exhausted)
        } else {
            Ok(())
        }
    }

    /// Notes that what follows depends on the bytes of a text.
    pub(super) fn rely_on_text(&mut self, text: &Text) {
        let all = self.depending(0, text.terms());
        self.rely_on(all.term);
    }

    /// Notes that what follows is made up, if `is_inexact`.
    pub(super) fn assume_if(&mut self, is_inexact: bool) {
        if is_inexact {
            self.rely_on(Taint::ASSUMED.term());
        }
    }

    /// For a block that is not used whole at once, so that natively a fault may come elsewhere.
    pub(super) fn note_late_access(&mut self, block: Argument, bytes: Value) {
        let block = self.resolved(block.value);
        if !self
            .memory
            .extent(block.extent)
            .holds(block.bits, bytes.bits)
        {
            self.rely_on(Taint::CHOICE.term());
        }
    }

    /// A size or an offset on the target, if it is known.
    pub(super) fn layout(&mut self, quantity: &Quantity) -> Outcome<usize> {
        self.charge(60)?;
        match crate::prepass::points_to::bounds_of(self.program, quantity) {
            (low, high) if low == high => Ok(low as usize),
            _ => Err(Ending::Unsupported),
        }
    }

    pub(super) fn size_of(&mut self, ty: &str) -> Outcome<usize> {
        self.layout(&Quantity::Size(Scalar::declared(ty)))
    }

    /// `count` is the length of the text, with its term.
    pub(super) fn write(
        &mut self,
        target: Argument,
        text: &Text,
        count: Value,
        unit: usize,
    ) -> Outcome<()> {
        let span = self.span(target, count, unit, Direction::Write)?;
        if unit == 1 {
            return self.put(&span, text);
        }
        self.charge_text(text.len() * unit)?;
        self.charge(text.len() as u64)?;
        let mut wide = Text::default();
        for index in 0..text.len() {
            let byte = self.byte_value(text, index);
            let character = self.resized(byte, 8, unit as u8 * 8, false);
            wide.append(&self.encode(character, unit));
        }
        self.put(&span, &wide)
    }

    /// Writes a text of this `length`, and a null.
    pub(super) fn write_string(
        &mut self,
        target: Argument,
        mut text: Text,
        length: Value,
        unit: usize,
    ) -> Outcome<()> {
        text.push(0, 0);
        self.write(target, &text, length.plus(1), unit)
    }

    /// Looks at characters up to the first that `stops`, the `limit` or the end of the buffer, with no check.
    pub(super) fn peek(
        &mut self,
        string: Value,
        unit: usize,
        limit: u64,
        stops: impl Fn(u8) -> bool,
    ) -> Outcome<Scanned> {
        // In growing steps, so that a huge buffer with no such character is paid for as it is read.
        let mut reach = 4096;
        loop {
            let seen = self.peek_within(string, unit, limit.min(reach as u64), &stops)?;
            if unit == 1 && self.make_characters(string, seen.text.len())? {
                continue;
            }
            if seen.length < reach {
                return Ok(seen);
            }
            reach *= 4;
            self.charge_text(reach * unit)?;
        }
    }

    fn peek_within(
        &mut self,
        string: Value,
        unit: usize,
        limit: u64,
        stops: impl Fn(u8) -> bool,
    ) -> Outcome<Scanned> {
        let string = self.resolved(string);
        let Some(buffer) = self
            .memory
            .buffer_of(string)
            .filter(|own| own.is_live && own.role != Role::Device)
        else {
            return Ok(Scanned::default());
        };
        let start = string.bits.wrapping_sub(buffer.base);
        let room = (buffer.size.saturating_sub(start) / unit as u64).min(limit) as usize;
        let start = start as usize;
        let character = |index: usize| {
            let bytes =
                (start + index * unit..)
                    .take(unit)
                    .map(|offset| match buffer.byte(offset) {
                        UNSET_BYTE if !buffer.is_known(offset) => 0,
                        byte => byte,
                    });
            let mut held = [0; 8];
            held.iter_mut()
                .zip(bytes)
                .for_each(|(own, byte)| *own = byte);
            u8::try_from(self.decode(&held[..unit])).unwrap_or(OTHER_WIDE)
        };
        let mut bytes = Vec::new();
        let held = buffer.data.get(start..).unwrap_or_default();
        if unit == 1 && buffer.lazy.is_none() {
            let held = &held[..held.len().min(room)];
            bytes.extend(
                &held[..held
                    .iter()
                    .position(|byte| stops(*byte))
                    .unwrap_or(held.len())],
            );
        }
        let mut length = bytes.len();
        while length < room {
            bytes.push(character(length));
            if stops(bytes[length]) {
                break;
            }
            length += 1;
        }
        let mut text = Text {
            bytes,
            shadows: Vec::new(),
        };
        if self.is_tracing && text.len() > 0 {
            let span = Span {
                buffer: self.memory.extent(string.extent).buffer,
                range: start..start + text.len() * unit,
                skipped: 0,
            };
            let lowest = if self.program.target.big_endian {
                unit - 1
            } else {
                0
            };
            text.shadows = self
                .get(&span)
                .shadows
                .into_iter()
                .skip(lowest)
                .step_by(unit)
                .collect();
        }
        self.charge(8 + length as u64 / 4)?;
        Ok(Scanned { text, length })
    }

    /// Checks a read of the characters that `peek` has seen, and of one more where it ran out of buffer.
    pub(super) fn touch(
        &mut self,
        string: Argument,
        seen: &Scanned,
        unit: usize,
        limit: u64,
    ) -> Outcome<()> {
        let count = (seen.length as u64 + 1).min(limit);
        let pointer = self.resolved(string.value);
        let is_inside = self
            .memory
            .extent(pointer.extent)
            .holds(pointer.bits, count * unit as u64);
        let count = match is_inside {
            true => Value::number(count),
            false => self.depending(count, seen.text.terms()),
        };
        self.span(string, count, unit, Direction::ReadString)?;
        if self.state.is_stopping {
            Err(Ending::Fault)
        } else {
            Ok(())
        }
    }

    pub(super) fn scan_until(
        &mut self,
        string: Argument,
        unit: usize,
        limit: u64,
        stops: impl Fn(u8) -> bool,
    ) -> Outcome<Scanned> {
        let seen = self.peek(string.value, unit, limit, stops)?;
        self.touch(string, &seen, unit, limit)?;
        Ok(seen)
    }

    pub(super) fn string(&mut self, string: Argument, unit: usize) -> Outcome<Scanned> {
        self.scan_until(string, unit, u64::MAX, |byte| byte == 0)
    }

    /// With its term.
    pub(super) fn length(&mut self, string: &Scanned) -> Value {
        match string.text.shadows.is_empty() {
            true => string.length.into(),
            false => self.length_value(&string.text, string.length),
        }
    }

    /// The address of the character at which the reading stopped.
    pub(super) fn end_of(&mut self, string: Argument, seen: &Scanned, unit: usize) -> Value {
        let length = self.length(seen);
        let bytes = self.times(length, unit.into());
        self.moved(string.value, bytes)
    }

    pub(super) fn load_pointer(&mut self, place: Argument) -> Outcome<Value> {
        self.load(place.operand, place.value, (self.word / 8).into(), true)
    }

    pub(super) fn store_word(&mut self, place: Argument, value: Value) -> Outcome<()> {
        self.store(place.operand, place.value, value, (self.word / 8).into())
    }

    pub(super) fn store_int(&mut self, place: Argument, value: Value) -> Outcome<()> {
        self.store(place.operand, place.value, value, (self.int / 8).into())
    }

    pub(super) fn load_int(&mut self, place: Argument) -> Outcome<i64> {
        let value = self.load(place.operand, place.value, (self.int / 8).into(), false)?;
        self.rely_on(value.term);
        Ok(signed(value.bits, self.int))
    }
}
