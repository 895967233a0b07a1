//! The effects of every function, bottom-up over the call graph, and how the program uses its globals.

use fixedbitset::FixedBitSet;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rayon::prelude::*;

use super::scan::Scan;
use super::{Conduct, Effects};
use crate::domain::{BufferId, GlobalUse, Pointer, World};
use crate::flow::library::{Holdings, Outline};
use crate::ir::{FunctionId, GlobalId, Linkage, Operand, Program};
use crate::models::{Model, Models};
use crate::pointees::{Pointees, model_of};

/// What stands behind a function's name.
pub enum Callee<'a> {
    Defined,
    /// A weak definition: it runs, or unknown code does in its place.
    Replaceable,
    Model(&'a Model, Outline),
    Unknown,
}

pub struct Summaries<'a> {
    program: &'a Program,
    pointees: &'a Pointees,
    callees: Vec<Callee<'a>>,
    scans: Vec<Scan>,
    /// The strongly connected components of the call graph, callees first.
    components: Vec<Vec<FunctionId>>,
    effects: Vec<Effects<'a>>,
    unknown_code: Effects<'a>,
    address_taken: FixedBitSet,
    named: FixedBitSet,
    global_uses: Vec<GlobalUse>,
    mutable: FixedBitSet,
    replaceable: FixedBitSet,
}

impl<'a> Summaries<'a> {
    /// In a `library`, code outside the program may use whatever is exported.
    pub fn new(
        program: &'a Program,
        models: &'a Models,
        pointees: &'a Pointees,
        library: bool,
    ) -> Self {
        let holdings = Holdings::new(program, models);
        let callees: Vec<Callee> = program
            .function_ids()
            .map(|id| classify(program, models, &holdings, id))
            .collect();
        let scans: Vec<Scan> = program
            .functions
            .par_iter()
            .enumerate()
            .map(|(id, _)| Scan::new(program, pointees, FunctionId::new(id), &callees))
            .collect();
        let functions = |ids: &mut dyn Iterator<Item = FunctionId>| {
            let mut set = FixedBitSet::with_capacity(program.functions.len());
            set.extend(ids.map(FunctionId::index));
            set
        };
        let stored = program.initial_addresses().filter_map(|(_, address)| {
            if let Operand::Function(id) = address {
                Some(*id)
            } else {
                None
            }
        });
        let mut summaries = Self {
            program,
            pointees,
            callees,
            components: components(&scans),
            effects: vec![Effects::default(); scans.len()],
            unknown_code: Effects {
                conduct: Conduct::UNKNOWN,
                footprint: Some(pointees.of_unknown_code()),
                ..Effects::default()
            },
            address_taken: functions(
                &mut scans
                    .iter()
                    .flat_map(|scan| scan.address_taken.iter().copied())
                    .chain(stored),
            ),
            named: functions(&mut scans.iter().flat_map(|scan| scan.named.iter().copied())),
            scans,
            global_uses: Vec::new(),
            mutable: FixedBitSet::new(),
            replaceable: FixedBitSet::new(),
        };
        summaries.close_over_calls();
        summaries.add_unknown_code(library);
        summaries.classify_globals(&holdings);
        summaries
    }

    pub fn callee(&self, id: FunctionId) -> &Callee<'a> {
        &self.callees[id.index()]
    }

    pub fn of(&self, id: FunctionId) -> &Effects<'a> {
        &self.effects[id.index()]
    }

    /// The effects of code that the analysis does not see, with those of whatever it may call back.
    pub fn unknown_code(&self) -> &Effects<'a> {
        &self.unknown_code
    }

    /// The defined functions that a pointer may point to, and whether it can point to no other.
    pub fn defined_targets(&self, pointer: &Pointer) -> (Vec<FunctionId>, bool) {
        let defined = pointer
            .targets
            .iter()
            .filter_map(|target| match target.buffer {
                BufferId::Function(id)
                    if matches!(self.callee(id), Callee::Defined | Callee::Replaceable) =>
                {
                    Some(id)
                }
                _ => None,
            });
        let functions: Vec<FunctionId> = defined.collect();
        let is_complete = pointer.unknown.is_none()
            && functions.len() == pointer.targets.len()
            && functions
                .iter()
                .all(|id| matches!(self.callee(*id), Callee::Defined));
        (functions, is_complete)
    }

    pub fn components(&self) -> &[Vec<FunctionId>] {
        &self.components
    }

    /// The defined functions that a function calls, by name or through pointers that are not lost.
    pub fn called_by(&self, id: FunctionId) -> impl Iterator<Item = FunctionId> + '_ {
        self.scans[id.index()].calls.iter().map(|call| call.0)
    }

    pub fn is_address_taken(&self, id: FunctionId) -> bool {
        self.address_taken.contains(id.index())
    }

    pub fn mutable_globals(&self) -> &FixedBitSet {
        &self.mutable
    }

    /// The globals whose initialisers another definition may replace.
    pub fn replaceable_globals(&self) -> &FixedBitSet {
        &self.replaceable
    }

    /// The functions in initialisers from which unknown code, or a load that the analysis loses, may take them.
    pub fn functions_in_exposed_tables(&self) -> impl Iterator<Item = FunctionId> + '_ {
        self.program
            .initial_addresses()
            .filter_map(|(global, address)| {
                let usage = self.global_uses[global.index()];
                if let Operand::Function(id) = address {
                    (usage.exposed || !usage.immutable).then_some(*id)
                } else {
                    None
                }
            })
    }

    pub fn world(&self) -> World<'a> {
        let mut world = World::new(self.program, self.pointees, self.global_uses.clone());
        let is_wide =
            |id: usize| matches!(&self.callees[id], Callee::Model(_, outline) if outline.is_wide);
        world.has_wide_strings = self
            .named
            .ones()
            .chain(self.address_taken.ones())
            .any(is_wide);
        for handler in self.pointees.handlers() {
            world.reclaimed_meanwhile |= self.of(*handler).conduct.reclaims;
        }
        world
    }

    fn globals(&self, ids: impl Iterator<Item = GlobalId>) -> FixedBitSet {
        let mut set = FixedBitSet::new();
        ids.for_each(|id| set.grow_and_insert(id.index()));
        set
    }

    fn close_over_calls(&mut self) {
        for component in std::mem::take(&mut self.components) {
            while component
                .iter()
                .fold(false, |changed, id| self.take_on_callees(*id) | changed)
            {}
            let scans = || component.iter().map(|id| &self.scans[id.index()]);
            let mut used = self.globals(scans().flat_map(|scan| scan.used.iter().copied()));
            for callee in scans().flat_map(|scan| &scan.calls) {
                used.union_with(&self.of(callee.0).used);
            }
            for id in &component {
                self.effects[id.index()] = Effects {
                    conduct: self.scans[id.index()].conduct,
                    used: used.clone(),
                    footprint: self.pointees.of_function(*id),
                };
            }
            self.components.push(component);
        }
    }

    /// Says whether the function's conduct grew.
    fn take_on_callees(&mut self, id: FunctionId) -> bool {
        let before = self.scans[id.index()].conduct;
        let calls = std::mem::take(&mut self.scans[id.index()].calls);
        for (callee, arguments) in &calls {
            let conduct = self.scans[callee.index()].conduct;
            self.scans[id.index()].call(&conduct, arguments);
        }
        let scan = &mut self.scans[id.index()];
        scan.calls = calls;
        scan.conduct != before
    }

    /// Unknown code may call back any function whose address is taken, or that is there for it.
    fn add_unknown_code(&mut self, library: bool) {
        for id in self.program.function_ids() {
            if self.is_address_taken(id)
                || self.pointees.is_for_outside(id)
                || (library && self.program.function(id).linkage != Linkage::Private)
            {
                self.unknown_code
                    .used
                    .union_with(&self.effects[id.index()].used);
            }
        }
        for effects in self
            .effects
            .iter_mut()
            .filter(|effects| effects.conduct.runs_unknown_code)
        {
            effects.used.union_with(&self.unknown_code.used);
        }
    }

    fn classify_globals(&mut self, holdings: &Holdings) {
        // What a handler finds in a global, it can reach while no pointer to that has gone anywhere.
        let mut in_handlers = FixedBitSet::new();
        for handler in self.pointees.handlers() {
            in_handlers.union_with(&self.effects[handler.index()].used);
        }
        for (index, global) in self.program.globals.iter().enumerate() {
            let (id, is_weak) = (GlobalId::new(index), global.linkage == Linkage::Weak);
            let is_outside = global.initialiser.is_none()
                || is_weak
                || global.in_section
                || holdings.changes(id);
            let immutable =
                (global.constant && !is_weak) || !(is_outside || self.pointees.is_written(id));
            self.global_uses.push(GlobalUse {
                immutable,
                exposed: self.pointees.is_exposed(id)
                    || in_handlers.contains(index)
                    || global.constant,
                volatile: !immutable
                    && (self.pointees.is_volatile(id) || holdings.changes(id) || global.is_device),
            });
            if !immutable {
                self.mutable.grow_and_insert(index);
            }
            if is_weak {
                self.replaceable.grow_and_insert(index);
            }
        }
    }
}

fn classify<'a>(
    program: &Program,
    models: &'a Models,
    holdings: &Holdings,
    id: FunctionId,
) -> Callee<'a> {
    let function = program.function(id);
    match model_of(program, models, id) {
        Some(model) => Callee::Model(model, Outline::new(model, holdings)),
        _ if !function.is_defined() => Callee::Unknown,
        _ if function.linkage == Linkage::Weak => Callee::Replaceable,
        _ => Callee::Defined,
    }
}

fn components(scans: &[Scan]) -> Vec<Vec<FunctionId>> {
    let mut graph = DiGraph::<(), ()>::with_capacity(scans.len(), 0);
    scans.iter().for_each(|_| _ = graph.add_node(()));
    for (caller, scan) in scans.iter().enumerate() {
        graph.extend_with_edges(
            scan.calls
                .iter()
                .map(|call| (NodeIndex::new(caller), NodeIndex::new(call.0.index()))),
        );
    }
    kosaraju_scc(&graph)
        .into_iter()
        .map(|component| {
            component
                .into_iter()
                .map(|node| FunctionId::new(node.index()))
                .collect()
        })
        .collect()
}
