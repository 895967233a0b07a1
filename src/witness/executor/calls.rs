//! Calls and returns, callbacks from the library, and `longjmp`.

use smallvec::SmallVec;

use super::code::{Call, Instruction, Slot, bits_of};
use super::memory::Role;
use super::value::Value;
use super::{Callee, Ending, Machine, Outcome};
use crate::domain::Subobject;
use crate::domain::memory::Origin;
use crate::ir::{FunctionId, Operator, Type};
use crate::witness::input::{Source, key};
use crate::witness::integer::mask;
use crate::witness::library::{self, Argument};
use crate::witness::limits::{CALL_WORK, DEEPEST_CALL, DEEPEST_CALLBACK};
use crate::witness::symbolic::Taint;

#[derive(Clone, Debug)]
pub struct Frame {
    pub function: FunctionId,
    /// The instruction at which it goes on.
    pub next: u32,
    /// Where its registers start.
    pub base: usize,
    /// Where its buffers start in `State::locals`.
    pub locals: usize,
    /// The call that led here. The start of an execution has none.
    pub call: Option<u32>,
    /// Whether that call is the program's own, and so takes the results.
    pub is_direct: bool,
    /// Tells it from earlier frames at the same depth.
    pub serial: u64,
    /// The arguments past its parameters. `None` if they cannot be laid out.
    pub extras: Option<Box<[(Value, Type)]>>,
}

/// Where `setjmp` was called.
#[derive(Clone, Copy, Debug)]
pub struct Landing {
    depth: usize,
    serial: u64,
    call: u32,
}

impl Machine<'_> {
    pub(super) fn call(&mut self, call: &Call) -> Outcome<()> {
        let base = self.state.frames.last().expect("a call has a caller").base;
        let callee = match call.direct {
            Some(id) => Some(id),
            None => self.function_at(self.registers[call.callee.index(base)])?,
        };
        let behaviour = callee.map_or(Callee::Unknown, |id| self.callees[id.index()]);
        if !matches!(behaviour, Callee::Defined) {
            if self.pause_at == Some(self.state.calls + 1) && self.nesting == 0 {
                self.state
                    .frames
                    .last_mut()
                    .expect("a call has a caller")
                    .next = self.at;
                return Err(Ending::Paused);
            }
            self.state.calls += 1;
        }
        self.state
            .frames
            .last_mut()
            .expect("a call has a caller")
            .next = self.at + 1;
        let value =
            |this: &Self, index: usize| this.registers[call.arguments[index].slot.index(base)];
        if let (Callee::Defined, Some(id)) = (behaviour, callee) {
            let function = self.program.function(id);
            let extras = (function.variadic && !call.passes_copy).then(|| {
                let rest = function.parameters.len()..call.arguments.len();
                rest.map(|index| (value(self, index), call.arguments[index].ty))
                    .collect()
            });
            let own = self.push_frame(id, Some(self.at), true, extras)?;
            for (index, parameter) in function.parameters.iter().enumerate() {
                let mut argument = match index < call.arguments.len() {
                    true => value(self, index),
                    false => Value::with_term(0, self.taint_term(Taint::UNSET)),
                };
                // Without a prototype, or through a cast, the two may disagree.
                argument.bits &= mask(bits_of(self.program, function.value(parameter.value).ty));
                self.registers[own + parameter.value.index()] = argument;
            }
            return Ok(());
        }
        self.charge(CALL_WORK)?;
        let each = call
            .arguments
            .iter()
            .zip(0..)
            .map(|(own, operand)| Argument {
                value: self.registers[own.slot.index(base)],
                operand,
                ty: own.ty,
            });
        let arguments: SmallVec<[Argument; 6]> = each.collect();
        let (at, depth) = (self.at, self.state.frames.len());
        let result = match (behaviour, callee) {
            (Callee::Exact(function), Some(id)) => {
                match library::call(self, function, &arguments) {
                    Err(Ending::Inexact) => {
                        let model = self.models.get(&self.program.function(id).name);
                        library::follow_model(self, model.ok_or(Ending::Unsupported)?, &arguments)?
                    }
                    outcome => outcome?,
                }
            }
            (Callee::Model(model), _) => library::follow_model(self, model, &arguments)?,
            _ => None,
        };
        self.at = at;
        // After `longjmp` the call does not return.
        if self.state.frames.len() != depth || self.state.frames[depth - 1].next != at + 1 {
            return Ok(());
        }
        let mut results: SmallVec<[Value; 2]> = SmallVec::from_iter(result);
        if results.len() < call.results.len() || matches!(behaviour, Callee::Unknown) {
            results = self
                .call_unknown(callee, behaviour, &arguments, call)?
                .into();
        }
        for ((to, ty), value) in call.results.iter().zip(results) {
            self.registers[base + *to as usize] = Value {
                bits: value.bits & mask(bits_of(self.program, *ty)),
                ..value
            };
        }
        Ok(())
    }

    /// Also gives the results that a model leaves open.
    fn call_unknown(
        &mut self,
        callee: Option<FunctionId>,
        behaviour: Callee,
        arguments: &[Argument],
        call: &Call,
    ) -> Outcome<Vec<Value>> {
        let (values, is_unknown) = (
            Vec::from_iter(arguments.iter().map(|own| own.value)),
            matches!(behaviour, Callee::Unknown),
        );
        if callee.is_some_and(|id| self.program.function(id).never_returns) {
            return Err(Ending::Exit);
        }
        if is_unknown && callee.is_none_or(|id| self.points_to.is_unseen(id)) {
            self.trace.taint = self.trace.taint | Taint::CHOICE;
            self.forget_exported_globals();
        }
        let types: Vec<Type> = call.results.iter().map(|own| own.1).collect();
        let mut results = self.unknown_effect(&values, &types, is_unknown)?;
        if let (Some(id), [result], [Type::Pointer]) = (callee, &mut results[..], &types[..])
            && let Some(size) = self.declared_size(id, |index| {
                arguments.get(index).map(|own| (own.value, own.ty))
            })
            && !result.is_null()
            && size.bits <= crate::witness::limits::LARGEST_ALLOCATION
        {
            *result = self.allocate(Origin::Heap(self.site()), size, 0)?;
            self.forget_buffer(self.memory.extent(result.extent).buffer, key(self.at));
        }
        Ok(results)
    }

    /// What `alloc_size` says.
    fn declared_size(
        &mut self,
        id: FunctionId,
        argument: impl Fn(usize) -> Option<(Value, Type)>,
    ) -> Option<Value> {
        let mut size = None;
        for position in &self.program.function(id).allocation_size {
            let (factor, ty) = argument(*position as usize)?;
            let factor = self.resized(factor, bits_of(self.program, ty), self.word, false);
            size = Some(size.map_or(factor, |first| {
                self.binary(Operator::Multiply, self.word, first, factor)
            }));
        }
        size
    }

    /// `None` for unknown code.
    pub fn function_at(&mut self, pointer: Value) -> Outcome<Option<FunctionId>> {
        self.rely_on(pointer.term);
        let buffer = self
            .memory
            .buffer_of(self.resolved(pointer))
            .ok_or(Ending::Crash)?;
        match buffer.role {
            Role::Function(id) => {
                self.feedback.note_edge(self.code.edge_into(id));
                Ok(Some(id))
            }
            Role::Unsized => {
                let Some(targets) = self
                    .points_to
                    .targets(self.site())
                    .filter(|all| !all.is_empty())
                else {
                    return Ok(None);
                };
                let choice = self.choose(Source::Assumed(key((self.at, "callee"))), 0, 8);
                self.rely_on(choice.term);
                Ok(Some(targets[choice.bits as usize % targets.len()]))
            }
            _ => Err(Ending::Crash),
        }
    }

    /// Gives the base of its registers.
    fn push_frame(
        &mut self,
        id: FunctionId,
        call: Option<u32>,
        is_direct: bool,
        extras: Option<Box<[(Value, Type)]>>,
    ) -> Outcome<usize> {
        if self.state.frames.len() >= DEEPEST_CALL {
            return Err(Ending::Exhausted);
        }
        self.charge(5)?;
        let (base, body) = (self.registers_in_use(), self.code.bodies[id.index()]);
        if self.registers.len() < base + body.registers as usize {
            self.registers
                .resize(base + body.registers as usize, Value::NULL);
        }
        self.state.frames.push(Frame {
            function: id,
            next: body.start,
            base,
            locals: self.state.locals.len(),
            call,
            is_direct,
            serial: self.state.steps,
            extras,
        });
        Ok(base)
    }

    pub(super) fn registers_in_use(&self) -> usize {
        let end = |frame: &Frame| {
            frame.base + self.code.bodies[frame.function.index()].registers as usize
        };
        self.state
            .frames
            .last()
            .map_or(self.code.constants.len(), end)
    }

    fn pop_frame(&mut self) -> Frame {
        let frame = self.state.frames.pop().expect("a return has a frame");
        while self.state.locals.len() > frame.locals {
            let index = self.state.locals.pop().expect("it is not empty");
            if self.memory.buffers[index as usize].is_live {
                self.memory.release(index, None);
            }
        }
        frame
    }

    pub(super) fn leave(&mut self, values: &[Slot]) -> Outcome<()> {
        let frame = self.pop_frame();
        self.returned = values
            .first()
            .map_or(Value::NULL, |slot| self.registers[slot.index(frame.base)]);
        let (Some(at), true, Some(caller)) =
            (frame.call, frame.is_direct, self.state.frames.last())
        else {
            return Ok(());
        };
        let (base, Instruction::Call(index)) = (caller.base, self.code.instructions[at as usize])
        else {
            unreachable!("a direct frame comes from a call");
        };
        let call = &self.code.calls[index as usize];
        for (index, (to, ty)) in call.results.iter().enumerate() {
            let unset = Value::with_term(0, self.taint_term(Taint::UNSET));
            let value = values
                .get(index)
                .map_or(unset, |slot| self.registers[slot.index(frame.base)]);
            self.registers[base + *to as usize] = Value {
                bits: value.bits & mask(bits_of(self.program, *ty)),
                ..value
            };
        }
        if let (false, [(to, Type::Pointer)]) = (
            self.program
                .function(frame.function)
                .allocation_size
                .is_empty(),
            &call.results[..],
        ) {
            let arguments = Vec::from_iter(
                call.arguments
                    .iter()
                    .map(|own| (self.registers[own.slot.index(base)], own.ty)),
            );
            let (size, mut block) = (
                self.declared_size(frame.function, |index| arguments.get(index).copied()),
                self.returned,
            );
            let extent = self.memory.extent(block.extent);
            if matches!(extent.subobject, Some(Subobject::Allocation(_)))
                && extent.start == block.bits
            {
                block.extent = extent.outer;
            }
            if let Some(size) = size.filter(|size| {
                block.bits.saturating_add(size.bits) < self.memory.extent(block.extent).high
            }) {
                block = self.enter(
                    block,
                    Subobject::Allocation(frame.function),
                    size,
                    [false, true],
                )?;
            }
            self.registers[base + *to as usize] = block;
        }
        Ok(())
    }

    /// Puts a function on the stack, to be run next.
    pub fn enter_function(&mut self, id: FunctionId, arguments: &[Value]) -> Outcome<()> {
        let call = (!self.state.frames.is_empty()).then_some(self.at);
        let base = self.push_frame(id, call, false, None)?;
        let function = self.program.function(id);
        for (index, parameter) in function.parameters.iter().enumerate() {
            let mut argument = arguments.get(index).copied().unwrap_or(Value::NULL);
            argument.bits &= mask(bits_of(self.program, function.value(parameter.value).ty));
            self.registers[base + parameter.value.index()] = argument;
        }
        Ok(())
    }

    /// Runs a function of the program to its end, on behalf of the library.
    pub fn call_back(&mut self, function: Value, arguments: &[Value]) -> Outcome<Value> {
        match self
            .function_at(function)?
            .map(|id| (id, self.callees[id.index()]))
        {
            Some((id, Callee::Defined)) => self.run_function(id, arguments),
            Some((_, Callee::Exact(exact))) => {
                let each = arguments.iter().map(|value| Argument {
                    value: *value,
                    operand: u32::MAX,
                    ty: Type::Pointer,
                });
                Ok(library::call(self, exact, &Vec::from_iter(each))?.unwrap_or_default())
            }
            _ => Ok(self.unknown_effect(arguments, &[Type::Int(self.int)], true)?[0]),
        }
    }

    pub fn run_function(&mut self, id: FunctionId, arguments: &[Value]) -> Outcome<Value> {
        if self.nesting >= DEEPEST_CALLBACK {
            return Err(Ending::Exhausted);
        }
        let (at, floor, outer_floor) = (self.at, self.state.frames.len(), self.floor);
        self.enter_function(id, arguments)?;
        (self.nesting, self.floor) = (self.nesting + 1, floor);
        let outcome = self.interpret(floor);
        (self.nesting, self.floor) = (self.nesting - 1, outer_floor);
        match outcome {
            Ok(()) => self.at = at,
            // A thread that waits stays where it is, with its locals alive.
            Err(Ending::Waiting) => {
                self.state.locals.truncate(
                    self.state
                        .frames
                        .get(floor)
                        .map_or(usize::MAX, |own| own.locals),
                );
                self.state.frames.truncate(floor);
                self.at = at;
            }
            Err(_) => {}
        }
        outcome.map(|()| self.returned)
    }

    /// The number under which `long_jump` finds this call of `setjmp`.
    pub fn set_jump(&mut self) -> u64 {
        let frame = self.state.frames.last().expect("a call has a caller");
        let landing = Landing {
            depth: self.state.frames.len(),
            serial: frame.serial,
            call: self.at,
        };
        let frames = &self.state.frames;
        let is_alive = |own: &Landing| {
            frames
                .get(own.depth - 1)
                .is_some_and(|frame| frame.serial == own.serial)
        };
        let name = key((landing.serial, landing.call)) as u32;
        self.state
            .landings
            .retain(|own| own.0 != name && is_alive(&own.1));
        self.state.landings.push((name, landing));
        name.into()
    }

    pub fn long_jump(&mut self, name: u64, value: Value) -> Outcome<()> {
        let (_, landing) = *self
            .state
            .landings
            .iter()
            .find(|own| u64::from(own.0) == name)
            .ok_or(Ending::Crash)?;
        let frame = self
            .state
            .frames
            .get(landing.depth - 1)
            .filter(|own| own.serial == landing.serial);
        let base = frame
            .filter(|_| landing.depth > self.floor)
            .ok_or(Ending::Crash)?
            .base;
        while self.state.frames.len() > landing.depth {
            self.pop_frame();
        }
        self.state.frames[landing.depth - 1].next = landing.call + 1;
        if let Instruction::Call(index) = self.code.instructions[landing.call as usize]
            && let Some((to, _)) = self.code.calls[index as usize].results.first()
        {
            self.registers[base + *to as usize] = value;
        }
        Ok(())
    }
}
