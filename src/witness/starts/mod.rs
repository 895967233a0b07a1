//! Where the search starts.

mod conventions;

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Subject;
use super::executor::{Given, Start, Way};
use super::input::Source;
use super::limits::URGENT_WEIGHT;
use crate::ir::{Function, FunctionId, GlobalId, Operand, Operation, Program, Type};
use crate::models::{Filling, Primitive};
use crate::prepass::points_to::model_of;
pub use conventions::{convention, parameter_name};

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
    let variables = subject.points_to.input_variables();
    let readers: Vec<FunctionId> = program
        .function_ids()
        .filter(|id| reads_input(subject, *id) || names_any(program.function(*id), variables))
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
        let is_declared = subject
            .models
            .conventions(&program.function(id).name)
            .is_some();
        // Also the `main` of each member of a family of programs.
        let is_entry = subject.entries.contains(&id)
            || (!subject.are_entries_named && program.function(id).name == "main");
        let start = match is_entry || is_callback || is_declared {
            true => entry(subject, id),
            false => Start {
                function: id,
                way: Way::Inside,
                parameters: vec![Given::Unknown; program.function(id).parameters.len()],
                is_declared,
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
            _ if is_declared => URGENT_WEIGHT,
            _ if start.parameters.iter().any(|own| *own != Given::Unknown) => 3,
            _ if is_near(&to_input, CALLS_ABOVE_INPUT + 1) => 2,
            _ if serves_alarm || start.is_self_contained() => 1,
            _ => continue,
        };
        let holds_alarm = start.way != Way::Program && is_near(&to_alarm, 0);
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
            !own.holds_alarm,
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

fn names_any(function: &Function, variables: &[GlobalId]) -> bool {
    let is_one =
        |own: &Operand| matches!(own, Operand::Global { global, .. } if variables.contains(global));
    !variables.is_empty() && function.operands().any(is_one)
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
    let declared = subject.models.conventions(&function.name);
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
        _ if let Some(declared) = declared => {
            (Way::Entry, conventions::declared(function, declared))
        }
        _ if function.is_hidden && !subject.are_entries_named => {
            (Way::Entry, vec![Given::Unknown; types.len()])
        }
        _ => (Way::Entry, conventions::guessed(subject.program, function)),
    };
    Start {
        function: id,
        way,
        parameters,
        is_declared: declared.is_some(),
    }
}
