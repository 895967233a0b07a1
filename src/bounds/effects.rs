//! The classes that each function may write or read, with all that it calls.

use std::rc::Rc;

use fixedbitset::FixedBitSet;
use petgraph::algo::tarjan_scc;
use petgraph::graph::DiGraph;

use super::Subject;
use super::flow::{CallFacts, Flow};
use super::layout::ClassId;
use crate::ir::{FunctionId, Site};
use crate::models::Step;
use crate::prepass::points_to::ObjectSet;

#[derive(Clone, Default)]
pub struct Effect {
    pub written: FixedBitSet,
    pub read: FixedBitSet,
    /// Read or written.
    pub accessed: FixedBitSet,
}

impl Effect {
    fn add(&mut self, other: &Self) {
        self.written.union_with(&other.written);
        self.read.union_with(&other.read);
        self.accessed.union_with(&other.accessed);
    }

    fn note(&mut self, classes: &[ClassId], is_written: bool) {
        for class in classes {
            self.accessed.grow_and_insert(class.index());
            match is_written {
                true => self.written.grow_and_insert(class.index()),
                false => self.read.grow_and_insert(class.index()),
            }
        }
    }
}

pub struct Effects {
    /// By function. The last is that of unknown code.
    functions: Vec<Rc<Effect>>,
    /// What a thread or a signal handler may change or see at any moment.
    volatile: FixedBitSet,
    /// By class, the functions whose own statements write it.
    pub writers: Vec<Vec<FunctionId>>,
    /// By function.
    pub callers: Vec<Vec<Site>>,
}

impl Effects {
    pub fn new(subject: Subject, flow: &Flow) -> Self {
        let (program, classes) = (subject.program, flow.layout.classes.len());
        let unknown = program.functions.len();
        let mut own = vec![Effect::default(); unknown + 1];
        for (site, regions) in &flow.regions.accessed {
            for (region, is_written) in regions {
                own[site.0.index()].note(&flow.regions.get(*region).classes, *is_written);
            }
        }
        for (site, effects) in &flow.block_effects {
            for effect in effects {
                own[site.0.index()].note(&effect.written, true);
                own[site.0.index()].note(&effect.read, false);
            }
        }
        let mut writers = vec![Vec::new(); classes];
        for (id, effect) in program.function_ids().zip(&own) {
            effect
                .written
                .ones()
                .for_each(|class| writers[class].push(id));
        }

        let all: Vec<ClassId> = (0..classes as u32).map(ClassId).collect();
        let is_exposed =
            |own: &&ClassId| flow.facts(**own).has_escaped || flow.facts(**own).is_foreign;
        let exposed = all.iter().filter(is_exposed).chain([&ClassId::BYTES]);
        own[unknown].note(&Vec::from_iter(exposed.copied()), true);
        let mut edges = vec![(unknown as u32, unknown as u32)];
        let called_back = flow
            .started_outside
            .iter()
            .filter(|id| program.function(**id).name != "main");
        edges.extend(called_back.map(|id| (unknown as u32, id.0)));
        // After a `longjmp`, the program goes on from any state that a call may leave.
        if program.functions.iter().any(|own| own.returns_twice) {
            own[unknown].note(&all, false);
        }
        let mut callers = vec![Vec::new(); unknown];
        for (site, facts) in &flow.calls {
            edges.extend(Self::callees(unknown, facts).map(|callee| (site.0.0, callee as u32)));
            facts
                .callees
                .iter()
                .for_each(|id| callers[id.index()].push(*site));
        }
        callers.iter_mut().for_each(|sites| sites.sort_unstable());
        for id in program.function_ids() {
            let function = program.function(id);
            own[id.index()].note(if function.returns_twice { &all } else { &[] }, true);
            let exits = |step: &Step| *step == Step::Exit;
            if flow
                .library
                .get(id)
                .is_some_and(|own| own.model.all_steps().any(exits))
            {
                edges.push((id.0, unknown as u32));
            }
        }

        let graph = DiGraph::<(), ()>::from_edges(&edges);
        let mut functions = vec![Rc::<Effect>::default(); unknown + 1];
        for component in tarjan_scc(&graph) {
            let mut effect = Effect::default();
            for node in &component {
                effect.add(&own[node.index()]);
                for callee in graph.neighbors(*node) {
                    effect.add(&functions[callee.index()]);
                }
            }
            // What runs after `exit` sees the memory, and changes nothing for a caller.
            if let [only] = component[..]
                && program
                    .functions
                    .get(only.index())
                    .is_some_and(|own| own.never_returns)
            {
                effect.written.clear();
            }
            let effect = Rc::new(effect);
            component
                .iter()
                .for_each(|node| functions[node.index()] = effect.clone());
        }

        let mut volatile = FixedBitSet::with_capacity(classes);
        volatile.insert(ClassId::LOST.index());
        let handlers = subject.points_to.handlers().iter();
        handlers.for_each(|id| volatile.union_with(&functions[id.index()].accessed));
        if subject
            .points_to
            .may_change_meanwhile(Some(ObjectSet::OUTSIDE))
        {
            volatile.union_with(&own[unknown].written);
        }
        volatile.extend(
            all.iter()
                .filter(|own| flow.facts(**own).is_shared)
                .map(|own| own.index()),
        );
        Self {
            functions,
            volatile,
            writers,
            callers,
        }
    }

    pub fn of_function(&self, id: FunctionId) -> &Effect {
        &self.functions[id.index()]
    }

    /// Without what a model does itself.
    pub fn of_call(&self, facts: &CallFacts) -> Rc<Effect> {
        let callees: Vec<usize> = Self::callees(self.functions.len() - 1, facts).collect();
        if let [only] = callees[..] {
            return self.functions[only].clone();
        }
        let mut all = Effect::default();
        callees
            .iter()
            .for_each(|own| all.add(&self.functions[*own]));
        Rc::new(all)
    }

    pub fn is_volatile(&self, class: ClassId) -> bool {
        self.volatile.contains(class.index())
    }

    fn callees(unknown: usize, facts: &CallFacts) -> impl Iterator<Item = usize> {
        let known = facts.callees.iter().map(|id| id.index());
        known.chain(facts.runs_unknown_code.then_some(unknown))
    }
}
