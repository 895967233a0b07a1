//! Reading and writing memory with all that goes with it: terms, pointers and bytes that are not made yet.
//!
//! The interpreter does the common loads and stores itself, and comes here for the rest.

use super::check::Span;
use super::memory::{Buffer, Role};
use super::value::{ExtentId, Value};
use super::{Machine, Outcome};
use crate::domain::Direction;
use crate::ir::Operator;
use crate::witness::integer::mask;
use crate::witness::limits::SLOW_STEP;
use crate::witness::symbolic::{Taint, TermId, Terms};

/// A load beyond so many bytes does not make its buffer grow.
const QUICK_BYTES: usize = 1 << 16;

/// The bytes of a string or a block, outside any buffer.
#[derive(Clone, Debug, Default)]
pub struct Text {
    pub bytes: Vec<u8>,
    /// The shadows of a prefix of them.
    pub shadows: Vec<u32>,
}

/// A byte's shadow names a term, and which byte of that it is, from the lowest.
pub fn shadow(term: TermId, byte: usize) -> u32 {
    if term.is_none() {
        0
    } else {
        term.0 << 3 | byte as u32
    }
}

pub fn shadow_term(shadow: u32) -> TermId {
    TermId(shadow >> 3)
}

impl Text {
    pub fn len(&self) -> usize {
        self.bytes.len()
    }

    pub fn shadow(&self, index: usize) -> u32 {
        self.shadows.get(index).copied().unwrap_or(0)
    }

    pub fn terms(&self) -> impl Iterator<Item = TermId> + use<'_> {
        self.shadows.iter().map(|own| shadow_term(*own))
    }

    pub fn push(&mut self, byte: u8, shadow: u32) {
        if shadow != 0 {
            self.shadows.resize(self.bytes.len(), 0);
            self.shadows.push(shadow);
        }
        self.bytes.push(byte);
    }

    pub fn append(&mut self, other: &Self) {
        if !other.shadows.is_empty() {
            self.shadows.resize(self.bytes.len(), 0);
            self.shadows.extend(&other.shadows);
        }
        self.bytes.extend(&other.bytes);
    }

    pub fn truncate(&mut self, length: usize) {
        self.bytes.truncate(length);
        self.shadows.truncate(length);
    }

    pub fn slice(&self, range: std::ops::Range<usize>) -> Self {
        let clip = |index: usize| index.min(self.shadows.len());
        Self {
            shadows: self.shadows[clip(range.start)..clip(range.end)].into(),
            bytes: self.bytes[range].into(),
        }
    }
}

impl From<&[u8]> for Text {
    fn from(bytes: &[u8]) -> Self {
        Self {
            bytes: bytes.into(),
            shadows: Vec::new(),
        }
    }
}

impl Buffer {
    fn shadow(&self, offset: usize) -> u32 {
        match self.terms.get(offset) {
            _ if !self.is_known(offset) => shadow(Taint::ASSUMED.term(), 0),
            Some(own) => *own,
            None => shadow(self.fill_taint().term(), 0),
        }
    }

    fn shadows_mut(&mut self, range: std::ops::Range<usize>) -> &mut [u32] {
        if self.terms.len() < range.end {
            self.terms
                .resize(range.end, shadow(self.fill_taint().term(), 0));
        }
        &mut self.terms[range]
    }
}

impl Machine<'_> {
    pub(super) fn byte_taint(&self, buffer: &Buffer, offset: usize) -> Taint {
        self.trace.terms[shadow_term(buffer.shadow(offset))].taint
    }

    /// The value of one byte of a text.
    pub fn byte_value(&mut self, text: &Text, index: usize) -> Value {
        let byte = text.bytes[index];
        Value::with_term(byte.into(), self.joined(&[byte], &[text.shadow(index)]))
    }

    /// The number in so many bytes of the target's order.
    pub fn decode(&self, bytes: &[u8]) -> u64 {
        let shift = |number: u64, byte: &u8| number << 8 | u64::from(*byte);
        match self.program.target.big_endian {
            true => bytes.iter().fold(0, shift),
            false => bytes.iter().rev().fold(0, shift),
        }
    }

    /// Which byte of a number lies at an index, from the lowest.
    fn significance(&self, index: usize, bytes: usize) -> usize {
        if self.program.target.big_endian {
            bytes - 1 - index
        } else {
            index
        }
    }

    pub fn encode(&mut self, value: Value, bytes: usize) -> Text {
        let term = match Terms::is_bare(value.term) {
            true => value.term,
            false => self.derived([(value, bytes as u8 * 8)], |_, [term]| term),
        };
        let mut text = Text::default();
        for index in 0..bytes {
            let byte = self.significance(index, bytes);
            text.push((value.bits >> (8 * byte)) as u8, shadow(term, byte));
        }
        text
    }

    /// The term of the number in some bytes.
    fn joined(&mut self, bytes: &[u8], shadows: &[u32]) -> TermId {
        let (first, bits) = (shadow_term(shadows[0]), bytes.len() as u8 * 8);
        let places = || (0..bytes.len()).map(|index| self.significance(index, bytes.len()));
        let is_whole = places()
            .zip(shadows)
            .all(|(byte, own)| *own == shadow(first, byte));
        if is_whole && (Terms::is_bare(first) || self.trace.terms[first].bits == bits) {
            return first;
        }
        let mut whole = Value::NULL;
        for (index, place) in places().collect::<Vec<_>>().into_iter().enumerate() {
            let term = shadow_term(shadows[index]);
            let mut byte = Value::with_term(bytes[index].into(), term);
            if !Terms::is_bare(term) {
                let own = self.trace.terms[term];
                let (from, count) = (
                    Value::with_term(own.value, term),
                    Value::number(u64::from(shadows[index] & 7) * 8),
                );
                byte = self.binary(
                    Operator::ShiftRight { signed: false },
                    own.bits,
                    from,
                    count,
                );
                byte = self.resized(byte, own.bits, 8, false);
            }
            let wide = self.resized(byte, 8, bits, false);
            let shifted = self.binary(Operator::ShiftLeft, bits, wide, Value::from(8 * place));
            whole = if index == 0 {
                shifted
            } else {
                self.binary(Operator::Or, bits, whole, shifted)
            };
        }
        whole.term
    }

    pub fn load(
        &mut self,
        operand: u32,
        pointer: Value,
        bytes: usize,
        is_pointer: bool,
    ) -> Outcome<Value> {
        let span = self.access(operand, pointer, bytes.into(), Direction::Read)?;
        if span.range.len() < bytes {
            // What lies outside is not the search's to choose.
            let garbage = self.decode(&[self.memory.garbage; 8][..bytes]);
            return Ok(Value::with_term(garbage, self.taint_term(Taint::UNSET)));
        }
        let buffer = &self.memory.buffers[span.buffer as usize];
        if buffer.role == Role::Device {
            return self.read_device(pointer.bits, bytes, is_pointer);
        }
        if span.range.clone().any(|offset| !buffer.is_known(offset)) {
            self.make_contents(&span, is_pointer)?;
        }
        // The next load here is to be quick.
        if (self.memory.buffers[span.buffer as usize].data.len()..QUICK_BYTES)
            .contains(&(span.range.end - 1))
        {
            self.memory.modify_up_to(span.buffer, span.range.end)?;
        }
        self.memory.work += SLOW_STEP;
        let buffer = &self.memory.buffers[span.buffer as usize];
        let mut held = [0; 8];
        (held.iter_mut().zip(span.range.clone()))
            .for_each(|(byte, offset)| *byte = buffer.byte(offset));
        let mut value = Value::number(self.decode(&held[..bytes]));
        if is_pointer {
            let stored = buffer.pointer_in(span.range.start >> self.word_shift, value.bits);
            value.extent = stored.unwrap_or(self.resolved(value).extent);
        }
        if self.is_tracing {
            let shadows: smallvec::SmallVec<[u32; 8]> =
                span.range.map(|offset| buffer.shadow(offset)).collect();
            value.term = self.joined(&held[..bytes], &shadows);
            // Input that lies at a place that input has chosen is still that input. An entry of a table is not.
            let is_input = !value.term.is_none();
            let matters = |term: &TermId| {
                !is_input
                    || self.trace.terms[*term]
                        .taint
                        .has(Taint::ASSUMED | Taint::UNSET)
            };
            let addresses: smallvec::SmallVec<[TermId; 2]> =
                self.address_terms(pointer).filter(matters).collect();
            if !addresses.is_empty() {
                value.term = self
                    .depending(value.bits, addresses.into_iter().chain([value.term]))
                    .term;
            }
        }
        Ok(value)
    }

    pub fn store(
        &mut self,
        operand: u32,
        pointer: Value,
        value: Value,
        bytes: usize,
    ) -> Outcome<()> {
        let span = self.access(operand, pointer, bytes.into(), Direction::Write)?;
        if span.range.len() == bytes
            && self.memory.buffers[span.buffer as usize].role != Role::Device
        {
            self.put_value(&span, value)?;
        }
        Ok(())
    }

    pub(super) fn put_value(&mut self, span: &Span, value: Value) -> Outcome<()> {
        let bytes = span.range.len();
        if self.is_careful {
            let text = self.encode(
                Value {
                    bits: value.bits & mask(bytes as u8 * 8),
                    ..value
                },
                bytes,
            );
            self.put(span, &text)?;
        } else {
            let buffer = self.memory.modify_up_to(span.buffer, span.range.end)?;
            buffer.data[span.range.clone()].copy_from_slice(&value.bits.to_le_bytes()[..bytes]);
            buffer.set_known(span.range.clone(), true);
        }
        if bytes == 1 << self.word_shift {
            let word = span.range.start >> self.word_shift;
            self.memory
                .modify(span.buffer)
                .set_pointer(word, (value.extent, value.bits as u32));
        }
        Ok(())
    }

    /// Writes the part of a text that a span covers.
    pub fn put(&mut self, span: &Span, text: &Text) -> Outcome<()> {
        if span.range.is_empty() || self.memory.buffers[span.buffer as usize].role == Role::Device {
            return Ok(());
        }
        let buffer = self.memory.modify_up_to(span.buffer, span.range.end)?;
        buffer.data[span.range.clone()]
            .copy_from_slice(&text.bytes[span.skipped..][..span.range.len()]);
        buffer.set_known(span.range.clone(), true);
        if self.is_tracing {
            let shadows = buffer.shadows_mut(span.range.clone()).iter_mut();
            shadows
                .zip(span.skipped..)
                .for_each(|(own, index)| *own = text.shadow(index));
        }
        Ok(())
    }

    pub fn fill(&mut self, span: &Span, byte: u8, term: TermId) -> Outcome<()> {
        if span.range.is_empty() || self.memory.buffers[span.buffer as usize].role == Role::Device {
            return Ok(());
        }
        let buffer = self.memory.modify_up_to(span.buffer, span.range.end)?;
        buffer.data[span.range.clone()].fill(byte);
        buffer.set_known(span.range.clone(), true);
        if self.is_tracing {
            buffer.shadows_mut(span.range.clone()).fill(shadow(term, 0));
        }
        Ok(())
    }

    /// The bytes of a span. Those that are not made yet are taken as they are.
    pub fn get(&self, span: &Span) -> Text {
        let Some(buffer) = self.memory.buffers.get(span.buffer as usize) else {
            return Text::default();
        };
        let clip = |index: usize| index.min(buffer.data.len());
        let mut text = Text::from(&buffer.data[clip(span.range.start)..clip(span.range.end)]);
        text.bytes.resize(span.range.len(), buffer.fill);
        if self.is_tracing {
            text.shadows = span
                .range
                .clone()
                .map(|offset| buffer.shadow(offset))
                .collect();
        }
        text
    }

    /// Like `memmove`, between spans of one access each.
    pub fn copy(&mut self, target: &Span, source: &Span) -> Outcome<()> {
        let first = target.skipped.max(source.skipped);
        let end = (target.skipped + target.range.len()).min(source.skipped + source.range.len());
        if first >= end {
            return Ok(());
        }
        let part = |span: &Span| {
            let start = span.range.start + first - span.skipped;
            Span {
                buffer: span.buffer,
                range: start..start + end - first,
                skipped: 0,
            }
        };
        let (target, source) = (part(target), part(source));
        if (end - first) as u64 > crate::witness::limits::MOST_BYTES {
            return Err(super::Ending::Exhausted);
        }
        let (from, shift) = (
            &self.memory.buffers[source.buffer as usize],
            self.word_shift,
        );
        let words = |span: &Span| span.range.start.div_ceil(1 << shift)..span.range.end >> shift;
        let is_aligned = (source.range.start ^ target.range.start).trailing_zeros() >= shift.into();
        let pointers = from
            .pointers
            .iter()
            .take(words(&source).end)
            .skip(words(&source).start);
        let pointers: smallvec::SmallVec<[(ExtentId, u32); 8]> =
            pointers.filter(|_| is_aligned).copied().collect();
        let unknown = from.lazy.as_ref().map(|lazy| {
            let is_known: Vec<bool> = source
                .range
                .clone()
                .map(|offset| from.is_known(offset))
                .collect();
            (
                crate::witness::input::key((lazy.key, source.range.start)),
                lazy.depth,
                is_known,
            )
        });
        let text = self.get(&source);
        self.put(&target, &text)?;
        let buffer = self.memory.modify(target.buffer);
        let stale = buffer
            .pointers
            .iter_mut()
            .take(words(&target).end)
            .skip(words(&target).start);
        stale.for_each(|own| own.0 = ExtentId::NONE);
        words(&target)
            .zip(pointers)
            .for_each(|(word, entry)| buffer.set_pointer(word, entry));
        if let Some((key, depth, is_known)) = unknown.filter(|own| own.2.contains(&false)) {
            self.memory.work += is_known.len() as u64;
            let buffer = self.make_lazy(target.buffer, key, depth);
            for (offset, _) in target.range.zip(is_known).filter(|own| !own.1) {
                buffer.set_known(offset..offset + 1, false);
            }
        }
        Ok(())
    }

    /// For a value that has only a taint.
    pub fn taint_term(&self, taint: Taint) -> TermId {
        if self.is_tracing {
            taint.term()
        } else {
            TermId::NONE
        }
    }
}
