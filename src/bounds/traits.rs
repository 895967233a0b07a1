//! What tells how much an open check is worth reading. Nothing is proved by it.

use super::Subject;
use super::syntax::{Definition, Syntax};
use crate::finding::{AccessTraits, Check, Finding};
use crate::ir::{Operand, Operation, Shape};
use crate::limits;
use crate::prepass::effects::ParameterSet;
use crate::prepass::points_to::model_of;
use crate::prepass::{ModelSummary, Retained};

pub fn set(subject: Subject, syntax: &[Syntax], checks: &[Check], findings: &mut [Finding]) {
    let (program, retained) = (subject.program, Retained::default());
    let summary = |id| {
        Some(ModelSummary::new(
            model_of(program, subject.models, id)?,
            &retained,
        ))
    };
    let summaries: Vec<Option<ModelSummary>> = program.function_ids().map(summary).collect();
    for (check, finding) in checks.iter().zip(findings) {
        let reader = Reader {
            syntax: &syntax[check.site.0.index()],
            summaries: &summaries,
        };
        let operation = &reader.syntax.function.statement(check.site.1).operation;
        let (address, is_write, lengths) = match operation {
            Operation::Load { address, .. } => (Some(address), false, &[][..]),
            Operation::Store { address, .. } => (Some(address), true, &[][..]),
            Operation::Call {
                callee: Operand::Function(callee),
                arguments,
                ..
            } => {
                let writes = |own: &ModelSummary| {
                    own.mod_ref_with(program, arguments)
                        .writes
                        .contains(check.operand as usize)
                };
                let is_write = summaries[callee.index()].as_ref().is_some_and(writes);
                (
                    arguments.get(check.operand as usize),
                    is_write,
                    &arguments[..],
                )
            }
            _ => (None, false, &[][..]),
        };
        let steps: Vec<&Operation> = address.map_or(Vec::new(), |own| reader.steps(own).collect());
        let indices = steps.iter().filter_map(|own| match own {
            Operation::Offset { index, .. } => Some(index),
            _ => None,
        });
        let root = steps.last().map_or(address, |own| own.operands().next());
        let is_variable = matches!(root, Some(Operand::Global { .. }))
            || matches!(
                root.and_then(|own| reader.syntax.operation(own)),
                Some(Operation::Allocate { .. })
            );
        let is_array = |own: &&Operation| matches!(own, Operation::Member { member, .. } if !matches!(program.member(*member).shape, Shape::Plain | Shape::Aggregate { .. }));
        let is_member = matches!(steps.first(), Some(Operation::Member { .. }));
        finding.traits = AccessTraits {
            is_write,
            is_plain: lengths.is_empty()
                && (is_member || is_variable)
                && indices.clone().all(|own| own.as_value().is_none()),
            is_named: is_variable || steps.iter().any(is_array) || finding.buffer.is_some(),
            is_from_input: indices
                .chain(lengths)
                .any(|own| reader.may_be_input(own, limits::SYNTAX_DEPTH)),
        };
    }
}

struct Reader<'r, 'a> {
    syntax: &'r Syntax<'a>,
    summaries: &'r [Option<ModelSummary>],
}

impl<'a> Reader<'_, 'a> {
    /// The operations that lead from a pointer to this address, the last first.
    fn steps(&self, address: &Operand) -> impl Iterator<Item = &'a Operation> {
        let step = |own: &Operand| {
            let is_step = |own: &&Operation| {
                matches!(
                    own,
                    Operation::Offset { .. } | Operation::Member { .. } | Operation::Confine { .. }
                )
            };
            self.syntax.operation(own).filter(is_step)
        };
        std::iter::successors(step(address), move |own| step(own.operands().next()?))
    }

    /// Whether a number is computed from a byte of some buffer, or from what a library function has read.
    fn may_be_input(&self, number: &Operand, depth: u32) -> bool {
        let inner = |own: &Operand| depth > 0 && self.may_be_input(own, depth - 1);
        match number.as_value().map(|own| self.syntax.definition(own)) {
            Some(Definition::Phi(_, phi)) => phi.incoming.iter().take(2).any(|edge| inner(&edge.1)),
            Some(Definition::Statement(_, Operation::Load { address, bytes, .. })) => {
                *bytes == 1
                    && !matches!(
                        self.syntax.operation(address),
                        Some(Operation::Member { .. })
                    )
            }
            Some(Definition::Statement(
                _,
                Operation::Call {
                    callee: Operand::Function(callee),
                    ..
                },
            )) => self.summaries[callee.index()]
                .as_ref()
                .is_some_and(|own| own.has_input || own.touches != ParameterSet::NONE),
            Some(Definition::Statement(
                _,
                operation @ (Operation::Binary { .. } | Operation::Resize { .. }),
            )) => operation.operands().any(inner),
            _ => false,
        }
    }
}
