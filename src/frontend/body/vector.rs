//! Subscripts of vectors. They touch no memory in bitcode, but the compiled program spills the vector to index it.

use super::Body;
use crate::frontend::enclosing::row;
use crate::frontend::llvm::{Opcode, Value};
use crate::frontend::scalars::scalar_type;
use crate::ir::{Member, Operation, Parent, Shape, Type, TypeId};

impl Body<'_> {
    /// Adds an access to the element of an `extractelement` or an `insertelement`.
    pub(super) fn check_lane(&mut self, instruction: Value) {
        let Some(index) = instruction.lane() else {
            return;
        };
        let vector = instruction.operand(0);
        let element = vector.ty().element();
        let bytes = self.symbols.layout.size(element);
        let whole = bytes * u64::from(vector.ty().lanes());
        // An `insertelement` on what was loaded is stored back at once, over the lane that is written here.
        let is_write = instruction.is(Opcode::LLVMInsertElement);
        let is_stored_back = || {
            instruction
                .users()
                .any(|user| user.is(Opcode::LLVMStore) && user.operand(1) == vector.operand(0))
        };
        let is_in_memory = vector.is(Opcode::LLVMLoad)
            && !self.symbols.unit.optimised
            && self.symbols.layout.size(vector.ty()) >= whole
            && (!is_write || is_stored_back());
        let start = if is_in_memory {
            self.pointer(vector.operand(0), vector)
        } else {
            let count = self.word(1);
            self.compute(Type::Pointer, |result| Operation::Allocate {
                result,
                count,
                element_bytes: whole,
            })
        };
        let base = self.member(
            start,
            &Member {
                parent: Parent::Vector,
                ..row(whole, TypeId::UNKNOWN, Shape::STRICT)
            },
        );
        let (index, scale) = (self.index(index), bytes as i64);
        let address = self.compute(Type::Pointer, |result| Operation::Offset {
            result,
            base,
            index,
            scale,
        });
        if is_write {
            let value = self.operand(instruction.operand(1));
            self.add(Operation::Store {
                address,
                value,
                bytes,
                shared: false,
            });
        } else {
            self.compute(scalar_type(element), |result| Operation::Load {
                result,
                address,
                bytes,
                shared: false,
            });
        }
    }
}
