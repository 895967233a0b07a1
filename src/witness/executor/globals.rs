//! The memory that a program starts with, and the values of its constants.

use super::check::Span;
use super::contents::Text;
use super::memory::Role;
use super::value::Value;
use super::{Callee, Machine, Outcome};
use crate::domain::Subobject;
use crate::domain::memory::Origin;
use crate::ir::{Global, GlobalId, Linkage, Operand, Piece};
use crate::witness::input::key;
use crate::witness::integer::mask;
use crate::witness::symbolic::Taint;

impl Machine<'_> {
    pub(super) fn create_globals(&mut self) -> Outcome<()> {
        let program = self.program;
        for id in program.function_ids() {
            let is_absent = program.function(id).linkage == Linkage::Weak
                && matches!(self.callees[id.index()], Callee::Unknown);
            let pointer = self.memory.allocate(Origin::Library, 0, 0)?;
            self.memory.newest().role = Role::Function(id);
            self.functions.push(if is_absent {
                Value::with_term(0, Taint::CHOICE.term())
            } else {
                pointer
            });
        }
        for (id, global) in (0..).map(GlobalId).zip(&program.globals) {
            let pointer = self.create_global(id, global)?;
            self.globals.push(pointer);
        }
        for (global, pointer) in program.globals.iter().zip(self.globals.clone()) {
            let buffer = self.memory.extent(pointer.extent).buffer;
            let span = |offset: u64, bytes: usize| Span {
                buffer,
                range: offset as usize..offset as usize + bytes,
                skipped: 0,
            };
            for (offset, piece) in global.initialiser.iter().flatten() {
                match piece {
                    Piece::Bytes(bytes) => {
                        self.put(&span(*offset, bytes.len()), &Text::from(&bytes[..]))?
                    }
                    Piece::Unknown(bytes) => {
                        self.forget(&span(*offset, *bytes as usize), key(buffer))?
                    }
                    Piece::Address { address, arrays } => {
                        let mut value = self.constant(address);
                        for (member, inside) in arrays {
                            let size = Value::number(program.member(*member).bytes);
                            value = self
                                .enter_member(value.plus(inside.wrapping_neg()), *member, size)?
                                .plus(*inside);
                        }
                        self.put_value(&span(*offset, (self.word / 8).into()), value)?;
                    }
                }
            }
            if global.constant && global.initialiser.is_some() {
                self.memory.buffers[buffer as usize].role = Role::Constant;
            }
        }
        self.registers = self
            .code
            .constants
            .iter()
            .map(|own| self.constant(own))
            .collect();
        Ok(())
    }

    fn create_global(&mut self, id: GlobalId, global: &Global) -> Outcome<Value> {
        let origin = Origin::Global(id);
        if global.is_device {
            // It starts at address 0, and only a pointer that is derived from it leads there.
            let pointer = self.memory.allocate(origin, 0, 0)?;
            self.memory.newest().role = Role::Device;
            let extent = &mut self.memory.extents[pointer.extent.0 as usize];
            (extent.low, extent.start, extent.high, extent.size) = (
                0,
                0,
                self.address_mask >> 1 | 0xffff_ffff & self.address_mask,
                self.address_mask >> 1 | 0xffff_ffff & self.address_mask,
            );
            return Ok(Value { bits: 0, ..pointer });
        }
        match global.size {
            Some(size) if global.initialiser.is_some() => self.memory.allocate(origin, size, 0),
            Some(size) if size > 0 && !global.is_scalar => {
                let pointer = self.lazy_buffer(origin, key(id), 0)?;
                let fits = size <= self.memory.extent(pointer.extent).high - pointer.bits;
                if fits {
                    self.enter(
                        pointer,
                        Subobject::Declared,
                        Value::number(size),
                        [false, true],
                    )
                } else {
                    Ok(pointer)
                }
            }
            _ => self.lazy_buffer(origin, key(id), 0),
        }
    }

    fn constant(&self, operand: &Operand) -> Value {
        match *operand {
            Operand::Int { value, bits } => Value::number(value as u64 & mask(bits)),
            Operand::Float(bits) => Value::number(bits),
            Operand::Global { global, offset } => {
                let pointer = self.globals[global.index()].plus(offset as u64);
                Value {
                    bits: pointer.bits & self.address_mask,
                    ..pointer
                }
            }
            Operand::Function(id) => self.functions[id.index()],
            Operand::Unknown(_) => Value::with_term(0, Taint::UNSET.term()),
            Operand::Null | Operand::Value(_) => Value::NULL,
        }
    }

    /// For an execution that starts while the program is running: a global that is written anywhere may hold anything.
    pub(super) fn forget_written_globals(&mut self) {
        for (id, pointer) in (0..).map(GlobalId).zip(self.globals.clone()) {
            if self.points_to.is_written(id) && self.program.global(id).initialiser.is_some() {
                self.forget_buffer(self.memory.extent(pointer.extent).buffer, key(id));
            }
        }
    }

    /// Code in another file of the program has run.
    pub(super) fn forget_exported_globals(&mut self) {
        self.memory.work += self.exported.len() as u64;
        for index in 0..self.exported.len() {
            let id = self.exported[index];
            self.forget_buffer(
                self.memory.extent(self.globals[id.index()].extent).buffer,
                key((id, self.at)),
            );
        }
    }

    /// The address of a variable of the C library, if the program uses it.
    pub fn library_variable(&self, name: &str) -> Option<Value> {
        self.library_variables
            .get(name)
            .map(|id| self.globals[id.index()])
    }
}
