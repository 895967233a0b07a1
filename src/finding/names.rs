//! Buffers, calls and places as the source names them.

use super::{Place, Storage};
use crate::domain::Subobject;
use crate::domain::memory::Origin;
use crate::ir::{FunctionId, LocationId, Operand, Operation, Parent, Program, Site, ValueInfo};

#[derive(Clone)]
pub struct BufferName {
    pub name: String,
    /// Whether the name is one from the source, and no description.
    pub is_variable: bool,
    pub storage: Storage,
    pub place: Option<Place>,
}

impl BufferName {
    pub fn in_prose(&self) -> String {
        if self.is_variable {
            format!("`{}`", self.name)
        } else if self.name.split(' ').nth(1) == Some("in") {
            format!("the buffer from {}", self.name)
        } else {
            self.name.clone()
        }
    }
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

/// The function that a statement calls, as the source spells it. glibc's headers rename some.
pub fn callee_name(program: &Program, site: Site) -> &str {
    match operation_name(program, site) {
        "call" => "the call",
        name => {
            let prefixes = ["__isoc99_", "__isoc23_", "__xpg_", "__posix_"];
            let versioned = prefixes.iter().find_map(|it| name.strip_prefix(it));
            let fortified = || name.strip_prefix("__")?.strip_suffix("_chk");
            versioned.or_else(fortified).unwrap_or(name)
        }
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
        Origin::Global(id) if program.global(id).is_device => (
            None,
            "the memory at a fixed address".into(),
            Storage::External,
            None,
        ),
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
        Origin::Parameter(parameter_id) => {
            let function = program.function(parameter_id.function);
            let parameter =
                function.value(function.parameters[parameter_id.parameter as usize].value);
            (
                parameter.name.clone(),
                format!(
                    "argument {} of {}",
                    parameter_id.parameter + 1,
                    function.name
                ),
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

/// The name of the first of these fields, each of which lies in the next.
pub fn field_name(program: &Program, origin: Origin, fields: &[Subobject]) -> BufferName {
    name_within(program, buffer_name(program, origin), fields)
}

/// A name for a block that no active function has allocated, since the allocator's own variable means nothing at the
/// access. `pointer` is the expression that leads to it there.
pub fn name_from_afar(
    program: &Program,
    origin: Origin,
    fields: &[Subobject],
    is_active: impl Fn(FunctionId) -> bool,
    pointer: Option<&str>,
) -> Option<BufferName> {
    let (Origin::Heap(site) | Origin::Returned { site, .. }) = origin else {
        return None;
    };
    let own = buffer_name(program, origin);
    if own.is_variable && is_active(site.0) {
        return None;
    }
    let function = &program.function(site.0).name;
    let name = match (pointer, callee_name(program, site)) {
        (Some(pointer), _) => format!("the buffer that `{pointer}` points into"),
        (None, "the call") => format!("the buffer allocated in {function}"),
        (None, callee) => format!("the buffer from {callee} in {function}"),
    };
    let buffer = BufferName {
        name,
        is_variable: false,
        ..own
    };
    Some(name_within(program, buffer, fields))
}

fn name_within(program: &Program, buffer: BufferName, fields: &[Subobject]) -> BufferName {
    let [field, outer @ ..] = fields else {
        return buffer;
    };
    let (name, is_variable) = match *field {
        Subobject::Declared | Subobject::Followed(_) => return name_within(program, buffer, outer),
        Subobject::Allocation(allocator) => (
            format!("the block from {}", program.function(allocator).name),
            false,
        ),
        Subobject::Member(id) => {
            let (member, around) = (program.member(id), || {
                name_within(program, buffer.clone(), outer)
            });
            match &member.parent {
                Parent::Struct(parent) => {
                    let owner = if buffer.is_variable {
                        &buffer.name
                    } else {
                        &parent.tag
                    };
                    (
                        format!("{owner}.{}", member.name.as_deref().unwrap_or("(array)")),
                        true,
                    )
                }
                Parent::Union => (
                    format!("an array in a union of {}", around().in_prose()),
                    false,
                ),
                Parent::Matrix => (format!("a row of {}", around().in_prose()), false),
                Parent::Vector => return around(),
            }
        }
    };
    BufferName {
        name,
        is_variable,
        ..buffer
    }
}
