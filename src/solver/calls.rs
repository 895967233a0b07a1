//! Calls: into a context of the callee while the budget lasts, and else by its summary for any caller.

use std::rc::Rc;

use super::contexts::{Context, Solver};
use super::paths::merge;
use super::record::{Followed, Pass, WHOLE_CALL};
use super::returns::Call;
use crate::check::Judgement;
use crate::domain::state::Passed;
use crate::domain::{BufferId, Loss, Pointer, State, Value};
use crate::flow::effects::Callee;
use crate::flow::library::{self, Execution};
use crate::flow::{self, Scope, States};
use crate::ir::{FunctionId, Operand, Parameter, Type, ValueId};

/// Calls deeper than this start a new root, which bounds the stack and the length of a chain.
const DEEPEST: usize = 64;
const MOST_UNROLLED: usize = 24;
const MOST_TARGETS_APART: usize = 4;
/// A call with more targets than this is followed into each only while the budget is ample.
const MOST_TARGETS: usize = 64;

impl Solver<'_> {
    #[expect(
        clippy::too_many_arguments,
        reason = "the parts of a call, and where its results go"
    )]
    pub(super) fn call(
        &mut self,
        scope: &Scope,
        state: State,
        callee: &Operand,
        arguments: &[Operand],
        results: &[ValueId],
        states: &mut States,
        pass: &mut Pass,
    ) {
        let first = states.len();
        pass.record
            .judge(scope.site.1, WHOLE_CALL, Judgement::Safe, &state);
        pass.record.debts.note_leaks(&state);
        let mut call = Call {
            scope,
            arguments,
            results,
            states,
            pass,
            is_foreseen: false,
        };
        let is_direct = matches!(callee, Operand::Function(_));
        let targets = (!is_direct)
            .then(|| scope.world.pointees.targets(scope.site))
            .flatten();
        // Each function of a large table may call through it again, which would square the work.
        let count = scope.value(&state, callee).to_pointer().targets.len();
        let is_too_wide =
            targets.is_none() && count > MOST_TARGETS && !self.budget.can_spare(count as u64);
        let cases = if is_too_wide {
            let mut state = state;
            state.escape_value(scope.world, &scope.value(&state, callee));
            [(state, Pointer::unknown(Loss::Budget))].into()
        } else {
            scope.dereference(state, callee)
        };
        for (state, pointer) in cases {
            match (pointer.single().map(|target| target.buffer), &targets) {
                (Some(BufferId::Function(id)), _) => {
                    call.is_foreseen = is_direct || targets.iter().any(|all| all.contains(&id));
                    if !call.is_foreseen && targets.is_some() && !pointer.guessed {
                        call.pass.record.debts.unpredicted.push(scope.site);
                    }
                    self.call_function(&mut call, state, id)
                }
                (_, Some(targets)) => self.call_any(&mut call, state, targets),
                _ => {
                    call.pass.record.debts.calls_lost = true;
                    call.unknown(state, true);
                }
            }
        }
        states[first..]
            .iter()
            .for_each(|state| pass.record.debts.note_leaks(state));
    }

    /// A call through a pointer that the state does not know, and that the program sets only to these functions.
    fn call_any(&mut self, call: &mut Call, mut state: State, targets: &[FunctionId]) {
        let scope = call.scope;
        // It may not have been set at all.
        let unset = Judgement::Unknown(Loss::UnknownCallee);
        let operand = call.arguments.len() as u32;
        call.pass.record.judge(scope.site.1, operand, unset, &state);
        call.is_foreseen = true;
        for id in targets {
            let (first, mut state) = (call.states.len(), state.clone());
            if targets.len() > 1 {
                scope.fork(&mut state, id.index());
            }
            self.call_function(call, state, *id);
            if targets.len() > MOST_TARGETS_APART {
                let after = call.states.split_off(first);
                call.states
                    .extend(merge(scope.world, &mut self.budget, after, 1));
            }
        }
        if targets.is_empty() {
            scope.forget(&mut state, call.results, Loss::UnknownCallee);
            call.states.push(state);
        }
    }

    fn call_function(&mut self, call: &mut Call, state: State, id: FunctionId) {
        let scope = call.scope;
        let function = scope.world.program.function(id);
        let first = call.states.len();
        let second_return = function.returns_twice.then(|| state.clone());
        match scope.summaries.callee(id) {
            Callee::Defined => self.call_defined(call, state, id),
            Callee::Replaceable => {
                call.unknown(state.clone(), true);
                self.call_defined(call, state, id);
            }
            Callee::Unknown => {
                call.pass.record.debts.unmodelled.push(id);
                call.unknown(state, !function.never_returns);
            }
            Callee::Model(model, outline) => {
                call.pass.record.debts.calls_leaked |= outline.calls_later;
                call.pass.has_input |= outline.is_source();
                let execution = library::run(
                    scope,
                    state,
                    id,
                    (model, outline),
                    call.arguments,
                    call.results,
                );
                self.take_execution(call, execution);
            }
        }
        for state in call.states[first..].iter_mut() {
            flow::apply_allocation_size(scope, state, id, call.arguments, call.results);
        }
        if let Some(state) = second_return {
            call.return_twice(
                first,
                state,
                matches!(scope.summaries.callee(id), Callee::Model(..)),
            );
        }
    }

    fn take_execution(&mut self, call: &mut Call, mut execution: Execution) {
        let (world, statement) = (call.scope.world, call.scope.site.1);
        self.budget
            .spend(4 * (execution.accesses.len() + execution.states.len()));
        let judged: Vec<(u32, Judgement)> = execution
            .accesses
            .iter()
            .map(|(state, access)| {
                (
                    access.operand,
                    call.pass.record.debts.judge(call.scope, state, access),
                )
            })
            .collect();
        // One definite access makes a path definite, and the operand is if every path is.
        let is_definite = |operand: u32| {
            execution.histories.iter().all(|history| {
                history
                    .iter()
                    .any(|index| judged[*index].0 == operand && judged[*index].1.is_definite())
            })
        };
        for ((operand, judgement), (state, _)) in judged.iter().zip(&execution.accesses) {
            let always = !execution.histories.is_empty() && is_definite(*operand);
            if !always || judgement.is_definite() {
                let judgement = if always {
                    judgement.clone().settled(true, false)
                } else {
                    judgement.clone()
                };
                call.pass
                    .record
                    .judge(statement, *operand, judgement, state);
            }
            if !always && judgement.is_definite() {
                call.pass
                    .record
                    .judge(statement, *operand, Judgement::Safe, state);
            }
        }
        let debts = &mut call.pass.record.debts;
        debts.calls_lost |= execution.calls_lost;
        debts.runs_unknown_code |= execution.calls_unknown;
        debts.calls_leaked |= execution.calls_unknown;
        call.is_foreseen &= execution.callbacks.is_empty();
        for callback in execution.callbacks {
            let parameters = world.program.function(callback.function).parameters.iter();
            let typed = |(parameter, value): (&Parameter, &Value)| match value {
                Value::Integer { .. } => (parameter.value, Value::Unknown(Loss::UnknownCaller)),
                _ => (parameter.value, value.clone()),
            };
            let arguments: Vec<_> = parameters.zip(&callback.arguments).map(typed).collect();
            if self
                .follow(call, &callback.state, callback.function, &arguments)
                .is_err()
            {
                call.owe(
                    &callback.state,
                    callback.function,
                    &callback.arguments,
                    None,
                );
            }
        }
        call.states.append(&mut execution.states);
    }

    fn call_defined(&mut self, call: &mut Call, mut state: State, id: FunctionId) {
        let scope = call.scope;
        let callee = scope.world.program.function(id);
        let mut arguments = flow::extra_arguments(scope, &mut state, callee, call.arguments);
        let mut values: Vec<Value> = call
            .arguments
            .iter()
            .map(|argument| scope.value(&state, argument))
            .collect();
        for ((parameter, operand), value) in callee
            .parameters
            .iter()
            .zip(call.arguments)
            .zip(&mut values)
        {
            // An old-style call can pass another type than the function takes.
            if scope.bits_of(scope.type_of(operand))
                != scope.bits_of(callee.value(parameter.value).ty)
            {
                state.escape_value(scope.world, value);
                *value = Value::Unknown(Loss::Unmodelled);
            } else if matches!(
                (&value, scope.type_of(operand)),
                (Value::Unknown(_), Type::Int(_))
            ) {
                // With a symbol, a guard in the callee bounds it for the caller too.
                let (form, bits) = scope.integer(&mut state, operand);
                *value = Value::integer(form, bits);
            }
            arguments.push((parameter.value, value.clone()));
        }
        match self.follow(call, &state, id, &arguments) {
            Ok(Some((context, passed))) => call.resume(&state, id, &context, &passed),
            Ok(None) => call.summarise(state, id, &values),
            Err(NotFollowed) => {
                let entry = (call.is_foreseen && self.plans.starts_from_calls(id)).then(|| {
                    let mut entry = self.enter(&state, id, &arguments).0;
                    entry.drop_bystanders(&scope.summaries.of(id).used);
                    entry
                });
                call.owe(&state, id, &values, entry);
                call.summarise(state, id, &values);
            }
        }
    }

    fn enter(
        &mut self,
        state: &State,
        id: FunctionId,
        arguments: &[(ValueId, Value)],
    ) -> (State, Passed) {
        self.budget.spend(4 + state.weight() / 4);
        let used = &self.plans.summaries.of(id).used;
        state.enter(self.plans.world, id, arguments.to_vec(), used)
    }

    /// Has the callee's checks made for this call. Gives its context, unless recursion leaves it without exits.
    fn follow(
        &mut self,
        call: &mut Call,
        state: &State,
        id: FunctionId,
        arguments: &[(ValueId, Value)],
    ) -> Result<Option<(Rc<Context>, Passed)>, NotFollowed> {
        let is_collected = self.stack.contains(&(id, true));
        let depth = self.stack.iter().filter(|frame| frame.0 == id).count();
        let cost = self.plans.cost(id);
        if !is_collected
            && (self.stack.len() >= DEEPEST
                || !self
                    .budget
                    .grants_context(call.scope.site, cost, self.plans.worth(id)))
        {
            return Err(NotFollowed);
        }
        let has_few_values = |value: &Value| match value {
            Value::Integer { form, .. } => Some(state.numbers().interval(form).ends())
                .is_some_and(|(low, high)| high - low < MOST_UNROLLED as i128),
            _ => false,
        };
        let unrolls = depth < MOST_UNROLLED
            && self.budget.pace().is_thorough()
            && self.budget.can_spare(16 * cost)
            && arguments.iter().any(|argument| has_few_values(&argument.1));
        let (entry, passed) = self.enter(state, id, arguments);
        if is_collected {
            call.pass.record.recursions.push((id, entry));
            return Ok(None);
        }
        let has_exits = depth == 0 || unrolls;
        let context = if has_exits {
            self.context(id, entry)
        } else {
            self.recursive_context(id, entry)
        }
        .ok_or(NotFollowed)?;
        self.budget
            .spend(context.exits.iter().map(|exit| 2 + exit.weight() / 4).sum());
        if !has_exits {
            // It may return a function.
            for mut exit in context.exits.iter().cloned() {
                exit.escape_all(self.plans.world);
                call.pass.record.debts.note_leaks(&exit);
            }
        }
        call.pass
            .record
            .recursions
            .extend(context.record.recursions.iter().cloned());
        call.pass.record.calls.push(Followed {
            statement: call.scope.site.1,
            callee: context.clone(),
            forks: state.forks,
            is_foreseen: call.is_foreseen,
        });
        Ok(has_exits.then_some((context, passed)))
    }
}

struct NotFollowed;
