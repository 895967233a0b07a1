//! What one function does by its own statements, and what it hands to the functions that it calls.

use super::bases::{Bases, Derivation};
use super::{Callee, ModRef};
use crate::ir::{FunctionId, GlobalId, Operand, Operation, Program, StatementId};
use crate::prepass::points_to::PointsTo;

#[derive(Default)]
pub struct Scan {
    pub mod_ref: ModRef,
    pub used: Vec<GlobalId>,
    /// The defined functions that it calls, each with the bases of its arguments.
    pub calls: Vec<(FunctionId, Vec<Bases>)>,
    pub address_taken: Vec<FunctionId>,
    /// The functions that it calls by name, defined or not.
    pub named: Vec<FunctionId>,
}

impl Scan {
    pub fn new(
        program: &Program,
        points_to: &PointsTo,
        id: FunctionId,
        callees: &[Callee],
    ) -> Self {
        let function = program.function(id);
        let derivation = Derivation::new(function, callees);
        let mut scan = Self::default();
        for block in &function.blocks {
            let edges = block.phis.iter().flat_map(|phi| &phi.incoming);
            let operands = edges.map(|edge| &edge.1).chain(block.terminator.operands());
            operands.for_each(|operand| scan.name(program, operand));
        }
        let bases = |operands: &[Operand]| -> Vec<Bases> {
            operands.iter().map(|own| derivation.of(own)).collect()
        };
        for (index, statement) in function.statements.iter().enumerate() {
            let mut operands = statement.operation.operands();
            match &statement.operation {
                Operation::Store { address, .. } | Operation::StartArguments { list: address } => {
                    scan.write(derivation.of(address));
                }
                Operation::Opaque {
                    inputs,
                    touches_memory: true,
                    ..
                } => scan.call(&ModRef::UNKNOWN, &bases(inputs)),
                Operation::Call {
                    callee, arguments, ..
                } => {
                    let targets = match *callee {
                        Operand::Function(callee) => {
                            operands.next();
                            scan.named.push(callee);
                            Some(vec![callee])
                        }
                        _ => points_to.targets((id, StatementId::new(index))),
                    };
                    if targets.is_none() {
                        scan.call(&ModRef::UNKNOWN, &bases(arguments));
                    }
                    for target in targets.into_iter().flatten() {
                        scan.call_function(
                            program,
                            target,
                            &callees[target.index()],
                            arguments,
                            bases(arguments),
                        );
                    }
                }
                _ => {}
            }
            operands.for_each(|operand| scan.name(program, operand));
        }
        scan
    }

    fn name(&mut self, program: &Program, operand: &Operand) {
        match *operand {
            // A device may answer a write by one of its own.
            Operand::Global { global, .. } if program.global(global).is_device => {
                self.mod_ref.writes_elsewhere = true
            }
            Operand::Global { global, .. } if !program.global(global).constant => {
                self.used.push(global)
            }
            Operand::Function(function) => self.address_taken.push(function),
            _ => {}
        }
    }

    fn call_function(
        &mut self,
        program: &Program,
        id: FunctionId,
        callee: &Callee,
        arguments: &[Operand],
        bases: Vec<Bases>,
    ) {
        match callee {
            Callee::Model(_, model_summary) => {
                self.call(&model_summary.mod_ref_with(program, arguments), &bases)
            }
            Callee::Unknown => self.call(&ModRef::UNKNOWN, &bases),
            Callee::Defined => self.calls.push((id, bases)),
            Callee::Replaceable => {
                self.call(&ModRef::UNKNOWN, &bases);
                self.calls.push((id, bases));
            }
        }
    }

    /// Takes on what a callee does with these arguments.
    pub fn call(&mut self, callee: &ModRef, arguments: &[Bases]) {
        for (index, argument) in arguments.iter().enumerate() {
            if callee.writes.contains(index) {
                self.write(*argument);
            }
        }
        self.mod_ref.writes_elsewhere |= callee.writes_elsewhere;
        self.mod_ref.frees |= callee.frees;
        self.mod_ref.allocates |= callee.allocates;
        self.mod_ref.reclaims |= callee.reclaims;
        self.mod_ref.runs_unknown_code |= callee.runs_unknown_code;
    }

    fn write(&mut self, bases: Bases) {
        self.mod_ref.writes.add(bases.parameters);
        self.mod_ref.writes_elsewhere |= bases.elsewhere;
    }
}
