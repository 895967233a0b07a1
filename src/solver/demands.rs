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
use crate::domain::memory::{Origin, Promise};
use crate::domain::state::Detached;
use crate::domain::{State, Value};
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
    pub way: Way,
    /// The root that has made the call.
    pub order: Option<(FunctionId, u8)>,
}

/// How an execution gets to a root.
#[derive(Default)]
pub struct Way {
    pub calls: Chain,
    /// Whether it takes no branch on a lost value, and its state is no join of several calls.
    pub is_sure: bool,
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

/// The states in which a function is analysed for these calls, each with a way that leads to it.
/// What the calls supply is added to `supplies` if a state rests on it.
pub fn entry_states(
    plans: &Plans,
    function: FunctionId,
    demands: Vec<Demand>,
    supplies: &mut Vec<(Promise, Supply)>,
) -> Vec<(State, Way)> {
    let (mut entries, mut supplied) = (Vec::new(), Vec::new());
    for mut demand in demands {
        entries.extend(demand.entry);
        supplied.append(&mut demand.supplies);
    }
    // The calls of one root arrive together and in order.
    entries.sort_by_key(|entry| entry.order);
    let (states, ways): (Vec<State>, Vec<Way>) = entries
        .into_iter()
        .map(|entry| (State::from(entry.state), entry.way))
        .unzip();
    let fitting = [Grain::Buffers, Grain::Shapes, Grain::Promises]
        .into_iter()
        .find_map(|grain| {
            let keys: Vec<u64> = states.iter().map(|state| kind(state, grain)).collect();
            let kinds = keys.iter().collect::<FxHashSet<_>>().len();
            budget::affords_entries(plans, function, kinds, states.len()).then_some(keys)
        });
    let Some(keys) = fitting else {
        supplies.append(&mut supplied);
        let state = flow::any_of_callers(&plans.scope(function), &states);
        return vec![(state, Way::default())];
    };
    let mut groups: Vec<(u64, Vec<State>, Way)> = Vec::new();
    for ((key, state), way) in keys.into_iter().zip(states).zip(ways) {
        match groups.iter_mut().find(|group| group.0 == key) {
            Some(group) => group.1.push(state),
            None => groups.push((key, vec![state], way)),
        }
    }
    let mut budget = Budget::new(plans, function, false);
    let joined = |(_, mut states, mut way): (u64, Vec<State>, Way)| {
        states.dedup();
        if states.len() > 1 {
            way.is_sure = false;
            let loose = states.into_iter().map(generalised).collect();
            states = join_alike(plans.world, &mut budget, loose, |_| 0, |_, _| true);
        }
        (states.pop().expect("a group has a state"), way)
    };
    groups.into_iter().map(joined).collect()
}

/// What the states of one kind have in common.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Grain {
    /// The same buffers, as alive.
    Buffers,
    /// Buffers in the same places.
    Shapes,
    /// The same promises, which no join keeps.
    Promises,
}

fn kind(state: &State, grain: Grain) -> u64 {
    let mut hasher = FxHasher::default();
    let own = || state.buffers().filter(|entry| !entry.0.is_static());
    for (id, buffer) in own() {
        if let Origin::Promised(promise) = buffer.origin {
            (id, promise).hash(&mut hasher);
        }
        if grain == Grain::Buffers {
            (id, buffer.home, buffer.life).hash(&mut hasher);
        }
    }
    let cells = own().flat_map(|(_, buffer)| buffer.contents.scalars());
    let parameters = state.values().map(|(id, value)| (i64::from(id.0), value));
    for (slot, value) in parameters.chain(cells).filter(|_| grain != Grain::Promises) {
        let Value::Pointer(pointer) = value else {
            continue;
        };
        for target in &pointer.targets {
            let name = Some(target.buffer).filter(|id| grain == Grain::Buffers || !id.is_static());
            (slot, name).hash(&mut hasher);
        }
    }
    hasher.finish()
}
