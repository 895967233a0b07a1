//! The constraints of a whole program: its globals, the functions that calls reach, and the outside world.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::graph::{Event, Graph, Node, Use};
use super::interference::Starts;
use super::outside::{has_outside_data, hooks, is_library_variable, is_unseen, library_function};
use super::place::{FAR, ObjectId, Place, Region, limited};
use super::{Site, allocators};
use crate::ir::{
    FunctionId, GlobalId, Linkage, Operand, Piece, Program, Terminator, Type, ValueId,
};
use crate::limits;
use crate::models::{CallsBack, Model};

/// What a statement does that its callers must know of.
#[derive(Clone, Copy, Debug)]
pub enum Effect {
    Write {
        address: Node,
        bytes: i64,
    },
    Free(Node),
    /// A call of a function that has a body or a model.
    Call(FunctionId),
    RunUnknownCode,
}

#[derive(Clone, Copy)]
pub struct Argument {
    pub node: Node,
    /// `None` for a value that a model has made.
    pub operand: Option<Operand>,
    pub is_pointer: bool,
}

#[derive(Clone)]
pub struct Call {
    pub site: Site,
    pub arguments: SmallVec<[Argument; 4]>,
    /// Where each result goes. One that is no pointer goes to `Node::ESCAPED`.
    pub results: SmallVec<[Node; 1]>,
}

/// The nodes of a function that is reached.
#[derive(Clone, Default)]
pub struct Frame {
    pub first_value: u32,
    results: Vec<Node>,
}

pub struct Builder<'a> {
    pub program: &'a Program,
    pub models: &'a [Option<&'a Model>],
    is_library: bool,
    pub graph: Graph<'a>,
    pub frames: Vec<Option<Frame>>,
    pub wrappers: Vec<Option<FixedBitSet>>,
    /// A pointer to the start of the object of each allocation site.
    pub allocations: FxHashMap<Site, Node>,
    pub effects: Vec<(Site, Effect)>,
    /// The pointers that models load from memory.
    pub loaded_by_models: Vec<Node>,
    /// The pairs of pointers that are subtracted as integers.
    pub differences: Vec<[Node; 2]>,
    /// The library's own memory: what it keeps between calls, and what it lends.
    pub hidden: Node,
    /// The buffers that the library may write in later calls.
    pub attached: Node,
    library_variables: Option<Node>,
    addresses: FxHashMap<Operand, Node>,
    indirect_calls: Vec<(Call, Node)>,
    unvisited: Vec<FunctionId>,
    for_outside: &'a FixedBitSet,
    pub starts: Starts,
    /// The functions that are called from outside, whatever else runs.
    pub hooks: Vec<FunctionId>,
    has_shared_globals: bool,
}

/// The objects of the globals come first, and those of the functions next.
pub fn global_object(id: GlobalId) -> ObjectId {
    ObjectId(id.0)
}

pub fn function_object(program: &Program, id: FunctionId) -> ObjectId {
    ObjectId(program.globals.len() as u32 + id.0)
}

impl<'a> Builder<'a> {
    pub fn new(
        program: &'a Program,
        models: &'a [Option<&'a Model>],
        for_outside: &'a FixedBitSet,
        replaceable: &FixedBitSet,
        is_library: bool,
        is_coarse: bool,
    ) -> Self {
        let mut graph = Graph::new(program, is_coarse);
        program.globals.iter().for_each(|_| _ = graph.object());
        for _ in &program.functions {
            let code = graph.object();
            graph.freeze(code);
        }
        let library = graph.object();
        graph.escape(library);
        let mut builder = Self {
            program,
            models,
            is_library,
            hidden: graph.pointer_to(Place::start(library)),
            attached: graph.nodes(1),
            graph,
            frames: vec![None; models.len()],
            wrappers: allocators::wrappers(program, models),
            allocations: FxHashMap::default(),
            effects: Vec::new(),
            loaded_by_models: Vec::new(),
            differences: Vec::new(),
            library_variables: None,
            addresses: FxHashMap::default(),
            indirect_calls: Vec::new(),
            unvisited: Vec::new(),
            for_outside,
            starts: Starts::default(),
            hooks: Vec::new(),
            has_shared_globals: false,
        };
        for index in 0..program.globals.len() {
            builder.initialise(GlobalId::new(index), replaceable.contains(index));
        }
        builder
    }

    pub fn solve(&mut self, entries: &[FunctionId]) {
        let program = self.program;
        if self.is_library || has_outside_data(program) {
            self.share_globals();
        }
        self.hooks = hooks(program, self.for_outside);
        for id in self.hooks.clone() {
            self.graph.escape(function_object(program, id));
            // Almost any function of the library may allocate. What an interrupt shares has to be volatile.
            if !program.target.is_bare_metal() {
                let pointer = self.address(&Operand::Function(id));
                self.starts.pointers.push((pointer, CallsBack::AsHandler));
            }
        }
        for id in [entries, &program.constructors, &program.destructors].concat() {
            self.call_from_outside(id);
        }
        loop {
            if let Some(id) = self.unvisited.pop() {
                self.visit(id);
            } else if let Some(event) = self.graph.next_event() {
                self.answer(event);
            } else if self.is_library
                && !self.starts.has_unknown_code
                && self
                    .starts
                    .pointers
                    .iter()
                    .any(|own| self.graph.set(own.0).includes_escaped)
            {
                // A library's user may have given it any function to start.
                self.admit_unknown_code();
            } else if !self.escape_distant_differences() {
                return;
            }
        }
    }

    fn initialise(&mut self, id: GlobalId, is_replaceable: bool) {
        let (global, object) = (self.program.global(id), global_object(id));
        let word = usize::from(self.program.target.pointer_bytes);
        let region = |offset: u64, bytes: usize| {
            let place = Place::start(object).plus(limited(offset));
            place.region(limited(bytes as u64))
        };
        for (offset, piece) in global.initialiser.iter().flatten() {
            match piece {
                Piece::Address { address, .. } => {
                    let value = self.address(address);
                    self.graph.store(object, region(*offset, word), value)
                }
                Piece::Bytes(bytes)
                    if bytes.len() <= limits::INITIALISER_BYTES && !global.constant =>
                {
                    let mut start = *offset;
                    for run in bytes.chunk_by(|a, b| (*a == 0) == (*b == 0)) {
                        if run[0] != 0 {
                            self.graph
                                .store(object, region(start, run.len()), Node::ESCAPED);
                        }
                        start += run.len() as u64;
                    }
                }
                Piece::Bytes(bytes) => {
                    let used = bytes.iter().rposition(|byte| *byte != 0);
                    let first = bytes.iter().position(|byte| *byte != 0);
                    if let Some((first, last)) = first.zip(used) {
                        let numbers = region(offset + first as u64, last + 1 - first);
                        self.graph.store(object, numbers, Node::ESCAPED);
                    }
                }
                Piece::Unknown(bytes) => {
                    self.graph
                        .store(object, region(*offset, *bytes as usize), Node::ESCAPED)
                }
            }
        }
        if global.in_section {
            self.graph.escape(object);
        }
        if global.initialiser.is_none() || is_replaceable {
            self.graph.store(object, Region::WHOLE, Node::ESCAPED);
            self.graph.escape(object);
        }
        if global.constant && !is_replaceable {
            self.graph.freeze(object);
        }
    }

    /// The node of a constant.
    pub fn address(&mut self, operand: &Operand) -> Node {
        let place = match *operand {
            // A device may touch whatever memory it has been told of.
            Operand::Global { global, .. } if self.program.global(global).is_device => {
                return Node::ESCAPED;
            }
            Operand::Global { global, offset } => Place::start(global_object(global)).plus(offset),
            Operand::Function(id) => Place::start(function_object(self.program, id)),
            Operand::Null
            | Operand::Int { value: 0, .. }
            | Operand::Float(_)
            | Operand::Unknown(_) => {
                return Node::NULL;
            }
            Operand::Int { .. } | Operand::Value(_) => return Node::ESCAPED,
        };
        *self
            .addresses
            .entry(*operand)
            .or_insert_with(|| self.graph.pointer_to(place))
    }

    /// A value that is no pointer is `Node::ESCAPED`.
    pub fn value(&mut self, function: FunctionId, value: ValueId) -> Node {
        match self.program.function(function).value(value).ty {
            Type::Pointer => Node(self.frame(function).first_value + value.0),
            _ => Node::ESCAPED,
        }
    }

    fn frame(&mut self, id: FunctionId) -> &mut Frame {
        self.frames[id.index()].get_or_insert_with(|| {
            self.unvisited.push(id);
            Frame {
                first_value: self.graph.nodes(self.program.function(id).values.len()).0,
                results: Vec::new(),
            }
        })
    }

    pub fn returned(&mut self, id: FunctionId, index: usize) -> Node {
        while self.frame(id).results.len() <= index {
            let node = self.graph.nodes(1);
            self.frame(id).results.push(node);
        }
        self.frame(id).results[index]
    }

    /// A pointer to the object of an allocation site.
    pub fn allocation(&mut self, site: Site) -> (Node, ObjectId) {
        let node = *self.allocations.entry(site).or_insert_with(|| {
            let object = self.graph.object();
            self.graph.pointer_to(Place::start(object))
        });
        (node, self.graph.set(node).places[0].object)
    }

    pub fn write(&mut self, site: Site, address: Node, bytes: i64, value: Node) {
        self.effects.push((site, Effect::Write { address, bytes }));
        if value != Node::NULL {
            self.graph.add_use(address, Use::Store { value, bytes });
        }
        // To replace a part of a pointer moves it.
        if bytes < self.program.target.pointer_bytes.into() {
            let result = Node::ESCAPED;
            self.graph.add_use(address, Use::Load { result, bytes });
        }
    }

    pub fn call_through(&mut self, callee: Node, call: Call) {
        let number = self.indirect_calls.len() as u32;
        self.indirect_calls.push((call, callee));
        self.graph.add_use(callee, Use::Call(number));
    }

    pub fn call(&mut self, id: FunctionId, call: &Call) {
        let function = self.program.function(id);
        if function.returns_twice {
            // A signal handler may make the jump.
            self.effects.push((call.site, Effect::RunUnknownCode));
        }
        if let Some(model) = self.models[id.index()] {
            self.effects.push((call.site, Effect::Call(id)));
            return self.call_model(id, model, call);
        }
        if let Some(calls_back) = library_function(self.program, id) {
            self.call_library(calls_back, call);
        } else if !function.is_defined() || function.linkage == Linkage::Weak {
            self.call_unknown(call);
        }
        self.effects.push((call.site, Effect::Call(id)));
        if !function.is_defined() {
            return;
        }
        self.frame(id);
        for index in 0..call.arguments.len().max(function.parameters.len()) {
            let argument = call
                .arguments
                .get(index)
                .map_or(Node::ESCAPED, |own| own.node);
            let parameter = function.parameters.get(index);
            let parameter = parameter.map_or(Node::ESCAPED, |own| self.value(id, own.value));
            self.graph.flow(argument, parameter);
        }
        for (index, result) in call.results.iter().enumerate() {
            let mut returned = self.returned(id, index);
            if self.wrappers[id.index()].is_some() {
                let (new, object) = self.allocation(call.site);
                self.graph
                    .add_use(returned, Use::CopyTo { object, bytes: FAR });
                returned = new;
            }
            self.graph.flow(returned, *result);
        }
    }

    /// A function of the C library that has no model. It names nothing of the program's.
    fn call_library(&mut self, calls_back: CallsBack, call: &Call) {
        for argument in call
            .arguments
            .iter()
            .filter(|_| calls_back != CallsBack::InCalls)
        {
            // The function may be a member of a struct, as in a `sigevent`.
            let (result, bytes) = (self.graph.nodes(1), FAR);
            if argument.is_pointer {
                self.graph
                    .add_use(argument.node, Use::Load { result, bytes });
                self.starts
                    .pointers
                    .extend([(argument.node, calls_back), (result, calls_back)]);
            }
        }
        self.starts.has_library_thread |= calls_back == CallsBack::AsThread;
        self.lose_operands(call);
        if call
            .arguments
            .iter()
            .any(|argument| self.may_lead_to_program(call.site, argument))
        {
            return self.run_library_code(call.site);
        }
        let variables = self.library_variables();
        for address in [self.hidden, self.attached, variables] {
            self.write(call.site, address, FAR, Node::ESCAPED);
        }
    }

    /// Whether an argument can hold the address of something that may be written or called.
    fn may_lead_to_program(&self, (function, _): Site, argument: &Argument) -> bool {
        match argument.operand {
            Some(Operand::Null | Operand::Int { .. } | Operand::Float(_) | Operand::Unknown(_)) => {
                false
            }
            Some(text @ Operand::Global { .. }) => self.program.literal(&text).is_none(),
            Some(Operand::Value(id)) => match self.program.function(function).value(id).ty {
                Type::Int(bits) => bits >= 8 * self.program.target.pointer_bytes,
                ty => ty != Type::Float,
            },
            Some(Operand::Function(_)) | None => true,
        }
    }

    /// Code that may touch whatever has escaped, but no variable for being exported.
    pub fn run_library_code(&mut self, site: Site) {
        self.effects.push((site, Effect::RunUnknownCode));
        self.library_variables();
    }

    /// A pointer to the variables that the C library names, also where the program defines them.
    fn library_variables(&mut self) -> Node {
        *self.library_variables.get_or_insert_with(|| {
            let all = self.graph.nodes(1);
            for (index, global) in self.program.globals.iter().enumerate() {
                if is_library_variable(global) {
                    let object = global_object(GlobalId::new(index));
                    let one = self.graph.pointer_to(Place::start(object));
                    self.graph.escape(object);
                    self.graph.flow(one, all);
                }
            }
            all
        })
    }

    pub fn call_unknown(&mut self, call: &Call) {
        self.lose_operands(call);
        self.enter_unknown_code(call.site);
    }

    fn lose_operands(&mut self, call: &Call) {
        for argument in &call.arguments {
            self.graph.flow(argument.node, Node::ESCAPED);
        }
        for result in &call.results {
            self.graph.flow(Node::ESCAPED, *result);
        }
    }

    /// Code that may also call what the program exports for it.
    pub fn enter_unknown_code(&mut self, site: Site) {
        self.run_unknown_code(site);
        self.admit_unknown_code();
    }

    fn admit_unknown_code(&mut self) {
        self.share_globals();
        if !std::mem::replace(&mut self.starts.has_unknown_code, true) {
            let program = self.program;
            for id in program.function_ids() {
                let is_exported = program.function(id).linkage != Linkage::Private;
                if self.for_outside.contains(id.index()) || (self.is_library && is_exported) {
                    self.graph.escape(function_object(program, id));
                }
            }
        }
    }

    pub fn run_unknown_code(&mut self, site: Site) {
        self.effects.push((site, Effect::RunUnknownCode));
        self.share_globals();
    }

    fn share_globals(&mut self) {
        if !std::mem::replace(&mut self.has_shared_globals, true) {
            for (index, global) in self.program.globals.iter().enumerate() {
                if global.linkage != Linkage::Private {
                    self.graph.escape(global_object(GlobalId::new(index)));
                }
            }
        }
    }

    fn call_from_outside(&mut self, id: FunctionId) {
        let function = self.program.function(id);
        if is_unseen(self.program, self.models, id) {
            self.admit_unknown_code();
        }
        if !function.is_defined() {
            return;
        }
        self.frame(id);
        for parameter in &function.parameters {
            let node = self.value(id, parameter.value);
            self.graph.flow(Node::ESCAPED, node);
        }
        let results = function.blocks.iter().map(|block| match &block.terminator {
            Terminator::Return(results) => results.len(),
            _ => 0,
        });
        for index in 0..results.max().unwrap_or(0) {
            let node = self.returned(id, index);
            self.graph.flow(node, Node::ESCAPED);
        }
    }

    fn function_of(&self, object: ObjectId) -> Option<FunctionId> {
        let index = object.index().checked_sub(self.program.globals.len())?;
        (index < self.models.len()).then(|| FunctionId::new(index))
    }

    fn answer(&mut self, event: Event) {
        match event {
            Event::Escaped(object) => self
                .function_of(object)
                .into_iter()
                .for_each(|id| self.call_from_outside(id)),
            Event::Called(number, object) => {
                let (call, first) = (
                    self.indirect_calls[number as usize].0.clone(),
                    self.effects.len(),
                );
                let function = self.function_of(object);
                function.into_iter().for_each(|id| self.call(id, &call));
                let is_unknown = |entry: &(Site, Effect)| matches!(entry.1, Effect::RunUnknownCode);
                if function.is_none() || self.effects[first..].iter().any(is_unknown) {
                    self.answer(Event::CalledEscaped(number));
                }
            }
            Event::CalledEscaped(number) => {
                let (call, callee) = self.indirect_calls[number as usize].clone();
                // The solver takes the whole call as one to unknown code, which must so stand for every target.
                self.graph.flow(callee, Node::ESCAPED);
                self.call_unknown(&call);
            }
        }
    }

    /// The distance between two objects leads from one to the other, and that from null is an address.
    /// Says whether a pair could be either.
    fn escape_distant_differences(&mut self) -> bool {
        let mut has_changed = false;
        for [left, right] in self.differences.clone() {
            for (from, to) in [(left, right), (right, left)] {
                let other = self.graph.set(to);
                let is_apart = |object: &ObjectId| {
                    !self.graph.has_escaped(*object)
                        && other.places.iter().all(|own| own.object != *object)
                };
                let objects = self.graph.set(from).places.iter().map(|place| place.object);
                for object in objects.filter(is_apart).collect::<Vec<_>>() {
                    self.graph.escape(object);
                    has_changed = true;
                }
            }
        }
        has_changed
    }
}
