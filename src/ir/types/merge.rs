//! Merges tables of types into one that has each type once.
//!
//! Types may be recursive, so they are compared by partition refinement, as in Moore's minimisation
//! of an automaton. Types that are equal but for the ids in them start in one class. A class is then
//! split wherever its types refer to different classes, until none splits.
//!
//! A struct that is only declared counts as its definition for as long as all definitions of its
//! name are in one class. Once they split, it is ambiguous and stays incomplete.

use rustc_hash::FxHashMap;

use super::{CType, RecordName, Types};
use crate::ir::{Interner, TypeId};

impl Types {
    /// The merged table, and for each of the given ones, the new id of each entry.
    pub fn merge(tables: &[&Types]) -> (Types, Vec<Vec<TypeId>>) {
        let (graph, mut classes) = Graph::new(tables);
        let resolved = loop {
            let resolved = graph.resolve_declarations(&classes);
            let refined = graph.refine(&classes, &resolved);
            if refined == classes {
                break resolved;
            }
            classes = refined;
        };

        // The first type of each class is kept, so the unknown type stays first.
        let (mut kept, mut numbers) = (Vec::new(), FxHashMap::default());
        let mut new_id = |node: usize| {
            *numbers.entry(classes[node]).or_insert_with(|| {
                kept.push(node);
                TypeId::new(kept.len() - 1)
            })
        };
        let ids: Vec<TypeId> = resolved.iter().map(|&node| new_id(node)).collect();
        let renumbered = |node: usize| {
            let mut successors = graph.successors(node).iter();
            graph.types[node].map_ids(|_| ids[*successors.next().expect("each id has an edge")])
        };
        let merged = match tables {
            [] => Types::default(),
            _ => Vec::from_iter(kept.into_iter().map(renumbered)).into(),
        };
        let mut rest = ids.iter().copied();
        let of_table = |table: &&Types| rest.by_ref().take(table.entries.len()).collect();
        (merged, tables.iter().map(of_table).collect())
    }
}

/// The entries of all tables in a row. A node is an index into that row.
#[derive(Default)]
struct Graph<'a> {
    types: Vec<&'a CType>,
    /// The nodes that each node refers to. Those of node `n` are at `starts[n]..starts[n + 1]`.
    edges: Vec<usize>,
    starts: Vec<usize>,
    namesakes: Vec<Namesakes>,
}

/// The declarations of one name, and the definitions that they may stand for.
#[derive(Default)]
struct Namesakes {
    declarations: Vec<usize>,
    definitions: Vec<usize>,
}

impl<'a> Graph<'a> {
    /// Also gives the first class of each node. Classes are numbered in the order of the nodes.
    fn new(tables: &[&'a Types]) -> (Self, Vec<usize>) {
        let (mut graph, mut classes) = (Self::default(), Vec::new());
        let mut labels = Interner::default();
        for table in tables {
            let first = graph.types.len();
            for ty in &table.entries {
                graph.types.push(ty);
                graph.starts.push(graph.edges.len());
                classes.push(labels.intern(ty.map_ids(|id| {
                    graph.edges.push(first + id.index());
                    TypeId::UNKNOWN
                })));
            }
        }
        graph.starts.push(graph.edges.len());
        graph.namesakes = namesakes(&graph.types);
        (graph, classes)
    }

    fn successors(&self, node: usize) -> &[usize] {
        &self.edges[self.starts[node]..self.starts[node + 1]]
    }

    /// For each node, the one that it stands for: a definition, or else itself.
    fn resolve_declarations(&self, classes: &[usize]) -> Vec<usize> {
        let mut resolved: Vec<usize> = (0..self.types.len()).collect();
        for namesakes in &self.namesakes {
            if let [first, others @ ..] = &namesakes.definitions[..]
                && others.iter().all(|&node| classes[node] == classes[*first])
            {
                for &node in &namesakes.declarations {
                    resolved[node] = *first;
                }
            }
        }
        resolved
    }

    /// Two nodes stay in one class if they refer to the same classes.
    fn refine(&self, classes: &[usize], resolved: &[usize]) -> Vec<usize> {
        let class_of = |&node: &usize| classes[resolved[node]];
        let referred: Vec<usize> = self.edges.iter().map(class_of).collect();
        let mut refined = Interner::default();
        (classes.iter().zip(self.starts.windows(2)))
            .map(|(class, edges)| refined.intern((class, &referred[edges[0]..edges[1]])))
            .collect()
    }
}

fn namesakes(types: &[&CType]) -> Vec<Namesakes> {
    let mut all: FxHashMap<_, Namesakes> = FxHashMap::default();
    for (node, ty) in types.iter().enumerate() {
        let Some(record) = ty.as_record() else {
            continue;
        };
        let Some(name) = record.name.text() else {
            continue;
        };
        let key = |bytes| (record.is_union, name, bytes);
        let own = all.entry(key(ty.bytes)).or_default();
        if record.fields.is_none() {
            own.declarations.push(node);
            continue;
        }
        // LLVM's type has a size, and its name may be a typedef's. `struct name;` names only a tag.
        own.definitions.push(node);
        if let RecordName::Tag(_) = record.name {
            all.entry(key(None)).or_default().definitions.push(node);
        }
    }
    let is_declared = |namesakes: &Namesakes| !namesakes.declarations.is_empty();
    all.into_values().filter(is_declared).collect()
}
