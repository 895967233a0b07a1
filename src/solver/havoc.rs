//! Giving up on a loop's fixed point. All that the loop may change is forgotten, which leaves a state that
//! holds at its heads in every round, and one pass from there makes its checks.

use std::rc::Rc;

use super::blocks::Frame;
use super::contexts::Solver;
use super::nest::Nest;
use super::order::Loop;
use super::paths::merge;
use super::record::{Pass, Pending};
use crate::domain::{Loss, State, Value};
use crate::ir::{Operand, Operation};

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
        for state in &mut states {
            state.escape_all(scope.world);
            state.retain_values(|id| !is_defined_inside(id));
        }
        let mut state = merge(scope.world, &mut self.budget, states, 1).remove(0);
        let effects = scope.summaries.of(frame.function);
        let blocks = frame.plan.order.blocks()[inside.clone()].iter();
        let statements = blocks.flat_map(|id| scope.function.block(*id).statement_ids());
        let footprint = scope
            .world
            .pointees
            .of_statements(frame.function, statements.clone());
        state.reclaim(scope.world, effects.conduct.reclaims);
        state.overwrite_globals_within(scope.world, footprint.as_ref());
        state.run_library(scope.world);
        // A jump can lead back into the block of a variable that was made before the loop.
        let ends_older_block = |id| match scope.function.statement(id).operation {
            Operation::Release {
                address: Operand::Value(variable),
            } => {
                !is_defined_inside(variable)
                    || !matches!(scope.definition(variable), Some(Operation::Allocate { .. }))
            }
            _ => false,
        };
        if statements.into_iter().any(ends_older_block) {
            state.doubt_locals(scope.world);
        }
        state.clobber_within(scope.world, footprint.as_ref(), Loss::Budget);
        if effects.conduct.frees {
            state.free_escaped_within(scope.world, footprint.as_ref());
        }
        state
    }
}
