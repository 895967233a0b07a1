//! Running a model: its steps take each path through a library call to the states after it.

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
mod strings;
mod sum;

use super::{Scope, apply_effects};
use crate::domain::numbers::{Generalisation, Linear};
use crate::domain::{Access, BufferId, Direction, Pointer, State, Tag, Target, Value};
use crate::ir::{FunctionId, Operand, Type, ValueId};
use crate::limits;
use crate::models::{Expression, Model, Step, Variable};
use crate::prepass::effects::Callee;
use crate::prepass::{ERRNO, ModelSummary};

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
    /// Whether it calls through a pointer that the analysis has lost.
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
    for path in call.steps(vec![path], &model.steps) {
        call.finish(path, None);
    }

    call.execution
}

fn slot(variable: Variable) -> ValueId {
    ValueId(FIRST_VARIABLE + variable as u32)
}

impl Call<'_> {
    /// Gives the paths that have not returned.
    fn steps(&mut self, mut paths: Vec<Path>, steps: &[Step]) -> Vec<Path> {
        for step in steps {
            paths = paths
                .into_iter()
                .flat_map(|path| self.step(path, step))
                .collect();
            paths = self.joined_beyond(paths, limits::PATHS_IN_MODEL);
        }
        paths
    }

    fn step(&mut self, mut path: Path, step: &Step) -> Vec<Path> {
        let world = self.scope.world;
        if matches!(
            step,
            Step::Write { .. }
                | Step::Store { .. }
                | Step::Permute { .. }
                | Step::Scan { .. }
                | Step::Print { .. }
                | Step::Callback { .. }
                | Step::Share { .. }
                | Step::Sum(_)
                | Step::Clobber
        ) {
            path.measured = None;
        }
        match step {
            Step::Let { result, value } => {
                let value = self.evaluate(&mut path, value);
                path.state.set(slot(*result), value);
            }
            Step::Choose {
                result,
                low,
                high,
                input,
            } => {
                return self
                    .choose(path, *result, [low, high], *input)
                    .into_iter()
                    .collect();
            }
            Step::Require {
                left,
                relation,
                right,
            } => {
                return self
                    .require(path, left, *relation, right)
                    .into_iter()
                    .collect();
            }
            Step::Cases(cases) => {
                return std::iter::repeat_n(path, cases.len())
                    .zip(cases)
                    .flat_map(|(path, case)| self.steps(vec![path], case))
                    .collect();
            }
            Step::Length {
                result,
                string,
                limit,
                width,
            } => return self.length(path, *result, string, limit.as_ref(), *width),
            Step::Read {
                source,
                count,
                width,
            } => return self.read(path, source, count, *width),
            Step::Write {
                target,
                count,
                filling,
                width,
            } => return self.write(path, target, count, filling, *width),
            Step::Copy {
                target,
                source,
                count,
                width,
            } => return self.copy(path, [target, source], count, *width),
            Step::Permute {
                target,
                count,
                size,
            } => return self.permute(path, target, count, size),
            Step::Load {
                result,
                address,
                ty,
            } => return self.load(path, *result, address, ty),
            Step::Store { address, value, ty } => return self.store(path, address, value, ty),
            Step::Allocate {
                result,
                bytes,
                owner,
            } => {
                let bytes = self.integer(&mut path, bytes);
                return self
                    .allocate(path, *result, &bytes, *owner)
                    .into_iter()
                    .collect();
            }
            Step::Reallocate { result, old, bytes } => {
                return self.reallocate(path, *result, old, bytes);
            }
            Step::Free { pointer } => return self.free(path, pointer),
            Step::Unmap { pointer, bytes } => return self.unmap(path, pointer, bytes),
            Step::Share { pointer, input } => return self.share(path, pointer, *input),
            Step::AllowNull => path.allows_null = true,
            Step::SetsErrno => path.sets_errno = true,
            Step::Sum(sum) => return self.sum(path, sum),
            Step::DateLength {
                result,
                format,
                width,
            } => return self.date_length(path, *result, format, *width),
            Step::Hidden { result, name } => path.state.set(
                slot(*result),
                memory::hidden(name, self.model_summary.spoils_hidden || name == ERRNO),
            ),
            Step::Print {
                result,
                format,
                arguments,
                room,
                width,
            } => return self.print(path, *result, format, arguments, room.as_ref(), *width),
            Step::Scan {
                result,
                format,
                arguments,
                longest,
                width,
            } => return self.scan(path, *result, format, arguments, longest.as_ref(), *width),
            Step::Callback {
                function,
                arguments,
            } => self.callback(&mut path, function, arguments),
            Step::Escape { pointer } => {
                let value = self.evaluate(&mut path, pointer);
                let is_bodiless = |target: &Target| matches!(target.buffer, BufferId::Function(id) if !world.program.function(id).is_defined());
                if !self.model_summary.interrupts
                    && value.to_pointer().targets.iter().any(is_bodiless)
                {
                    self.hand_to_unknown(&mut path, pointer);
                }
                path.state.escape_value(world, &value);
            }
            Step::Custody(step) => return self.custody(path, step),
            Step::Concurrent { .. } => {}
            Step::Clobber => apply_effects(
                self.scope.summaries.unknown_code(),
                world,
                &mut path.state,
                &[],
                Tag::SHARED,
            ),
            Step::Return(value) => {
                let value = self.evaluate(&mut path, value);
                for (path, value) in self.split_on_failure(path, value) {
                    self.finish(path, Some(value));
                }
                return Vec::new();
            }
            Step::Exit => {
                self.execution.histories.push(path.accesses);
                return Vec::new();
            }
        }
        vec![path]
    }

    /// The function runs any number of times, so it starts from a state that already has its effects.
    fn callback(&mut self, path: &mut Path, function: &Expression, expressions: &[Expression]) {
        let (world, summaries) = (self.scope.world, self.scope.summaries);
        let arguments: Vec<Value> = expressions
            .iter()
            .map(|argument| self.evaluate(path, argument))
            .collect();
        let pointer = self.evaluate(path, function).to_pointer();
        let (functions, is_complete) = self.defined_targets(&pointer);
        if !is_complete {
            self.execution.calls_unknown = true;
            self.execution.calls_unknown_pointer |= pointer.unknown.is_some();
            expressions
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
    fn hand_to_unknown(&mut self, path: &mut Path, pointer: &Expression) {
        self.touch(
            path,
            self.model_summary.operand(pointer),
            &Pointer::unknown(Tag::UNKNOWN_CALLEE),
            &1.into(),
            Direction::Read,
        );
    }

    fn finish(&mut self, mut path: Path, value: Option<Value>) {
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
