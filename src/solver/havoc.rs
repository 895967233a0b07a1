//! Giving up on a loop's fixed point. All that the loop may change is forgotten, which leaves a state that
//! holds at its heads in every round, and one pass from there makes its checks.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::blocks::Frame;
use super::contexts::Solver;
use super::nest::Nest;
use super::order::Loop;
use super::paths::merge;
use super::record::{Pass, Pending};
use crate::domain::{Loss, State, Value};
use crate::flow;
use crate::ir::{Function, Operand, Operation, StatementId, ValueId};

impl<'a> Solver<'a> {
    /// Runs each block of the loop at most once, wherever the states are `entering` it.
    pub(super) fn give_up(
        &mut self,
        frame: Frame<'a>,
        region: &Loop,
        entering: Pending,
        nest: Option<Rc<Nest>>,
        outer: &mut Pass,
    ) {
        let states = entering.values().flatten().cloned().collect();
        let invariant = self.havoc(frame, region, states);
        let frame = Frame {
            is_unrolled: false,
            first_of_round: invariant.numbers().next_symbol(),
            ..frame
        };
        let mut pass = Pass {
            pending: entering,
            nest,
            ..Pass::default()
        };
        let ends = region.heads[1..].iter().chain([&region.inside.end]);
        for (&head, &end) in region.heads.iter().zip(ends) {
            let mut state = invariant.clone();
            // An entering state lacks the values that are defined between it and this head.
            for id in (frame.plan.liveness).live_at_start(frame.plan.order.blocks()[head]) {
                if state.value(*id).is_none() {
                    state.set(*id, Value::Unknown(Loss::Budget));
                }
            }
            self.run_block(frame, head, vec![state], &mut pass);
            self.run_range(frame, head + 1..end, &mut pass);
        }
        let at_heads = pass.take_pending(region.inside.clone());
        for mut state in at_heads.into_values().flatten() {
            state.escape_all(self.plans.world);
            pass.record.debts.note_leaks(&state);
        }
        outer.commit(pass);
    }

    /// A state that allows anything that the loop could make of these.
    fn havoc(&mut self, frame: Frame, region: &Loop, mut states: Vec<State>) -> State {
        let (scope, inside) = (self.plans.scope(frame.function), &region.inside);
        let is_defined_inside = |id| {
            let home = frame.plan.liveness.home(id);
            home.is_some_and(|block| inside.contains(&frame.plan.order.position(block)))
        };
        let blocks = frame.plan.order.blocks()[inside.clone()].iter();
        let statements = blocks.flat_map(|id| scope.function.block(*id).statement_ids());
        let released = released_values(scope.function, statements.clone());
        for state in &mut states {
            // A jump can lead back into the block of a variable that was made before the loop.
            released
                .iter()
                .for_each(|id| flow::release(&scope, state, &Operand::Value(*id), false));
            state.escape_all(scope.world);
            state.retain_values(|id| !is_defined_inside(id));
        }
        let mut state = merge(scope.world, &mut self.budget, states, 1).remove(0);
        let effects = scope.summaries.of(frame.function);
        let footprint = scope
            .world
            .pointees
            .of_statements(frame.function, statements);
        state.reclaim(scope.world, effects.conduct.reclaims);
        state.overwrite_globals_within(scope.world, footprint.as_ref());
        state.run_library(scope.world);
        state.clobber_within(scope.world, footprint.as_ref(), Loss::Budget);
        if effects.conduct.frees {
            state.free_escaped_within(scope.world, footprint.as_ref());
        }
        state
    }
}

/// The values whose buffers these statements may release, also by way of phis.
fn released_values(
    function: &Function,
    statements: impl Iterator<Item = StatementId>,
) -> Vec<ValueId> {
    let address = |id| match function.statement(id).operation {
        Operation::Release { address, .. } => address.as_value(),
        _ => None,
    };
    let mut values: Vec<ValueId> = statements.filter_map(address).collect();
    let phis = function.blocks.iter().flat_map(|block| &block.phis);
    let mut sources: FxHashMap<_, _> = phis
        .filter(|_| !values.is_empty())
        .map(|phi| (phi.result, &phi.incoming))
        .collect();
    let mut next = 0;
    while let Some(id) = values.get(next) {
        let edges = sources.remove(id).into_iter().flatten();
        values.extend(edges.filter_map(|edge| edge.1.as_value()));
        next += 1;
    }
    values
}
