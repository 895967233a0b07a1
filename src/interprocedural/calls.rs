//! One call in one state: finding its callees, and going on from a context, a summary, a model or unknown code.

use std::rc::Rc;

use super::plan::Plans;
use super::record::{Context, DeferredCall, FollowedCall, Record, WHOLE_CALL};
use crate::domain::numbers::Guard;
use crate::domain::state::Passed;
use crate::domain::{Access, BufferId, Pointer, State, Tag, Value};
use crate::engine::Budget;
use crate::ir::{FunctionId, Operand, Parameter, Site, Type, ValueId};
use crate::limits;
use crate::obligation::{Check, Judgement, checked_operands, is_predicted, judge, supplies};
use crate::prepass::effects::Callee;
use crate::transfer::library::{self, Execution};
use crate::transfer::{self, Scope, States};

/// Solves the functions that are called.
pub trait Callees {
    fn budget(&mut self) -> &mut Budget;

    /// `None` if the call is to be deferred.
    fn follow(
        &mut self,
        site: Site,
        state: &State,
        callee: FunctionId,
        arguments: &[(ValueId, Value)],
    ) -> Option<Followed>;
}

pub enum Followed {
    /// The caller can resume from the exits of this context.
    Returning(Rc<Context>, Passed),
    /// The context stands for a whole recursion, so its exits are not this call's.
    Recursion(Rc<Context>),
    /// The call is inside a recursion that is being solved, whose entry state must allow this one.
    InsideRecursion(State),
}

/// The state in which a callee starts.
pub fn enter(
    plans: &Plans,
    budget: &mut Budget,
    state: &State,
    callee: FunctionId,
    arguments: &[(ValueId, Value)],
) -> (State, Passed) {
    budget.spend(4 + state.weight() / 4);
    state.enter(
        plans.world,
        callee,
        arguments.to_vec(),
        &plans.summaries.of(callee).used,
    )
}

/// Judges an access, and holds a write that stays in bounds against the points-to analysis.
pub fn judge_access(
    plans: &Plans,
    scope: &Scope,
    state: &State,
    access: &Access,
    record: &mut Record,
) -> (Check, Judgement) {
    let check = Check {
        site: scope.site,
        operand: access.operand,
    };
    let judgement = judge(
        scope.world,
        check,
        state,
        access,
        plans.settings.ranking.unwrap_or(|_| false),
    );
    if judgement.is_proved() && !is_predicted(scope, state, access) {
        record.dependencies.unpredicted.push(scope.site);
    }
    (check, judgement)
}

pub struct Call<'a> {
    pub plans: &'a Plans<'a>,
    pub callees: &'a mut dyn Callees,
    pub scope: &'a Scope<'a>,
    pub arguments: &'a [Operand],
    pub results: &'a [ValueId],
    /// Gets the states after the call.
    pub states: &'a mut States,
    pub record: &'a mut Record,
    /// Gets the callee's comparisons of its arguments.
    pub guards: &'a mut Vec<Guard>,
    pub is_in_call_graph: bool,
}

impl Call<'_> {
    pub fn run(&mut self, mut state: State, callee: &Operand) {
        let (scope, first) = (self.scope, self.states.len());
        self.judge(WHOLE_CALL, Judgement::Proved);
        self.record.dependencies.add_escaped(&state);
        let is_direct = matches!(callee, Operand::Function(_));
        let predicted = (!is_direct)
            .then(|| scope.world.points_to.targets(scope.site))
            .flatten();
        let pointer = scope.value(&state, callee);
        let count = pointer.to_pointer().targets.len();
        let cases = if predicted.is_none()
            && count > limits::CALL_TARGETS
            && !self.callees.budget().can_spare(count as u64)
        {
            state.escape_value(scope.world, &pointer);
            [(state, Pointer::unknown(Tag::BUDGET))].into()
        } else {
            scope.dereference(state, callee)
        };
        for (state, pointer) in cases {
            match (pointer.single().map(|target| target.buffer), &predicted) {
                (Some(BufferId::Function(id)), _) => {
                    self.is_in_call_graph =
                        is_direct || predicted.iter().any(|all| all.contains(&id));
                    if !self.is_in_call_graph && predicted.is_some() && !pointer.is_merged {
                        self.record.dependencies.unpredicted.push(scope.site);
                    }
                    self.call_function(state, id)
                }
                (_, Some(targets)) => self.call_any(state, targets),
                _ => {
                    self.record.dependencies.calls_unknown_pointer = true;
                    self.call_unknown(state, true);
                }
            }
        }
        for state in &self.states[first..] {
            self.record.dependencies.add_escaped(state);
        }
    }

    fn judge(&mut self, operand: u32, judgement: Judgement) {
        self.record.judgements.push((
            Check {
                site: self.scope.site,
                operand,
            },
            judgement,
        ));
    }

    /// A call through a pointer that the state does not know, and that the program sets only to these functions.
    fn call_any(&mut self, mut state: State, targets: &[FunctionId]) {
        // It may not have been set at all.
        self.judge(
            self.arguments.len() as u32,
            Judgement::Unknown(Tag::UNKNOWN_CALLEE),
        );
        self.is_in_call_graph = true;
        for id in targets {
            self.call_function(state.clone(), *id);
        }
        if targets.is_empty() {
            self.scope
                .forget(&mut state, self.results, Tag::UNKNOWN_CALLEE);
            self.states.push(state);
        }
    }

    fn call_function(&mut self, state: State, id: FunctionId) {
        let (scope, first) = (self.scope, self.states.len());
        let (function, callee) = (scope.world.program.function(id), scope.summaries.callee(id));
        let before = function.returns_twice.then(|| state.clone());
        match callee {
            Callee::Defined => self.call_defined(state, id),
            Callee::Replaceable => {
                self.call_unknown(state.clone(), true);
                self.call_defined(state, id);
            }
            Callee::Unknown => {
                self.record.dependencies.unmodelled.push(id);
                self.call_unknown(state, !function.never_returns);
            }
            Callee::Model(model, summary) => {
                self.record.dependencies.calls_escaped |= summary.calls_later;
                self.call_model(library::run(
                    scope,
                    state,
                    id,
                    (model, summary),
                    self.arguments,
                    self.results,
                ));
            }
        }
        for state in &mut self.states[first..] {
            transfer::apply_allocation_size(scope, state, id, self.arguments, self.results);
        }
        if let Some(before) = before {
            let is_setjmp = matches!(callee, Callee::Model(..));
            let again = transfer::call::second_return(
                scope,
                before,
                &mut self.states[first..],
                self.results,
                is_setjmp,
            );
            self.states.push(again);
        }
    }

    /// Code that the analysis does not see may do anything with its arguments, in or out of bounds.
    fn call_unknown(&mut self, mut state: State, returns: bool) {
        let scope = self.scope;
        let values = scope.values(&state, self.arguments);
        for ((index, operand), value) in (0..).zip(self.arguments).zip(&values) {
            // An address is one even where its C type is an integer.
            let is_address = scope.type_of(operand) == Type::Pointer
                || matches!(value, Value::Pointer(pointer) if !pointer.targets.is_empty());
            if is_address && !matches!(operand, Operand::Null | Operand::Function(_)) {
                self.judge(index, Judgement::Unknown(Tag::UNKNOWN_CALLEE));
            }
        }
        let is_confined =
            self.is_in_call_graph && !scope.world.points_to.runs_unknown_code(scope.site);
        transfer::call::unknown(scope, &mut state, &values, self.results, is_confined);
        let dependencies = &mut self.record.dependencies;
        dependencies.calls_escaped = true;
        dependencies.runs_unknown_code |= !is_confined;
        dependencies.add_escaped(&state);
        self.states.extend(returns.then_some(state));
    }

    fn call_model(&mut self, mut execution: Execution) {
        self.callees
            .budget()
            .spend(4 * (execution.accesses.len() + execution.states.len()));
        self.judge_model(&execution);
        let dependencies = &mut self.record.dependencies;
        dependencies.calls_unknown_pointer |= execution.calls_unknown_pointer;
        dependencies.runs_unknown_code |= execution.calls_unknown;
        dependencies.calls_escaped |= execution.calls_unknown;
        self.is_in_call_graph &= execution.callbacks.is_empty();
        for callback in execution.callbacks {
            let parameters = self
                .scope
                .world
                .program
                .function(callback.function)
                .parameters
                .iter();
            // A model's integers have no width.
            let typed = |(parameter, value): (&Parameter, &Value)| match value {
                Value::Integer { .. } => (parameter.value, Value::Unknown(Tag::UNKNOWN_CALLER)),
                _ => (parameter.value, value.clone()),
            };
            let arguments: Vec<_> = parameters.zip(&callback.arguments).map(typed).collect();
            match self.callees.follow(
                self.scope.site,
                &callback.state,
                callback.function,
                &arguments,
            ) {
                Some(followed) => self.record_followed(callback.function, &followed),
                None => self.defer(
                    &callback.state,
                    callback.function,
                    &callback.arguments,
                    None,
                ),
            }
        }
        self.states.append(&mut execution.states);
    }

    /// A path through a model may access one operand several times. The operand is refuted if each path has such an
    /// access, whatever its others do.
    fn judge_model(&mut self, execution: &Execution) {
        let judge = |(state, access): &(State, Access)| {
            judge_access(self.plans, self.scope, state, access, self.record)
        };
        let all: Vec<(Check, Judgement)> = execution.accesses.iter().map(judge).collect();
        for (check, judgement) in &all {
            let refutes = |path: &Vec<usize>| {
                path.iter()
                    .any(|index| all[*index].0 == *check && all[*index].1.is_refuted())
            };
            let is_refuted =
                !execution.histories.is_empty() && execution.histories.iter().all(refutes);
            if judgement.is_refuted() || !is_refuted {
                self.judge(check.operand, judgement.clone());
            }
            if judgement.is_refuted() && !is_refuted {
                // It stands for the path that makes no such access.
                self.judge(check.operand, Judgement::Proved);
            }
        }
        // A state that leaves an operand alone counts against those that refute it, like `qsort` of one element.
        let scope = self.scope;
        let call = &scope.function.statement(scope.site.1).operation;
        for operand in checked_operands(scope.summaries, scope.function, call) {
            if !execution.histories.is_empty() && all.iter().all(|own| own.0.operand != operand) {
                self.judge(operand, Judgement::Proved);
            }
        }
    }

    fn call_defined(&mut self, mut state: State, id: FunctionId) {
        let (scope, callee) = (self.scope, self.scope.world.program.function(id));
        let (values, arguments) = transfer::call::bind(scope, &mut state, callee, self.arguments);
        if let Some(followed) = self.callees.follow(scope.site, &state, id, &arguments) {
            self.record_followed(id, &followed);
            if let Followed::Returning(context, passed) = followed {
                let in_caller = |guard: &Guard| Guard {
                    form: passed.outer_part(&guard.form),
                    ..*guard
                };
                self.guards.extend(context.guards.iter().map(in_caller));
                let resume =
                    |exit| transfer::call::resume(scope, &state, id, exit, &passed, self.results);
                return self.states.extend(context.exits.iter().filter_map(resume));
            }
        } else {
            let entry = (self.is_in_call_graph && self.plans.starts_from_calls(id)).then(|| {
                let mut entry = enter(self.plans, self.callees.budget(), &state, id, &arguments).0;
                entry.drop_unused_statics(&scope.summaries.of(id).used);
                entry
            });
            self.defer(&state, id, &values, entry);
        }
        transfer::call::by_summary(scope, &mut state, id, &values, self.results);
        self.record.dependencies.add_escaped(&state);
        self.states.extend(callee.can_return().then_some(state));
    }

    fn record_followed(&mut self, callee: FunctionId, followed: &Followed) {
        let context = match followed {
            Followed::InsideRecursion(entry) => {
                return self.record.recursions.push((callee, entry.clone()));
            }
            Followed::Returning(context, _) => context,
            Followed::Recursion(context) => {
                context.exits.iter().for_each(|exit| {
                    self.record
                        .dependencies
                        .abandon(self.scope.world, exit.clone())
                });
                context
            }
        };
        self.record
            .recursions
            .extend(context.record.recursions.iter().cloned());
        self.record.followed.push(FollowedCall {
            statement: self.scope.site.1,
            callee: context.clone(),
            is_in_call_graph: self.is_in_call_graph,
        });
    }

    /// Leaves the callee's checks for later: in this `entry` state, or else under preconditions.
    fn defer(
        &mut self,
        state: &State,
        callee: FunctionId,
        arguments: &[Value],
        entry: Option<State>,
    ) {
        let supplies = supplies(self.scope.world, state, callee, arguments);
        self.record.deferred.push(DeferredCall {
            statement: self.scope.site.1,
            callee,
            entry,
            supplies,
            is_in_call_graph: self.is_in_call_graph,
        });
    }
}
