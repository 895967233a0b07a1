//! Bounded path splitting: states stay apart until there are too many, and then the most alike are joined.

use super::budget::{Budget, Pace};
use crate::domain::numbers::Generalisation;
use crate::domain::state::Likeness;
use crate::domain::{State, World};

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
    let mut groups: Vec<(u64, State)> = Vec::new();
    for state in states {
        let key = key(&state);
        match groups
            .iter_mut()
            .find(|group| group.0 == key && alike(&group.1, &state))
        {
            Some((_, joined)) if *joined == state => {}
            Some((_, joined)) => {
                budget.spend(join_work(joined, &state));
                *joined = joined.join(&state, world, Generalisation::Join);
                joined.collect_garbage();
            }
            None => groups.push((key, state)),
        }
    }
    groups.into_iter().map(|group| group.1).collect()
}

pub fn join_work(left: &State, right: &State) -> usize {
    (4 + right.weight() / 2)
        * left
            .numbers()
            .difficulty()
            .max(right.numbers().difficulty())
}
