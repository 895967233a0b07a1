//! The buffers of local variables.

use smallvec::smallvec;

use super::address::Object;
use super::{Body, Operands, integer_bits};
use crate::frontend::llvm::{Opcode, Value};
use crate::frontend::scopes::Marker;
use crate::ir::{Operand, Operation, Type};

impl Body<'_> {
    pub(super) fn lower_alloca(&mut self, alloca: Value) -> Operands {
        match self.symbols.scopes.is_replaced(alloca) {
            true => Operands::new(),
            false => smallvec![self.allocate(alloca, alloca)],
        }
    }

    pub(super) fn lower_marker(&mut self, instruction: Value, marker: Marker) -> Operands {
        let operand = instruction.operand(0);
        match marker {
            Marker::Allocate => {
                let address = self.allocate(instruction, operand);
                self.instances
                    .entry(operand)
                    .or_default()
                    .extend(address.as_value());
                smallvec![address]
            }
            Marker::Release { is_certain } => {
                let address = self.operand(operand);
                if address.as_value().is_some() {
                    self.add(Operation::Release {
                        address,
                        is_certain,
                    });
                }
                Operands::new()
            }
        }
    }

    fn allocate(&mut self, instruction: Value, alloca: Value) -> Operand {
        let (ty, length) = (alloca.allocated_type(), alloca.operand(0));
        // clang extends the length of an array with zeros, whatever its type. No stack holds 2^31 elements.
        let is_extended =
            length.is(Opcode::LLVMZExt) && integer_bits(length.operand(0)) == Some(32);
        let count = self.integer_operand(if is_extended {
            length.operand(0)
        } else {
            length
        });
        let element_bytes = self.symbols.layout.size(ty);
        if length.as_integer() == Some(1) {
            self.objects
                .insert(instruction, Object::of_type(ty, element_bytes));
        }
        self.compute(Type::Pointer, |result| Operation::Allocate {
            result,
            count,
            element_bytes,
        })
    }
}
