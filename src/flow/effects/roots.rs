//! What each value of a function may be derived from, whatever the path.

use fixedbitset::FixedBitSet;
use smallvec::SmallVec;

use super::{Callee, Parameters};
use crate::ir::{Function, GlobalId, Operand, Operation, Operator, Program, Type};

/// A value with no roots is a number, or points to a buffer that the function made itself.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Roots {
    pub parameters: Parameters,
    pub globals: SmallVec<[GlobalId; 2]>,
    /// Loaded from memory, or returned by a call.
    pub elsewhere: bool,
}

impl Roots {
    pub fn is_empty(&self) -> bool {
        self.parameters.is_empty() && self.globals.is_empty() && !self.elsewhere
    }

    fn add(&mut self, other: &Self) {
        self.parameters.add(other.parameters);
        self.elsewhere |= other.elsewhere;
        for global in &other.globals {
            if let Err(index) = self.globals.binary_search(global) {
                self.globals.insert(index, *global);
            }
        }
    }
}

pub struct Derivation<'a> {
    program: &'a Program,
    function: &'a Function,
    values: Vec<Roots>,
    /// The integers that are casts of pointers.
    casts: FixedBitSet,
}

impl<'a> Derivation<'a> {
    pub fn new(program: &'a Program, function: &'a Function, callees: &[Callee]) -> Self {
        let mut casts = FixedBitSet::with_capacity(function.values.len());
        for statement in &function.statements {
            if let Operation::Assign {
                result,
                source: Operand::Value(source),
            } = statement.operation
            {
                casts.set(result.index(), function.value(source).ty == Type::Pointer);
            }
        }
        let mut derivation = Self {
            program,
            function,
            values: vec![Roots::default(); function.values.len()],
            casts,
        };
        for (index, parameter) in function.parameters.iter().enumerate() {
            derivation.values[parameter.value.index()].parameters = Parameters::only(index);
        }
        while derivation.sweep(callees) {}
        derivation
    }

    pub fn of(&self, operand: &Operand) -> Roots {
        match *operand {
            Operand::Value(id) => self.values[id.index()].clone(),
            Operand::Global { global, .. } if !self.program.global(global).constant => Roots {
                globals: [global].into_iter().collect(),
                ..Roots::default()
            },
            _ => Roots::default(),
        }
    }

    fn union<'b>(&self, operands: impl Iterator<Item = &'b Operand>) -> Roots {
        let mut all = Roots::default();
        operands.for_each(|operand| all.add(&self.of(operand)));
        all
    }

    /// Says whether anything changed.
    fn sweep(&mut self, callees: &[Callee]) -> bool {
        let mut changed = false;
        let mut add = |values: &mut [Roots], index: usize, roots: &Roots| {
            let before = values[index].clone();
            values[index].add(roots);
            changed |= values[index] != before;
        };
        for block in &self.function.blocks {
            for phi in &block.phis {
                let roots = self.union(phi.incoming.iter().map(|edge| &edge.1));
                add(&mut self.values, phi.result.index(), &roots);
            }
            for operation in block
                .statement_ids()
                .map(|id| &self.function.statement(id).operation)
            {
                let roots = self.of_result(operation, callees);
                operation
                    .results()
                    .iter()
                    .filter(|_| !roots.is_empty())
                    .for_each(|result| add(&mut self.values, result.index(), &roots));
            }
        }
        changed
    }

    fn of_result(&self, operation: &Operation, callees: &[Callee]) -> Roots {
        let elsewhere = Roots {
            elsewhere: true,
            ..Roots::default()
        };
        match operation {
            Operation::Allocate { .. }
            | Operation::Compare { .. }
            | Operation::Overflows { .. }
            | Operation::Store { .. }
            | Operation::Release { .. }
            | Operation::StartArguments { .. } => Roots::default(),
            Operation::Offset {
                base: Operand::Null,
                index: base,
                ..
            }
            | Operation::Offset { base, .. }
            | Operation::Confine { base, .. }
            | Operation::Member { base, .. } => self.of(base),
            Operation::Binary {
                operator: Operator::Subtract,
                left,
                right,
                ..
            } if self.is_address(right) && self.is_address(left) => Roots::default(),
            Operation::Assign { .. }
            | Operation::Binary { .. }
            | Operation::Resize { .. }
            | Operation::Select { .. } => self.union(operation.operands()),
            Operation::Call {
                callee: Operand::Function(callee),
                arguments,
                ..
            } => match &callees[callee.index()] {
                Callee::Model(_, outline) => {
                    let returned = arguments
                        .iter()
                        .enumerate()
                        .filter(|(index, _)| outline.returns.contains(*index));
                    let roots = self.union(returned.map(|entry| entry.1));
                    Roots {
                        elsewhere: roots.elsewhere || outline.returns_elsewhere,
                        ..roots
                    }
                }
                _ => elsewhere,
            },
            Operation::Load { .. } | Operation::Call { .. } | Operation::Opaque { .. } => elsewhere,
        }
    }

    fn is_address(&self, operand: &Operand) -> bool {
        operand
            .as_value()
            .is_some_and(|id| self.casts.contains(id.index()))
            || matches!(operand, Operand::Global { .. })
    }
}
