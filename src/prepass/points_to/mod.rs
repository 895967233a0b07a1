//! Andersen's points-to analysis: what each pointer may point to, whatever the path and the caller.
//!
//! Each value is a node with a set of places in objects. A statement like `x = y` says that one set includes another, and a
//! load, store or call adds more such constraints as its pointer's set grows. `graph.rs` finds the least solution.
//!
//! It proves no access. It says what a call through a pointer may call, and which buffers and fields a write or a `free`
//! cannot reach, so that a state need not forget them. It alone decides where an address may go in the whole program. A
//! state only adds whether it has gone there yet.

mod allocators;
mod footprints;
mod globals;
mod graph;
mod interference;
mod library;
mod outside;
mod place;
mod program;
mod statements;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

pub use footprints::{Footprint, Written};
use graph::{Node, Set};
use interference::Interference;
pub use library::bounds_of;
use outside::{for_outside, is_unseen};
pub use outside::{has_outside_data, is_library_variable};
use place::{ObjectId, Place, Region};
use program::{Builder, Effect, Frame, function_object, global_object};

use crate::ir::{FunctionId, GlobalId, Program, Site, ValueId};
use crate::models::{CallsBack, Model, Models};

/// The objects that a buffer may be, and where in each it starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ObjectSet(Node);

impl ObjectSet {
    /// Memory that the program is started with, and that only unknown pointers lead to.
    pub const OUTSIDE: Self = Self(Node::ESCAPED);
}

#[derive(Default)]
pub struct PointsTo {
    sets: Vec<Set>,
    /// By object.
    escaped: Vec<bool>,
    frames: Vec<Option<Frame>>,
    wrappers: Vec<Option<FixedBitSet>>,
    allocations: FxHashMap<Site, ObjectSet>,
    global_objects: Vec<ObjectSet>,
    /// Sorted by site.
    effects: Vec<(Site, Effect)>,
    /// All that any statement writes, sorted.
    regions: Vec<(ObjectId, Region)>,
    escaped_globals: FixedBitSet,
    functions: Vec<Option<Arc<Footprint>>>,
    unknown_code: Arc<Footprint>,
    whole_program: Footprint,
    /// The globals whose addresses are passed around.
    passed: FixedBitSet,
    interference: Interference,
    /// The object of the C library's own memory.
    library: ObjectId,
    passes_errno: bool,
    is_library: bool,
    hooks: Vec<FunctionId>,
    /// The functions in whose names code outside the program may run.
    unseen: FixedBitSet,
    /// What that code does by itself, without what it calls back.
    outside_code: Footprint,
    open: FixedBitSet,
    for_outside: FixedBitSet,
    input_variables: Vec<GlobalId>,
    replaceable: FixedBitSet,
}

/// The model that runs when a function is called, if one does.
pub fn model_of<'a>(program: &Program, models: &'a Models, id: FunctionId) -> Option<&'a Model> {
    let function = program.function(id);
    models
        .get(&function.name)
        .filter(|_| !function.is_defined() || models.overrides(&function.name))
}

impl PointsTo {
    /// In a `library`, code outside the program may use whatever is exported.
    /// A `coarse` analysis lets every object escape, and so cannot be wrong.
    pub fn new(
        program: &Program,
        models: &Models,
        entries: &[FunctionId],
        library: bool,
        coarse: bool,
    ) -> Self {
        let input_variables = outside::input_variables(program, models);
        let replaceable = outside::replaceable_globals(program, &input_variables);
        let models: Vec<Option<&Model>> = program
            .function_ids()
            .map(|id| model_of(program, models, id))
            .collect();
        let for_outside = for_outside(program);
        let mut builder = Builder::new(
            program,
            &models,
            &for_outside,
            &replaceable,
            library,
            coarse,
        );
        builder.solve(entries);
        let globals = (0..program.globals.len()).map(GlobalId::new);
        let global_objects = globals
            .map(|id| ObjectSet(builder.graph.pointer_to(Place::start(global_object(id)))))
            .collect();
        let open: Vec<FunctionId> = program
            .function_ids()
            .filter(|id| builder.graph.has_escaped(function_object(program, *id)))
            .collect();
        // A buffer on its way out of a wrapper is about to get the name of the wrapper's call.
        let is_passing = |(function, statement): Site| {
            let results = program
                .function(function)
                .statement(statement)
                .operation
                .results();
            builder.wrappers[function.index()]
                .as_ref()
                .is_some_and(|returned| results.iter().any(|id| returned.contains(id.index())))
        };
        let allocations = (builder.allocations.iter())
            .filter(|entry| !is_passing(*entry.0))
            .map(|(site, node)| (*site, ObjectSet(*node)))
            .collect();
        // While one thread waits, the others run.
        let meanwhile = match builder
            .starts
            .pointers
            .iter()
            .any(|own| own.1 == CallsBack::AsThread)
        {
            true => [entries, &program.constructors, &program.destructors].concat(),
            false => Vec::new(),
        };
        builder.effects.sort_by_key(|entry| entry.0);
        let hidden = builder.graph.set(builder.hidden).places[0].object;
        let (sets, escaped) = builder.graph.finish();
        let mut points_to = Self {
            sets,
            escaped,
            frames: builder.frames,
            wrappers: builder.wrappers,
            allocations,
            global_objects,
            effects: builder.effects,
            open: open.iter().map(|id| id.index()).collect(),
            for_outside: for_outside.clone(),
            input_variables,
            replaceable,
            library: hidden,
            passes_errno: Self::passes_errno(program),
            is_library: library,
            hooks: builder.hooks,
            unseen: (program.function_ids())
                .filter(|id| is_unseen(program, &models, *id))
                .map(FunctionId::index)
                .collect(),
            ..Self::default()
        };
        points_to.gather_footprints(&[open, meanwhile].concat());
        let mut whole_program = Footprint::default();
        let outside =
            (library || builder.starts.has_unknown_code).then_some(&points_to.unknown_code);
        (points_to.functions.iter().flatten().chain(outside))
            .for_each(|own| whole_program.add(own));
        points_to.whole_program = whole_program;
        points_to.passed = points_to.passed_globals(program, builder.loaded_by_models.into_iter());
        points_to.interference = points_to.interference(program, &builder.starts);
        points_to
    }

    /// The objects of what a statement allocates, itself or through a wrapper.
    pub fn allocated_at(&self, site: Site) -> Option<ObjectSet> {
        self.allocations.get(&site).copied()
    }

    pub fn global(&self, id: GlobalId) -> Option<ObjectSet> {
        self.global_objects.get(id.index()).copied()
    }

    /// The objects of what a pointer parameter points to.
    pub fn parameter(&self, function: FunctionId, value: ValueId) -> Option<ObjectSet> {
        let frame = self.frames.get(function.index())?.as_ref()?;
        Some(ObjectSet(Node(frame.first_value + value.0)))
    }

    /// Whether any entry point may lead to the function.
    pub fn is_reached(&self, id: FunctionId) -> bool {
        matches!(self.frames.get(id.index()), Some(Some(_)))
    }

    /// Whether all that the function returns is a new buffer.
    pub fn is_wrapper(&self, id: FunctionId) -> bool {
        matches!(self.wrappers.get(id.index()), Some(Some(_)))
    }

    /// Whether unknown code, or a call through an unknown pointer, may get hold of the function.
    pub fn is_open(&self, id: FunctionId) -> bool {
        self.open.contains(id.index())
    }

    /// The functions that are called from outside, whatever else runs.
    pub fn hooks(&self) -> &[FunctionId] {
        &self.hooks
    }

    /// Whether code outside the program and the C library may run in its name.
    pub fn is_unseen(&self, id: FunctionId) -> bool {
        self.unseen.contains(id.index())
    }

    /// Whether it is exported though the program makes no use of it, and so is there for other code.
    pub fn is_for_outside(&self, id: FunctionId) -> bool {
        self.for_outside.contains(id.index())
    }

    /// The functions that a call through a pointer may call, sorted. `None` if it may call unknown code.
    pub fn targets(&self, site: Site) -> Option<Vec<FunctionId>> {
        self.frames.get(site.0.index())?.as_ref()?;
        let mut targets = Vec::new();
        for effect in self.effects_at(site) {
            match effect {
                Effect::Call(id) => targets.push(id),
                Effect::RunUnknownCode => return None,
                Effect::Write { .. } | Effect::Free(_) => {}
            }
        }
        targets.sort_unstable();
        targets.dedup();
        Some(targets)
    }

    /// All that a function calls: by name, through known pointers, or through the library.
    pub fn callees(&self, id: FunctionId) -> impl Iterator<Item = FunctionId> {
        self.effects_in(id).filter_map(|effect| match effect {
            Effect::Call(callee) => Some(callee),
            _ => None,
        })
    }

    /// Whether a statement may run code that the analysis does not see, other than a part of the C library
    /// that is given nothing of the program's.
    pub fn runs_unknown_code(&self, site: Site) -> bool {
        self.effects_at(site)
            .any(|effect| matches!(effect, Effect::RunUnknownCode))
    }

    fn effects_in(&self, id: FunctionId) -> impl Iterator<Item = Effect> {
        let first = self.effects.partition_point(|entry| entry.0.0 < id);
        let own = self.effects[first..].iter();
        own.take_while(move |entry| entry.0.0 == id)
            .map(|entry| entry.1)
    }

    /// What each value of a function may point to. A function that is not reached has none.
    fn value_sets(
        &self,
        program: &Program,
        id: FunctionId,
    ) -> impl Iterator<Item = (ValueId, &Set)> {
        let values = (0..program.function(id).values.len()).map(ValueId::new);
        values.filter_map(move |value| Some((value, self.set(self.parameter(id, value)?.0))))
    }

    fn set(&self, node: Node) -> &Set {
        &self.sets[node.0 as usize]
    }

    fn effects_at(&self, site: Site) -> impl Iterator<Item = Effect> {
        let first = self.effects.partition_point(|entry| entry.0 < site);
        let own = self.effects[first..].iter();
        own.take_while(move |entry| entry.0 == site)
            .map(|entry| entry.1)
    }
}
