//! The functions that do nothing with a new heap buffer but fill it and return it, like `xmalloc`.
//! Each call of one is an allocation site of its own.

use fixedbitset::FixedBitSet;

use crate::ir::{
    Function, FunctionId, Linkage, Operand, Operation, Program, Terminator, Type, ValueId,
};
use crate::limits;
use crate::models::{Expression, Model, Owner, Primitive, Step};

/// For each wrapper, the values that hold the buffer on its way out.
pub fn wrappers(program: &Program, models: &[Option<&Model>]) -> Vec<Option<FixedBitSet>> {
    let mut wrappers: Vec<Option<FixedBitSet>> = vec![None; models.len()];
    let mut allocates: Vec<bool> = models
        .iter()
        .map(|model| model.is_some_and(returns_new_buffer))
        .collect();
    let mut candidates: Vec<(FunctionId, FixedBitSet, Vec<FunctionId>)> = program
        .function_ids()
        .filter(|id| models[id.index()].is_none() && program.function(*id).linkage != Linkage::Weak)
        .filter_map(|id| {
            let function = program.function(id);
            let (returned, sources) = returned_calls(function)?;
            stays_inside(function, &returned, models).then_some((id, returned, sources))
        })
        .collect();
    for _ in 0..limits::WRAPPER_DEPTH {
        let found: Vec<_> = candidates
            .extract_if(.., |(.., sources)| {
                sources.iter().all(|source| allocates[source.index()])
            })
            .collect();
        for (id, returned, _) in found {
            (allocates[id.index()], wrappers[id.index()]) = (true, Some(returned));
        }
    }
    wrappers
}

/// If the function returns only null and the results of direct calls: the values between, and the callees.
fn returned_calls(function: &Function) -> Option<(FixedBitSet, Vec<FunctionId>)> {
    let mut pending: Vec<Operand> = Vec::new();
    for block in &function.blocks {
        match &block.terminator {
            Terminator::Return(results) if results.len() == 1 => pending.push(results[0]),
            Terminator::Return(_) => return None,
            _ => {}
        }
    }
    let mut inputs: Vec<Option<&[(_, Operand)]>> = vec![None; function.values.len()];
    for phi in function.blocks.iter().flat_map(|block| &block.phis) {
        inputs[phi.result.index()] = Some(&phi.incoming);
    }
    let mut returned = FixedBitSet::with_capacity(function.values.len());
    let mut open_ends = 0;
    while let Some(operand) = pending.pop() {
        match operand {
            Operand::Null => {}
            Operand::Value(id) if function.value(id).ty == Type::Pointer => {
                if !returned.put(id.index()) {
                    open_ends += usize::from(inputs[id.index()].is_none());
                    pending.extend(inputs[id.index()].into_iter().flatten().map(|edge| edge.1));
                }
            }
            _ => return None,
        }
    }
    let sources: Vec<FunctionId> = function
        .statements
        .iter()
        .filter_map(|statement| match &statement.operation {
            Operation::Call {
                results,
                callee: Operand::Function(callee),
                ..
            } if matches!(results[..], [only] if returned.contains(only.index())) => Some(*callee),
            _ => None,
        })
        .collect();
    (open_ends > 0 && sources.len() == open_ends).then_some((returned, sources))
}

/// Whether nothing but the caller gets to hold these pointers, or one that is derived from them.
fn stays_inside(function: &Function, returned: &FixedBitSet, models: &[Option<&Model>]) -> bool {
    let operations = || function.statements.iter().map(|entry| &entry.operation);
    let phis = || function.blocks.iter().flat_map(|block| &block.phis);
    let mut held = returned.clone();
    let is_in = |set: &FixedBitSet, operand: &Operand| {
        operand
            .as_value()
            .is_some_and(|id: ValueId| set.contains(id.index()))
    };
    let is_harmless = |callee: &FunctionId| {
        models[callee.index()].is_some_and(|model| !model.primitives().any(may_keep_address))
    };
    loop {
        let before = held.count_ones(..);
        for phi in phis() {
            if phi.incoming.iter().any(|edge| is_in(&held, &edge.1)) {
                held.insert(phi.result.index());
            }
        }
        for operation in operations() {
            if !operation.operands().any(|operand| is_in(&held, operand)) {
                continue;
            }
            match operation {
                Operation::Compare { .. } | Operation::Load { .. } => {}
                Operation::Store { value, .. } if !is_in(&held, value) => {}
                Operation::Offset { result, index, .. } if !is_in(&held, index) => {
                    held.insert(result.index())
                }
                Operation::Call {
                    callee: Operand::Function(callee),
                    results,
                    ..
                } if is_harmless(callee) => held.extend(
                    results
                        .iter()
                        .filter(|id| function.value(**id).ty == Type::Pointer)
                        .map(|id| id.index()),
                ),
                _ => return false,
            }
        }
        if held.count_ones(..) == before {
            return true;
        }
    }
}

/// Whether it returns null or a new heap buffer, and leaves its address nowhere else.
fn returns_new_buffer(model: &Model) -> bool {
    fn is_new(model: &Model, value: &Expression) -> bool {
        let Expression::Variable(variable) = *value else {
            return *value == Expression::Null;
        };
        let is_other = |step: &Step| match step {
            Step::Let { result, value } => *result == variable && !is_new(model, value),
            Step::Primitive(Primitive::Allocate { result, owner, .. }) => {
                *result == variable && *owner != Owner::Heap
            }
            Step::Primitive(
                Primitive::Choose { result, .. }
                | Primitive::Length { result, .. }
                | Primitive::Load { result, .. }
                | Primitive::Hidden { result, .. },
            ) => *result == variable,
            _ => false,
        };
        variable >= model.parameters.len() && !model.all_steps().any(is_other)
    }
    !model.can_end()
        && !model.all_steps().any(|step| match step {
            Step::Return(value) => !is_new(model, value),
            _ => step.as_primitive().is_some_and(may_keep_address),
        })
}

fn may_keep_address(primitive: &Primitive) -> bool {
    matches!(
        primitive,
        Primitive::Store { .. }
            | Primitive::Escape { .. }
            | Primitive::Share { .. }
            | Primitive::Callback { .. }
            | Primitive::Print { .. }
            | Primitive::Scan { .. }
            | Primitive::Custody(_)
    )
}
