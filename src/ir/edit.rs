//! Changing the operands, locations and types of a function in place.

use super::{Function, LocationId, Operand, Operation, Terminator, TypeId};

impl Function {
    pub fn for_each_operand_mut(&mut self, mut visit: impl FnMut(&mut Operand)) {
        for statement in &mut self.statements {
            statement.operation.for_each_operand_mut(&mut visit);
        }
        for block in &mut self.blocks {
            for (_, operand) in block.phis.iter_mut().flat_map(|phi| &mut phi.incoming) {
                visit(operand);
            }
            match &mut block.terminator {
                Terminator::Branch {
                    condition: only, ..
                }
                | Terminator::Switch { value: only, .. } => visit(only),
                Terminator::Return(values) => values.iter_mut().for_each(&mut visit),
                Terminator::Jump(_) | Terminator::Choose(_) | Terminator::Unreachable => {}
            }
        }
    }

    pub fn locations_mut(&mut self) -> impl Iterator<Item = &mut LocationId> {
        let values = self.values.iter_mut().map(|value| &mut value.declared);
        let blocks = self.blocks.iter_mut().map(|block| &mut block.location);
        let statements = self
            .statements
            .iter_mut()
            .map(|statement| &mut statement.location);
        values
            .chain(blocks)
            .chain(statements)
            .chain([&mut self.location])
            .flatten()
    }

    pub fn types_mut(&mut self) -> impl Iterator<Item = &mut TypeId> {
        let values = self.values.iter_mut().map(|value| &mut value.c_type);
        let parameters = self.parameters.iter_mut().map(|own| &mut own.c_type);
        values.chain(parameters).chain([&mut self.c_type])
    }
}

impl Operation {
    fn for_each_operand_mut(&mut self, mut visit: impl FnMut(&mut Operand)) {
        match self {
            Self::Allocate { count: only, .. }
            | Self::Release { address: only, .. }
            | Self::Assign { source: only, .. }
            | Self::Member { base: only, .. }
            | Self::Load { address: only, .. }
            | Self::Resize { source: only, .. }
            | Self::StartArguments { list: only } => visit(only),
            Self::Offset {
                base: left,
                index: right,
                ..
            }
            | Self::Confine {
                base: left,
                bytes: right,
                ..
            }
            | Self::Store {
                address: left,
                value: right,
                ..
            }
            | Self::Binary { left, right, .. }
            | Self::Overflows { left, right, .. }
            | Self::Compare { left, right, .. } => [left, right].into_iter().for_each(visit),
            Self::Select {
                condition,
                if_true,
                if_false,
                ..
            } => [condition, if_true, if_false].into_iter().for_each(visit),
            Self::Call {
                callee, arguments, ..
            } => arguments.iter_mut().chain([callee]).for_each(visit),
            Self::Opaque { inputs, .. } => inputs.iter_mut().for_each(visit),
        }
    }
}
