//! What rests on what. Values, classes, hypotheses and obligations are nodes of one graph, and a check rests on the
//! obligations that its proof can reach.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use petgraph::algo::TarjanScc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use super::wording::Demand;
use crate::ir::{FunctionId, LocationId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node(pub u32);

impl Node {
    /// Rests on nothing, and points nowhere.
    pub const NONE: Self = Self(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A condition that could not be shown, and where it must hold.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Obligation {
    pub function: FunctionId,
    pub location: Option<LocationId>,
    pub demand: Demand,
}

pub struct Dependencies {
    nodes: u32,
    edges: Vec<(u32, u32)>,
    obligations: Vec<(Node, Obligation)>,
    known: FxHashMap<Obligation, Node>,
}

impl Dependencies {
    pub fn new() -> Self {
        Self {
            nodes: 1,
            edges: Vec::new(),
            obligations: Vec::new(),
            known: FxHashMap::default(),
        }
    }

    /// The first of so many new nodes.
    pub fn nodes(&mut self, count: usize) -> Node {
        self.nodes += count as u32;
        Node(self.nodes - count as u32)
    }

    pub fn node(&mut self) -> Node {
        self.nodes(1)
    }

    pub fn rest(&mut self, node: Node, on: Node) {
        if node != Node::NONE && on != Node::NONE && node != on {
            self.edges.push((node.0, on.0));
        }
    }

    /// A node that rests on all of these.
    pub fn all_of(&mut self, nodes: &[Node]) -> Node {
        let mut nodes = nodes.to_vec();
        nodes.sort_unstable();
        nodes.dedup();
        match nodes.strip_prefix(&[Node::NONE]).unwrap_or(&nodes) {
            [] => Node::NONE,
            [only] => *only,
            several => {
                let all = self.node();
                several.iter().for_each(|own| self.rest(all, *own));
                all
            }
        }
    }

    pub fn obligation(&mut self, obligation: Obligation) -> Node {
        if let Some(known) = self.known.get(&obligation) {
            return *known;
        }
        let node = self.node();
        self.known.insert(obligation.clone(), node);
        self.obligations.push((node, obligation));
        node
    }

    pub fn resolve(self) -> Resolved {
        let mut graph = DiGraph::<(), ()>::from_edges(&self.edges);
        while graph.node_count() < self.nodes as usize {
            graph.add_node(());
        }
        let mut sets = Sets::default();
        let mut set_of = vec![sets.intern(Vec::new()); self.nodes as usize];
        for (index, (node, _)) in self.obligations.iter().enumerate() {
            set_of[node.index()] = sets.intern(vec![index as u32]);
        }
        // Each component comes after those that it leads to.
        TarjanScc::new().run(&graph, |component: &[NodeIndex]| {
            let reached = component.iter().flat_map(|own| graph.neighbors(*own));
            let all = reached.chain(component.iter().copied());
            let union = sets.union(all.map(|own| set_of[own.index()]).collect());
            component.iter().for_each(|own| set_of[own.index()] = union);
        });
        Resolved {
            obligations: self.obligations.into_iter().map(|own| own.1).collect(),
            sets: sets.all,
            set_of,
        }
    }
}

/// The obligations that each node rests on.
pub struct Resolved {
    obligations: Vec<Obligation>,
    sets: Vec<Arc<[u32]>>,
    /// By node.
    set_of: Vec<usize>,
}

impl Resolved {
    pub fn is_unconditional(&self, node: Node) -> bool {
        self.sets[self.set_of[node.index()]].is_empty()
    }

    /// The obligations that any of `roots` rests on, and for each root the indices of its own among them.
    pub fn of(&self, roots: &[Node]) -> (Vec<Obligation>, Vec<Arc<[u32]>>) {
        let distinct: FxHashSet<usize> = roots.iter().map(|own| self.set_of[own.index()]).collect();
        let members = distinct.iter().flat_map(|own| &*self.sets[*own]);
        let needed: FixedBitSet = members.map(|own| *own as usize).collect();
        // Each is listed as the last in a chain of those at its place that imply it.
        let mut by_place = FxHashMap::<_, Vec<usize>>::default();
        for index in needed
            .ones()
            .filter(|own| matches!(self.obligations[*own].demand, Demand::Caller(..)))
        {
            let own = &self.obligations[index];
            by_place
                .entry((own.function, own.location))
                .or_default()
                .push(index);
        }
        let stronger = |index: &usize| {
            let own = &self.obligations[*index];
            let mut others = by_place.get(&(own.function, own.location))?.iter().copied();
            others.find(|other| {
                other != index && self.obligations[*other].demand.implies(&own.demand)
            })
        };
        let listed_as = |index: usize| {
            std::iter::successors(Some(index), stronger)
                .last()
                .unwrap_or(index)
        };
        let listed: Vec<usize> = needed
            .ones()
            .filter(|own| listed_as(*own) == *own)
            .collect();
        let mut positions = vec![0; self.obligations.len()];
        for index in needed.ones() {
            let shown = listed_as(index);
            positions[index] = listed.partition_point(|own| *own < shown) as u32;
        }
        let renumbered = |set: usize| {
            let mut list: Vec<u32> = self.sets[set]
                .iter()
                .map(|own| positions[*own as usize])
                .collect();
            list.sort();
            list.dedup();
            (set, list.into())
        };
        let lists: FxHashMap<usize, Arc<[u32]>> = distinct.into_iter().map(renumbered).collect();
        (
            listed
                .iter()
                .map(|own| self.obligations[*own].clone())
                .collect(),
            roots
                .iter()
                .map(|own| lists[&self.set_of[own.index()]].clone())
                .collect(),
        )
    }
}

/// Sorted sets, each stored once.
#[derive(Default)]
struct Sets {
    all: Vec<Arc<[u32]>>,
    indices: FxHashMap<Arc<[u32]>, usize>,
    unions: FxHashMap<Vec<usize>, usize>,
}

impl Sets {
    fn intern(&mut self, set: Vec<u32>) -> usize {
        let set: Arc<[u32]> = set.into();
        *self.indices.entry(set.clone()).or_insert_with(|| {
            self.all.push(set);
            self.all.len() - 1
        })
    }

    fn union(&mut self, mut sets: Vec<usize>) -> usize {
        sets.retain(|set| !self.all[*set].is_empty());
        sets.sort_unstable();
        sets.dedup();
        if let [only] = sets[..] {
            return only;
        }
        if let Some(known) = self.unions.get(&sets) {
            return *known;
        }
        let mut members: Vec<u32> = sets
            .iter()
            .flat_map(|set| &*self.all[*set])
            .copied()
            .collect();
        members.sort();
        members.dedup();
        let union = self.intern(members);
        self.unions.insert(sets, union);
        union
    }
}
