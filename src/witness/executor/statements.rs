//! The statements that are too rare for instructions of their own.

use super::code::{Rare, bits_of};
use super::memory::{Role, UNSET_BYTE};
use super::value::{ExtentId, Value};
use super::{Ending, Machine, Outcome};
use crate::domain::Direction;
use crate::domain::memory::Origin;
use crate::ir::Site;
use crate::ir::{Computation, Operation, Operator, StatementId, Type, ValueId};
use crate::witness::input::key;
use crate::witness::integer::{mask, overflows};
use crate::witness::limits::LARGEST_LOCAL;
use crate::witness::symbolic::Taint;

impl Machine<'_> {
    pub(super) fn run_rare(&mut self, rare: &Rare, base: usize) -> Outcome<()> {
        let operand =
            |this: &Self, index: usize| this.registers[rare.operands[index].slot.index(base)];
        let bits = |index: usize| bits_of(self.program, rare.operands[index].ty);
        let result = match rare.operation {
            Operation::Allocate { element_bytes, .. } => {
                let count = self.resized(operand(self, 0), bits(0), self.word, false);
                let size = self.binary(
                    Operator::Multiply,
                    self.word,
                    count,
                    Value::number(*element_bytes),
                );
                if size.bits.max(count.bits) > LARGEST_LOCAL {
                    return Err(Ending::Crash);
                }
                let pointer = self.allocate(Origin::Stack(self.site()), size, UNSET_BYTE)?;
                self.state
                    .locals
                    .push(self.memory.extent(pointer.extent).buffer);
                pointer
            }
            Operation::Release { is_certain, .. } => {
                let pointer = operand(self, 0);
                if *is_certain && pointer.extent != ExtentId::NONE {
                    let index = self.memory.extent(pointer.extent).buffer;
                    self.state.locals.pop_if(|last| *last == index);
                    self.memory
                        .release(index, self.code.positions[self.at as usize].location);
                }
                return Ok(());
            }
            Operation::Confine { member, .. } => {
                let size = self.resized(operand(self, 1), bits(1), self.word, true);
                let size = if size.bits > self.address_mask >> 1 {
                    Value { bits: 0, ..size }
                } else {
                    size
                };
                self.enter_member(operand(self, 0), *member, size)?
            }
            Operation::Overflows {
                operator, signed, ..
            } => {
                let (left, right) = (operand(self, 0), operand(self, 1));
                let wraps = overflows(*operator, bits(0), *signed, left.bits, right.bits);
                self.depending(wraps.into(), [left.term, right.term])
            }
            // A register cannot hold so many bytes, so it holds the address of a copy.
            Operation::Load { bytes, .. } => {
                let source =
                    self.access(0, operand(self, 0), Value::number(*bytes), Direction::Read)?;
                let copy = self.memory.allocate(Origin::Library, *bytes, 0)?;
                self.copy(&self.whole_span(copy), &source)?;
                copy
            }
            Operation::Store { bytes, .. } => {
                let target =
                    self.access(0, operand(self, 0), Value::number(*bytes), Direction::Write)?;
                return match operand(self, 1) {
                    copy if copy.extent != ExtentId::NONE => {
                        self.copy(&target, &self.whole_span(copy))
                    }
                    _ => self.forget(&target, key(self.at)),
                };
            }
            Operation::StartArguments { .. } => return self.start_arguments(operand(self, 0)),
            Operation::Opaque {
                what,
                results,
                touches_memory,
                ..
            } => {
                let inputs: Vec<Value> = (0..rare.operands.len())
                    .map(|index| operand(self, index))
                    .collect();
                let values = match (rare.computes, &results[..]) {
                    (Some(computation), _) => self.compute(computation, &inputs).into(),
                    (None, [only]) if what == "vaarg" => {
                        vec![self.next_argument(0, inputs[0], self.type_of(*only))?]
                    }
                    (None, _) => {
                        let types: Vec<Type> = results.iter().map(|id| self.type_of(*id)).collect();
                        self.unknown_effect(&inputs, &types, *touches_memory)?
                    }
                };
                for (id, value) in results.iter().zip(values) {
                    let ty = self.type_of(*id);
                    let value = Value {
                        bits: value.bits & mask(bits_of(self.program, ty)),
                        ..value
                    };
                    self.registers[base + id.index()] = if ty == Type::Pointer {
                        self.resolved(value)
                    } else {
                        value
                    };
                }
                return Ok(());
            }
            _ => unreachable!("it has an instruction"),
        };
        self.registers[base + rare.operation.results()[0].index()] = result;
        Ok(())
    }

    fn compute(&mut self, computation: Computation, inputs: &[Value]) -> [Value; 2] {
        if let Computation::SwapBytes { bits } = computation {
            return [self.swap_bytes(inputs[0], bits); 2];
        }
        let numbers: smallvec::SmallVec<[u64; 3]> = inputs.iter().map(|own| own.bits).collect();
        let results = computation.evaluate(&numbers);
        results.map(|number| self.depending(number, inputs.iter().map(|own| own.term)))
    }

    pub fn swap_bytes(&mut self, value: Value, bits: u8) -> Value {
        (0..u64::from(bits))
            .step_by(8)
            .fold(Value::NULL, |all, low| {
                let byte = self.binary(
                    Operator::ShiftRight { signed: false },
                    bits,
                    value,
                    Value::number(low),
                );
                let byte = self.binary(Operator::And, bits, byte, Value::number(255));
                let byte = self.binary(
                    Operator::ShiftLeft,
                    bits,
                    byte,
                    Value::number(u64::from(bits) - 8 - low),
                );
                self.binary(Operator::Or, bits, all, byte)
            })
    }

    /// The results of code that the executor does not have. They are tied to its inputs, since it may test them.
    pub fn unknown_effect(
        &mut self,
        inputs: &[Value],
        results: &[Type],
        touches_memory: bool,
    ) -> Outcome<Vec<Value>> {
        let visit = self.visit();
        if touches_memory {
            self.havoc(inputs.iter().copied(), visit.key);
        }
        let mut values = Vec::new();
        for (index, ty) in results.iter().enumerate() {
            let own_key = key((visit.key, index));
            let value = match ty {
                Type::Pointer => {
                    // Null in the end, so that a loop over the results stops.
                    let depth = if visit.is_late && visit.count.is_multiple_of(16) {
                        u8::MAX
                    } else {
                        1
                    };
                    values.push(self.lazy_pointer(
                        Origin::Returned {
                            site: self.site(),
                            reused_by: None,
                        },
                        own_key,
                        depth,
                    )?);
                    continue;
                }
                Type::Other => Value::with_term(0, self.taint_term(Taint::ASSUMED)),
                _ => self.choose(
                    crate::witness::input::Source::Assumed(own_key),
                    0,
                    bits_of(self.program, *ty),
                ),
            };
            if self.is_tracing && !value.term.is_none() {
                let tie = self.depending(0, inputs.iter().map(|own| own.term).chain([value.term]));
                self.trace.ties.push((value.term, tie.term));
            }
            values.push(value);
        }
        Ok(values)
    }

    /// A new buffer whose size may depend on input.
    pub fn allocate(&mut self, origin: Origin, size: Value, fill: u8) -> Outcome<Value> {
        let pointer = self.memory.allocate(origin, size.bits, fill)?;
        self.memory.extents[pointer.extent.0 as usize].size_term = size.term;
        Ok(pointer)
    }

    /// All of the buffer that a pointer is in.
    pub fn whole_span(&self, pointer: Value) -> super::check::Span {
        let buffer = self.memory.extent(pointer.extent).buffer;
        let size = self.memory.buffers[buffer as usize].size as usize;
        super::check::Span {
            buffer,
            range: 0..size,
            skipped: 0,
        }
    }

    /// Whether a volatile load there reads a variable that only a linker script places.
    pub(super) fn is_register(&self, pointer: Value) -> bool {
        self.memory
            .buffer_of(pointer)
            .is_some_and(|buffer| match buffer.origin {
                Origin::Global(id) => {
                    buffer.role != Role::Device
                        && self.program.global(id).initialiser.is_none()
                        && self.program.target.is_bare_metal()
                        && self.memory.extent(pointer.extent).holds(pointer.bits, 1)
                }
                _ => false,
            })
    }

    /// The running statement.
    pub fn site(&self) -> Site {
        let position = self.code.positions[self.at as usize];
        (
            position.function,
            position.statement.unwrap_or(StatementId(0)),
        )
    }

    fn type_of(&self, id: ValueId) -> Type {
        self.program.function(self.site().0).value(id).ty
    }
}
