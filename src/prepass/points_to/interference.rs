//! What may change between any two statements: all that signal handlers, threads and the callbacks that the
//! C library keeps may write or free.
//!
//! It is asked of a buffer's objects, so it also holds for a parameter that may point to such an object.

use fixedbitset::FixedBitSet;

use super::footprints::{EscapedPart, Footprint};
use super::graph::Node;
use super::program::{Effect, global_object};
use super::{ObjectSet, PointsTo};
use crate::ir::{FunctionId, GlobalId, Operand, Operation, Program};
use crate::models::CallsBack;

/// What the program hands to the C library to be run at any moment.
#[derive(Default)]
pub struct Starts {
    pub pointers: Vec<(Node, CallsBack)>,
    /// The pointers to memory that is shared with another process.
    pub shared: Vec<Node>,
    /// Whether the library runs a thread of its own on what it is given, as for `aio_read`.
    pub has_library_thread: bool,
    /// Whether an unknown pointer may lead to a function outside the program.
    pub has_unknown_code: bool,
}

struct Started {
    functions: Vec<FunctionId>,
    /// Whether code outside the program may be among them.
    is_unseen: bool,
}

impl Started {
    fn is_empty(&self) -> bool {
        self.functions.is_empty() && !self.is_unseen
    }
}

#[derive(Clone, Default)]
struct Objects {
    listed: FixedBitSet,
    /// Whether it has an escaped object, or memory outside the program.
    includes_escaped: bool,
    /// Whether it has anything but globals.
    has_allocated: bool,
}

#[derive(Default)]
pub struct Interference {
    exists: bool,
    /// The objects that a shared mapping may be placed over.
    shared: FixedBitSet,
    /// The functions that may start at any moment.
    handlers: Vec<FunctionId>,
    /// Whether one of them runs on the program's own thread.
    interrupts: bool,
    /// Those, and all that they call.
    in_handlers: FixedBitSet,
    written: Objects,
    freed_by_handlers: Objects,
    /// The same as a thread sees it, for which the rest of the program runs at any moment.
    freed_by_anyone: Objects,
}

impl Objects {
    fn add(&mut self, other: &Self) {
        self.listed.union_with(&other.listed);
        self.includes_escaped |= other.includes_escaped;
        self.has_allocated |= other.has_allocated;
    }

    fn within(mut self, objects: &FixedBitSet) -> Self {
        self.listed.intersect_with(objects);
        self
    }
}

impl PointsTo {
    /// The functions that may start at any moment.
    pub fn handlers(&self) -> &[FunctionId] {
        &self.interference.handlers
    }

    /// Whether something may run in the middle of the program's own thread, and so change its `errno`.
    pub fn is_interrupted(&self) -> bool {
        self.interference.interrupts
    }

    /// Whether a buffer with this objects, once it has escaped, may be written at any moment.
    pub fn may_change_meanwhile(&self, objects: Option<ObjectSet>) -> bool {
        self.is_among(&self.interference.written, objects)
    }

    /// Whether it may be freed at any moment while a function runs.
    pub fn may_be_freed_meanwhile(&self, function: FunctionId, objects: Option<ObjectSet>) -> bool {
        let interference = &self.interference;
        match interference.in_handlers.contains(function.index()) {
            true => self.is_among(&interference.freed_by_anyone, objects),
            false => self.is_among(&interference.freed_by_handlers, objects),
        }
    }

    /// Whether a parameter may point to the library's own `errno`, given whether it is declared to point to an `int`.
    /// Only an outside caller, or a program that passes that address on, can make it so.
    pub fn may_be_errno(&self, objects: Option<ObjectSet>, is_int: Option<bool>) -> bool {
        let library = self.library.index();
        let may_point_there = objects
            .map(|objects| self.set(objects.0))
            .is_none_or(|set| {
                set.includes_escaped
                    || set
                        .places
                        .iter()
                        .any(|place| place.object.index() == library)
            });
        may_point_there
            && match is_int {
                Some(is_int) => is_int && (self.passes_errno || self.is_library),
                None => self.passes_errno,
            }
    }

    /// Whether the address of `errno` is used for more than a load or a store.
    pub(super) fn passes_errno(program: &Program) -> bool {
        program.functions.iter().any(|function| {
            let mut addresses = FixedBitSet::with_capacity(function.values.len());
            let mut accesses = 0;
            for statement in &function.statements {
                match &statement.operation {
                    Operation::Call {
                        callee: Operand::Function(id),
                        results,
                        ..
                    } if program.function(*id).names_errno() => {
                        addresses.extend(results.iter().map(|result| result.index()))
                    }
                    Operation::Load {
                        address: Operand::Value(id),
                        ..
                    }
                    | Operation::Store {
                        address: Operand::Value(id),
                        ..
                    } => accesses += usize::from(addresses.contains(id.index())),
                    _ => {}
                }
            }
            let is_address = |operand: &&Operand| {
                operand
                    .as_value()
                    .is_some_and(|id| addresses.contains(id.index()))
            };
            !addresses.is_clear() && function.operands().filter(is_address).count() > accesses
        })
    }

    fn is_among(&self, objects: &Objects, buffer: Option<ObjectSet>) -> bool {
        match buffer.map(|own| self.set(own.0)) {
            _ if !self.interference.exists => false,
            None => objects.includes_escaped || objects.has_allocated,
            Some(set) => {
                (set.includes_escaped && objects.includes_escaped)
                    || (set.places.iter())
                        .any(|place| objects.listed.contains(place.object.index()))
            }
        }
    }

    /// What these pointers may start, of those that run in this way.
    fn started(&self, program: &Program, starts: &Starts, how: CallsBack) -> Started {
        let (mut found, mut is_unseen) = (FixedBitSet::new(), false);
        for set in starts
            .pointers
            .iter()
            .filter(|own| own.1 == how)
            .map(|own| self.set(own.0))
        {
            let indices = set
                .places
                .iter()
                .filter_map(|place| place.object.index().checked_sub(program.globals.len()));
            indices
                .filter(|index| *index < program.functions.len())
                .for_each(|index| found.grow_and_insert(index));
            if set.includes_escaped {
                found.union_with(&self.open);
                is_unseen |= self.is_library || starts.has_unknown_code;
            }
        }
        // The program sees what a signal handler did that does not return only after a `longjmp`.
        let can_jump = program
            .functions
            .iter()
            .any(|function| function.returns_twice);
        let counts = |id: &FunctionId| {
            let function = program.function(*id);
            function.is_defined()
                && (how == CallsBack::AsThread || can_jump || function.can_return())
        };
        Started {
            is_unseen: is_unseen
                || !found.is_disjoint(&self.unseen)
                || (how == CallsBack::AsThread && starts.has_library_thread),
            functions: found.ones().map(FunctionId::new).filter(counts).collect(),
        }
    }

    pub(super) fn interference(&self, program: &Program, starts: &Starts) -> Interference {
        let [interrupts, mut threads] = [CallsBack::AsHandler, CallsBack::AsThread]
            .map(|how| self.started(program, starts, how));
        let shared = starts
            .shared
            .iter()
            .flat_map(|node| &self.set(*node).places);
        let shared: FixedBitSet = shared.map(|place| place.object.index()).collect();
        if interrupts.is_empty() && threads.is_empty() {
            return Interference {
                shared,
                ..Interference::default()
            };
        }
        // The others go on while a thread runs what `atexit` has kept.
        let is_exit = |id: usize| {
            ["exit", "quick_exit", "err", "errx", "error"].contains(&&*program.functions[id].name)
        };
        if threads.is_unseen || self.with_callees(&threads.functions).ones().any(is_exit) {
            let kept = self
                .open
                .ones()
                .map(FunctionId::new)
                .chain(program.destructors.iter().copied());
            threads
                .functions
                .extend(kept.filter(|id| program.function(*id).is_defined()));
        }
        let mut handlers = [&interrupts.functions[..], &threads.functions].concat();
        let mut of_handlers = Footprint::default();
        if interrupts.is_unseen || threads.is_unseen {
            of_handlers.add(&self.outside_code);
            handlers.extend(
                self.open
                    .ones()
                    .map(FunctionId::new)
                    .filter(|id| program.function(*id).is_defined()),
            );
        }
        handlers
            .iter()
            .filter_map(|id| self.of_function(*id))
            .for_each(|own| of_handlers.add(own));
        let (mut written, freed_by_handlers) = self.objects_of(&of_handlers);
        let mut freed_by_anyone = freed_by_handlers.clone();
        if !threads.is_empty() {
            let seen = self.objects_seen_by(program, &self.with_callees(&threads.functions));
            let (all_written, all_freed) = self.objects_of(&self.whole_program);
            written.add(&all_written.within(&seen));
            freed_by_anyone.add(&all_freed.within(&seen));
        }
        Interference {
            exists: true,
            shared,
            interrupts: !interrupts.is_empty(),
            in_handlers: self.with_callees(&handlers),
            handlers,
            written,
            freed_by_handlers,
            freed_by_anyone,
        }
    }

    /// What a footprint writes, and what it frees.
    fn objects_of(&self, footprint: &Footprint) -> (Objects, Objects) {
        let objects = |mut listed: FixedBitSet, escaped: EscapedPart| {
            if escaped == EscapedPart::All {
                listed.union_with(&self.escaped_objects());
            }
            let has_allocated = listed
                .maximum()
                .is_some_and(|last| last >= self.global_objects.len());
            Objects {
                listed,
                includes_escaped: escaped != EscapedPart::None,
                has_allocated,
            }
        };
        let written = footprint
            .written
            .ones()
            .map(|index| self.regions[index].0.index());
        (
            objects(written.collect(), footprint.writes_escaped),
            objects(footprint.freed.clone(), footprint.frees_escaped),
        )
    }

    fn escaped_objects(&self) -> FixedBitSet {
        (0..self.escaped.len())
            .filter(|index| self.escaped[*index])
            .collect()
    }

    fn with_callees(&self, functions: &[FunctionId]) -> FixedBitSet {
        let (mut reached, mut pending) = (
            FixedBitSet::with_capacity(self.frames.len()),
            functions.to_vec(),
        );
        let mut open = self.open.ones().map(FunctionId::new);
        while let Some(id) = pending.pop() {
            if reached.put(id.index()) {
                continue;
            }
            for effect in self.effects_in(id) {
                match effect {
                    Effect::Call(callee) => pending.push(callee),
                    Effect::RunUnknownCode => pending.extend(&mut open),
                    Effect::Write { .. } | Effect::Free(_) => {}
                }
            }
        }
        reached
    }

    /// The objects that these functions name or may point to.
    fn objects_seen_by(&self, program: &Program, functions: &FixedBitSet) -> FixedBitSet {
        let mut seen = self.escaped_objects();
        for id in functions.ones().map(FunctionId::new) {
            let function = program.function(id);
            for operand in function.operands() {
                if let Operand::Global { global, .. } = operand {
                    seen.grow_and_insert(global_object(*global).index());
                }
            }
            let places = self
                .value_sets(program, id)
                .flat_map(|(_, set)| &set.places);
            places.for_each(|place| seen.grow_and_insert(place.object.index()));
        }
        seen
    }

    /// Whether a global may be written at any moment.
    pub fn is_volatile(&self, id: GlobalId) -> bool {
        let (interference, object) = (&self.interference, global_object(id).index());
        interference.written.listed.contains(object) || interference.shared.contains(object)
    }
}
