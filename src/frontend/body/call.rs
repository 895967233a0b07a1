//! Calls and inline assembly.

use smallvec::smallvec;

use super::{Body, Operands, as_operands};
use crate::frontend::llvm::{LlvmType, Value, ValueKind};
use crate::frontend::preamble::annotated_line;
use crate::frontend::scalars::scalars;
use crate::ir::{Operand, Operation, Type};

impl Body<'_> {
    pub(super) fn lower_call(&mut self, call: Value) -> Operands {
        let callee = call.callee();
        if callee.kind() == ValueKind::LLVMInlineAsmValueKind {
            let constraints = callee.constraints();
            let touches_memory = constraints.contains("~{memory}")
                || constraints.contains('*')
                || self.passes_pointer(call);
            return self.opaque(
                "inline assembly",
                call.arguments().into_iter(),
                call.ty(),
                touches_memory,
                None,
            );
        }
        if let Some(line) = annotated_line(call) {
            return smallvec![self.lower_annotation(call, line)];
        }
        if let Some(intrinsic) = call
            .callee_name()
            .as_ref()
            .and_then(|name| name.strip_prefix("llvm."))
        {
            return self.lower_intrinsic(call, intrinsic);
        }
        let (mut arguments, mut copies) = (Vec::new(), Vec::new());
        for (position, argument) in (0..).zip(call.arguments()) {
            if let Some(ty) = call.byval_type(position) {
                let copy = self.copy_for_callee(call, argument, ty);
                arguments.push(copy);
                copies.push(copy);
            } else if argument.ty().is_pointer() {
                arguments.push(self.pointer(argument, call));
            } else {
                arguments.extend(self.operands(argument));
            }
        }
        let callee = self.operand(callee);
        let results = self.call(callee, arguments, call.ty());
        for address in copies {
            self.add(Operation::Release {
                address,
                is_certain: true,
            });
        }
        results
    }

    pub(super) fn call(
        &mut self,
        callee: Operand,
        arguments: Vec<Operand>,
        result: LlvmType,
    ) -> Operands {
        let results = self.new_values(result);
        let operands = as_operands(&results);
        self.add(Operation::Call {
            results,
            callee,
            arguments,
        });
        operands
    }

    /// Calls `memcpy`, `memmove` or `memset`, and drops the result.
    pub(super) fn call_memory_function(&mut self, name: &str, arguments: [Operand; 3]) {
        let second = if name == "memset" {
            Type::Int(32)
        } else {
            Type::Pointer
        };
        let parameters = [
            Type::Pointer,
            second,
            Type::Int(self.symbols.pointer_bits()),
        ];
        let callee = Operand::Function(self.symbols.library_function(name, &parameters));
        self.add(Operation::Call {
            results: Vec::new(),
            callee,
            arguments: arguments.into(),
        });
    }

    fn copy_for_callee(&mut self, call: Value, argument: Value, ty: LlvmType) -> Operand {
        let original = self.pointer(argument, call);
        let (count, element_bytes) = (self.word(1), self.symbols.layout.size(ty));
        let copy = self.compute(Type::Pointer, |result| Operation::Allocate {
            result,
            count,
            element_bytes,
        });
        self.call_memory_function("memcpy", [copy, original, self.word(element_bytes as i64)]);
        copy
    }

    pub(super) fn passes_pointer(&self, call: Value) -> bool {
        call.arguments().into_iter().map(Value::ty).any(|ty| {
            ty.is_vector() && ty.element().is_pointer()
                || scalars(self.symbols.layout, ty)
                    .iter()
                    .any(|scalar| scalar.ty == Type::Pointer)
        })
    }
}
