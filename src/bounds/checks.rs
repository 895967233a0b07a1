//! What each check needs to be in bounds.

use super::dependencies::Node;
use super::flow::Target;
use super::layout::{OwnerId, OwnerKind};
use super::library::{LibraryFunction, PathStep};
use super::proof::{Context, Prover};
use super::terms::ModelCall;
use crate::domain::numbers::Linear;
use crate::finding::Check;
use crate::ir::{FunctionId, Operand, Operation, Site};
use crate::models::format::{Amount, Conversion, Modifier, PrintPiece, parse_print, parse_scan};
use crate::models::{
    Arithmetic, Custody, Expression, FormatArguments, Primitive, Quantity, Scalar, Width,
};

/// Those of the `open` checks that are in bounds, each with what it rests on.
pub fn prove_all(
    prover: &mut Prover,
    checks: &[Check],
    mut open: Vec<usize>,
) -> Vec<(usize, Node)> {
    let mut proofs = Vec::new();
    for is_hurried in [true, false] {
        prover.is_hurried = is_hurried;
        open.retain(|index| {
            prover.has_run_out = false;
            let proof = prove(prover, checks[*index]);
            proofs.extend(proof.map(|node| (*index, node)));
            proof.is_none() && prover.has_run_out
        });
    }
    prover.is_hurried = true;
    proofs
}

fn prove(prover: &mut Prover, check: Check) -> Option<Node> {
    let (function, statement) = check.site;
    if !prover.terms.flow.is_reached(function) {
        return None;
    }
    let program = prover.terms.subject.program;
    prover.attempt(
        |prover| match &program.function(function).statement(statement).operation {
            Operation::Load { address, bytes, .. } | Operation::Store { address, bytes, .. } => {
                has_room(prover, check.site, address, *bytes)
            }
            Operation::Call {
                callee: Operand::Function(callee),
                arguments,
                ..
            } => {
                let library = prover.terms.flow.library.get(*callee);
                let is_known = prover
                    .terms
                    .flow
                    .calls
                    .get(&check.site)
                    .is_some_and(|own| !own.runs_unknown_code);
                is_known
                    && library.is_some_and(|own| is_modelled_inside(prover, check, &own, arguments))
            }
            Operation::Call { callee, .. } => has_known_callees(prover, check.site, callee),
            _ => false,
        },
    )
}

fn has_room(prover: &mut Prover, site: Site, address: &Operand, bytes: u64) -> bool {
    if has_room_by_type(prover, site.0, address, bytes) {
        return true;
    }
    prover.context_of(site).is_none_or(|(context, _)| {
        let bytes = i128::from(bytes).into();
        prover.is_inside(
            |terms, facet| terms.term(site.0, address, facet),
            (0, &bytes),
            &context,
        )
    })
}

fn has_room_by_type(
    prover: &mut Prover,
    function: FunctionId,
    address: &Operand,
    bytes: u64,
) -> bool {
    let node = prover.terms.flow.operand_node(function, address);
    let has_room = prover.terms.flow.room(node) >= bytes.max(1);
    prover.terms.used.extend(Some(node).filter(|_| has_room));
    has_room
}

/// A call through a pointer touches nothing itself, if all that it may call has checks of its own.
fn has_known_callees(prover: &mut Prover, site: Site, callee: &Operand) -> bool {
    let flow = &mut prover.terms.flow;
    let node = flow.operand_node(site.0, callee);
    let Some(facts) = flow.calls.get(&site) else {
        return false;
    };
    let is_known = |target: &Target| match flow.layout.owner(target.owner).kind {
        OwnerKind::Function(id) => match flow.library.get(id) {
            Some(_) => flow
                .allocators
                .manages_memory(site.0, &Operand::Function(id)),
            None => prover.terms.subject.program.function(id).is_defined(),
        },
        OwnerKind::Outside | OwnerKind::Lost => facts.has_foreign_allocator,
        _ => false,
    };
    prover.terms.used.push(node);
    !facts.runs_unknown_code && flow.targets(node).iter().all(is_known)
}

fn is_string(prover: &mut Prover, function: FunctionId, operand: &Operand) -> bool {
    let flow = &mut prover.terms.flow;
    let node = flow.operand_node(function, operand);
    prover.terms.used.push(node);
    let is_pointer = *operand == Operand::Null || !flow.targets(node).is_empty();
    is_pointer
        && flow
            .targets(node)
            .iter()
            .all(|own| *own == Target::whole(OwnerId::LITERAL))
}

fn is_modelled_inside(
    prover: &mut Prover,
    check: Check,
    function: &LibraryFunction,
    arguments: &[Operand],
) -> bool {
    let Some((context, _)) = prover.context_of(check.site) else {
        return true;
    };
    let Some(paths) = &function.paths else {
        return false;
    };
    let steps = paths
        .iter()
        .flat_map(|path| (0..path.steps.len()).map(move |index| (path, index)));
    steps.into_iter().all(|(path, index)| {
        let PathStep::Primitive(primitive) = &path.steps[index] else {
            return true;
        };
        let call = ModelCall {
            site: check.site,
            model: function.model,
            path,
            arguments,
        };
        let mut step = ModelStep {
            prover,
            call,
            function,
            operand: check.operand,
            index,
            context: &context,
        };
        step.is_inside(primitive)
    })
}

/// One step of a model, as far as it concerns one operand.
struct ModelStep<'s, 'a> {
    prover: &'s mut Prover<'a>,
    call: ModelCall<'s>,
    function: &'s LibraryFunction<'s>,
    operand: u32,
    index: usize,
    context: &'s Context,
}

impl ModelStep<'_, '_> {
    fn is_inside(&mut self, primitive: &Primitive) -> bool {
        let size_of = |ty: &Scalar| Expression::Quantity(Quantity::Size(ty.clone()));
        match primitive {
            Primitive::Length {
                string,
                limit,
                width,
                ..
            } => {
                self.is_string(string, *width)
                    || limit
                        .as_ref()
                        .is_some_and(|own| self.has_room(string, own, *width))
            }
            Primitive::DateLength { format, width, .. } => self.is_string(format, *width),
            Primitive::Read {
                source: pointer,
                count,
                width,
            }
            | Primitive::Write {
                target: pointer,
                count,
                width,
                ..
            } => self.has_room(pointer, count, *width),
            Primitive::Copy {
                target,
                source,
                count,
                width,
            } => self.has_room(target, count, *width) && self.has_room(source, count, *width),
            Primitive::Permute {
                target,
                count,
                size,
            } => {
                let bytes = Expression::Binary(
                    Arithmetic::Multiply,
                    count.clone().into(),
                    size.clone().into(),
                );
                self.has_room(target, &bytes, Width::Narrow)
            }
            Primitive::Load { address, ty, .. } | Primitive::Store { address, ty, .. } => {
                self.has_room(address, &size_of(ty), Width::Narrow)
            }
            Primitive::Print {
                format,
                arguments,
                width,
                ..
            } => {
                self.is_string(format, *width)
                    && self.with_format(format, arguments, *width, Self::is_printed_inside)
            }
            Primitive::Scan {
                format,
                arguments,
                width,
                ..
            } => {
                self.is_string(format, *width)
                    && self.with_format(format, arguments, *width, Self::is_scanned_inside)
            }
            // Nothing checks what a library function reads as a callback.
            Primitive::Callback { .. } => {
                let terms = &self.prover.terms;
                let callees = terms.flow.calls[&self.call.site].callees.iter();
                callees
                    .filter(|own| terms.flow.library.get(**own).is_some())
                    .count()
                    == 1
            }
            Primitive::Choose { .. }
            | Primitive::Allocate { .. }
            | Primitive::Reallocate { .. }
            | Primitive::Free { .. }
            | Primitive::AllowNull
            | Primitive::SetsErrno
            | Primitive::Hidden { .. }
            | Primitive::Custody(
                Custody::Handle { .. }
                | Custody::Lend { .. }
                | Custody::Reclaim(_)
                | Custody::Detach { .. },
            ) => true,
            // What the library does later with memory that it keeps is not followed.
            Primitive::Custody(Custody::Rewrite { .. }) => true,
            Primitive::Unmap { .. }
            | Primitive::Share { .. }
            | Primitive::Escape { .. }
            | Primitive::Custody(_)
            | Primitive::Concurrent { .. }
            | Primitive::Clobber => false,
        }
    }

    fn concerns(&self, pointer: &Expression) -> bool {
        self.function.summary.operand(pointer.root()) == Some(self.operand)
    }

    fn argument(&self, expression: &Expression) -> Option<&Operand> {
        match expression {
            Expression::Variable(index) if *index < self.call.model.parameters.len() => {
                self.call.arguments.get(*index)
            }
            _ => None,
        }
    }

    fn is_string(&mut self, string: &Expression, width: Width) -> bool {
        let argument = self
            .argument(string)
            .copied()
            .filter(|_| width == Width::Narrow);
        !self.concerns(string)
            || argument.is_some_and(|own| is_string(self.prover, self.call.site.0, &own))
    }

    fn has_room(&mut self, pointer: &Expression, count: &Expression, width: Width) -> bool {
        if !self.concerns(pointer) {
            return true;
        }
        let (call, argument) = (self.call, self.argument(pointer).copied());
        let terms = &mut self.prover.terms;
        let Some(facts) = terms.model_guards(call, self.index) else {
            return true;
        };
        let bytes = terms
            .model_number(call, count)
            .and_then(|own| own.times(terms.character_bytes(width)));
        let Some(bytes) = bytes else {
            return false;
        };
        let most = u64::try_from(terms.atoms.range(&bytes).1).ok();
        let fits = |own: (Operand, u64)| {
            own.1 == 0 || has_room_by_type(self.prover, call.site.0, &own.0, own.1)
        };
        if argument.zip(most).is_some_and(fits) {
            return true;
        }
        let context = Context {
            guards: self.context.guards.with(facts),
            ..*self.context
        };
        self.prover.is_inside(
            |terms, facet| terms.model_pointer(call, pointer, facet),
            (0, &bytes),
            &context,
        )
    }

    fn with_format(
        &mut self,
        format: &Expression,
        arguments: &FormatArguments,
        width: Width,
        is_inside: fn(&mut Self, &[u32], Option<usize>) -> Option<bool>,
    ) -> bool {
        let first = self.call.model.parameters.len();
        let position = (self.operand as usize).checked_sub(first);
        if let FormatArguments::List(list) = arguments {
            return !self.concerns(list) && !self.concerns(format);
        }
        let text = self
            .argument(format)
            .and_then(|own| self.prover.terms.subject.program.literal(own));
        // Windows has length modifiers of its own.
        let text = text.filter(|_| !self.prover.terms.subject.program.target.is_windows());
        (position.is_none() && !self.concerns(format))
            || text
                .filter(|_| width == Width::Narrow)
                .and_then(|own| is_inside(self, &own, position))
                == Some(true)
    }

    /// For the argument at `position` after the format, or else for the format: that it has all its arguments.
    fn is_printed_inside(&mut self, format: &[u32], position: Option<usize>) -> Option<bool> {
        let (site, rest) = (
            self.call.site,
            self.call
                .arguments
                .get(self.call.model.parameters.len()..)?,
        );
        for piece in parse_print(format)? {
            let PrintPiece::Field(field) = piece else {
                continue;
            };
            let argument = rest.get(field.argument)?;
            let is_inside = match (field.conversion, field.precision) {
                _ if position != Some(field.argument) => true,
                (Conversion::String, _) if field.modifier != Modifier::None => false,
                (Conversion::String, _) if is_string(self.prover, site.0, argument) => true,
                (Conversion::String, Some(Amount::Fixed(most))) => {
                    has_room(self.prover, site, argument, most.into())
                }
                (Conversion::String, Some(Amount::Argument(index))) => {
                    let most: Linear = self.prover.terms.view(site.0, rest.get(index)?, false)?;
                    self.prover.is_inside(
                        |terms, facet| terms.term(site.0, argument, facet),
                        (0, &most),
                        self.context,
                    )
                }
                (Conversion::String | Conversion::Count, _) => false,
                _ => true,
            };
            if !is_inside {
                return None;
            }
        }
        Some(true)
    }

    fn is_scanned_inside(&mut self, format: &[u32], position: Option<usize>) -> Option<bool> {
        let (site, rest) = (
            self.call.site,
            self.call
                .arguments
                .get(self.call.model.parameters.len()..)?,
        );
        let target = &self.prover.terms.subject.program.target;
        for field in parse_scan(format)? {
            let argument = rest.get(field.argument)?;
            let bytes = match (field.conversion, field.modifier) {
                _ if position != Some(field.argument) => continue,
                (Conversion::Integer { .. }, Modifier::None | Modifier::Short | Modifier::Char) => {
                    target.int_bytes.into()
                }
                (Conversion::Integer { .. }, _) => 8,
                (Conversion::String, Modifier::None) if !field.allocates => {
                    u64::from(field.width?) + 1
                }
                _ => return None,
            };
            has_room(self.prover, site, argument, bytes).then_some(())?;
        }
        Some(true)
    }
}
