//! Which parameters each pointer of a function is computed from, whatever the path.

use super::{Callee, ParameterSet};
use crate::ir::{Function, Operand, Operation, Type};

/// A pointer with no bases points to a global, or to a buffer that the function made itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Bases {
    pub parameters: ParameterSet,
    /// Loaded from memory, returned by a call, or made of an integer.
    pub elsewhere: bool,
}

impl Bases {
    const ELSEWHERE: Self = Self {
        parameters: ParameterSet::NONE,
        elsewhere: true,
    };

    fn add(&mut self, other: Self) {
        self.parameters.add(other.parameters);
        self.elsewhere |= other.elsewhere;
    }
}

pub struct Derivation<'a> {
    function: &'a Function,
    values: Vec<Bases>,
}

impl<'a> Derivation<'a> {
    pub fn new(function: &'a Function, callees: &[Callee]) -> Self {
        let mut derivation = Self {
            function,
            values: vec![Bases::default(); function.values.len()],
        };
        for (index, parameter) in function.parameters.iter().enumerate() {
            derivation.values[parameter.value.index()].parameters = ParameterSet::only(index);
        }
        while derivation.sweep(callees) {}
        derivation
    }

    pub fn of(&self, operand: &Operand) -> Bases {
        match *operand {
            Operand::Value(id) if self.function.value(id).ty == Type::Pointer => {
                self.values[id.index()]
            }
            Operand::Value(_) => Bases::ELSEWHERE,
            _ => Bases::default(),
        }
    }

    fn union<'b>(&self, operands: impl Iterator<Item = &'b Operand>) -> Bases {
        let mut all = Bases::default();
        operands.for_each(|operand| all.add(self.of(operand)));
        all
    }

    /// Says whether anything changed.
    fn sweep(&mut self, callees: &[Callee]) -> bool {
        let before = self.values.clone();
        for block in &self.function.blocks {
            for phi in &block.phis {
                let bases = self.union(phi.incoming.iter().map(|edge| &edge.1));
                self.values[phi.result.index()].add(bases);
            }
            for operation in block
                .statement_ids()
                .map(|id| &self.function.statement(id).operation)
            {
                let bases = self.of_result(operation, callees);
                operation
                    .results()
                    .iter()
                    .for_each(|result| self.values[result.index()].add(bases));
            }
        }
        self.values != before
    }

    fn of_result(&self, operation: &Operation, callees: &[Callee]) -> Bases {
        match operation {
            Operation::Allocate { .. } => Bases::default(),
            Operation::Offset {
                base: Operand::Null,
                ..
            } => Bases::ELSEWHERE,
            Operation::Offset { base, .. }
            | Operation::Confine { base, .. }
            | Operation::Member { base, .. }
            | Operation::Assign { source: base, .. } => self.of(base),
            Operation::Select {
                if_true, if_false, ..
            } => self.union([if_true, if_false].into_iter()),
            Operation::Call {
                callee: Operand::Function(callee),
                arguments,
                ..
            } if let Callee::Model(_, model_summary) = &callees[callee.index()] => {
                let returned = (0..)
                    .zip(arguments)
                    .filter(|(index, _)| model_summary.returns.contains(*index));
                let mut bases = self.union(returned.map(|entry| entry.1));
                bases.elsewhere |= model_summary.returns_elsewhere;
                bases
            }
            _ => Bases::ELSEWHERE,
        }
    }
}
