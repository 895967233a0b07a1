//! How an execution draws on its input.

use std::ops::Range;

use super::contents::{Text, shadow, shadow_term};
use super::value::Value;
use super::{Ending, Machine, Outcome};
use crate::witness::input::{Form, Request, Source, key, number};
use crate::witness::integer::mask;
use crate::witness::limits::{LONGEST_INPUT, MOST_EMPTY_READS};
use crate::witness::symbolic::{Encoding, Happening, Mishap, Splice, Taint, TermId, Variable};

impl Machine<'_> {
    /// The index of the source's entry in `State::requests`.
    pub fn request(&mut self, source: Source, form: Form) -> usize {
        let state = &mut self.state;
        *state.request_indices.entry(source).or_insert_with(|| {
            self.memory.work += 10 + self.input.parts.len() as u64 / 2;
            state.requests.push(Request {
                source,
                form,
                position: self.input.position(source),
                used: 0,
                is_starved: false,
                instruction: self.at,
                steps: state.steps,
                calls: state.calls,
                name: None,
            });
            state.requests.len() - 1
        })
    }

    /// `None` for a source that is absent.
    pub fn content(&self, request: usize) -> Option<&[u8]> {
        let request = &self.state.requests[request];
        let bytes = &self.input.parts[request.position?].1;
        Some(if request.form == Form::Text {
            crate::witness::input::text(bytes)
        } else {
            bytes
        })
    }

    /// At most `count` bytes of a source, from `start` on.
    pub fn take(&mut self, request: usize, start: usize, count: usize) -> Outcome<Text> {
        let content = self.content(request).unwrap_or_default();
        let rest = content.get(start..).unwrap_or_default();
        let mut text = Text::from(&rest[..count.min(rest.len())]);
        if self.is_tracing {
            let each = text.bytes.iter().zip(start..);
            text.shadows = each
                .map(|(byte, at)| shadow(self.input_byte(request, at, *byte), 0))
                .collect();
        }
        self.consume(request, start + text.len(), text.len() < count);
        if text.len() == 0 && count > 0 {
            self.note_empty_read()?;
        }
        Ok(text)
    }

    pub fn consume(&mut self, request: usize, end: usize, is_starved: bool) {
        let request = &mut self.state.requests[request];
        request.used = request.used.max(end);
        request.is_starved |= is_starved;
    }

    pub fn note_empty_read(&mut self) -> Outcome<()> {
        self.state.empty_reads += 1;
        let most = match self.feedback.narrowed.is_empty() {
            true => self.empty_reads,
            false => MOST_EMPTY_READS,
        };
        if self.state.empty_reads > most {
            Err(Ending::Waiting)
        } else {
            Ok(())
        }
    }

    /// The term of one byte of a source, which is the same however often it is read.
    pub fn input_byte(&mut self, request: usize, at: usize, byte: u8) -> TermId {
        let source = self.state.requests[request].source;
        self.variable(
            source,
            at..at + 1,
            Encoding::Byte,
            Taint::of(source),
            (byte.into(), 255),
            8,
        )
    }

    pub fn variable(
        &mut self,
        source: Source,
        range: Range<usize>,
        encoding: Encoding,
        taint: Taint,
        value_and_high: (u64, u64),
        bits: u8,
    ) -> TermId {
        if !self.is_tracing {
            return TermId::NONE;
        }
        let name = key((
            source,
            range.start,
            range.end,
            std::mem::discriminant(&encoding),
            bits,
            value_and_high,
        ));
        *self.variables.entry(name).or_insert_with(|| {
            self.trace.terms.variable(
                Variable {
                    source,
                    range,
                    encoding,
                },
                taint,
                value_and_high,
                bits,
            )
        })
    }

    /// The length of a whole source, which the solver can change.
    pub fn length_of(&mut self, request: usize) -> Value {
        let (source, length) = (
            self.state.requests[request].source,
            self.content(request).map_or(0, <[u8]>::len),
        );
        self.length_variable(source, 0..length)
    }

    pub fn length_variable(&mut self, source: Source, range: Range<usize>) -> Value {
        let length = range.len() as u64;
        let high = (LONGEST_INPUT as u64)
            .min(self.address_mask >> 1)
            .max(length);
        Value::with_term(
            length,
            self.variable(
                source,
                range,
                Encoding::Length,
                Taint::of(source),
                (length, high),
                self.word,
            ),
        )
    }

    /// A number that the search may choose.
    pub fn choose(&mut self, source: Source, default: u64, bits: u8) -> Value {
        self.choose_as(source, default, bits, Taint::of(source))
    }

    /// The same where the `default` is what a replay of the witness gets.
    pub fn choose_unless_replayed(&mut self, source: Source, default: u64, bits: u8) -> Value {
        let is_default = self
            .input
            .get(source)
            .is_none_or(|own| number(own) & mask(bits) == default);
        self.choose_as(
            source,
            default,
            bits,
            if is_default {
                Taint::INPUT
            } else {
                Taint::CHOICE
            },
        )
    }

    fn choose_as(&mut self, source: Source, default: u64, bits: u8, taint: Taint) -> Value {
        let request = self.request(
            source,
            Form::Number {
                value: default,
                bits,
            },
        );
        let value = self.content(request).map_or(default, number) & mask(bits);
        self.state.requests[request].form = Form::Number { value, bits };
        Value::with_term(
            value,
            self.variable(
                source,
                0..8,
                Encoding::Number,
                taint,
                (value, mask(bits)),
                bits,
            ),
        )
    }

    /// A key for this visit of the running statement. Later visits share one, and `is_late` says so.
    pub fn visit(&mut self) -> Visit {
        const APART: u32 = 6;
        let count = self.state.visits.entry(self.at).or_default();
        *count += 1;
        Visit {
            key: key((self.at, (*count).min(APART))),
            count: *count,
            is_late: *count >= APART,
        }
    }

    /// Whether this call, of those that can fail, is the one that the search makes fail.
    pub fn fails(&mut self) -> bool {
        self.has_mishap(Mishap::Failure)
    }

    /// The same for a signal that arrives during the call.
    pub fn is_interrupted(&mut self) -> bool {
        self.has_mishap(Mishap::Signal)
    }

    fn has_mishap(&mut self, mishap: Mishap) -> bool {
        self.state.fallible_calls += 1;
        self.record(Happening::Fallible(self.state.fallible_calls, mishap));
        let fails = self.failing_call == self.state.fallible_calls;
        if fails {
            self.rely_on(Taint::CHOICE.term());
        }
        fails
    }

    fn place_in_input(&self, text: &Text, index: usize) -> Option<(Source, usize)> {
        let (term, byte) = (shadow_term(text.shadow(index)), *text.bytes.get(index)?);
        let variable = self.trace.terms.copied_byte(term, byte)?;
        Some((variable.source, variable.range.start))
    }

    /// Where in the input a part of a text lies, if it was copied from there in one piece.
    pub fn origin_of(&self, text: &Text, part: Range<usize>) -> Option<(Source, Range<usize>)> {
        let behind_last = || {
            let (source, at) = self.place_in_input(text, part.start.checked_sub(1)?)?;
            Some((source, at + 1))
        };
        let (source, start) = self.place_in_input(text, part.start).or_else(behind_last)?;
        let mut places = part.clone().zip(start..);
        places
            .all(|(index, at)| self.place_in_input(text, index) == Some((source, at)))
            .then_some((source, start..start + part.len()))
    }

    /// Proposes other bytes for a part of a text that comes from the input.
    pub fn suggest(&mut self, text: &Text, part: Range<usize>, bytes: &[u8]) {
        if self.is_tracing
            && text.bytes.get(part.clone()) != Some(bytes)
            && let Some((source, range)) = self.origin_of(text, part)
        {
            self.record(Happening::Suggestion(Splice {
                source,
                range,
                bytes: bytes.into(),
            }));
        }
    }

    /// The number of bytes before `end`, which the bytes up to and at `end` have decided. The solver can
    /// stretch the last piece of input among them.
    pub fn length_value(&mut self, text: &Text, end: usize) -> Value {
        let terms = || text.terms().take(end + 1);
        let taints = terms().map(|term| self.trace.terms[term].taint);
        let taint = taints.fold(Taint::NONE, |all, own| all | own);
        let is_inside = |index: &usize| {
            text.bytes[*index] != b'\n' && self.place_in_input(text, *index).is_some()
        };
        let piece = match (0..end.min(text.shadows.len())).rfind(is_inside) {
            _ if taint == Taint::NONE || taint.has(Taint::ASSUMED | Taint::UNSET) => None,
            Some(last) => {
                let first = (0..=last).rev().take_while(|index| {
                    self.origin_of(text, *index..(index + 2).min(last + 1))
                        .is_some()
                });
                self.origin_of(text, first.last().unwrap_or(last)..last + 1)
            }
            None => self.origin_of(text, 0..0),
        };
        match piece {
            Some((source, range)) => Value {
                bits: end as u64,
                ..self.length_variable(source, range)
            },
            None => self.depending(end as u64, terms()),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Visit {
    pub key: u64,
    pub count: u32,
    pub is_late: bool,
}
