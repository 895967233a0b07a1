//! Which parameters each pointer of a function is computed from, whatever the path.

use super::{Callee, Parameters};
use crate::ir::{Function, Operand, Operation, Type};

/// A pointer with no roots points to a global, or to a buffer that the function made itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Roots {
    pub parameters: Parameters,
    /// Loaded from memory, returned by a call, or made of an integer.
    pub elsewhere: bool,
}

impl Roots {
    const ELSEWHERE: Self = Self {
        parameters: Parameters::NONE,
        elsewhere: true,
    };

    fn add(&mut self, other: Self) {
        self.parameters.add(other.parameters);
        self.elsewhere |= other.elsewhere;
    }
}

pub struct Derivation<'a> {
    function: &'a Function,
    values: Vec<Roots>,
}

impl<'a> Derivation<'a> {
    pub fn new(function: &'a Function, callees: &[Callee]) -> Self {
        let mut derivation = Self {
            function,
            values: vec![Roots::default(); function.values.len()],
        };
        for (index, parameter) in function.parameters.iter().enumerate() {
            derivation.values[parameter.value.index()].parameters = Parameters::only(index);
        }
        while derivation.sweep(callees) {}
        derivation
    }

    pub fn of(&self, operand: &Operand) -> Roots {
        match *operand {
            Operand::Value(id) if self.function.value(id).ty == Type::Pointer => {
                self.values[id.index()]
            }
            Operand::Value(_) => Roots::ELSEWHERE,
            _ => Roots::default(),
        }
    }

    fn union<'b>(&self, operands: impl Iterator<Item = &'b Operand>) -> Roots {
        let mut all = Roots::default();
        operands.for_each(|operand| all.add(self.of(operand)));
        all
    }

    /// Says whether anything changed.
    fn sweep(&mut self, callees: &[Callee]) -> bool {
        let before = self.values.clone();
        for block in &self.function.blocks {
            for phi in &block.phis {
                let roots = self.union(phi.incoming.iter().map(|edge| &edge.1));
                self.values[phi.result.index()].add(roots);
            }
            for operation in block
                .statement_ids()
                .map(|id| &self.function.statement(id).operation)
            {
                let roots = self.of_result(operation, callees);
                operation
                    .results()
                    .iter()
                    .for_each(|result| self.values[result.index()].add(roots));
            }
        }
        self.values != before
    }

    fn of_result(&self, operation: &Operation, callees: &[Callee]) -> Roots {
        match operation {
            Operation::Allocate { .. } => Roots::default(),
            Operation::Offset {
                base: Operand::Null,
                ..
            } => Roots::ELSEWHERE,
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
            } if let Callee::Model(_, outline) = &callees[callee.index()] => {
                let returned = (0..)
                    .zip(arguments)
                    .filter(|(index, _)| outline.returns.contains(*index));
                let mut roots = self.union(returned.map(|entry| entry.1));
                roots.elsewhere |= outline.returns_elsewhere;
                roots
            }
            _ => Roots::ELSEWHERE,
        }
    }
}
