//! Bounded path splitting: states stay apart until there are too many, and then the most alike are joined.

use rustc_hash::FxHashMap;

use super::budget::{Budget, Pace};
use crate::domain::numbers::Generalisation;
use crate::domain::state::Likeness;
use crate::domain::{State, World};

/// A state is compared with only so many others of its key, since a switch can bring thousands together.
const MOST_COMPARED: usize = 64;

/// At most `most` states that allow all that these do.
pub fn merge(
    world: &World,
    budget: &mut Budget,
    mut states: Vec<State>,
    most: usize,
) -> Vec<State> {
    if states.len() < 2 {
        return states;
    }
    for state in &mut states {
        state.collect_garbage();
        budget.spend(1 + state.weight() / 8);
    }
    if most > 1 {
        // States that differ in their numbers alone lose little.
        let is_few = budget.pace() == Pace::Lavish && states.len() <= most / 6;
        states = join_alike(
            world,
            budget,
            states,
            |state| state.signature(Likeness::Constants),
            |a, b| if is_few { a == b } else { a.has_slots_of(b) },
        );
        for likeness in [Likeness::Constants, Likeness::Shape] {
            if states.len() > most {
                states = join_alike(
                    world,
                    budget,
                    states,
                    |state| state.signature(likeness),
                    |_, _| true,
                );
            }
        }
        if states.len() > most {
            states = join_alike(world, budget, states, State::outcome, |_, _| true);
        }
    }
    if states.len() > most {
        states = join_alike(world, budget, states, |_| 0, |_, _| true);
    }
    states
}

/// Joins the states that have the same key and are `alike`. Their garbage is collected.
pub fn join_alike(
    world: &World,
    budget: &mut Budget,
    states: Vec<State>,
    key: impl Fn(&State) -> u64,
    alike: impl Fn(&State, &State) -> bool,
) -> Vec<State> {
    let mut groups: Vec<State> = Vec::new();
    let mut by_key: FxHashMap<u64, Vec<usize>> = FxHashMap::default();
    for state in states {
        let indices = by_key.entry(key(&state)).or_default();
        let mut candidates = indices.iter().take(MOST_COMPARED);
        match candidates.find(|index| alike(&groups[**index], &state)) {
            Some(&index) if groups[index] == state => {}
            Some(&index) => {
                let joined = &mut groups[index];
                budget.spend(join_work(joined, &state));
                *joined = joined.join(&state, world, Generalisation::Join);
                joined.collect_garbage();
            }
            None => {
                indices.push(groups.len());
                groups.push(state);
            }
        }
    }
    groups
}

pub fn join_work(left: &State, right: &State) -> usize {
    (4 + right.weight() / 2)
        * left
            .numbers()
            .difficulty()
            .max(right.numbers().difficulty())
}
