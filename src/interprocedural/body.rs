//! The analysis of one function's body, as the engine runs it. Each statement is judged, and then changes the state.

use super::calls::{Call, Callees, judge_access};
use super::lattice::StateLattice;
use super::plan::{Plan, Plans};
use super::record::Record;
use super::states;
use crate::domain::numbers::Guard;
use crate::domain::{State, Tag};
use crate::engine::{Analysis, Budget, Comparison, Mode, Output, merge};
use crate::ir::{BlockId, FunctionId, Operation, Terminator, ValueId};
use crate::limits;
use crate::obligation::{Check, Judgement};
use crate::transfer::{self, Guarded, Outcome, Scope};

pub struct Body<'a> {
    pub plans: &'a Plans<'a>,
    pub plan: &'a Plan,
    pub function: FunctionId,
    pub callees: &'a mut dyn Callees,
}

impl<'a> Analysis for Body<'a> {
    type Domain = StateLattice<'a>;
    type Log = Record;

    fn domain(&self) -> StateLattice<'a> {
        self.plans.lattice(self.function)
    }

    fn budget(&mut self) -> &mut Budget {
        self.callees.budget()
    }

    fn append(record: &mut Record, later: Record) {
        record.append(later);
    }

    fn run_block(
        &mut self,
        id: BlockId,
        mut states: Vec<State>,
        mode: Mode,
        output: &mut Output<Self>,
    ) -> Vec<(BlockId, State)> {
        let precision = mode.precision(self.budget());
        let mut scope = Scope {
            keep_apart: mode.is_unrolled && precision.unrolls(),
            most_cases: precision.partitions().per_statement,
            ..self.plans.scope(self.function)
        };
        let (block, mut outcome) = (scope.function.block(id), Outcome::default());
        states
            .iter_mut()
            .filter(|state| state.numbers().weight() > limits::UNCOLLECTED_SYMBOLS)
            .for_each(State::collect_garbage);
        for (count, statement) in (1..).zip(block.statement_ids()) {
            (scope.site.1, scope.at) = (statement, scope.function.statement(statement).location);
            self.budget().spend(
                states
                    .iter()
                    .map(|state| state.numbers().difficulty())
                    .sum(),
            );
            for state in states.drain(..) {
                self.run_statement(&scope, state, &mut outcome, output);
            }
            std::mem::swap(&mut states, &mut outcome.states);
            report_guards(&scope, &mut outcome.guards, output);
            let most = mode.precision(self.budget()).partitions().at_join + limits::EXTRA_STATES;
            if states.len() > 2 * most || count % limits::STATEMENTS_BETWEEN_COLLECTIONS == 0 {
                states = self.tidy(&scope, id, states, most);
            }
            if self.plans.settings.record_states && states::ends_line(&scope, block) {
                output.log.lines.extend(
                    states
                        .iter()
                        .map(|state| (scope.site, states::render(&scope, state))),
                );
            }
        }
        scope.at = block.location;
        self.run_terminator(&scope, id, states, output)
    }

    fn havoc(&mut self, blocks: &[BlockId], heads: &[BlockId], states: Vec<State>) -> Vec<State> {
        let (plans, lattice) = (self.plans, self.domain());
        let join = |states| merge(lattice, self.callees.budget(), states, 1).remove(0);
        transfer::havoc(
            &plans.scope(self.function),
            &self.plan.liveness,
            blocks,
            heads,
            states,
            join,
        )
    }

    fn discard(&mut self, state: State, record: &mut Record) {
        record.dependencies.abandon(self.plans.world, state);
    }
}

impl Body<'_> {
    fn run_statement(
        &mut self,
        scope: &Scope,
        state: State,
        outcome: &mut Outcome,
        output: &mut Output<Self>,
    ) {
        let (operation, record) = (
            &scope.function.statement(scope.site.1).operation,
            &mut output.log,
        );
        match operation {
            Operation::Call {
                results,
                callee,
                arguments,
            } => {
                let mut guards = Vec::new();
                let (plans, states) = (self.plans, &mut outcome.states);
                Call {
                    plans,
                    callees: self.callees,
                    scope,
                    arguments,
                    results,
                    states,
                    record,
                    guards: &mut guards,
                    is_in_call_graph: false,
                }
                .run(state, callee);
                guards.retain(|guard| !guard.form.is_constant());
                return guards
                    .into_iter()
                    .for_each(|guard| output.add_threshold(guard));
            }
            Operation::Opaque {
                touches_memory: true,
                ..
            } => {
                record.judgements.push((
                    Check {
                        site: scope.site,
                        operand: 0,
                    },
                    Judgement::Unknown(Tag::UNMODELLED),
                ));
                (
                    record.dependencies.calls_escaped,
                    record.dependencies.runs_unknown_code,
                ) = (true, true);
            }
            _ => {
                for access in transfer::accesses(scope, &state, operation) {
                    let judged = judge_access(self.plans, scope, &state, &access, record);
                    record.judgements.push(judged);
                }
            }
        }
        transfer::step(scope, state, operation, outcome);
        if matches!(operation, Operation::Opaque { .. }) {
            outcome
                .states
                .iter()
                .for_each(|state| record.dependencies.add_escaped(state));
        }
    }

    fn run_terminator(
        &mut self,
        scope: &Scope,
        id: BlockId,
        states: Vec<State>,
        output: &mut Output<Self>,
    ) -> Vec<(BlockId, State)> {
        let terminator = &scope.function.block(id).terminator;
        // Ruling out so many cases of a switch takes about as long as a statement.
        let cases = self.plan.graph.successors(id).len() / 32;
        self.budget().spend(states.len() * (1 + cases));
        let (mut successors, mut guards) = (Vec::new(), Vec::new());
        for mut state in states {
            output.log.dependencies.add_escaped(&state);
            if let Terminator::Return(results) = terminator {
                state.leave(scope.values(&state, results));
                output.returns.push(state);
                continue;
            }
            for (next, mut state) in transfer::successors(scope, state, terminator, &mut guards) {
                transfer::take_phis(scope, &mut state, &scope.function.block(next).phis, id);
                state.retain_values(|value| {
                    self.plan.liveness.is_live_at_start(next, value) || self.is_kept(scope, value)
                });
                successors.push((next, state));
            }
        }
        report_guards(scope, &mut guards, output);
        successors
    }

    /// Drops what is dead in the midst of a block, and leaves at most `most` states.
    fn tidy(
        &mut self,
        scope: &Scope,
        block: BlockId,
        mut states: Vec<State>,
        most: usize,
    ) -> Vec<State> {
        for state in &mut states {
            state.retain_values(|value| {
                self.plan.liveness.is_live_after(block, scope.site.1, value)
                    || self.is_kept(scope, value)
            });
            state.collect_garbage();
        }
        match states.len() > most {
            true => merge(self.domain(), self.budget(), states, most),
            false => states,
        }
    }

    /// Whether a value stays though it is dead.
    fn is_kept(&self, scope: &Scope, id: ValueId) -> bool {
        let is_named = || {
            scope
                .function
                .values
                .get(id.index())
                .is_some_and(|value| value.name.is_some())
        };
        transfer::is_extra_argument(id) || (self.plans.settings.record_states && is_named())
    }
}

/// Tells the engine what a statement has compared.
fn report_guards(scope: &Scope, guards: &mut Vec<Guarded>, output: &mut Output<Body>) {
    for Guarded {
        form,
        range,
        is_distance,
    } in guards.drain(..)
    {
        let (id, is_constant) = (
            2 * scope.site.1.0 + u32::from(is_distance),
            form.is_constant(),
        );
        output.comparisons.push(Comparison {
            id,
            distance: range.low.value.abs().max(range.high.value.abs()),
            is_constant,
        });
        if !is_constant {
            output.add_threshold(Guard {
                form,
                tag: scope.guard(),
            });
        }
    }
}
