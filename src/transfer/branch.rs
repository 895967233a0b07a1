//! The ends of blocks, and the phis at their starts.

use smallvec::{SmallVec, smallvec};

use super::enumeration::{enumerations, refine_arguments};
use super::{Guarded, Scope};
use crate::domain::numbers::{Linear, Window};
use crate::domain::{State, Value};
use crate::ir::{BlockId, Operand, Phi, Terminator};

/// The states in which a condition holds, and in which it does not.
pub fn decide(
    scope: &Scope,
    mut state: State,
    condition: &Operand,
) -> SmallVec<[(State, bool); 2]> {
    let (form, bits) = scope.integer(&mut state, condition);
    let form = scope.view(&mut state, &form, Window::unsigned(bits));
    if let Some(constant) = form.as_constant() {
        return smallvec![(state, constant != 0)];
    }
    let enumerations = enumerations(scope, &state, condition);
    let sides = [(state.clone(), true, form.plus(-1)), (state, false, -&form)];
    sides
        .into_iter()
        .filter_map(|(mut state, holds, form)| {
            state
                .numbers_mut()
                .assume(&form)
                .ok()
                .filter(|()| refine_arguments(&enumerations, &mut state))
                .map(|()| (state, holds))
        })
        .collect()
}

/// The blocks that can run next, each with its state.
pub fn successors(
    scope: &Scope,
    state: State,
    terminator: &Terminator,
    guards: &mut Vec<Guarded>,
) -> SmallVec<[(BlockId, State); 2]> {
    match terminator {
        Terminator::Jump(block) => smallvec![(*block, state)],
        Terminator::Branch {
            condition,
            if_true,
            if_false,
        } => decide(scope, state, condition)
            .into_iter()
            .map(|(state, holds)| (if holds { *if_true } else { *if_false }, state))
            .collect(),
        Terminator::Switch {
            value,
            cases,
            default,
        } => switch(scope, state, value, cases, *default, guards),
        Terminator::Choose(_) => terminator
            .successors()
            .into_iter()
            .map(|block| (block, state.clone()))
            .collect(),
        Terminator::Return(_) | Terminator::Unreachable => SmallVec::new(),
    }
}

fn switch(
    scope: &Scope,
    mut state: State,
    value: &Operand,
    cases: &[(i64, BlockId)],
    default: BlockId,
    guards: &mut Vec<Guarded>,
) -> SmallVec<[(BlockId, State); 2]> {
    let (form, bits) = scope.integer(&mut state, value);
    let window = state.numbers().common_window(&form, &form, bits);
    let form = scope.view(&mut state, &form, window);
    guards.extend(Guarded::distances(state.numbers(), &form));
    let mut cases: Vec<(i128, BlockId)> = cases
        .iter()
        .map(|(case, block)| (window.wrap((*case).into()), *block))
        .collect();
    cases.sort_unstable();
    let values = state.numbers().interval(&form);
    cases.retain(|case| values.contains(case.0));
    let enumerations = enumerations(scope, &state, value);
    let mut next = SmallVec::new();
    for run in cases.chunk_by(|a, b| a.1 == b.1 && a.0 + 1 == b.0) {
        let mut state = state.clone();
        let ends: [Linear; 2] = [form.plus(-run[0].0), (-&form).plus(run[run.len() - 1].0)];
        if ends.iter().all(|end| {
            state
                .numbers_mut()
                .assume_at(end, Some(scope.guard()))
                .is_ok()
        }) && refine_arguments(&enumerations, &mut state)
        {
            next.push((run[0].1, state));
        }
    }
    // Both orders, since only a case at an end of the range shrinks it.
    let numbers = state.numbers_mut();
    if cases
        .iter()
        .chain(cases.iter().rev())
        .all(|case| numbers.assume_nonzero(&form.plus(-case.0)).is_ok())
        && refine_arguments(&enumerations, &mut state)
    {
        next.push((default, state));
    }
    next
}

/// Gives the phis of a block, all at once, the values that they have on the way `from` another.
pub fn take_phis(scope: &Scope, state: &mut State, phis: &[Phi], from: BlockId) {
    let incoming = |phi: &Phi| {
        phi.incoming
            .iter()
            .find(|edge| edge.0 == from)
            .map(|edge| (phi.result, scope.value(state, &edge.1)))
    };
    let values: SmallVec<[(_, Value); 4]> = phis.iter().filter_map(incoming).collect();
    values
        .into_iter()
        .for_each(|(id, value)| state.set(id, value));
}
