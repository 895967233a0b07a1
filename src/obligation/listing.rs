//! The checks that a statement has, whether or not any execution gets to it.

use crate::ir::{Function, Operand, Operation, Type};
use crate::prepass::effects::{Callee, Summaries};

/// The operands that are checked. A call through a pointer has checks only for the functions that it turns out to call.
pub fn checked_operands(
    summaries: &Summaries,
    function: &Function,
    operation: &Operation,
) -> Vec<u32> {
    let (id, arguments) = match operation {
        Operation::Load { .. }
        | Operation::Store { .. }
        | Operation::Opaque {
            touches_memory: true,
            ..
        } => return vec![0],
        Operation::Call {
            callee: Operand::Function(id),
            arguments,
            ..
        } => (*id, arguments),
        _ => return Vec::new(),
    };
    let is_checked = |index: usize| match summaries.callee(id) {
        Callee::Defined => false,
        Callee::Unknown | Callee::Replaceable => true,
        Callee::Model(model, model_summary) => {
            model_summary.touches.contains(index)
                || (model_summary.has_format && index >= model.parameters.len())
        }
    };
    let is_data_pointer = |argument: &Operand| match argument {
        Operand::Value(value) => function.value(*value).ty == Type::Pointer,
        other => matches!(other, Operand::Global { .. }),
    };
    (0..arguments.len())
        .filter(|index| is_data_pointer(&arguments[*index]) && is_checked(*index))
        .map(|index| index as u32)
        .collect()
}
