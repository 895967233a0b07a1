//! The effects of every function, bottom-up over the call graph, and how the program uses its globals.

use fixedbitset::FixedBitSet;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rayon::prelude::*;

use super::scan::Scan;
use super::{Effects, GlobalUse, ModRef};

use crate::ir::{FunctionId, GlobalId, Linkage, Operand, Program};
use crate::models::{Model, Models};
use crate::prepass::points_to::{PointsTo, model_of};
use crate::prepass::{Lenders, ModelSummary, Retained};

/// What stands behind a function's name.
pub enum Callee<'a> {
    Defined,
    /// A weak definition: it runs, or unknown code does in its place.
    Replaceable,
    Model(&'a Model, ModelSummary),
    Unknown,
}

pub struct Summaries<'a> {
    program: &'a Program,
    points_to: &'a PointsTo,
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
}

impl<'a> Summaries<'a> {
    /// In a `library`, code outside the program may use whatever is exported.
    pub fn new(
        program: &'a Program,
        models: &'a Models,
        points_to: &'a PointsTo,
        library: bool,
    ) -> Self {
        let retained = Retained::new(program, models);
        let callees: Vec<Callee> = program
            .function_ids()
            .map(|id| classify(program, models, &retained, id))
            .collect();
        let scans: Vec<Scan> = program
            .functions
            .par_iter()
            .enumerate()
            .map(|(id, _)| Scan::new(program, points_to, FunctionId::new(id), &callees))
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
            points_to,
            callees,
            components: components(&scans),
            effects: vec![Effects::default(); scans.len()],
            unknown_code: Effects {
                mod_ref: ModRef::UNKNOWN,
                footprint: Some(points_to.of_unknown_code()),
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
        };
        summaries.close_over_calls();
        summaries.add_unknown_code(library);
        summaries.classify_globals(&retained);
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

    pub fn components(&self) -> &[Vec<FunctionId>] {
        &self.components
    }

    /// The defined functions that a function calls, by name or through known pointers.
    pub fn called_by(&self, id: FunctionId) -> impl Iterator<Item = FunctionId> + '_ {
        self.scans[id.index()].calls.iter().map(|call| call.0)
    }

    pub fn is_address_taken(&self, id: FunctionId) -> bool {
        self.address_taken.contains(id.index())
    }

    pub fn mutable_globals(&self) -> &FixedBitSet {
        &self.mutable
    }

    /// The functions in initialisers from which unknown code, or a load through an unknown pointer, may take them.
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

    pub fn global_uses(&self) -> &[GlobalUse] {
        &self.global_uses
    }

    /// Whether the program calls a function on wide strings.
    pub fn has_wide_strings(&self) -> bool {
        let is_wide =
            |id: usize| matches!(&self.callees[id], Callee::Model(_, summary) if summary.is_wide);
        self.named
            .ones()
            .chain(self.address_taken.ones())
            .any(is_wide)
    }

    /// Who may take back what they lent at any moment, in a thread or a signal handler.
    pub fn reclaimed_meanwhile(&self) -> Lenders {
        let handlers = self.points_to.handlers().iter();
        handlers.fold(Lenders::NONE, |all, id| all | self.of(*id).mod_ref.reclaims)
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
                    mod_ref: self.scans[id.index()].mod_ref,
                    used: used.clone(),
                    footprint: self.points_to.of_function(*id),
                };
            }
            self.components.push(component);
        }
    }

    /// Says whether the function's mod_ref grew.
    fn take_on_callees(&mut self, id: FunctionId) -> bool {
        let before = self.scans[id.index()].mod_ref;
        let calls = std::mem::take(&mut self.scans[id.index()].calls);
        for (callee, arguments) in &calls {
            let mod_ref = self.scans[callee.index()].mod_ref;
            self.scans[id.index()].call(&mod_ref, arguments);
        }
        let scan = &mut self.scans[id.index()];
        scan.calls = calls;
        scan.mod_ref != before
    }

    /// Unknown code may call back any function whose address is taken, or that is there for it.
    fn add_unknown_code(&mut self, library: bool) {
        for id in self.program.function_ids() {
            if self.is_address_taken(id)
                || self.points_to.is_for_outside(id)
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
            .filter(|effects| effects.mod_ref.runs_unknown_code)
        {
            effects.used.union_with(&self.unknown_code.used);
        }
    }

    fn classify_globals(&mut self, retained: &Retained) {
        // What a handler finds in a global, it can reach while no pointer to that has gone anywhere.
        let mut in_handlers = FixedBitSet::new();
        for handler in self.points_to.handlers() {
            in_handlers.union_with(&self.effects[handler.index()].used);
        }
        for (index, global) in self.program.globals.iter().enumerate() {
            let id = GlobalId::new(index);
            let is_replaceable = self.points_to.replaceable_globals().contains(index);
            let is_outside = global.initialiser.is_none()
                || is_replaceable
                || global.in_section
                || retained.changes(id);
            let immutable = (global.constant && !is_replaceable)
                || !(is_outside || self.points_to.is_written(id));
            self.global_uses.push(GlobalUse {
                immutable,
                exposed: self.points_to.is_exposed(id)
                    || in_handlers.contains(index)
                    || global.constant,
                volatile: !immutable
                    && (self.points_to.is_volatile(id) || retained.changes(id) || global.is_device),
            });
            if !immutable {
                self.mutable.grow_and_insert(index);
            }
        }
    }
}

fn classify<'a>(
    program: &Program,
    models: &'a Models,
    retained: &Retained,
    id: FunctionId,
) -> Callee<'a> {
    let function = program.function(id);
    match model_of(program, models, id) {
        Some(model) => Callee::Model(model, ModelSummary::new(model, retained)),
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
