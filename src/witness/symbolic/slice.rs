//! Constraint independence: which branches of a trace share input with a term.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Node, Taint, TermId, Terms, Trace};
use crate::witness::limits::LARGEST_SLICE;

/// An index from each variable to the conditions that have it.
#[derive(Default)]
pub struct Slicer {
    /// By variable, the events in order.
    users: FxHashMap<TermId, Vec<usize>>,
    /// By event.
    variables: FxHashMap<usize, Vec<TermId>>,
    pub work: u64,
}

impl Slicer {
    /// For the solver: only what it can change counts.
    pub fn new(trace: &Trace) -> Self {
        let mut slicer = Self::default();
        for (index, event) in trace.events.iter().enumerate() {
            let Some(condition) = event.condition() else {
                continue;
            };
            let variables = slicer.variables_of(&trace.terms, &[condition]);
            for variable in &variables {
                slicer.users.entry(*variable).or_default().push(index);
            }
            slicer.variables.insert(index, variables);
        }
        slicer
    }

    pub fn variables_of(&mut self, terms: &Terms, roots: &[TermId]) -> Vec<TermId> {
        let (mut seen, mut pending) = (FxHashSet::default(), roots.to_vec());
        let mut variables = Vec::new();
        while let Some(id) = pending.pop() {
            self.work += 4;
            if terms[id].depth > 0 && seen.insert(id) {
                match terms[id].node {
                    Node::Variable(_) => variables.push(id),
                    node => pending.extend(node.operands()),
                }
            }
        }
        variables
    }

    /// The events before `end` that have one of the variables, the latest if they are many. With
    /// `is_transitive` their other variables join in.
    pub fn slice(
        &self,
        variables: &mut Vec<TermId>,
        end: usize,
        is_transitive: bool,
    ) -> Vec<usize> {
        let (mut events, mut next) = (Vec::new(), 0);
        while let Some(variable) = variables.get(next).copied() {
            next += 1;
            let users = self.users.get(&variable).map_or(&[][..], Vec::as_slice);
            let earlier = &users[..users.partition_point(|index| *index < end)];
            // The first are the tests of a value, and the last those of a loop that it bounds.
            let ends = earlier.iter().take(LARGEST_SLICE / 4);
            for index in ends.chain(earlier.iter().rev().take(LARGEST_SLICE / 4)) {
                if events.len() < LARGEST_SLICE && !events.contains(index) {
                    events.push(*index);
                    for other in self.variables[index].iter().filter(|_| is_transitive) {
                        if !variables.contains(other) {
                            variables.push(*other);
                        }
                    }
                }
            }
        }
        events
    }
}

/// All that is tied to some terms: through their operands, and through the conditions that share a variable.
pub struct Component {
    pub variables: Vec<TermId>,
    pub events: Vec<usize>,
    /// Of the values that are no variable, and so cannot be tried with other values.
    pub fixed: Taint,
}

impl Trace {
    /// Whether some terms depend on anything that the solver cannot change.
    pub fn has_opaque_part(&self, roots: &[TermId]) -> bool {
        let (mut seen, mut pending) = (FxHashSet::default(), roots.to_vec());
        while let Some(id) = pending.pop() {
            match self.terms[id].node {
                Node::Opaque(..) => return true,
                node => pending.extend(node.operands().filter(|own| seen.insert(*own))),
            }
        }
        false
    }

    /// Among the events before `end`.
    pub fn component(&self, roots: &[TermId], end: usize) -> Component {
        let terms = &self.terms;
        let ids = || (0..terms.len() as u32).map(TermId);
        let tainted = |id: &TermId| terms[*id].taint != Taint::NONE && !Terms::is_bare(*id);
        let conditions = || {
            let each = self.events[..end].iter().enumerate();
            each.filter_map(|(index, event)| Some((index, event.condition()?)))
        };
        let mut is_used = vec![false; terms.len()];
        for id in conditions().map(|own| own.1).chain(roots.iter().copied()) {
            is_used[id.0 as usize] = true;
        }
        let mut sets = petgraph::unionfind::UnionFind::<u32>::new(terms.len());
        let mut spread = |is_used: &mut [bool]| {
            for id in ids().rev() {
                for operand in terms[id].node.operands() {
                    if is_used[id.0 as usize] && tainted(&operand) {
                        is_used[operand.0 as usize] = true;
                        sets.union(id.0, operand.0);
                    }
                }
            }
        };
        spread(&mut is_used);
        for (result, inputs) in &self.ties {
            is_used[inputs.0 as usize] |= is_used[result.0 as usize];
        }
        spread(&mut is_used);
        let leaders: Vec<u32> = (roots.iter().filter(|id| tainted(id)))
            .map(|id| sets.find_mut(id.0))
            .collect();
        let mut is_inside = |id: TermId| leaders.contains(&sets.find_mut(id.0));
        let inside: Vec<TermId> = ids().filter(|id| is_inside(*id)).collect();
        let operands = inside.iter().flat_map(|id| terms[*id].node.operands());
        let bare = operands
            .chain(roots.iter().copied())
            .filter(|id| Terms::is_bare(*id));
        Component {
            fixed: bare.fold(Taint::NONE, |all, id| all | terms[id].taint),
            events: conditions()
                .filter(|own| is_inside(own.1))
                .map(|own| own.0)
                .collect(),
            variables: (inside.into_iter())
                .filter(|id| matches!(terms[*id].node, Node::Variable(_)))
                .collect(),
        }
    }
}
