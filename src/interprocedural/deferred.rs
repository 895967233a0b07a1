//! Deferred calls. The callee's checks are made after all its callers are solved, in a few states that cover all its calls.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashSet, FxHasher};

use super::lattice::apart_from_caller;
use super::plan::{Plans, size};
use super::policy::Policy;
use super::record::Chain;
use crate::domain::memory::{Origin, ParameterId};
use crate::domain::state::Detached;
use crate::domain::{State, Value};
use crate::engine::join_by_key;
use crate::ir::FunctionId;
use crate::limits;
use crate::obligation::Supply;
use crate::transfer;

/// One call, on its way to the thread that solves the callee.
pub struct Deferred {
    pub function: FunctionId,
    /// With none, the function is solved for any caller.
    pub entry: Option<CallState>,
    pub supplies: Vec<(ParameterId, Supply)>,
}

pub struct CallState {
    pub state: Detached,
    pub chain: Chain,
    /// The key of the root that has made the call. It orders the calls, whichever thread is first.
    pub caller: Option<(FunctionId, u8)>,
}

/// The states in which a function is solved for these calls, each with a chain that leads to it. If there are too many
/// it is solved for any caller, and what the calls pass is added to `supplies`.
pub fn entry_states(
    plans: &Plans,
    function: FunctionId,
    calls: Vec<Deferred>,
    supplies: &mut Vec<(ParameterId, Supply)>,
) -> Vec<(State, Chain)> {
    let (mut entries, mut supplied) = (Vec::new(), Vec::new());
    for mut call in calls {
        entries.extend(call.entry);
        supplied.append(&mut call.supplies);
    }
    entries.sort_by_key(|entry| entry.caller);
    let (states, chains): (Vec<State>, Vec<Chain>) = entries
        .into_iter()
        .map(|entry| (State::from(entry.state), entry.chain))
        .unzip();
    let Some(keys) = affordable_keys(plans, function, &states) else {
        supplies.append(&mut supplied);
        return vec![(
            transfer::any_of_callers(&plans.scope(function), &states),
            [].into(),
        )];
    };
    let mut groups: Vec<(u64, Vec<State>, Chain)> = Vec::new();
    for ((key, state), chain) in keys.into_iter().zip(states).zip(chains) {
        match groups.iter_mut().find(|group| group.0 == key) {
            Some(group) => group.1.push(state),
            None => groups.push((key, vec![state], chain)),
        }
    }
    let mut budget = Policy::new(plans, function, false).budget;
    let joined = |(_, mut states, chain): (u64, Vec<State>, Chain)| {
        states.dedup();
        if states.len() > 1 {
            states = join_by_key(
                plans.lattice(function),
                &mut budget,
                states.into_iter().map(apart_from_caller).collect(),
                |_| 0,
            );
        }
        (states.pop().expect("a group has a state"), chain)
    };
    groups.into_iter().map(joined).collect()
}

/// The finest grouping of the states for which the function can be solved once in each group.
fn affordable_keys(plans: &Plans, function: FunctionId, states: &[State]) -> Option<Vec<u64>> {
    let (own, effort) = (
        size(plans.world.program.function(function)),
        u64::from(plans.settings.effort),
    );
    let most = (limits::REPEATED_STATEMENTS / own).clamp(1, limits::ENTRY_STATES) * effort;
    let groupings = [Grouping::Buffers, Grouping::Shapes, Grouping::Parameters].into_iter();
    (groupings.filter(|_| states.len() as u64 <= limits::JOINED_CALLS * effort))
        .map(|grouping| Vec::from_iter(states.iter().map(|state| key(state, grouping))))
        .find(|keys| keys.iter().collect::<FxHashSet<_>>().len() as u64 <= most)
}

/// What the states of one group have in common.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Grouping {
    /// The same buffers, as alive.
    Buffers,
    /// Buffers in the same places.
    Shapes,
    /// The buffers behind the same parameters of unknown callers, whose preconditions no join keeps.
    Parameters,
}

fn key(state: &State, grouping: Grouping) -> u64 {
    let mut hasher = FxHasher::default();
    let own = || state.buffers().filter(|entry| !entry.0.is_static());
    for (id, buffer) in own() {
        if let Origin::Parameter(parameter) = buffer.origin {
            (id, parameter).hash(&mut hasher);
        }
        if grouping == Grouping::Buffers {
            (id, buffer.objects, buffer.life).hash(&mut hasher);
        }
    }
    let cells = own().flat_map(|(_, buffer)| buffer.contents.scalars());
    let parameters = state.values().map(|(id, value)| (i64::from(id.0), value));
    for (slot, value) in parameters
        .chain(cells)
        .filter(|_| grouping != Grouping::Parameters)
    {
        let Value::Pointer(pointer) = value else {
            continue;
        };
        for target in &pointer.targets {
            let name =
                Some(target.buffer).filter(|id| grouping == Grouping::Buffers || !id.is_static());
            (slot, name).hash(&mut hasher);
        }
    }
    hasher.finish()
}
