//! What a path shows that the program believes, in Engler's sense: a test implies that its outcome can occur.

use super::Search;
use crate::domain::memory::Origin;
use crate::finding::Kind;
use crate::ir::{Pointee, Predicate};
use crate::witness::executor::code::Instruction;
use crate::witness::executor::{Given, Scene, Start, Way};
use crate::witness::input::Source;
use crate::witness::symbolic::{Encoding, Event, Node, Slicer, TermId, Trace};

impl Search<'_> {
    /// Whether the path has found the variable equal to a constant of the program, which shows that the
    /// program expects this value.
    pub(super) fn is_pinned(&self, trace: &Trace, scene: &Scene, variable: TermId) -> bool {
        let terms = &trace.terms;
        let is_it = |id: TermId| {
            let source = |id: &TermId| match terms[*id].node {
                Node::Resize { source, .. } => Some(source),
                _ => None,
            };
            std::iter::successors(Some(id), source).any(|own| own == variable)
        };
        trace.events[..scene.events].iter().any(|event| {
            let Some(condition) = event.condition() else {
                return false;
            };
            match (
                self.machine.code.instructions[event.instruction as usize],
                terms[condition].node,
            ) {
                (Instruction::Switch(index), _) => {
                    let cases = &self.machine.code.switches[index as usize].cases;
                    is_it(condition) && cases.iter().any(|case| case.0 == terms[condition].value)
                }
                (
                    Instruction::CompareAndBranch {
                        right: constant, ..
                    },
                    Node::Compare(Predicate::Equal | Predicate::NotEqual, left, right),
                ) => {
                    !constant.is_local()
                        && is_it(left)
                        && terms[left].value == terms[right].value
                        && terms[right].value != 0
                }
                _ => false,
            }
        })
    }

    /// A convention is only a guess from types and names. An access beyond a parameter's bytes counts if the
    /// code shows that it believes in their end: it has tested the length, or looked for the null.
    pub(super) fn follows_convention(
        &self,
        start: &Start,
        trace: &Trace,
        scene: &Scene,
        kind: Kind,
    ) -> bool {
        let (Origin::Parameter(parameter_id), Way::Entry, []) =
            (scene.snapshot.origin, start.way, &scene.snapshot.fields[..])
        else {
            return true;
        };
        if start.is_declared {
            return true;
        }
        let (given, source) = (
            start.parameters[parameter_id.parameter as usize],
            Source::Parameter(parameter_id.parameter),
        );
        let is_text = self.subject.program.function(start.function).parameters
            [parameter_id.parameter as usize]
            .pointee(self.subject.program)
            == Pointee::Char;
        let terms = &trace.terms;
        let mut slicer = Slicer::default();
        let mut has = |term: TermId, encoding: Encoding| {
            let variables = slicer.variables_of(terms, &[term]);
            variables
                .iter()
                .filter_map(|id| terms.variable_of(*id))
                .any(|own| own.source == source && own.encoding == encoding)
        };
        let shows_belief = |event: &Event| {
            let Some(condition) = event.condition() else {
                return false;
            };
            let compares_values = match self.machine.code.instructions[event.instruction as usize] {
                Instruction::CompareAndBranch { left, right, .. } => {
                    left.is_local() && right.is_local()
                }
                _ => true,
            };
            let tests_for_null = matches!(terms[condition].node,
                Node::Compare(Predicate::Equal | Predicate::NotEqual, _, zero) if terms[zero].depth == 0 && terms[zero].value == 0);
            match given {
                Given::String(_) => {
                    has(condition, Encoding::Length)
                        || (tests_for_null && has(condition, Encoding::Byte))
                }
                _ => (compares_values || !is_text) && has(condition, Encoding::Length),
            }
        };
        // To hand it to a string function shows that it is a string, and the length only a limit.
        let is_string =
            is_text && kind == Kind::UnterminatedString && matches!(given, Given::Bytes(_));
        let is_empty = scene.snapshot.size.max == Some(0);
        matches!(given, Given::Unknown)
            || (!is_empty && !is_string && trace.events[..scene.events].iter().any(shows_belief))
    }
}
