//! Finds the accesses that repeat another: the same statement on the same address, by value numbering.
//!
//! ```c
//! for (; entry->name; entry++)   /* if this read has a witness, */
//!     puts(entry->name);         /* then this one leaves the table too */
//! ```

use crate::finding::Check;
use crate::ir::{Function, Operand, Operation, Program};

pub fn is_repeat(program: &Program, one: Check, other: Check) -> bool {
    let function = program.function(one.site.0);
    let access = |check: Check| match function.statement(check.site.1).operation {
        Operation::Load { address, bytes, .. } => Some((address, (bytes, false))),
        Operation::Store { address, bytes, .. } => Some((address, (bytes, true))),
        _ => None,
    };
    one.site.0 == other.site.0
        && access(one)
            .zip(access(other))
            .is_some_and(|(a, b)| a.1 == b.1 && is_same_value(function, a.0, b.0))
}

fn is_same_value(function: &Function, one: Operand, other: Operand) -> bool {
    let same = |a: &Operand, b: &Operand| is_same_value(function, *a, *b);
    let definition = |operand: Operand| {
        let value = operand.as_value()?;
        let mut operations = function.statements.iter().map(|own| &own.operation);
        operations.find(|operation| operation.results() == [value])
    };
    if one == other {
        return true;
    }
    match (definition(one), definition(other)) {
        (Some(a), Some(b)) if is_same_operator(a, b) => {
            a.operands().zip(b.operands()).all(|(a, b)| same(a, b))
        }
        _ => false,
    }
}

/// Only those that compute an address from their operands alone.
fn is_same_operator(one: &Operation, other: &Operation) -> bool {
    use Operation::{Member, Offset, Resize};
    match (one, other) {
        (Member { member: a, .. }, Member { member: b, .. }) => a == b,
        (Offset { scale: a, .. }, Offset { scale: b, .. }) => a == b,
        (Resize { signed: a, .. }, Resize { signed: b, .. }) => a == b,
        _ => false,
    }
}
