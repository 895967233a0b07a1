//! What one function does by its own statements, and what it hands to the functions that it calls.

use super::roots::{Derivation, Roots};
use super::{Callee, Conduct, Parameters};
use crate::flow::library::Outline;
use crate::ir::{
    Function, FunctionId, GlobalId, Operand, Operation, Program, StatementId, Terminator,
};
use crate::pointees::Pointees;

#[derive(Default)]
pub struct Scan {
    pub conduct: Conduct,
    pub used: Vec<GlobalId>,
    pub written: Vec<GlobalId>,
    /// Globals whose addresses go where the scan cannot follow.
    pub kept: Vec<GlobalId>,
    /// Globals whose addresses the scan follows but a state may lose: as arguments, at joins or as integers.
    pub passed: Vec<GlobalId>,
    /// The defined functions that it calls, each with the roots of its arguments.
    pub calls: Vec<(FunctionId, Vec<Roots>)>,
    pub address_taken: Vec<FunctionId>,
    /// The functions that it calls by name, defined or not.
    pub named: Vec<FunctionId>,
    /// The functions that it starts as threads or signal handlers. `None` is any whose address is taken.
    pub handlers: Vec<Option<FunctionId>>,
    pub starts_thread: bool,
}

impl Scan {
    pub fn new(program: &Program, pointees: &Pointees, id: FunctionId, callees: &[Callee]) -> Self {
        let function = program.function(id);
        let derivation = Derivation::new(program, function, callees);
        let mut scan = Self::default();
        for block in &function.blocks {
            block
                .phis
                .iter()
                .flat_map(|phi| &phi.incoming)
                .for_each(|edge| scan.name(program, &edge.1));
            block.phis.iter().for_each(|phi| {
                scan.passed
                    .extend(derivation.of(&Operand::Value(phi.result)).globals)
            });
            block
                .terminator
                .operands()
                .iter()
                .for_each(|operand| scan.name(program, operand));
            if let Terminator::Return(results) = &block.terminator {
                results
                    .iter()
                    .for_each(|result| scan.keep(&derivation.of(result)));
            }
        }
        for (index, statement) in function.statements.iter().enumerate() {
            let is_direct = matches!(
                statement.operation,
                Operation::Call {
                    callee: Operand::Function(_),
                    ..
                }
            );
            statement
                .operation
                .operands()
                .skip(usize::from(is_direct))
                .for_each(|operand| scan.name(program, operand));
            if !matches!(
                statement.operation,
                Operation::Offset {
                    base: Operand::Value(_) | Operand::Global { .. },
                    ..
                } | Operation::Member { .. }
                    | Operation::Confine { .. }
            ) {
                statement.operation.results().iter().for_each(|result| {
                    scan.passed
                        .extend(derivation.of(&Operand::Value(*result)).globals)
                });
            }
            scan.statement(
                program,
                &derivation,
                function,
                &statement.operation,
                callees,
                || pointees.targets((id, StatementId::new(index))),
            );
        }
        scan
    }

    fn name(&mut self, program: &Program, operand: &Operand) {
        match *operand {
            Operand::Global { global, .. } if !program.global(global).constant => {
                self.used.push(global)
            }
            Operand::Function(function) => self.address_taken.push(function),
            _ => {}
        }
    }

    fn statement(
        &mut self,
        program: &Program,
        derivation: &Derivation,
        function: &Function,
        operation: &Operation,
        callees: &[Callee],
        targets: impl Fn() -> Option<Vec<FunctionId>>,
    ) {
        let roots = |operands: &[Operand]| {
            operands
                .iter()
                .map(|operand| derivation.of(operand))
                .collect::<Vec<_>>()
        };
        match operation {
            Operation::Store { address, value, .. } => {
                self.write(&derivation.of(address));
                self.keep(&derivation.of(value));
            }
            Operation::StartArguments { list } => {
                self.write(&derivation.of(list));
                self.conduct
                    .keeps
                    .add(Parameters::starting_at(function.parameters.len()));
            }
            Operation::Opaque {
                inputs,
                touches_memory: true,
                ..
            } => self.call(&Conduct::UNKNOWN, &roots(inputs)),
            Operation::Opaque { inputs, .. } => {
                roots(inputs).iter().for_each(|input| self.keep(input))
            }
            Operation::Call {
                callee: Operand::Function(id),
                arguments,
                ..
            } => {
                self.named.push(*id);
                self.call_function(
                    program,
                    *id,
                    &callees[id.index()],
                    arguments,
                    roots(arguments),
                );
            }
            Operation::Call { arguments, .. } => match targets() {
                Some(targets) => {
                    for id in targets {
                        let (callee, roots) = (&callees[id.index()], roots(arguments));
                        // The result of such a call has no roots, so an argument that it returns is kept.
                        if let Callee::Model(_, outline) = callee {
                            let keeps = outline.returns;
                            self.call(
                                &Conduct {
                                    keeps,
                                    ..Conduct::default()
                                },
                                &roots,
                            );
                        }
                        self.call_function(program, id, callee, arguments, roots);
                    }
                }
                None => self.call(&Conduct::UNKNOWN, &roots(arguments)),
            },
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
                self.call(&outline.conduct_with(program, arguments), &roots);
                if outline.is_concurrent {
                    self.note_handlers(program, arguments, outline);
                }
            }
            Callee::Unknown => self.call(&Conduct::UNKNOWN, &roots),
            Callee::Defined | Callee::Replaceable => {
                if matches!(callee, Callee::Replaceable) {
                    self.call(&Conduct::UNKNOWN, &roots);
                }
                self.passed
                    .extend(roots.iter().flat_map(|argument| &argument.globals));
                self.calls.push((id, roots));
            }
        }
    }

    fn note_handlers(&mut self, program: &Program, arguments: &[Operand], outline: &Outline) {
        let named: Vec<_> = arguments
            .iter()
            .filter_map(|argument| {
                if let Operand::Function(id) = argument {
                    Some(Some(*id))
                } else {
                    None
                }
            })
            .collect();
        self.starts_thread |= !outline.interrupts;
        if outline.keeps_loaded
            || (named.is_empty()
                && arguments
                    .iter()
                    .any(|argument| argument.as_value().is_some()))
        {
            self.handlers.push(None);
        }
        // The program never sees what a signal handler did that does not return.
        self.handlers.extend(named.into_iter().filter(|id| {
            !outline.interrupts || id.is_some_and(|id| program.function(id).can_return())
        }));
    }

    /// Takes on what a callee does with these arguments.
    pub fn call(&mut self, callee: &Conduct, arguments: &[Roots]) {
        for (index, argument) in arguments.iter().enumerate() {
            if callee.writes.contains(index) {
                self.write(argument);
            }
            if callee.keeps.contains(index) {
                self.keep(argument);
            }
        }
        self.conduct.writes_elsewhere |= callee.writes_elsewhere;
        self.conduct.frees |= callee.frees;
        self.conduct.allocates |= callee.allocates;
        self.conduct.reclaims |= callee.reclaims;
        self.conduct.runs_unknown_code |= callee.runs_unknown_code;
    }

    fn write(&mut self, roots: &Roots) {
        self.conduct.writes.add(roots.parameters);
        self.conduct.writes_elsewhere |= roots.elsewhere;
        self.written.extend(&roots.globals);
    }

    fn keep(&mut self, roots: &Roots) {
        self.conduct.keeps.add(roots.parameters);
        self.kept.extend(&roots.globals);
    }
}
