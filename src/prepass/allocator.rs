//! Which functions are part of an allocator. Those may use more of a block than was asked for, as for the link of a free list.

use crate::ir::{Function, FunctionId, GlobalId, Operand, Operation, Program, StructType};

#[derive(PartialEq)]
enum Named<'a> {
    Global(GlobalId),
    Struct(&'a StructType),
}

/// Whether the two name the same variable, or members of the same struct.
pub fn shares_state(program: &Program, function: FunctionId, allocator: FunctionId) -> bool {
    let state: Vec<Named> = named(program, program.function(allocator)).collect();
    named(program, program.function(function)).any(|own| state.contains(&own))
}

fn named<'a>(program: &'a Program, function: &'a Function) -> impl Iterator<Item = Named<'a>> {
    let globals = function.operands().filter_map(|operand| match *operand {
        Operand::Global { global, .. } => {
            let variable = program.global(global);
            (!variable.constant && variable.initialiser.is_some()).then_some(Named::Global(global))
        }
        _ => None,
    });
    let structs = function
        .statements
        .iter()
        .filter_map(|statement| match statement.operation {
            Operation::Member { member, .. } => {
                program.member(member).parent_struct().map(Named::Struct)
            }
            _ => None,
        });
    globals.chain(structs)
}
