//! Calls and inline assembly.

use super::address::Use;
use super::{Body, Operands, as_operands};
use crate::frontend::llvm::{LlvmType, Value, ValueKind};
use crate::frontend::scalars::scalars;
use crate::ir::{Operand, Operation, Type};

/// What follows `str`, `wcs`, `stp` or `wcp` in the names of the library's string functions.
const STRING_OPERATIONS: [&str; 27] = [
    "cpy", "ncpy", "lcpy", "cat", "ncat", "lcat", "len", "nlen", "cmp", "ncmp", "casecmp",
    "ncasecmp", "chr", "rchr", "chrnul", "str", "casestr", "spn", "cspn", "pbrk", "tok", "tok_r",
    "dup", "ndup", "coll", "xfrm", "ftime",
];
const OTHER_STRING_FUNCTIONS: [&str; 11] = [
    "gets", "fgets", "fgetws", "puts", "fputs", "atoi", "atol", "strtol", "strtoul", "getcwd",
    "realpath",
];
const BYTE_FUNCTIONS: [&str; 12] = [
    "memcpy", "mempcpy", "memmove", "memset", "memcmp", "memchr", "wmemcpy", "wmemmove", "wmemset",
    "bcopy", "bzero", "bcmp",
];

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
            );
        }
        let mut used_as = Use::Plain;
        if callee.is_function() {
            let name = callee.name();
            if let Some(intrinsic) = name.strip_prefix("llvm.") {
                return self.lower_intrinsic(call, intrinsic);
            }
            used_as = argument_use(&name);
        }
        let mut arguments = Vec::new();
        for (position, argument) in (0..).zip(call.arguments()) {
            if let Some(ty) = call.byval_type(position) {
                arguments.push(self.copy_for_callee(argument, ty));
            } else if argument.ty().is_pointer() {
                arguments.push(self.pointer(argument, used_as));
            } else {
                arguments.extend(self.operands(argument));
            }
        }
        let callee = self.operand(callee);
        self.call(callee, arguments, call.ty())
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

    fn copy_for_callee(&mut self, argument: Value, ty: LlvmType) -> Operand {
        let original = self.operand(argument);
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

/// What a function of this name takes its pointers for. Fortified and renamed forms count too.
fn argument_use(name: &str) -> Use {
    let name = name.trim_end_matches(".inline").trim_end_matches("_chk");
    let name = name
        .trim_start_matches("__isoc99_")
        .trim_start_matches("__isoc23_")
        .trim_start_matches("__");
    let operation = ["str", "wcs", "stp", "wcp"]
        .iter()
        .find_map(|family| name.strip_prefix(family));
    let formatter = name.strip_suffix("printf").or(name.strip_suffix("scanf"));
    if operation.is_some_and(|operation| STRING_OPERATIONS.contains(&operation))
        || formatter.is_some_and(|letters| letters.chars().all(|letter| "vsnfdw".contains(letter)))
        || OTHER_STRING_FUNCTIONS.contains(&name)
    {
        Use::String
    } else if BYTE_FUNCTIONS.contains(&name) {
        Use::Bytes
    } else {
        Use::Plain
    }
}
