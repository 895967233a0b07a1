//! Trace partitioning: states stay apart until there are too many, and then the most alike are joined.

use rustc_hash::FxHashMap;

use super::analysis::{Domain, Key};
use super::budget::{Budget, Precision};
use crate::limits;

/// At most `most` states that allow all that these do.
pub fn merge<D: Domain>(
    domain: D,
    budget: &mut Budget,
    mut states: Vec<D::State>,
    most: usize,
) -> Vec<D::State> {
    if states.len() < 2 {
        return states;
    }
    for state in &mut states {
        domain.simplify(state);
        budget.spend(domain.cost(state));
    }
    if most > 1 {
        let key = |state: &D::State| domain.key(state, Key::Constants);
        states = join_where(domain, budget, states, key, |a, b| domain.are_close(a, b));
    }
    let keys = [Key::Constants, Key::Shape, Key::Outcome];
    reduce(
        domain,
        budget,
        states,
        if most > 1 { &keys } else { &[] },
        most,
    )
}

/// The states that stay apart at the head of a loop, each with the key of its partition.
pub fn partition_head<D: Domain>(
    domain: D,
    budget: &mut Budget,
    mut states: Vec<D::State>,
    precision: Precision,
) -> Vec<(u64, D::State)> {
    for state in &mut states {
        domain.generalise(state);
        domain.simplify(state);
    }
    let key = |state: &D::State| match precision {
        Precision::Exhausted | Precision::Low => 0,
        Precision::Medium => domain.key(state, Key::Shape),
        Precision::High | Precision::Highest => domain.key(state, Key::Flags),
    };
    let states = join_by_key(domain, budget, states, key);
    let states = reduce(
        domain,
        budget,
        states,
        &[Key::Shape],
        precision.partitions().at_loop_head,
    );
    let with_key = |mut state: D::State| {
        domain.generalise(&mut state);
        (key(&state), state)
    };
    states.into_iter().map(with_key).collect()
}

/// Joins by each key in turn, and at last by none, until at most `most` states are left.
fn reduce<D: Domain>(
    domain: D,
    budget: &mut Budget,
    mut states: Vec<D::State>,
    keys: &[Key],
    most: usize,
) -> Vec<D::State> {
    for key in keys.iter().copied().map(Some).chain([None]) {
        if states.len() > most {
            states = join_by_key(domain, budget, states, |state| {
                key.map_or(0, |key| domain.key(state, key))
            });
        }
    }
    states
}

/// One state for each key. The states have been simplified.
pub fn join_by_key<D: Domain>(
    domain: D,
    budget: &mut Budget,
    states: Vec<D::State>,
    key: impl Fn(&D::State) -> u64,
) -> Vec<D::State> {
    join_where(domain, budget, states, key, |_, _| true)
}

/// Joins the states that have the same key and are `alike`.
fn join_where<D: Domain>(
    domain: D,
    budget: &mut Budget,
    states: Vec<D::State>,
    key: impl Fn(&D::State) -> u64,
    alike: impl Fn(&D::State, &D::State) -> bool,
) -> Vec<D::State> {
    let mut groups: Vec<D::State> = Vec::new();
    let mut by_key: FxHashMap<u64, Vec<usize>> = FxHashMap::default();
    for state in states {
        let indices = by_key.entry(key(&state)).or_default();
        let mut candidates = indices.iter().take(limits::COMPARED_STATES);
        match candidates.find(|index| alike(&groups[**index], &state)) {
            Some(&index) if groups[index] == state => {}
            Some(&index) => {
                budget.spend(domain.join_cost(&groups[index], &state));
                groups[index] = domain.join(&groups[index], &state);
            }
            None => {
                indices.push(groups.len());
                groups.push(state);
            }
        }
    }
    groups
}
