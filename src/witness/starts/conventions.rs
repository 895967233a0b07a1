//! Which parameters of an entry point are input: by C's conventions, or as a file of models declares.

use crate::ir::{Function, FunctionId, Pointee, Program, Type};
use crate::models::Convention;
use crate::witness::executor::{Given, Start};
use crate::witness::input::Source;

/// A declaration that does not fit the type of its parameter leaves that unknown.
pub fn declared(function: &Function, conventions: &[Convention]) -> Vec<Given> {
    let ty = |index: usize| Some(function.value(function.parameters.get(index)?.value).ty);
    let is_pointer = |index: usize| ty(index) == Some(Type::Pointer);
    let is_integer = |index: usize| matches!(ty(index), Some(Type::Int(_)));
    let source = |index: usize| Source::Parameter(index as u32);
    let mut given = vec![Given::Unknown; function.parameters.len()];
    for (index, convention) in conventions.iter().enumerate() {
        match *convention {
            Convention::Integer if is_integer(index) => {
                given[index] = Given::Integer(source(index))
            }
            Convention::String if is_pointer(index) => given[index] = Given::String(source(index)),
            Convention::Block(size) if is_pointer(index) => {
                given[index] = Given::Block(source(index), size)
            }
            Convention::LengthOf(block) if is_integer(index) && is_pointer(block) => {
                given[block] = Given::Bytes(source(block));
                given[index] = Given::Length(source(block));
            }
            _ => {}
        }
    }
    given
}

/// A byte pointer beside a length has exactly that many bytes, and a `const char *` without one is a string.
pub fn guessed(program: &Program, function: &Function) -> Vec<Given> {
    let parameters = &function.parameters;
    let name = |index: usize| {
        let name = parameters
            .get(index)
            .and_then(|own| function.value(own.value).name.as_deref());
        name.unwrap_or_default().to_ascii_lowercase()
    };
    let has = |index: usize, words: &[&str]| words.iter().any(|word| name(index).contains(word));
    let is_length = |index: usize| {
        parameters.get(index).is_some_and(|own| {
            let is_named = has(index, &["len", "size", "sz", "byte"])
                || (own.is_size(program) && name(index) == "count");
            matches!(function.value(own.value).ty, Type::Int(8..))
                && (is_named || (own.is_size(program) && !has(index, &["count", "cnt", "num"])))
                && !has(
                    index,
                    &["bit", "off", "pos", "idx", "index", "start", "max", "flag"],
                )
        })
    };
    let may_be_length = |index: usize| {
        name(index) == "n" || has(index, &["count", "cnt", "num", "len", "size", "max"])
    };
    let mut given = vec![Given::Unknown; parameters.len()];
    for (index, parameter) in parameters.iter().enumerate() {
        let source = Source::Parameter(index as u32);
        let is_bytes = match parameter.pointee(program) {
            // A format is part of the caller's code.
            Pointee::Char | Pointee::Byte => {
                parameter.array_bytes(program).is_none() && !has(index, &["fmt", "format"])
            }
            Pointee::Void => {
                parameter.is_const(program)
                    || has(index, &["buf", "src", "dst", "packet", "payload"])
            }
            _ => false,
        };
        // A size and a count, as `fread` takes them, say nothing each by itself.
        let is_anothers = (0..index).any(|other| {
            name(other).len() > 1
                && name(index + 1).contains(&name(other))
                && !name(index + 1).contains(&name(index))
        });
        let behind =
            (is_length(index + 1) && !is_length(index + 2) && !is_anothers).then_some(index + 1);
        let is_last_pair =
            index + 1 == parameters.len() && index > 0 && given[index - 1] == Given::Unknown;
        let before =
            (is_last_pair && is_length(index - 1) && parameter.pointee(program) == Pointee::Byte)
                .then(|| index - 1);
        let is_range =
            has(index + 1, &["end", "last", "limit"]) || has(index, &["end", "last", "limit"]);
        match behind.or(before) {
            Some(length) if is_bytes => {
                (given[index], given[length]) = (Given::Bytes(source), Given::Length(source))
            }
            _ if is_bytes
                && parameter.pointee(program) == Pointee::Char
                && parameter.is_const(program)
                && !is_range
                && !is_length(index + 1)
                && !may_be_length(index + 1) =>
            {
                given[index] = Given::String(source)
            }
            _ => {}
        }
    }
    given
}

pub fn parameter_name(program: &Program, id: FunctionId, index: usize) -> String {
    let function = program.function(id);
    match &function.value(function.parameters[index].value).name {
        Some(name) => format!("`{name}`"),
        None => format!("parameter {}", index + 1),
    }
}

/// In words, for the finding.
pub fn convention(program: &Program, start: &Start) -> Option<String> {
    let name = |index: usize| parameter_name(program, start.function, index);
    let each = start
        .parameters
        .iter()
        .enumerate()
        .filter_map(|(index, given)| match *given {
            Given::Bytes(source) => {
                let length = start
                    .parameters
                    .iter()
                    .position(|own| *own == Given::Length(source))?;
                Some(format!(
                    "{} has exactly {} bytes",
                    name(index),
                    name(length)
                ))
            }
            Given::Block(_, size) => Some(format!("{} has exactly {size} bytes", name(index))),
            Given::Integer(_) => Some(format!("{} is input", name(index))),
            Given::String(_) => Some(format!("{} is a string", name(index))),
            _ => None,
        });
    Some(Vec::from_iter(each).join(", and ")).filter(|text| !text.is_empty())
}
