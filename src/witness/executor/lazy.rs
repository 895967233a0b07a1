//! State that is made on first use, as in under-constrained execution: what a caller, unknown code or the
//! rest of the program has left in memory. Each value is a source of its own, which the search can change.

use super::check::Span;
use super::memory::{Buffer, Lazy, Role, UNSET_BYTE};
use super::value::{ExtentId, Value};
use super::{Machine, Outcome};
use crate::domain::memory::Origin;
use crate::witness::input::{Form, Source, key};
use crate::witness::limits::{DEEPEST_LAZY_POINTER, MOST_SOURCES};
use crate::witness::symbolic::Taint;

/// How many pointers deep unknown code is taken to write.
const DEEPEST_HAVOC: u32 = 3;

impl Machine<'_> {
    /// A pointer into a buffer of unknown size and contents.
    pub fn lazy_buffer(&mut self, origin: Origin, key: u64, depth: u8) -> Outcome<Value> {
        // There is room before it for a header.
        let (before, size) = match self.word {
            64.. => (128, 1 << 20),
            32.. => (128, 1 << 17),
            _ => (8, 520),
        };
        let pointer = self.memory.allocate(origin, size, 0)?;
        let buffer = self.memory.newest();
        buffer.role = Role::Unsized;
        buffer.lazy = Some(Box::new(Lazy {
            key,
            depth,
            is_known: Vec::new(),
            is_rest_known: false,
        }));
        Ok(pointer.plus(before))
    }

    /// Null or a lazy buffer, as the search chooses.
    pub fn lazy_pointer(&mut self, origin: Origin, key: u64, depth: u8) -> Outcome<Value> {
        let default = u64::from(depth < DEEPEST_LAZY_POINTER);
        let is_set = self.choose(Source::Assumed(key), default, 1);
        self.rely_on(is_set.term);
        match is_set.bits == 1 && depth <= 2 * DEEPEST_LAZY_POINTER {
            true => self.lazy_buffer(origin, key, depth + 1),
            false => Ok(Value::with_term(0, self.taint_term(Taint::ASSUMED))),
        }
    }

    /// Lets bytes of the buffer be marked as not made yet.
    pub(super) fn make_lazy(&mut self, index: u32, key: u64, depth: u8) -> &mut Buffer {
        let buffer = self.memory.modify(index);
        buffer.lazy.get_or_insert_with(|| {
            Box::new(Lazy {
                key,
                depth,
                is_known: Vec::new(),
                is_rest_known: true,
            })
        });
        buffer
    }

    /// The bytes of a span may hold anything. Unless the search chooses otherwise, they stay as they are.
    pub fn forget(&mut self, span: &Span, key: u64) -> Outcome<()> {
        if !span.range.is_empty() && self.memory.buffers[span.buffer as usize].role != Role::Device
        {
            self.charge(span.range.len() as u64 / 8)?;
            // This counts the marks, which are kept for all bytes up to the span, against the limit on memory.
            self.memory.modify_up_to(span.buffer, span.range.end)?;
            self.make_lazy(span.buffer, key, 1)
                .set_known(span.range.clone(), false);
        }
        Ok(())
    }

    /// The same for a whole buffer.
    pub fn forget_buffer(&mut self, index: u32, key: u64) {
        let buffer = &self.memory.buffers[index as usize];
        let is_forgotten =
            (buffer.lazy.as_ref()).is_some_and(|own| !own.is_rest_known && own.is_known.is_empty());
        let is_state =
            matches!(buffer.role, Role::Plain | Role::Unsized) && !self.is_input_variable(index);
        if buffer.is_live && is_state && !is_forgotten {
            let depth = buffer.lazy.as_ref().map_or(0, |own| own.depth);
            let lazy = Lazy {
                key,
                depth,
                is_known: Vec::new(),
                is_rest_known: false,
            };
            self.memory.modify(index).lazy = Some(Box::new(lazy));
        }
    }

    /// Unknown code has been given these pointers.
    pub fn havoc(&mut self, pointers: impl Iterator<Item = Value>, salt: u64) {
        let mut pending: Vec<(ExtentId, u32)> = pointers.map(|own| (own.extent, 0)).collect();
        let mut seen = Vec::new();
        while let Some((extent, depth)) = pending.pop() {
            let index = self.memory.extent(extent).buffer;
            if extent == ExtentId::NONE || seen.contains(&index) {
                continue;
            }
            seen.push(index);
            self.memory.work += 20 + seen.len() as u64 / 4;
            self.forget_buffer(index, key((salt, seen.len())));
            let held = self.memory.buffers[index as usize].pointers.iter();
            pending.extend(
                held.filter(|_| depth < DEEPEST_HAVOC)
                    .map(|own| (own.0, depth + 1)),
            );
        }
    }

    /// Gives values to the first bytes of a string that have none. Says whether there were any.
    pub fn make_characters(&mut self, string: Value, count: usize) -> Outcome<bool> {
        /// The rest of a longer string is taken as it is.
        const MOST: usize = 24;
        let string = self.resolved(string);
        let Some(buffer) = self
            .memory
            .buffer_of(string)
            .filter(|own| own.lazy.is_some())
        else {
            return Ok(false);
        };
        let start = string.bits.wrapping_sub(buffer.base) as usize;
        let unknown = Vec::from_iter(
            (0..count.min(MOST))
                .map(|index| start + index)
                .filter(|own| !buffer.is_known(*own)),
        );
        for offset in &unknown {
            self.make_contents(
                &Span {
                    range: *offset..offset + 1,
                    ..self.whole_span(string)
                },
                false,
            )?;
        }
        Ok(!unknown.is_empty())
    }

    /// Gives a value to the bytes of a load that have none.
    pub(super) fn make_contents(&mut self, span: &Span, is_pointer: bool) -> Outcome<()> {
        if self.state.requests.len() > MOST_SOURCES {
            return Err(super::Ending::Exhausted);
        }
        self.memory.work += 30;
        let buffer = &self.memory.buffers[span.buffer as usize];
        let lazy = buffer
            .lazy
            .as_ref()
            .expect("only a lazy buffer has unknown bytes");
        let (own_key, depth) = (key((lazy.key, span.range.start)), lazy.depth);
        if span.range.len() > 1 && span.range.clone().any(|offset| buffer.is_known(offset)) {
            let unknown: Vec<usize> = span
                .range
                .clone()
                .filter(|offset| !buffer.is_known(*offset))
                .collect();
            return unknown.into_iter().try_for_each(|offset| {
                self.make_contents(
                    &Span {
                        range: offset..offset + 1,
                        ..span.clone()
                    },
                    false,
                )
            });
        }
        let held: Vec<u8> = span
            .range
            .clone()
            .map(|offset| buffer.byte(offset))
            .collect();
        let is_unset = buffer.is_unset && held.iter().all(|byte| *byte == UNSET_BYTE);
        let old = if is_unset { 0 } else { self.decode(&held) };
        let stored = buffer.pointer_in(span.range.start >> self.word_shift, old);
        // The key tells the start of an execution from a call of unknown code.
        let is_steady = matches!(buffer.origin, Origin::Global(id)
            if old != 0 && lazy.key == key(id) && self.steady.holds(self.site(), id, span.range.start));
        let value = match (is_pointer, stored) {
            _ if is_steady => Value {
                extent: stored.unwrap_or_default(),
                ..Value::number(old)
            },
            // It may point elsewhere by now, so no fault is reported through it.
            (true, Some(extent)) => Value {
                bits: old,
                extent,
                term: self.taint_term(Taint::ASSUMED),
            },
            (true, None) => self.lazy_pointer(Origin::Mixed, own_key, depth)?,
            (false, _) => self.choose(Source::Assumed(own_key), old, held.len() as u8 * 8),
        };
        self.put_value(span, value)
    }

    /// Each load of a register takes the next bytes of its source. After them its bits are all set and all
    /// clear by turns, which ends a wait for a flag.
    pub fn read_device(&mut self, address: u64, bytes: usize, is_pointer: bool) -> Outcome<Value> {
        if is_pointer {
            return self.lazy_pointer(Origin::Mixed, key(address), 1);
        }
        let request = self.request(Source::Device(address), Form::Bytes);
        let text = self.take(request, self.state.requests[request].used, bytes)?;
        let mut value = Value::NULL;
        for index in 0..text.len() {
            let byte = self.byte_value(&text, index);
            let wide = self.resized(byte, 8, bytes as u8 * 8, false);
            let shifted = self.binary(
                crate::ir::Operator::ShiftLeft,
                bytes as u8 * 8,
                wide,
                Value::from(8 * index),
            );
            value = self.binary(crate::ir::Operator::Or, bytes as u8 * 8, value, shifted);
        }
        if text.len() == 0 {
            let idle = if self.state.empty_reads.is_multiple_of(3) {
                crate::witness::integer::mask(bytes as u8 * 8)
            } else {
                0
            };
            value = Value::with_term(idle, self.taint_term(Taint::CHOICE));
        }
        Ok(value)
    }
}
