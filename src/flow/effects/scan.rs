//! What one function does by its own statements, and what it hands to the functions that it calls.

use super::roots::{Derivation, Roots};
use super::{Callee, Conduct};
use crate::ir::{FunctionId, GlobalId, Operand, Operation, Program, StatementId};
use crate::pointees::Pointees;

#[derive(Default)]
pub struct Scan {
    pub conduct: Conduct,
    pub used: Vec<GlobalId>,
    /// The defined functions that it calls, each with the roots of its arguments.
    pub calls: Vec<(FunctionId, Vec<Roots>)>,
    pub address_taken: Vec<FunctionId>,
    /// The functions that it calls by name, defined or not.
    pub named: Vec<FunctionId>,
}

impl Scan {
    pub fn new(program: &Program, pointees: &Pointees, id: FunctionId, callees: &[Callee]) -> Self {
        let function = program.function(id);
        let derivation = Derivation::new(function, callees);
        let mut scan = Self::default();
        for block in &function.blocks {
            let edges = block.phis.iter().flat_map(|phi| &phi.incoming);
            let operands = edges.map(|edge| &edge.1).chain(block.terminator.operands());
            operands.for_each(|operand| scan.name(program, operand));
        }
        let roots = |operands: &[Operand]| -> Vec<Roots> {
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
                } => scan.call(&Conduct::UNKNOWN, &roots(inputs)),
                Operation::Call {
                    callee, arguments, ..
                } => {
                    let targets = match *callee {
                        Operand::Function(callee) => {
                            operands.next();
                            scan.named.push(callee);
                            Some(vec![callee])
                        }
                        _ => pointees.targets((id, StatementId::new(index))),
                    };
                    if targets.is_none() {
                        scan.call(&Conduct::UNKNOWN, &roots(arguments));
                    }
                    for target in targets.into_iter().flatten() {
                        scan.call_function(
                            program,
                            target,
                            &callees[target.index()],
                            arguments,
                            roots(arguments),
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
                self.conduct.writes_elsewhere = true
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
        roots: Vec<Roots>,
    ) {
        match callee {
            Callee::Model(_, outline) => {
                self.call(&outline.conduct_with(program, arguments), &roots)
            }
            Callee::Unknown => self.call(&Conduct::UNKNOWN, &roots),
            Callee::Defined => self.calls.push((id, roots)),
            Callee::Replaceable => {
                self.call(&Conduct::UNKNOWN, &roots);
                self.calls.push((id, roots));
            }
        }
    }

    /// Takes on what a callee does with these arguments.
    pub fn call(&mut self, callee: &Conduct, arguments: &[Roots]) {
        for (index, argument) in arguments.iter().enumerate() {
            if callee.writes.contains(index) {
                self.write(*argument);
            }
        }
        self.conduct.writes_elsewhere |= callee.writes_elsewhere;
        self.conduct.frees |= callee.frees;
        self.conduct.allocates |= callee.allocates;
        self.conduct.reclaims |= callee.reclaims;
        self.conduct.runs_unknown_code |= callee.runs_unknown_code;
    }

    fn write(&mut self, roots: Roots) {
        self.conduct.writes.add(roots.parameters);
        self.conduct.writes_elsewhere |= roots.elsewhere;
    }
}
