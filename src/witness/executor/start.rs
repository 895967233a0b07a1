//! Where an execution begins, and what its parameters are taken to be.

use super::contents::{Text, shadow};
use super::value::Value;
use super::{Machine, Outcome};
use crate::domain::Subobject;
use crate::domain::memory::{Origin, ParameterId};
use crate::ir::{FunctionId, Type};
use crate::witness::input::{Form, Source, key};
use crate::witness::limits::MOST_ARGUMENTS;
use crate::witness::symbolic::Taint;

/// What `argv[0]` is unless the search changes it.
pub const PROGRAM_NAME: &[u8] = b"./program";

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Start {
    pub function: FunctionId,
    pub way: Way,
    /// For each parameter of the function.
    pub parameters: Vec<Given>,
    /// Whether a file of models has given them, so that they are no guess.
    pub is_declared: bool,
}

impl Start {
    /// Whether it needs nothing from a caller, so that even a run without input is a real one.
    pub fn is_self_contained(&self) -> bool {
        self.way == Way::Program || (self.way == Way::Entry && self.parameters.is_empty())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Way {
    /// The program starts here, with its globals as they are initialised.
    Program,
    /// Code outside calls it at any time.
    Entry,
    /// Only the program calls it.
    Inside,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Given {
    ArgumentCount,
    Arguments,
    Environment,
    /// A block of exactly the bytes of a source.
    Bytes(Source),
    Length(Source),
    /// The same with a null behind them.
    String(Source),
    /// A block of this many bytes, which starts with those of a source.
    Block(Source, u32),
    /// An integer that the outside chooses.
    Integer(Source),
    /// Made up on first use.
    Unknown,
}

impl Machine<'_> {
    pub(super) fn begin(&mut self, start: &Start) -> Outcome<()> {
        let function = self.program.function(start.function);
        self.at = self.code.bodies[start.function.index()].start;
        self.fill_input_variables()?;
        let mut arguments = Vec::new();
        for (index, (parameter, given)) in
            (0..).zip(function.parameters.iter().zip(&start.parameters))
        {
            let origin = Origin::Parameter(ParameterId {
                function: start.function,
                parameter: index,
            });
            let (ty, own_key) = (function.value(parameter.value).ty, key(("pointer", index)));
            let bits = super::code::bits_of(self.program, ty);
            arguments.push(match *given {
                Given::ArgumentCount => {
                    Value::with_term(self.argument_count() as u64, self.taint_term(Taint::INPUT))
                }
                Given::Arguments => self.argument_vector()?,
                Given::Environment => {
                    self.memory
                        .allocate(Origin::ArgumentVector, (self.word / 8).into(), 0)?
                }
                Given::Bytes(source) => {
                    let request = self.request(source, Form::Bytes);
                    let size = self.length_of(request);
                    let (block, text) = (
                        self.allocate(origin, size, 0)?,
                        self.take(request, 0, size.bits as usize)?,
                    );
                    self.consume(request, 0, true);
                    self.put(&self.whole_span(block), &text)?;
                    block
                }
                Given::Length(source) => {
                    let request = self.request(source, Form::Bytes);
                    let length = self.length_of(request);
                    if length.bits > crate::witness::integer::mask(bits) >> u8::from(bits >= 32) {
                        return Err(super::Ending::Unsupported);
                    }
                    self.resized(length, self.word, bits, false)
                }
                Given::String(source) => {
                    let request = self.request(source, Form::Text);
                    self.string_from(request, origin)?
                }
                Given::Block(source, size) => {
                    let block = self.allocate(origin, Value::number(size.into()), 0)?;
                    self.fill_with_input(block, size.into(), source)?;
                    block
                }
                Given::Integer(source) => self.choose(source, 0, bits),
                Given::Unknown if ty == Type::Pointer => {
                    let pointer = self.lazy_pointer(origin, own_key, 0)?;
                    match parameter
                        .array_bytes(self.program)
                        .filter(|_| start.way == Way::Entry)
                    {
                        Some(bytes) => self.enter(
                            pointer,
                            Subobject::Declared,
                            Value::number(bytes),
                            [false, true],
                        )?,
                        None => pointer,
                    }
                }
                Given::Unknown => self.choose(Source::parameter(index as usize), 0, bits),
            });
        }
        self.enter_function(start.function, &arguments)
    }

    fn argument_count(&mut self) -> usize {
        let is_there = |index: &u32| {
            let request = self.request(Source::Argument(*index), Form::Text);
            self.content(request).is_some()
        };
        1 + (1..=MOST_ARGUMENTS as u32).take_while(is_there).count()
    }

    fn argument_vector(&mut self) -> Outcome<Value> {
        let (count, word) = (self.argument_count(), u64::from(self.word / 8));
        let size = Value::with_term((count as u64 + 1) * word, self.taint_term(Taint::INPUT));
        let vector = self.allocate(Origin::ArgumentVector, size, 0)?;
        for index in 0..count {
            let request = self.request(Source::Argument(index as u32), Form::Text);
            let string = self.string_from(request, Origin::Argument)?;
            self.store(0, vector.plus(index as u64 * word), string, word as usize)?;
        }
        Ok(vector)
    }

    /// A new buffer with the text of a source and a null.
    pub fn string_from(&mut self, request: usize, origin: Origin) -> Outcome<Value> {
        let is_default = self.state.requests[request].source == Source::Argument(0)
            && self.content(request).is_none();
        let (mut text, size) = match is_default {
            true => (Text::from(PROGRAM_NAME), PROGRAM_NAME.len().into()),
            false => {
                let length = self.length_of(request);
                (self.take(request, 0, length.bits as usize)?, length)
            }
        };
        // To set the null to something else makes the string longer.
        let end = if is_default {
            Default::default()
        } else {
            self.input_byte(request, text.len(), 0)
        };
        self.consume(request, 0, !is_default);
        text.push(0, shadow(end, 0));
        let string = self.allocate(origin, size.plus(1), 0)?;
        self.put(&self.whole_span(string), &text)?;
        Ok(string)
    }
}
