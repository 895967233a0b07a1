//! The loop over instructions. Its common cases touch no term, no journal and no lazy byte.

use super::code::{Code, Instruction};
use super::value::{ExtentId, Value};
use super::{Ending, Machine, Outcome};
use crate::ir::Operator;
use crate::witness::integer::{apply, holds, mask, signed};
use crate::witness::symbolic::{Happening, TermId};

impl Machine<'_> {
    /// Runs until only `floor` frames are left.
    pub(super) fn interpret(&mut self, floor: usize) -> Outcome<()> {
        while self.state.frames.len() > floor {
            let frame = self
                .state
                .frames
                .last()
                .expect("there are more than the floor");
            let (mut next, base) = (frame.next, frame.base);
            let mut steps = self.state.steps;
            let outcome = self.run_frame(&mut next, base, &mut steps);
            self.state.steps = self.state.steps.max(steps);
            outcome?;
            self.at = next;
            match self.code.instructions[next as usize] {
                Instruction::Call(index) => self.call(&self.code.calls[index as usize])?,
                Instruction::Return(index) => self.leave(&self.code.returns[index as usize])?,
                _ => return Err(Ending::Crash),
            }
            if self.state.is_stopping {
                return Err(Ending::Fault);
            }
        }
        Ok(())
    }

    /// Stops at a call or a return, with `next` on it.
    #[inline(always)]
    fn run_frame(&mut self, next: &mut u32, base: usize, steps: &mut u64) -> Outcome<()> {
        let (instructions, limit) = (&self.code.instructions[..], self.step_limit);
        let mut at = *next;
        macro_rules! get {
            ($slot:expr) => {
                self.registers[$slot.index(base)]
            };
        }
        macro_rules! set {
            ($to:expr, $value:expr) => {{
                let value = $value;
                self.registers[base + $to as usize] = value;
            }};
        }
        // What leaves the loop for a helper may count steps and record faults.
        macro_rules! slowly {
            ($work:expr) => {{
                (self.at, self.state.steps) = (at, *steps + 6);
                let result = $work?;
                *steps = self.state.steps;
                if self.state.is_stopping {
                    return Err(Ending::Fault);
                }
                result
            }};
        }
        macro_rules! go {
            ($target:expr) => {{
                if *steps > limit {
                    return Err(Ending::TooLong);
                }
                at = $target;
                continue;
            }};
        }
        loop {
            *steps += 1;
            match instructions[at as usize] {
                Instruction::Move { to, from } => set!(to, get!(from)),
                Instruction::ToInteger { to, from } => set!(
                    to,
                    Value {
                        extent: ExtentId::NONE,
                        ..get!(from)
                    }
                ),
                Instruction::ToPointer { to, from } => set!(to, self.resolved(get!(from))),
                Instruction::Step { to, from, by, bits } => {
                    let value = get!(from);
                    set!(
                        to,
                        Value {
                            bits: value.bits.wrapping_add(by) & mask(bits),
                            ..value
                        }
                    )
                }
                Instruction::Binary {
                    to,
                    left,
                    right,
                    operator,
                    bits,
                } => {
                    let (left, right) = (get!(left), get!(right));
                    let result =
                        apply(operator, bits, left.bits, right.bits).ok_or(Ending::Crash)?;
                    let term = match left.term.0 | right.term.0 {
                        0 => TermId::NONE,
                        _ => self.binary_term(operator, bits, left, right),
                    };
                    set!(to, Value::with_term(result, term))
                }
                Instruction::Compare {
                    to,
                    left,
                    right,
                    predicate,
                    bits,
                } => {
                    let (left, right) = (get!(left), get!(right));
                    let term = match left.term.0 | right.term.0 {
                        0 => TermId::NONE,
                        _ => self.compare_term(predicate, bits, left, right),
                    };
                    set!(
                        to,
                        Value::with_term(
                            holds(predicate, bits, left.bits, right.bits).into(),
                            term
                        )
                    )
                }
                Instruction::Resize {
                    to,
                    from,
                    bits,
                    is_signed,
                } => {
                    set!(to, self.resized(get!(from), bits[0], bits[1], is_signed))
                }
                Instruction::Offset {
                    to,
                    base: pointer,
                    index,
                    scale,
                    bits,
                } => {
                    let (mut pointer, index) = (get!(pointer), get!(index));
                    if !index.term.is_none() {
                        pointer.term = self.offset_term(pointer, index, bits, scale);
                    }
                    let bytes = signed(index.bits, bits).wrapping_mul(scale);
                    pointer.bits = pointer.bits.wrapping_add_signed(bytes) & self.address_mask;
                    set!(to, pointer)
                }
                Instruction::Member {
                    to,
                    base: pointer,
                    offset,
                    member,
                    is_plain,
                } => {
                    let pointer = get!(pointer);
                    if is_plain && self.memory.extent(pointer.extent).depth == 0 {
                        set!(
                            to,
                            Value {
                                bits: pointer.bits.wrapping_add(offset.into()) & self.address_mask,
                                ..pointer
                            }
                        )
                    } else {
                        *steps += 3;
                        set!(to, self.member(pointer, member)?)
                    }
                }
                Instruction::Load {
                    to,
                    address,
                    bytes,
                    bits,
                    is_shared,
                } => {
                    let pointer = get!(address);
                    let value = match self.quick_load(at, pointer, bytes.into()) {
                        Some((_, _, number)) => Value::number(number),
                        None if is_shared && self.is_register(pointer) => {
                            slowly!(self.read_device(pointer.bits, bytes.into(), false))
                        }
                        None => slowly!(self.load(0, pointer, bytes.into(), false)),
                    };
                    set!(
                        to,
                        Value {
                            bits: value.bits & mask(bits),
                            ..value
                        }
                    )
                }
                Instruction::LoadPointer { to, address } => {
                    let (pointer, bytes) = (get!(address), 1 << self.word_shift);
                    let value = match self.quick_load(at, pointer, bytes) {
                        Some((buffer, offset, bits)) => {
                            match self.memory.buffers[buffer]
                                .pointer_in(offset >> self.word_shift, bits)
                            {
                                Some(extent) => Value {
                                    bits,
                                    extent,
                                    term: TermId::NONE,
                                },
                                None => self.resolved(Value::number(bits)),
                            }
                        }
                        None => slowly!(self.load(0, pointer, bytes, true)),
                    };
                    set!(to, value)
                }
                Instruction::Store {
                    address,
                    value,
                    bytes,
                } => {
                    let (pointer, value) = (get!(address), get!(value));
                    if self
                        .quick_store(at, pointer, value.bits, bytes.into())
                        .is_none()
                    {
                        slowly!(self.store(0, pointer, value, bytes.into()))
                    }
                }
                Instruction::StorePointer { address, value } => {
                    let (pointer, value, bytes) =
                        (get!(address), get!(value), 1 << self.word_shift);
                    match self.quick_store(at, pointer, value.bits, bytes) {
                        Some((buffer, offset)) => self.memory.buffers[buffer].set_pointer(
                            offset >> self.word_shift,
                            (value.extent, value.bits as u32),
                        ),
                        None => slowly!(self.store(0, pointer, value, bytes)),
                    }
                }
                Instruction::Select {
                    to,
                    condition,
                    choices,
                    bits,
                } => {
                    let condition = get!(condition);
                    let mut value = get!(choices[condition.bits as usize & 1]);
                    self.feedback.note_edge(Code::edge(at, condition.bits == 1));
                    if !condition.term.is_none() {
                        self.note_branch(at, condition, 1);
                        value.term =
                            self.select_term(condition, [get!(choices[0]), get!(choices[1])], bits);
                    }
                    set!(to, value)
                }
                Instruction::Jump(target) => go!(target),
                Instruction::Branch { condition, targets } => {
                    let condition = get!(condition);
                    if !condition.term.is_none() {
                        self.note_branch(at, condition, 1);
                    }
                    self.feedback.note_edge(Code::edge(at, condition.bits == 1));
                    go!(targets[condition.bits as usize & 1])
                }
                Instruction::CompareAndBranch {
                    left,
                    right,
                    predicate,
                    bits,
                    targets,
                } => {
                    let (left, right) = (get!(left), get!(right));
                    let holds = holds(predicate, bits, left.bits, right.bits);
                    if left.term.0 | right.term.0 != 0 {
                        let term = self.compare_term(predicate, bits, left, right);
                        self.note_branch(at, Value::with_term(holds.into(), term), 1);
                    }
                    *steps += 1;
                    self.feedback.note_edge(Code::edge(at, holds));
                    go!(targets[usize::from(holds)])
                }
                Instruction::Switch(index) => {
                    let switch = &self.code.switches[index as usize];
                    let value = get!(switch.value);
                    if !value.term.is_none() {
                        self.note_branch(at, value, switch.bits);
                    }
                    let case = switch
                        .cases
                        .binary_search_by_key(&value.bits, |case| case.0);
                    let target = case.map_or(switch.default, |index| switch.cases[index].1);
                    *steps += 2;
                    self.feedback.note_edge(Code::edge(target, false));
                    go!(target)
                }
                Instruction::Rare(index) => {
                    slowly!(self.run_rare(&self.code.rare[index as usize], base))
                }
                Instruction::Call(_) | Instruction::Return(_) | Instruction::Unreachable => {
                    *next = at;
                    return Ok(());
                }
            }
            at += 1;
        }
    }

    /// The buffer, the offset and the number, if nothing stands in the way.
    #[inline(always)]
    fn quick_load(&mut self, at: u32, pointer: Value, bytes: usize) -> Option<(usize, usize, u64)> {
        let extent = &self.memory.extents[pointer.extent.0 as usize];
        if !extent.holds(pointer.bits, bytes as u64) || self.is_careful {
            return None;
        }
        let buffer = &self.memory.buffers[extent.buffer as usize];
        let offset = (pointer.bits - buffer.base) as usize;
        let held = buffer
            .data
            .get(offset..)
            .filter(|_| buffer.lazy.is_none())?;
        let number = match (bytes, held.first_chunk::<8>()) {
            (_, Some(word)) => u64::from_le_bytes(*word) & mask(bytes as u8 * 8),
            _ => crate::witness::input::number(held.get(..bytes)?),
        };
        self.feedback
            .note_margins(at, extent, pointer.bits, bytes as u64);
        Some((extent.buffer as usize, offset, number))
    }

    #[inline(always)]
    fn quick_store(
        &mut self,
        at: u32,
        pointer: Value,
        number: u64,
        bytes: usize,
    ) -> Option<(usize, usize)> {
        let extent = &self.memory.extents[pointer.extent.0 as usize];
        if !extent.holds(pointer.bits, bytes as u64) || self.is_careful {
            return None;
        }
        let buffer = &mut self.memory.buffers[extent.buffer as usize];
        let offset = (pointer.bits - buffer.base) as usize;
        // A constant never gets the epoch, since that takes a write.
        if buffer.epoch != self.memory.epoch || buffer.lazy.is_some() {
            return None;
        }
        let (held, word) = (
            buffer.data.get_mut(offset..offset + bytes)?,
            number.to_le_bytes(),
        );
        match bytes {
            1 => held[0] = word[0],
            2 => held.copy_from_slice(&word[..2]),
            4 => held.copy_from_slice(&word[..4]),
            8 => held.copy_from_slice(&word),
            _ => return None,
        }
        self.feedback
            .note_margins(at, extent, pointer.bits, bytes as u64);
        Some((extent.buffer as usize, offset))
    }

    #[cold]
    fn note_branch(&mut self, at: u32, value: Value, bits: u8) {
        self.at = at;
        let term = self.derived([(value, bits)], |_, [term]| term);
        self.record(Happening::Branch(term));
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
