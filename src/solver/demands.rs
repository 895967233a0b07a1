//! Calls that were not followed. The caller goes on with a summary, and the callee's checks are made later,
//! in a few states that cover all its calls.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashSet, FxHasher};

use super::budget::{self, Budget};
use super::contexts::generalised;
use super::ledger::Chain;
use super::paths::join_alike;
use super::plan::Plans;
use crate::check::Supply;
use crate::domain::State;
use crate::domain::memory::{Origin, Promise};
use crate::domain::state::{Detached, Likeness};
use crate::flow;
use crate::ir::FunctionId;

/// One call, on its way to the thread that analyses the callee.
pub struct Demand {
    pub function: FunctionId,
    /// With none, the function is analysed for any caller.
    pub entry: Option<Entry>,
    pub supplies: Vec<(Promise, Supply)>,
}

pub struct Entry {
    pub state: Detached,
    pub chain: Chain,
    /// The root that has made the call.
    pub order: Option<(FunctionId, u8)>,
}

impl Demand {
    pub fn from_outside(function: FunctionId) -> Self {
        Self {
            function,
            entry: None,
            supplies: Vec::new(),
        }
    }
}

/// The states in which a function is analysed for these calls, each with a chain that leads to it.
/// What the calls supply is added to `supplies` if a state rests on it.
pub fn entry_states(
    plans: &Plans,
    function: FunctionId,
    demands: Vec<Demand>,
    supplies: &mut Vec<(Promise, Supply)>,
) -> Vec<(State, Chain)> {
    let (mut entries, mut supplied) = (Vec::new(), Vec::new());
    for mut demand in demands {
        entries.extend(demand.entry);
        supplied.append(&mut demand.supplies);
    }
    // The calls of one root arrive together and in order.
    entries.sort_by_key(|entry| entry.order);
    let (states, chains): (Vec<State>, Vec<Chain>) = entries
        .into_iter()
        .map(|entry| (State::from(entry.state), entry.chain))
        .unzip();
    let fitting = [true, false].into_iter().find_map(|is_fine| {
        let keys: Vec<u64> = states.iter().map(|state| kind(state, is_fine)).collect();
        let kinds = keys.iter().collect::<FxHashSet<_>>().len();
        budget::affords_entries(plans, function, kinds, states.len()).then_some(keys)
    });
    let Some(keys) = fitting else {
        supplies.append(&mut supplied);
        let state = flow::any_of_callers(&plans.scope(function), &states);
        return vec![(state, Chain::from([]))];
    };
    let mut groups: Vec<(u64, Vec<State>, Chain)> = Vec::new();
    for ((key, state), chain) in keys.into_iter().zip(states).zip(chains) {
        match groups.iter_mut().find(|group| group.0 == key) {
            Some(group) => group.1.push(state),
            None => groups.push((key, vec![state], chain)),
        }
    }
    let mut budget = Budget::new(plans, function, false);
    let joined = |(_, mut states, chain): (u64, Vec<State>, Chain)| {
        states.dedup();
        if states.len() > 1 {
            let loose = states.into_iter().map(generalised).collect();
            states = join_alike(plans.world, &mut budget, loose, |_| 0, |_, _| true);
        }
        let mut state = states.pop().expect("a group has a state");
        state.unpin();
        (state, chain)
    };
    groups.into_iter().map(joined).collect()
}

/// States of one kind lose little in a join. Promises never survive one.
fn kind(state: &State, is_fine: bool) -> u64 {
    let mut hasher = FxHasher::default();
    state.signature(Likeness::Shape).hash(&mut hasher);
    for (id, buffer) in state.buffers().filter(|entry| !entry.0.is_static()) {
        if let Origin::Promised(promise) = buffer.origin {
            (id, promise).hash(&mut hasher);
        }
        if is_fine {
            (id, buffer.home, buffer.life).hash(&mut hasher);
        }
    }
    hasher.finish()
}
