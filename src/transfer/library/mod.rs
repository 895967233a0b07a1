//! A call of a library function. The interpreter of `models` runs its model on abstract states (`semantics.rs`). Each path
//! through the model gives a state after the call, and the accesses that it has made, which are judged later.

mod custody;
mod date;
mod errno;
mod expression;
mod format;
mod mappings;
mod measured;
mod memory;
mod print;
mod scan;
mod semantics;
mod strings;

use super::{Scope, apply_effects};
use crate::domain::numbers::{Generalisation, Linear};
use crate::domain::{Access, BufferId, Direction, Pointer, State, Tag, Value};
use crate::ir::{FunctionId, Operand, Type, ValueId};

use crate::models::{Model, Variable, interpret};
use crate::prepass::ModelSummary;
use crate::prepass::effects::Callee;
use expression::Term;

/// The variables of a model are values of the state, from this id on, so that joins and renamings reach them.
const FIRST_VARIABLE: u32 = 1 << 30;

/// One way through a call.
#[derive(Clone)]
struct Path {
    state: State,
    /// Its part of `Execution::accesses`.
    accesses: Vec<usize>,
    /// The tag of the first text that it has read, which a number parsed from that text gets too.
    tag: Option<Tag>,
    /// The variable whose string was measured last, and its length in bytes, until the next write.
    measured: Option<(Variable, Linear)>,
    /// Whether printed text may hold a null before its end.
    inner_null: bool,
    /// Whether it goes on after an access through a null pointer.
    allows_null: bool,
    /// Whether a result of -1 or null comes with an error number.
    sets_errno: bool,
}

impl Path {
    fn note_text(&mut self, tag: Tag) {
        self.tag.get_or_insert(tag);
    }
}

/// A call that the library makes to a function of the program.
pub struct Callback {
    pub state: State,
    pub function: FunctionId,
    pub arguments: Vec<Value>,
}

/// All that a call can do.
#[derive(Default)]
pub struct Execution {
    pub states: Vec<State>,
    /// Each with the state in which it is made.
    pub accesses: Vec<(State, Access)>,
    /// For each way through the call, the accesses that it makes.
    pub histories: Vec<Vec<usize>>,
    pub callbacks: Vec<Callback>,
    /// Whether it calls a function that has no body here.
    pub calls_unknown: bool,
    /// Whether it calls through a pointer that is unknown.
    pub calls_unknown_pointer: bool,
}

struct Call<'a> {
    scope: &'a Scope<'a>,
    callee: FunctionId,
    model: &'a Model,
    model_summary: &'a ModelSummary,
    arguments: &'a [Operand],
    results: &'a [ValueId],
    execution: Execution,
}

pub fn run(
    scope: &Scope,
    state: State,
    callee: FunctionId,
    (model, model_summary): (&Model, &ModelSummary),
    arguments: &[Operand],
    results: &[ValueId],
) -> Execution {
    let mut call = Call {
        scope,
        callee,
        model,
        model_summary,
        arguments,
        results,
        execution: Execution::default(),
    };
    let mut path = Path {
        state,
        accesses: Vec::new(),
        tag: None,
        measured: None,
        inner_null: false,
        allows_null: false,
        sets_errno: false,
    };
    call.bind_parameters(&mut path);
    if !model_summary.only_names_errno {
        path.state.run_library(scope.world);
    }
    interpret(&mut call, path, model);
    call.execution
}

fn slot(variable: Variable) -> ValueId {
    ValueId(FIRST_VARIABLE + variable as u32)
}

impl Call<'_> {
    /// The function runs any number of times, so it starts from a state that already has its effects.
    fn callback(&mut self, path: &mut Path, function: &Term, terms: &[Term]) {
        let (world, summaries) = (self.scope.world, self.scope.summaries);
        let arguments: Vec<Value> = terms
            .iter()
            .map(|argument| self.evaluate(path, argument))
            .collect();
        let pointer = self.evaluate(path, function).to_pointer();
        let (functions, is_complete) = self.defined_targets(&pointer);
        if !is_complete {
            self.execution.calls_unknown = true;
            self.execution.calls_unknown_pointer |= pointer.unknown.is_some();
            terms
                .iter()
                .for_each(|argument| self.hand_to_unknown(path, argument));
            apply_effects(
                summaries.unknown_code(),
                world,
                &mut path.state,
                &arguments,
                Tag::UNKNOWN_CALLEE,
            );
        }
        for function in &functions {
            apply_effects(
                summaries.of(*function),
                world,
                &mut path.state,
                &arguments,
                Tag::UNKNOWN_MEMORY,
            );
        }
        let callbacks = functions.into_iter().map(|function| Callback {
            state: path.state.clone(),
            function,
            arguments: arguments.clone(),
        });
        self.execution.callbacks.extend(callbacks);
    }

    /// The defined functions that a pointer may point to, and whether it can point to no other.
    fn defined_targets(&self, pointer: &Pointer) -> (Vec<FunctionId>, bool) {
        let defined = pointer
            .targets
            .iter()
            .filter_map(|target| match target.buffer {
                BufferId::Function(id)
                    if matches!(
                        self.scope.summaries.callee(id),
                        Callee::Defined | Callee::Replaceable
                    ) =>
                {
                    Some(id)
                }
                _ => None,
            });
        let functions: Vec<FunctionId> = defined.collect();
        let is_complete = pointer.unknown.is_none()
            && functions.len() == pointer.targets.len()
            && functions
                .iter()
                .all(|id| matches!(self.scope.summaries.callee(*id), Callee::Defined));
        (functions, is_complete)
    }

    /// What a function with no body does with a pointer is not checked, so it is not proved.
    fn hand_to_unknown(&mut self, path: &mut Path, pointer: &Term) {
        self.touch(
            path,
            self.operand(pointer),
            &Pointer::unknown(Tag::UNKNOWN_CALLEE),
            &1.into(),
            Direction::Read,
        );
    }

    fn return_to_caller(&mut self, mut path: Path, value: Option<Value>) {
        self.share_lent_buffers(&mut path);
        self.scope
            .forget(&mut path.state, self.results, Tag::LIBRARY_RESULT);
        if let (Some(value), [result]) = (value, self.results)
            && self.scope.function.value(*result).ty != Type::Float
        {
            let bits = self.scope.bits_of(self.scope.function.value(*result).ty);
            match value {
                Value::Integer { form, .. } => path.state.set(*result, Value::integer(form, bits)),
                Value::Pointer(_) if bits != self.scope.world.pointer_bits() => {
                    path.state.escape_value(self.scope.world, &value)
                }
                other => path.state.set(*result, other),
            }
        }
        path.state.retain_values(|id| id.0 < FIRST_VARIABLE);
        self.execution.histories.push(path.accesses);
        self.execution.states.push(path.state);
    }

    /// One path for all, if there are more than `most`.
    fn joined_beyond(&self, paths: Vec<Path>, most: usize) -> Vec<Path> {
        if paths.len() <= most {
            return paths;
        }
        let collected = paths.into_iter().map(|mut path| {
            path.state.collect_garbage();
            path
        });
        let joined = collected.reduce(|all, path| {
            let mut state = all
                .state
                .join(&path.state, self.scope.world, Generalisation::Join);
            state.collect_garbage();
            let accesses = all
                .accesses
                .into_iter()
                .filter(|access| path.accesses.contains(access))
                .collect();
            Path {
                state,
                accesses,
                tag: all.tag,
                measured: None,
                inner_null: all.inner_null || path.inner_null,
                allows_null: all.allows_null || path.allows_null,
                sets_errno: all.sets_errno && path.sets_errno,
            }
        });
        joined.into_iter().collect()
    }
}
