//! What each instruction does, with its terms and its checks. `quick.rs` does the common cases faster.

use super::code::{Code, Instruction, Slot};
use super::value::{ExtentId, Value};
use super::{Ending, Machine, Outcome};
use crate::ir::{Operator, Predicate};
use crate::witness::integer::{apply, holds, mask, signed};
use crate::witness::limits::SLOW_STEP;
use crate::witness::symbolic::{Happening, TermId};

impl Machine<'_> {
    /// Runs until only `floor` frames are left.
    pub(super) fn interpret(&mut self, floor: usize) -> Outcome<()> {
        while let Some(frame) = self.state.frames.get(floor..).and_then(<[_]>::last) {
            let (mut next, base) = (Some(frame.next), frame.base);
            while let Some(mut at) = next {
                if !self.is_careful {
                    at = self.run_quickly(at, base);
                    for pending in self.code.fusion.pending(at) {
                        self.step(*pending, base)?;
                    }
                }
                next = self.step(at, base)?;
                if self.state.is_stopping {
                    return Err(Ending::Fault);
                }
            }
        }
        Ok(())
    }

    /// Gives the next instruction, unless that may be in another frame.
    fn step(&mut self, at: u32, base: usize) -> Outcome<Option<u32>> {
        self.at = at;
        self.charge(if self.is_careful { 1 } else { SLOW_STEP })?;
        let get = |this: &Self, slot: Slot| this.registers[slot.index(base)];
        let word_bytes = 1 << self.word_shift;
        let (to, value) = match self.code.instructions[at as usize] {
            Instruction::Move { to, from } => (to, get(self, from)),
            Instruction::ToInteger { to, from } => (
                to,
                Value {
                    extent: ExtentId::NONE,
                    ..get(self, from)
                },
            ),
            Instruction::ToPointer { to, from } => (to, self.resolved(get(self, from))),
            Instruction::Step { to, from, by, bits } => {
                let value = get(self, from);
                (
                    to,
                    Value {
                        bits: value.bits.wrapping_add(by) & mask(bits),
                        ..value
                    },
                )
            }
            Instruction::Binary {
                to,
                left,
                right,
                operator,
                bits,
            } => {
                let (left, right) = (get(self, left), get(self, right));
                apply(operator, bits, left.bits, right.bits).ok_or(Ending::Crash)?;
                (to, self.binary(operator, bits, left, right))
            }
            Instruction::Compare {
                to,
                left,
                right,
                predicate,
                bits,
            } => (
                to,
                self.compare(predicate, bits, get(self, left), get(self, right)),
            ),
            Instruction::Resize {
                to,
                from,
                bits,
                is_signed,
            } => (
                to,
                self.resized(get(self, from), bits[0], bits[1], is_signed),
            ),
            Instruction::Offset {
                to,
                base,
                index,
                scale,
                bits,
            } => {
                let (mut pointer, index) = (get(self, base), get(self, index));
                if !index.term.is_none() {
                    pointer.term = self.offset_term(pointer, index, bits, scale);
                }
                let bytes = signed(index.bits, bits).wrapping_mul(scale);
                pointer.bits = pointer.bits.wrapping_add_signed(bytes) & self.address_mask;
                (to, pointer)
            }
            Instruction::Member {
                to, base, member, ..
            } => (to, self.member(get(self, base), member)?),
            Instruction::Load {
                to,
                address,
                bytes,
                bits,
                is_shared,
            } => {
                let pointer = get(self, address);
                let value = match is_shared && self.is_register(pointer) {
                    true => self.read_device(pointer.bits, bytes.into(), false)?,
                    false => self.load(0, pointer, bytes.into(), false)?,
                };
                (
                    to,
                    Value {
                        bits: value.bits & mask(bits),
                        ..value
                    },
                )
            }
            Instruction::LoadPointer { to, address } => {
                (to, self.load(0, get(self, address), word_bytes, true)?)
            }
            Instruction::Store {
                address,
                value,
                bytes,
            } => {
                return self
                    .store(0, get(self, address), get(self, value), bytes.into())
                    .map(|()| Some(at + 1));
            }
            Instruction::StorePointer { address, value } => {
                return self
                    .store(0, get(self, address), get(self, value), word_bytes)
                    .map(|()| Some(at + 1));
            }
            Instruction::Select {
                to,
                condition,
                choices,
                bits,
            } => {
                let (condition, choices) =
                    (get(self, condition), choices.map(|own| get(self, own)));
                let mut value = choices[self.branch(condition)];
                if !condition.term.is_none() {
                    value.term = self.select_term(condition, choices, bits);
                }
                (to, value)
            }
            Instruction::Jump(target) => return Ok(Some(target)),
            Instruction::Branch { condition, targets } => {
                return Ok(Some(targets[self.branch(get(self, condition))]));
            }
            Instruction::CompareAndBranch {
                left,
                right,
                predicate,
                bits,
                targets,
            } => {
                let condition = self.compare(predicate, bits, get(self, left), get(self, right));
                return Ok(Some(targets[self.branch(condition)]));
            }
            Instruction::Switch(index) => {
                let switch = &self.code.switches[index as usize];
                let value = get(self, switch.value);
                self.note_branch(value, switch.bits);
                let case = switch
                    .cases
                    .binary_search_by_key(&value.bits, |case| case.0);
                let target = case.map_or(switch.default, |index| switch.cases[index].1);
                self.feedback.note_edge(Code::edge(target, false));
                return Ok(Some(target));
            }
            Instruction::Rare(index) => {
                return self
                    .run_rare(&self.code.rare[index as usize], base)
                    .map(|()| Some(at + 1));
            }
            Instruction::Call(index) => {
                return self.call(&self.code.calls[index as usize]).map(|()| None);
            }
            Instruction::Return(index) => {
                return self
                    .leave(&self.code.returns[index as usize])
                    .map(|()| None);
            }
            Instruction::Unreachable => return Err(Ending::Crash),
        };
        self.registers[base + to as usize] = value;
        Ok(Some(at + 1))
    }

    fn compare(&mut self, predicate: Predicate, bits: u8, left: Value, right: Value) -> Value {
        let term = match left.term.0 | right.term.0 {
            0 => TermId::NONE,
            _ => self.compare_term(predicate, bits, left, right),
        };
        Value::with_term(holds(predicate, bits, left.bits, right.bits).into(), term)
    }

    /// Gives 1 if the condition holds, or 0.
    fn branch(&mut self, condition: Value) -> usize {
        self.note_branch(condition, 1);
        self.feedback
            .note_edge(Code::edge(self.at, condition.bits == 1));
        usize::from(condition.bits == 1)
    }

    fn note_branch(&mut self, value: Value, bits: u8) {
        if !value.term.is_none() {
            let term = self.derived([(value, bits)], |_, [term]| term);
            self.record(Happening::Branch(term));
        }
    }

    #[cold]
    fn offset_term(&mut self, pointer: Value, index: Value, bits: u8, scale: i64) -> TermId {
        let index = self.resized(index, bits, self.word, true);
        let bytes = self.binary(
            Operator::Multiply,
            self.word,
            index,
            Value::number(scale as u64),
        );
        self.moved(pointer, bytes).term
    }

    #[cold]
    fn select_term(
        &mut self,
        condition: Value,
        [if_false, if_true]: [Value; 2],
        bits: u8,
    ) -> TermId {
        let chosen = [if_false, if_true][condition.bits as usize & 1];
        if if_false.extent != if_true.extent {
            return chosen.term;
        }
        self.derived(
            [(condition, 1), (if_true, bits), (if_false, bits)],
            |this, [condition, a, b]| this.trace.terms.select(condition, a, b),
        )
    }
}
