//! Running the blocks of one context in order, each with the states that have reached it.

use std::ops::Range;

use super::budget::Pace;
use super::contexts::Solver;
use super::order::Position;
use super::paths::merge;
use super::plan::Plan;
use super::record::{Pass, Test};
use super::states;
use crate::check::Judgement;
use crate::domain::numbers::{Guard, Symbol};
use crate::domain::{Loss, State};
use crate::flow::{self, Guarded, Outcome, Scope};
use crate::ir::{BlockId, FunctionId, Operation, StatementId, Terminator, ValueId};

/// A long block drops its dead values after so many statements.
const STATEMENTS_BETWEEN_SWEEPS: u32 = 24;
/// A state with more symbols and facts than this has its garbage collected even where no paths meet.
const HEAVY: usize = 40;
/// Ruling out so many cases of a switch takes about as long as one statement.
const CASES_PER_STATEMENT: usize = 32;

/// One function in one context.
#[derive(Clone, Copy)]
pub struct Frame<'a> {
    pub function: FunctionId,
    pub plan: &'a Plan,
    /// Whether every loop around the blocks being run is being unrolled.
    pub is_unrolled: bool,
    /// The symbols from here on were made in this round of the innermost loop.
    pub first_of_round: Symbol,
    /// The most care that its blocks get, whatever the budget.
    pub best_pace: Pace,
}

impl<'a> Solver<'a> {
    pub(super) fn run_range(
        &mut self,
        frame: Frame<'a>,
        positions: Range<Position>,
        pass: &mut Pass,
    ) {
        let (order, mut rest) = (&frame.plan.order, positions);
        while let Some(position) = pass.first_pending(rest.clone()) {
            let entered = order.loops_around(position);
            let outermost = entered
                .take_while(|region| region.inside.start >= rest.start)
                .last();
            if let Some(region) = outermost {
                rest.start = region.inside.end;
                self.solve_loop(frame, region, pass);
            } else {
                rest.start = position + 1;
                let states = pass.pending.remove(&position).unwrap_or_default();
                let states = self.gather(frame, order.blocks()[position], states);
                self.run_block(frame, position, states, pass);
            }
        }
    }

    fn pace(&self, frame: Frame) -> Pace {
        self.budget.pace().max(frame.best_pace)
    }

    /// The states in which a block starts.
    fn gather(&mut self, frame: Frame, block: BlockId, mut states: Vec<State>) -> Vec<State> {
        let (world, most) = (self.plans.world, self.pace(frame).paths());
        let keeps_apart = !frame.plan.is_join(block)
            || Plan::is_junction(world.program.function(frame.function), block);
        if states.len() > if keeps_apart { most + 3 } else { 1 } {
            return merge(
                world,
                &mut self.budget,
                states,
                if keeps_apart { most + 3 } else { most },
            );
        }
        states
            .iter_mut()
            .filter(|state| state.numbers().weight() > HEAVY)
            .for_each(State::collect_garbage);
        states
    }

    fn scope(&self, frame: Frame, statement: StatementId) -> Scope<'a> {
        let pace = self.pace(frame);
        Scope {
            site: (frame.function, statement),
            keep_apart: frame.is_unrolled && pace.is_thorough(),
            most_cases: pace.cases(),
            ..self.plans.scope(frame.function)
        }
    }

    /// Whether a value stays though it is dead.
    fn is_kept(&self, scope: &Scope, id: ValueId) -> bool {
        flow::is_extra_argument(id)
            || (self.plans.settings.record_states
                && scope
                    .function
                    .values
                    .get(id.index())
                    .is_some_and(|value| value.name.is_some()))
    }

    pub(super) fn run_block(
        &mut self,
        frame: Frame<'a>,
        position: Position,
        mut states: Vec<State>,
        pass: &mut Pass,
    ) {
        let id = frame.plan.order.blocks()[position];
        let mut scope = self.scope(frame, StatementId(0));
        let block = scope.function.block(id);
        let mut outcome = Outcome::default();
        for statement in block.statement_ids() {
            let operation = &scope.function.statement(statement).operation;
            (scope.site.1, scope.at) = (statement, scope.function.statement(statement).location);
            self.budget.spend(
                states
                    .iter()
                    .map(|state| state.numbers().difficulty())
                    .sum(),
            );
            for state in states.drain(..) {
                self.run_statement(&scope, state, operation, &mut outcome, pass);
            }
            std::mem::swap(&mut states, &mut outcome.states);
            self.note_guards(frame, &scope, position, &mut outcome.guards, pass);
            let most = self.pace(frame).paths() + 3;
            if states.len() > 2 * most
                || (statement.0 - block.statements.start) % STATEMENTS_BETWEEN_SWEEPS
                    == STATEMENTS_BETWEEN_SWEEPS - 1
            {
                for state in &mut states {
                    state.retain_values(|value| {
                        frame.plan.liveness.is_live_after(id, statement, value)
                            || self.is_kept(&scope, value)
                    });
                    state.collect_garbage();
                }
                if states.len() > most {
                    states = merge(scope.world, &mut self.budget, states, most);
                }
            }
            if self.plans.settings.record_states && states::ends_line(&scope, block) {
                pass.record.lines.extend(
                    states
                        .iter()
                        .map(|state| (statement, states::render(&scope, state))),
                );
            }
        }
        scope.at = block.location;
        let cases = frame.plan.count_successors(id) / CASES_PER_STATEMENT;
        self.budget.spend(states.len() * (1 + cases));
        for mut state in states {
            pass.record.debts.note_leaks(&state);
            if let Terminator::Return(results) = &block.terminator {
                state.leave(
                    results
                        .iter()
                        .map(|result| scope.value(&state, result))
                        .collect(),
                );
                pass.returns.push(state);
                continue;
            }
            for (next, mut state) in
                flow::successors(&scope, state, &block.terminator, &mut outcome.guards)
            {
                flow::take_phis(&scope, &mut state, &scope.function.block(next).phis, id);
                state.retain_values(|value| {
                    frame.plan.liveness.is_live_at_start(next, value) || self.is_kept(&scope, value)
                });
                pass.pending
                    .entry(frame.plan.order.position(next))
                    .or_default()
                    .push(state);
            }
        }
        self.note_guards(frame, &scope, position, &mut outcome.guards, pass);
    }

    fn run_statement(
        &mut self,
        scope: &Scope<'a>,
        state: State,
        operation: &Operation,
        outcome: &mut Outcome,
        pass: &mut Pass,
    ) {
        let statement = scope.site.1;
        match operation {
            Operation::Call {
                results,
                callee,
                arguments,
            } => {
                return self.call(
                    scope,
                    state,
                    callee,
                    arguments,
                    results,
                    &mut outcome.states,
                    pass,
                );
            }
            Operation::Opaque {
                touches_memory: true,
                ..
            } => {
                pass.record
                    .judge(statement, 0, Judgement::Unknown(Loss::Unmodelled), &state);
                pass.record.debts.calls_leaked = true;
                pass.record.debts.runs_unknown_code = true;
            }
            _ => flow::accesses(scope, &state, operation).for_each(|access| {
                let judgement = pass.record.debts.judge(scope, &state, &access);
                pass.record.judge(statement, 0, judgement, &state)
            }),
        }
        flow::step(scope, state, operation, outcome);
        if matches!(operation, Operation::Opaque { .. }) {
            outcome
                .states
                .iter()
                .for_each(|state| pass.record.debts.note_leaks(state));
        }
    }

    fn note_guards(
        &self,
        frame: Frame,
        scope: &Scope,
        position: Position,
        guards: &mut Vec<Guarded>,
        pass: &mut Pass,
    ) {
        if guards.is_empty() {
            return;
        }
        let can_exit = frame.plan.can_exit(scope.function, position);
        for Guarded {
            form,
            range,
            is_distance,
        } in guards.drain(..)
        {
            let is_on_input = !range.evidence().is_lost()
                && form.symbols().any(|symbol| symbol >= frame.first_of_round);
            pass.add_test(Test {
                at: (position, scope.site.1, is_distance),
                reach: range.low.value.abs().max(range.high.value.abs()),
                is_constant: form.is_constant(),
                can_exit,
                is_on_input,
                is_limit: super::doubt::is_limit(&range),
                is_made_up: range.evidence().is_made_up() && range.contains(0),
            });
            pass.add_guard(Guard { form, at: scope.at });
        }
    }
}
