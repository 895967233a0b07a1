//! Where the search starts, and what C's conventions say of the parameters there.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Subject;
use super::executor::{Given, Start, Way};
use super::input::Source;
use crate::ir::{Function, FunctionId, Operand, Operation, Pointee, Program, Type};
use crate::models::{Filling, Primitive};
use crate::prepass::points_to::model_of;

const HARNESS: &str = "LLVMFuzzerTestOneInput";
/// The functions that give input as their result. Those that write it are told by their models.
const INPUT_RESULTS: [&str; 8] = [
    "getchar",
    "getchar_unlocked",
    "getc",
    "getc_unlocked",
    "fgetc",
    "fgetc_unlocked",
    "getenv",
    "mmap",
];
/// A start inside the program lies at most so many calls above input, or above an alarm.
const CALLS_ABOVE_INPUT: u32 = 3;
const CALLS_ABOVE_ALARM: u32 = 4;

/// The share of a function that has an alarm. That of others is 1 to 3.
const ALARM_WEIGHT: u64 = 30;

/// A start, and its share of the budget among those of its way.
pub struct Candidate {
    pub start: Start,
    pub weight: u64,
    /// Whether it is near an alarm.
    pub serves_alarm: bool,
    /// Whether its own function has one.
    pub holds_alarm: bool,
}

/// `open` and `alarmed` are the functions that have such checks.
pub fn candidates(
    subject: &Subject,
    open: &[FunctionId],
    alarmed: &[FunctionId],
) -> Vec<Candidate> {
    let program = subject.program;
    let mut callers = vec![Vec::new(); program.functions.len()];
    for id in program.function_ids() {
        subject
            .points_to
            .callees(id)
            .for_each(|callee| callers[callee.index()].push(id));
    }
    let readers: Vec<FunctionId> = program
        .function_ids()
        .filter(|id| reads_input(subject, *id))
        .collect();
    let [to_open, to_alarm, to_input] =
        [open, alarmed, &readers].map(|ends| distances(&callers, ends));
    let (unresolved, handed_out) = (unresolved_calls(subject), addresses_taken(program));
    let mut all = Vec::new();
    for id in program
        .function_ids()
        .filter(|id| program.function(*id).is_defined())
    {
        let is_near = |distances: &[Option<u32>], most: u32| {
            distances[id.index()].is_some_and(|own| own <= most)
        };
        let is_callback = subject.points_to.is_open(id)
            && handed_out.contains(&id)
            && !program.function(id).variadic
            && callers[id.index()].is_empty()
            && !unresolved.contains(&signature(program.function(id)));
        let start = match subject.entries.contains(&id) || is_callback {
            true => entry(subject, id),
            false => Start {
                function: id,
                way: Way::Inside,
                parameters: vec![Given::Unknown; program.function(id).parameters.len()],
            },
        };
        let serves_alarm = is_near(
            &to_alarm,
            if start.way == Way::Inside {
                CALLS_ABOVE_ALARM
            } else {
                u32::MAX
            },
        );
        let is_reached = start.way != Way::Inside || subject.points_to.is_reached(id);
        let weight = match start.way {
            Way::Program => 1,
            _ if !is_reached || !is_near(&to_open, u32::MAX) => continue,
            _ if start.parameters.iter().any(|own| *own != Given::Unknown) => 3,
            _ if is_near(&to_input, CALLS_ABOVE_INPUT + 1) => 2,
            _ if serves_alarm => 1,
            _ => continue,
        };
        let holds_alarm = is_near(&to_alarm, 0);
        let weight = if start.way != Way::Program && holds_alarm {
            ALARM_WEIGHT
        } else {
            weight
        };
        all.push(Candidate {
            start,
            weight,
            serves_alarm,
            holds_alarm,
        });
    }
    all.sort_by_key(|own| {
        (
            own.start.way,
            !own.serves_alarm,
            std::cmp::Reverse(own.weight),
        )
    });
    all
}

/// By function, the fewest calls that lead from it to one of the `ends`.
fn distances(callers: &[Vec<FunctionId>], ends: &[FunctionId]) -> Vec<Option<u32>> {
    let mut distances = vec![None; callers.len()];
    let mut pending: VecDeque<(FunctionId, u32)> = ends.iter().map(|id| (*id, 0)).collect();
    while let Some((id, distance)) = pending.pop_front() {
        if distances[id.index()].is_none() {
            distances[id.index()] = Some(distance);
            pending.extend(
                callers[id.index()]
                    .iter()
                    .map(|caller| (*caller, distance + 1)),
            );
        }
    }
    distances
}

fn reads_input(subject: &Subject, id: FunctionId) -> bool {
    let (program, function) = (subject.program, subject.program.function(id));
    let gives_input = |step: &Primitive| {
        matches!(
            step,
            Primitive::Write {
                filling: Filling::Input | Filling::Line,
                ..
            } | Primitive::Scan { longest: None, .. }
        )
    };
    let is_shared_load =
        |own: &crate::ir::Statement| matches!(own.operation, Operation::Load { shared: true, .. });
    let names_device = |operand: &Operand| matches!(operand, Operand::Global { global, .. } if program.global(*global).is_device);
    match model_of(program, subject.models, id) {
        Some(model) => {
            INPUT_RESULTS.contains(&&*function.name) || model.primitives().any(gives_input)
        }
        None => {
            function.statements.iter().any(is_shared_load)
                && (program.target.is_bare_metal() || function.operands().any(names_device))
        }
    }
}

fn addresses_taken(program: &Program) -> FxHashSet<FunctionId> {
    let mut uses: FxHashMap<FunctionId, i32> = FxHashMap::default();
    let initial = program.initial_addresses().map(|own| own.1);
    for operand in program
        .functions
        .iter()
        .flat_map(Function::operands)
        .chain(initial)
    {
        if let Operand::Function(id) = operand {
            *uses.entry(*id).or_default() += 1;
        }
    }
    for statement in program.functions.iter().flat_map(|own| &own.statements) {
        if let Operation::Call {
            callee: Operand::Function(id),
            ..
        } = &statement.operation
        {
            *uses.entry(*id).or_default() -= 1;
        }
    }
    uses.into_iter()
        .filter(|own| own.1 > 0)
        .map(|own| own.0)
        .collect()
}

fn signature(function: &Function) -> Vec<Type> {
    function
        .parameters
        .iter()
        .map(|own| function.value(own.value).ty)
        .collect()
}

/// The types of the arguments of each call whose targets are not known. A function that fits one may be
/// called only there, behind tests that a convention would ignore.
fn unresolved_calls(subject: &Subject) -> Vec<Vec<Type>> {
    let mut all = Vec::new();
    for id in subject
        .program
        .function_ids()
        .filter(|id| subject.points_to.is_reached(*id))
    {
        let function = subject.program.function(id);
        let type_of = |operand: &Operand| match operand {
            Operand::Value(value) => function.value(*value).ty,
            Operand::Int { bits, .. } => Type::Int(*bits),
            Operand::Float(_) => Type::Float,
            Operand::Unknown(ty) => *ty,
            _ => Type::Pointer,
        };
        for (index, statement) in (0..).map(crate::ir::StatementId).zip(&function.statements) {
            if let Operation::Call {
                callee: Operand::Value(_),
                arguments,
                ..
            } = &statement.operation
                && subject.points_to.targets((id, index)).is_none()
            {
                all.push(arguments.iter().map(type_of).collect());
            }
        }
    }
    all
}

/// A function that code outside the program calls.
pub fn entry(subject: &Subject, id: FunctionId) -> Start {
    let function = subject.program.function(id);
    let types = signature(function);
    let is_named_program =
        subject.are_entries_named && types.is_empty() && subject.entries.contains(&id);
    let (way, parameters) = match (&*function.name, &types[..]) {
        (
            "main",
            []
            | [Type::Int(_)]
            | [Type::Int(_), Type::Pointer]
            | [Type::Int(_), Type::Pointer, Type::Pointer],
        ) => (
            Way::Program,
            [Given::ArgumentCount, Given::Arguments, Given::Environment][..types.len()].into(),
        ),
        (HARNESS, [Type::Pointer, Type::Int(_)]) => (
            Way::Program,
            vec![Given::Bytes(Source::Data), Given::Length(Source::Data)],
        ),
        _ if is_named_program => (Way::Program, Vec::new()),
        _ if function.is_hidden && !subject.are_entries_named => {
            (Way::Entry, vec![Given::Unknown; types.len()])
        }
        _ => (Way::Entry, conventions(subject.program, function)),
    };
    Start {
        function: id,
        way,
        parameters,
    }
}

/// A byte pointer beside a length has exactly that many bytes, and a `const char *` without one is a string.
fn conventions(program: &Program, function: &Function) -> Vec<Given> {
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
                    &["bit", "off", "pos", "idx", "index", "start", "max"],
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
            Given::String(_) => Some(format!("{} is a string", name(index))),
            _ => None,
        });
    Some(Vec::from_iter(each).join(", and ")).filter(|text| !text.is_empty())
}
