//! glibc's character classes, which are macros: `isalpha(c)` is `(*__ctype_b_loc())[c] & mask`.
//!
//! The loads stay, since they are checks. The `and` becomes a call, whose model can refine `c`.

use super::{Body, integer_bits};
use crate::frontend::llvm::{IntPredicate, Opcode, Value};
use crate::ir::{Operand, Operation, Predicate, Type};

/// The classes by their bit, which the table holds in big-endian order on every target.
const CLASSES: [&str; 12] = [
    "isupper", "islower", "isalpha", "isdigit", "isxdigit", "isspace", "isprint", "isgraph",
    "isblank", "iscntrl", "ispunct", "isalnum",
];

impl Body<'_> {
    pub(super) fn character_class(&mut self, and: Value) -> Option<Operand> {
        let mask = and.operand(1).as_integer()?;
        let character = table_index(and.operand(0)).filter(|_| integer_bits(and) == Some(32))?;
        let bit = u16::try_from(mask)
            .ok()
            .filter(|bit| bit.is_power_of_two())?;
        let bit = if self.symbols.target().big_endian {
            bit
        } else {
            bit.swap_bytes()
        };
        let class = CLASSES.get(bit.trailing_zeros() as usize)?;

        let int = Type::Int(32);
        let callee = Operand::Function(self.symbols.library_function(class, &[int]));
        let arguments = vec![self.operand(character)];
        let found = self.compute(int, |result| Operation::Call {
            results: vec![result],
            callee,
            arguments,
        });
        if and.users().all(tests_for_zero) {
            return Some(found);
        }
        // The function returns any positive number where the macro gives the mask.
        let zero = Operand::Int { value: 0, bits: 32 };
        let holds = self.compare(Predicate::NotEqual, found, zero);
        Some(self.select(
            int,
            holds,
            Operand::Int {
                value: mask,
                bits: 32,
            },
            zero,
        ))
    }
}

/// The `int` that indexes the table of classes, if `entry` is read from there.
fn table_index(entry: Value) -> Option<Value> {
    let source = |value: Value, opcode| value.is(opcode).then(|| value.operand(0));
    let load = source(entry, Opcode::LLVMZExt).filter(|load| load.ty().is_integer(16))?;
    let gep = source(load, Opcode::LLVMLoad)?;
    let table = source(gep, Opcode::LLVMGetElementPtr)?;
    let from_library = source(table, Opcode::LLVMLoad)?.callee_name()? == "__ctype_b_loc";
    if !from_library || gep.operand_count() != 2 || !gep.indexed_type().is_integer(16) {
        return None;
    }
    let index = source(gep.operand(1), Opcode::LLVMSExt).unwrap_or(gep.operand(1));
    index.ty().is_integer(32).then_some(index)
}

fn tests_for_zero(user: Value) -> bool {
    user.is(Opcode::LLVMICmp)
        && matches!(
            user.predicate(),
            IntPredicate::LLVMIntEQ | IntPredicate::LLVMIntNE
        )
        && user.operand(1).is_zero()
}
