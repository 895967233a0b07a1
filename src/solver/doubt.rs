//! Loops that go round only because the analysis has lost what ends them. How often they run is
//! then a guess, and so is a fault that needs a later round. This bears on evidence alone.

use super::order::Position;
use super::record::Pass;
use crate::domain::numbers::Range;
use crate::domain::state::mix;
use crate::domain::{Fork, Forks, State};
use crate::ir::FunctionId;

/// Whether a comparison whose operands are so far apart can count the rounds of a loop.
pub fn is_limit(distance: &Range) -> bool {
    [distance.low, distance.high]
        .iter()
        .any(|end| end.value.abs() > 1 && !end.evidence.is_lost())
}

/// Whether nothing that the program gave decides if a round comes back as `again`.
pub fn is_doubtful(pass: &Pass, again: &[State]) -> bool {
    let exits = || pass.tests.iter().filter(|test| test.can_exit);
    let leaving = || pass.pending.values().flatten().chain(&pass.returns);
    !again.is_empty()
        && leaving().next().is_some()
        && !exits().any(|test| test.is_limit)
        && (exits().any(|test| test.is_made_up)
            || Forks::explain(
                again.iter().map(|state| &state.forks),
                leaving().map(|state| &state.forks),
            ))
}

/// The program has vouched for the rounds before this one. What it finds only after a new fork is a guess.
pub fn withdraw_guesses(pass: &mut Pass, entering: &[State]) {
    let is_new = |fork: Fork| !entering.iter().any(|state| state.forks.has(fork));
    for check in &mut pass.record.checks {
        if check.judgement.is_alarm() && check.forks.iter().any(is_new) {
            check.judgement = check.judgement.clone().settled(false, true);
        }
    }
}

/// The first doubtful round of a loop and the later ones, as the two outcomes of one branch.
#[derive(Clone, Copy)]
pub struct Rounds {
    pub first: Fork,
    pub later: Fork,
}

impl Rounds {
    pub fn new(function: FunctionId, head: Position) -> Self {
        let branch = mix(mix(function.0, u32::MAX), head as u32);
        let [first, later] = [0, 1].map(|outcome| Fork { branch, outcome });
        Self { first, later }
    }

    /// Marks all that a round has seen. An alarm in the first needs no guess, and so gets no mark.
    pub fn mark(self, pass: &mut Pass, is_later: bool) {
        let fork = if is_later { self.later } else { self.first };
        let checks = (pass.record.checks.iter_mut())
            .filter(|check| is_later || !check.judgement.is_alarm())
            .map(|check| &mut check.forks);
        let calls = (pass.record.calls.iter_mut())
            .filter(|call| is_later || call.callee.alarms.is_empty())
            .map(|call| &mut call.forks);
        let leaving = (pass.pending.values_mut().flatten())
            .chain(&mut pass.returns)
            .map(|state| &mut state.forks);
        checks
            .chain(calls)
            .chain(leaving)
            .for_each(|forks| forks.add(fork));
    }
}
