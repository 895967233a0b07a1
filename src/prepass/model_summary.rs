//! What can be said of a model without running it.

use super::Retained;
use crate::ir::{Operand, Program};
use crate::models::format::{Conversion, PrintPiece, parse_print};
use crate::models::{
    Custody, Expression, Filling, FormatArguments, Lender, Model, Owner, ParameterKind, Primitive,
    Scalar, Step, Variable, Width,
};
use crate::prepass::Lenders;
use crate::prepass::effects::{ModRef, ParameterSet};

/// The name of the hidden memory that holds `errno`.
pub const ERRNO: &str = "errno";

/// Where the pointer in a variable comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Provenance {
    /// A number, or a buffer that the model makes.
    Own,
    Parameter(usize),
    /// Loaded through this parameter.
    Loaded(usize),
    Hidden,
}

#[derive(Debug, Default)]
pub struct ModelSummary {
    provenances: Vec<Provenance>,
    pub retained: Retained,
    pub mod_ref: ModRef,
    /// The parameters that are checked.
    pub touches: ParameterSet,
    pub returns: ParameterSet,
    pub returns_elsewhere: bool,
    pub lends: bool,
    /// Whether the library calls what it keeps.
    pub calls_later: bool,
    /// Whether it lends a buffer that later calls use again. One that is looked up by a name, or is a table, stays.
    pub reuses_result: bool,
    pub interrupts: bool,
    pub is_wide: bool,
    /// Whether anything comes in from outside. If not, what it chooses depends on the text that it reads.
    pub has_input: bool,
    chooses_input: bool,
    reads_string: bool,
    /// Whether it leaves unknown values in hidden memory, as in `h_errno`. Any later call may do so again.
    pub spoils_hidden: bool,
    /// Whether all that it does is to give the address of `errno`.
    pub only_names_errno: bool,
    pub has_format: bool,
    /// For a function like `printf`: the parameter that is its format, and its first further argument.
    printed: Option<(usize, usize)>,
}

impl ModelSummary {
    pub fn new(model: &Model, retained: &Retained) -> Self {
        let mut model_summary = Self {
            provenances: vec![Provenance::Own; model.variables],
            retained: retained.clone(),
            ..Self::default()
        };
        for (index, _) in model
            .parameters
            .iter()
            .enumerate()
            .filter(|entry| *entry.1 == ParameterKind::Pointer)
        {
            model_summary.provenances[index] = Provenance::Parameter(index);
        }
        model
            .all_steps()
            .for_each(|step| model_summary.note(model, step));
        // An unknown result may point to anything that has escaped.
        model_summary.returns_elsewhere |= model_summary.lends || model.can_end();
        model_summary.reuses_result &=
            !model_summary.reads_string && !model_summary.provenances.contains(&Provenance::Hidden);
        model_summary.mod_ref.writes_elsewhere |= model_summary.reuses_result;
        model_summary.only_names_errno =
            model.all_steps().all(|step| match step {
                Step::Primitive(Primitive::Hidden { name, .. }) => name == ERRNO,
                _ => matches!(step, Step::Let { .. } | Step::Return(_)),
            }) && model_summary.provenances.contains(&Provenance::Hidden);
        model_summary
    }

    /// What one call may write: a literal format says which arguments it writes.
    pub fn mod_ref_with(&self, program: &Program, arguments: &[Operand]) -> ModRef {
        let by_format = |(format, first): (usize, usize)| {
            let text = program.literal(arguments.get(format)?)?;
            let mut mod_ref = ModRef {
                writes: self.mod_ref.writes.before(first),
                ..self.mod_ref
            };
            for piece in parse_print(&text)? {
                if let PrintPiece::Field(field) = piece
                    && field.conversion == Conversion::Count
                {
                    mod_ref
                        .writes
                        .add(ParameterSet::only(first + field.argument))
                }
            }
            Some(mod_ref)
        };
        self.printed.and_then(by_format).unwrap_or(self.mod_ref)
    }

    /// The argument on which an access is checked whose pointer is computed from this variable.
    pub fn operand(&self, root: Option<Variable>) -> Option<u32> {
        match self.provenance(root) {
            Provenance::Parameter(index) | Provenance::Loaded(index) => Some(index as u32),
            Provenance::Own | Provenance::Hidden => None,
        }
    }

    fn provenance(&self, root: Option<Variable>) -> Provenance {
        root.map_or(Provenance::Own, |variable| self.provenances[variable])
    }

    fn define(&mut self, variable: Variable, provenance: Provenance) {
        if provenance != Provenance::Own {
            self.provenances[variable] = provenance;
        }
    }

    fn read(&mut self, pointer: &Expression, width: Width) {
        self.is_wide |= width == Width::Wide;
        self.operand(pointer.root())
            .into_iter()
            .for_each(|index| self.touches.add(ParameterSet::only(index as usize)));
    }

    fn write(&mut self, pointer: &Expression, width: Width) {
        self.read(pointer, width);
        self.changes(pointer);
    }

    fn changes(&mut self, pointer: &Expression) {
        match self.provenance(pointer.root()) {
            Provenance::Parameter(index) => self.mod_ref.writes.add(ParameterSet::only(index)),
            Provenance::Loaded(_) => self.mod_ref.writes_elsewhere = true,
            // Only a model that loads from hidden memory depends on what it holds.
            Provenance::Hidden => self.mod_ref.writes_elsewhere |= self.reads_string,
            Provenance::Own => {}
        }
    }

    /// Any argument of a format may be written: by `%n`, if by nothing else.
    fn format(
        &mut self,
        model: &Model,
        format: &Expression,
        arguments: &FormatArguments,
        width: Width,
    ) {
        self.read(format, width);
        self.has_format = true;
        match arguments {
            FormatArguments::Variadic => {
                self.mod_ref
                    .writes
                    .add(ParameterSet::starting_at(model.parameters.len()));
            }
            FormatArguments::List(list) => {
                self.write(list, Width::Narrow);
                self.mod_ref.writes_elsewhere = true;
            }
        }
    }

    fn custody(&mut self, step: &Custody) {
        match step {
            Custody::Handle { .. } => self.returns_elsewhere = true,
            Custody::Reclaim(Lender::Named(name)) => self.mod_ref.reclaims |= Lenders::named(name),
            Custody::Reclaim(Lender::Handle(_)) => self.mod_ref.reclaims |= Lenders::ANY_HANDLE,
            Custody::ChangeEnvironment => {
                self.mod_ref.reclaims |= Lenders::ENVIRONMENT;
                self.mod_ref.writes_elsewhere |= self.retained.replaces_environment;
            }
            Custody::Keep { name, .. } | Custody::Attach { name, .. } => {
                self.mod_ref.writes_elsewhere |= self.retained.follows(name);
            }
            Custody::Kept { result, name } if self.retained.follows(name) => {
                self.define(*result, Provenance::Loaded(0))
            }
            Custody::Rewrite { name } => {
                if self.retained.attaches_globals {
                    self.mod_ref.reclaims |= Lenders::ATTACHED;
                }
                self.mod_ref.writes_elsewhere |= self.retained.follows(name)
            }
            Custody::Lend { .. } | Custody::Kept { .. } | Custody::Detach { .. } => {}
        }
    }

    fn note(&mut self, model: &Model, step: &Step) {
        match step {
            Step::Let { result, value } => self.define(*result, self.provenance(value.root())),
            Step::Primitive(primitive) => self.note_primitive(model, primitive),
            Step::Return(value) => match self.provenance(value.root()) {
                Provenance::Parameter(index) => self.returns.add(ParameterSet::only(index)),
                Provenance::Loaded(_) | Provenance::Hidden => self.returns_elsewhere = true,
                Provenance::Own => {}
            },
            Step::Require { .. } | Step::Cases(_) | Step::Sum(_) | Step::Exit => {}
        }
    }

    fn note_primitive(&mut self, model: &Model, primitive: &Primitive) {
        match primitive {
            Primitive::Length { string, width, .. }
            | Primitive::DateLength {
                format: string,
                width,
                ..
            } => {
                self.reads_string = true;
                self.read(string, *width);
            }
            Primitive::Read { source, width, .. } => self.read(source, *width),
            Primitive::Write {
                target,
                filling,
                width,
                ..
            } => {
                self.has_input |=
                    matches!(filling, Filling::Input | Filling::Line) || self.chooses_input;
                self.spoils_hidden |= *filling == Filling::Unknown
                    && self.provenance(target.root()) == Provenance::Hidden;
                self.write(target, *width);
            }
            Primitive::Copy {
                target,
                source,
                width,
                ..
            } => {
                self.write(target, *width);
                self.read(source, *width);
            }
            Primitive::Permute { target, .. } => self.write(target, Width::Narrow),
            Primitive::Load {
                result,
                address,
                ty,
            } => {
                self.read(address, Width::Narrow);
                if *ty == Scalar::Pointer {
                    self.define(
                        *result,
                        Provenance::Loaded(self.operand(address.root()).unwrap_or(0) as usize),
                    );
                }
            }
            Primitive::Store { address, .. } => self.write(address, Width::Narrow),
            Primitive::Allocate { owner, .. } => {
                self.mod_ref.allocates |= *owner == Owner::Heap;
                self.has_input |= *owner == Owner::Library;
                self.reuses_result |= *owner == Owner::Library;
                self.lends |= *owner == Owner::Library;
            }
            Primitive::Share { pointer, input } => {
                self.has_input |= input;

                self.changes(pointer);
            }

            Primitive::Reallocate { .. } | Primitive::Free { .. } | Primitive::Unmap { .. } => {
                self.mod_ref.frees = true;
            }
            Primitive::Hidden { result, .. } => self.define(*result, Provenance::Hidden),
            Primitive::Print {
                format,
                arguments,
                width,
                ..
            } => {
                if let (
                    Expression::Variable(format),
                    FormatArguments::Variadic,
                    Width::Narrow,
                    false,
                ) = (format, arguments, width, self.has_format)
                {
                    self.printed = Some((*format, model.parameters.len()))
                        .filter(|(format, first)| format < first);
                } else {
                    self.printed = None;
                }
                self.format(model, format, arguments, *width);
            }
            Primitive::Scan {
                format,
                arguments,
                width,
                longest,
                ..
            } => {
                self.printed = None;
                self.has_input |= longest.is_none();
                self.format(model, format, arguments, *width);
            }
            Primitive::Callback { .. } => self.mod_ref = ModRef::UNKNOWN,
            Primitive::Clobber => (self.mod_ref, self.calls_later) = (ModRef::UNKNOWN, true),
            Primitive::Escape { .. } => {
                self.calls_later = true;
            }
            Primitive::Custody(step) => self.custody(step),
            Primitive::Concurrent { interrupts } => self.interrupts = *interrupts,
            Primitive::Choose { input, .. } => self.chooses_input |= input,
            Primitive::AllowNull | Primitive::SetsErrno => {}
        }
    }
}
