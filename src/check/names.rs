//! Buffers, calls and places as the source names them.

use super::{Place, Storage};
use crate::domain::memory::{Origin, Site};
use crate::ir::{LocationId, Operand, Operation, Program, ValueInfo};

pub struct BufferName {
    pub name: String,
    /// Whether the name is one from the source, and no description.
    pub is_variable: bool,
    pub storage: Storage,
    pub place: Option<Place>,
}

pub fn place(program: &Program, location: Option<LocationId>) -> Option<Place> {
    let location = program.locations[location?.index()];
    let file = &program.files[location.file.index()];
    Some(Place {
        file: file.path.clone(),
        directory: file.directory.clone(),
        line: location.line,
        column: location.column,
    })
}

pub fn place_of(program: &Program, (function, statement): Site) -> Option<Place> {
    place(
        program,
        program.function(function).statement(statement).location,
    )
}

/// `load`, `store`, or the name of the function called.
pub fn operation_name(program: &Program, (function, statement): Site) -> &str {
    match &program.function(function).statement(statement).operation {
        Operation::Load { .. } => "load",
        Operation::Store { .. } => "store",
        Operation::Allocate { .. } => "alloca",
        Operation::StartArguments { .. } => "va_start",
        Operation::Call {
            callee: Operand::Function(callee),
            ..
        } => program.function(*callee).name.trim_start_matches("llvm."),
        Operation::Opaque { what, .. } => what,
        _ => "call",
    }
}

fn result_of(program: &Program, (function, statement): Site) -> Option<&ValueInfo> {
    let function = program.function(function);
    function
        .statement(statement)
        .operation
        .results()
        .first()
        .map(|result| function.value(*result))
}

pub fn buffer_name(program: &Program, origin: Origin) -> BufferName {
    let made_by = |site: Site| {
        format!(
            "{} in {}",
            operation_name(program, site),
            program.function(site.0).name
        )
    };
    let variable = |site: Site| result_of(program, site).and_then(|value| value.name.clone());
    let (variable, description, storage, place) = match origin {
        Origin::Global(id) => (
            program.global(id).name.clone(),
            "a literal".into(),
            Storage::Global,
            place(program, program.global(id).location),
        ),
        Origin::Stack(site) => {
            let declared =
                result_of(program, site).and_then(|value| place(program, value.declared));
            (
                variable(site),
                made_by(site),
                Storage::Stack,
                declared.or_else(|| place_of(program, site)),
            )
        }
        Origin::Heap(site) => (
            variable(site),
            made_by(site),
            Storage::Heap,
            place_of(program, site),
        ),
        Origin::Returned { site, .. } => (
            variable(site),
            made_by(site),
            Storage::External,
            place_of(program, site),
        ),
        Origin::Promised(promise) => {
            let function = program.function(promise.function);
            let parameter = function.value(function.parameters[promise.parameter as usize].value);
            (
                parameter.name.clone(),
                format!("argument {} of {}", promise.parameter + 1, function.name),
                Storage::External,
                place(program, parameter.declared),
            )
        }
        Origin::ArgumentVector => (None, "the argument vector".into(), Storage::External, None),
        Origin::Argument => (
            None,
            "a command-line argument".into(),
            Storage::External,
            None,
        ),
        Origin::Library => (
            None,
            "the C library's state".into(),
            Storage::External,
            None,
        ),
        Origin::Mixed => (
            None,
            "one of several buffers".into(),
            Storage::External,
            None,
        ),
    };
    BufferName {
        is_variable: variable.is_some(),
        name: variable.unwrap_or(description),
        storage,
        place,
    }
}
