//! A whole loop at once: all that it may change is forgotten. This is the way out when no fixed point can be afforded.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Scope;
use super::stack::release;
use crate::domain::{State, Tag, Value};
use crate::ir::{BlockId, Function, Operand, Operation, StatementId, ValueId};
use crate::prepass::Liveness;

/// For each of the loop's `heads`, a state that allows anything that its `blocks` could make of `states`.
pub fn havoc(
    scope: &Scope,
    liveness: &Liveness,
    blocks: &[BlockId],
    heads: &[BlockId],
    mut states: Vec<State>,
    join: impl FnOnce(Vec<State>) -> State,
) -> Vec<State> {
    let (world, inside) = (scope.world, FxHashSet::from_iter(blocks));
    let statements = blocks
        .iter()
        .flat_map(|id| scope.function.block(*id).statement_ids());
    let released = released_values(scope.function, statements.clone());
    for state in &mut states {
        // A jump can lead back into the block of a variable that was made before the loop.
        released
            .iter()
            .for_each(|id| release(scope, state, &Operand::Value(*id), false));
        state.escape_all(world);
        state.retain_values(|id| {
            liveness
                .home(id)
                .is_none_or(|block| !inside.contains(&block))
        });
    }
    let mut state = join(states);
    let mod_ref = scope.summaries.of(scope.site.0).mod_ref;
    let footprint = world.points_to.of_statements(scope.site.0, statements);
    state.reclaim(world, mod_ref.reclaims);
    state.overwrite_globals_within(world, footprint.as_ref());
    state.run_library(world);
    state.clobber_within(world, footprint.as_ref(), Tag::BUDGET);
    if mod_ref.frees {
        state.free_escaped_within(world, footprint.as_ref());
    }
    let at_head = |head: &BlockId| {
        let mut state = state.clone();
        for id in liveness.live_at_start(*head) {
            if state.value(*id).is_none() {
                state.set(*id, Value::Unknown(Tag::BUDGET));
            }
        }
        state
    };
    heads.iter().map(at_head).collect()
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
