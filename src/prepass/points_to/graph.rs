//! Inclusion constraints between sets of places, and their least solution.
//!
//! An object has *escaped* once its address may be anywhere: in unknown code, in an integer, or in a set
//! that grew too large. One flag on a set then stands for all escaped objects, which keeps sets small.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::place::{Displacement, FAR, ObjectId, Place, Region};
use crate::ir::Program;
use crate::limits;

/// A set of places: what a value, or a part of an object, may point to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Node(pub u32);

impl Node {
    /// Points nowhere.
    pub const NULL: Self = Self(0);
    /// Any escaped object. A number is this too, and whatever flows here escapes.
    pub const ESCAPED: Self = Self(1);
}

/// What follows for each place of a node.
#[derive(Clone, Copy, Debug)]
pub enum Use {
    Flow(Node),
    Move(Node, Displacement),
    Load {
        result: Node,
        bytes: i64,
    },
    Store {
        value: Node,
        bytes: i64,
    },
    /// The bytes there are copied to the start of an object.
    CopyTo {
        object: ObjectId,
        bytes: i64,
    },
    /// The bytes at the start of an object are copied there.
    CopyFrom {
        object: ObjectId,
        bytes: i64,
    },
    /// It is called, at the call of this number.
    Call(u32),
}

/// What the program must answer with more constraints.
#[derive(Clone, Copy, Debug)]
pub enum Event {
    Called(u32, ObjectId),
    CalledEscaped(u32),
    Escaped(ObjectId),
}

#[derive(Clone, Debug, Default)]
pub struct Set {
    pub places: Vec<Place>,
    pub includes_escaped: bool,
}

#[derive(Default)]
struct Vertex {
    set: Set,
    uses: Vec<Use>,
    /// How many places its uses have seen, and whether they have seen the flag.
    seen: (usize, bool),
    is_queued: bool,
}

#[derive(Clone, Copy)]
struct Copying {
    source: Place,
    target: Place,
    bytes: i64,
}

#[derive(Default)]
struct Object {
    has_escaped: bool,
    is_constant: bool,
    /// What is stored in each region, and what is loaded from each.
    cells: Vec<(Region, Node)>,
    readers: Vec<(Region, Node)>,
    copies: Vec<Copying>,
}

enum Task {
    Spread(Node),
    /// An object has a new cell, at this index.
    Announce(ObjectId, usize),
    Escape(ObjectId),
}

pub struct Graph<'a> {
    program: &'a Program,
    /// Whether every object has escaped from the start.
    is_coarse: bool,
    vertices: Vec<Vertex>,
    objects: Vec<Object>,
    flows: FxHashSet<(Node, Node)>,
    cells: FxHashMap<(ObjectId, Region), Node>,
    readers: FxHashMap<(ObjectId, Region), Node>,
    tasks: VecDeque<Task>,
    events: VecDeque<Event>,
}

impl<'a> Graph<'a> {
    pub fn new(program: &'a Program, is_coarse: bool) -> Self {
        let mut escaped = Vertex::default();
        (escaped.set.includes_escaped, escaped.seen.1) = (true, true);
        Self {
            program,
            is_coarse,
            vertices: vec![Vertex::default(), escaped],
            objects: Vec::new(),
            flows: FxHashSet::default(),
            cells: FxHashMap::default(),
            readers: FxHashMap::default(),
            tasks: VecDeque::new(),
            events: VecDeque::new(),
        }
    }

    /// The first of so many new nodes.
    pub fn nodes(&mut self, count: usize) -> Node {
        let first = self.vertices.len();
        self.vertices.resize_with(first + count, Vertex::default);
        Node(u32::try_from(first).expect("input limits keep tables below 2^32 entries"))
    }

    pub fn object(&mut self) -> ObjectId {
        self.objects.push(Object::default());
        let id = ObjectId(self.objects.len() as u32 - 1);
        if self.is_coarse {
            self.escape(id);
        }
        id
    }

    /// From now on nothing is stored in the object.
    pub fn freeze(&mut self, object: ObjectId) {
        self.objects[object.index()].is_constant = true;
    }

    /// A node that points to one place.
    pub fn pointer_to(&mut self, place: Place) -> Node {
        let node = self.nodes(1);
        self.add(node, place);
        node
    }

    pub fn set(&self, node: Node) -> &Set {
        &self.vertices[node.0 as usize].set
    }

    pub fn has_escaped(&self, object: ObjectId) -> bool {
        self.objects[object.index()].has_escaped
    }

    /// The set of each node, and whether each object has escaped.
    pub fn finish(self) -> (Vec<Set>, Vec<bool>) {
        (
            self.vertices.into_iter().map(|vertex| vertex.set).collect(),
            self.objects
                .iter()
                .map(|object| object.has_escaped)
                .collect(),
        )
    }

    pub fn flow(&mut self, from: Node, to: Node) {
        match from {
            Node::NULL => {}
            Node::ESCAPED => self.flag(to),
            _ if from != to && self.flows.insert((from, to)) => self.add_use(from, Use::Flow(to)),
            _ => {}
        }
    }

    pub fn add_use(&mut self, node: Node, usage: Use) {
        let vertex = &mut self.vertices[node.0 as usize];
        let (places, flag) = vertex.seen;
        vertex.uses.push(usage);
        if flag {
            self.apply_to_escaped(usage);
        }
        (0..places).for_each(|index| self.apply(usage, self.set(node).places[index]));
    }

    pub fn escape(&mut self, object: ObjectId) {
        if !std::mem::replace(&mut self.objects[object.index()].has_escaped, true) {
            self.tasks.push_back(Task::Escape(object));
        }
    }

    /// Solves until there is an event. With `None` the constraints hold.
    pub fn next_event(&mut self) -> Option<Event> {
        while self.events.is_empty() {
            match self.tasks.pop_front()? {
                Task::Spread(node) => self.spread(node),
                Task::Announce(object, index) => self.announce(object, index),
                Task::Escape(object) => self.open(object),
            }
        }
        self.events.pop_front()
    }

    fn queue(&mut self, node: Node) {
        if !std::mem::replace(&mut self.vertices[node.0 as usize].is_queued, true) {
            self.tasks.push_back(Task::Spread(node));
        }
    }

    fn flag(&mut self, node: Node) {
        if !std::mem::replace(
            &mut self.vertices[node.0 as usize].set.includes_escaped,
            true,
        ) {
            self.queue(node);
        }
    }

    fn add(&mut self, node: Node, mut place: Place) {
        let set = self.set(node);
        if set.includes_escaped && self.has_escaped(place.object) {
            return;
        }
        let siblings = || set.places.iter().filter(|own| own.object == place.object);
        if siblings().any(|own| own.covers(place)) {
            return;
        }
        if node == Node::ESCAPED || set.places.len() >= limits::PLACES {
            self.escape(place.object);
            return self.flag(node);
        }
        if siblings().count() >= limits::PLACES_IN_OBJECT {
            place = siblings().fold(place, |all, own| all.join(*own));
        }
        self.vertices[node.0 as usize].set.places.push(place);
        self.queue(node);
    }

    fn spread(&mut self, node: Node) {
        let vertex = &mut self.vertices[node.0 as usize];
        let now = (vertex.set.places.len(), vertex.set.includes_escaped);
        let before = std::mem::replace(&mut vertex.seen, now);
        vertex.is_queued = false;
        // A use that is added from here on catches up by itself.
        for index in 0..vertex.uses.len() {
            let usage = self.vertices[node.0 as usize].uses[index];
            if now.1 && !before.1 {
                self.apply_to_escaped(usage);
            }
            for index in before.0..now.0 {
                let place = self.set(node).places[index];
                if !(now.1 && self.has_escaped(place.object)) {
                    self.apply(usage, place);
                }
            }
        }
    }

    fn apply(&mut self, usage: Use, place: Place) {
        match usage {
            Use::Flow(to) => self.add(to, place),
            Use::Move(to, displacement) => self.add(to, place.moved(self.program, displacement)),
            Use::Load { result, bytes } => self.load(place.object, place.region(bytes), result),
            Use::Store { value, bytes } => self.store(place.object, place.region(bytes), value),
            Use::CopyTo { object, bytes } => self.copy(place, Place::start(object), bytes),
            Use::CopyFrom { object, bytes } => self.copy(Place::start(object), place, bytes),
            Use::Call(call) => self.events.push_back(Event::Called(call, place.object)),
        }
    }

    fn apply_to_escaped(&mut self, usage: Use) {
        match usage {
            Use::Flow(to) | Use::Move(to, _) | Use::Load { result: to, .. } => self.flag(to),
            Use::Store { value, .. } => self.flow(value, Node::ESCAPED),
            Use::CopyTo { object, bytes } => {
                self.store(object, Place::start(object).region(bytes), Node::ESCAPED)
            }
            Use::CopyFrom { object, .. } => self.load(object, Region::WHOLE, Node::ESCAPED),
            Use::Call(call) => self.events.push_back(Event::CalledEscaped(call)),
        }
    }

    fn load(&mut self, id: ObjectId, mut region: Region, result: Node) {
        let object = &self.objects[id.index()];
        if object.has_escaped && !object.is_constant {
            return self.flag(result);
        }
        if object.readers.len() >= limits::CELLS_OF_OBJECT
            && !self.readers.contains_key(&(id, region))
        {
            region = Region::WHOLE;
        }
        let reader = match self.readers.get(&(id, region)) {
            Some(reader) => *reader,
            None => self.new_reader(id, region),
        };
        self.flow(reader, result);
    }

    fn new_reader(&mut self, id: ObjectId, region: Region) -> Node {
        let reader = self.nodes(1);
        self.readers.insert((id, region), reader);
        self.objects[id.index()].readers.push((region, reader));
        for index in 0..self.objects[id.index()].cells.len() {
            let (stored, cell) = self.objects[id.index()].cells[index];
            if stored.overlaps(region) {
                self.flow(cell, reader);
            }
        }
        reader
    }

    pub fn store(&mut self, id: ObjectId, region: Region, value: Node) {
        let object = &self.objects[id.index()];
        match value {
            Node::NULL => {}
            _ if object.is_constant => {}
            _ if object.has_escaped => self.flow(value, Node::ESCAPED),
            _ => {
                let cell = self.cell(id, region);
                self.flow(value, cell);
            }
        }
    }

    fn cell(&mut self, id: ObjectId, mut region: Region) -> Node {
        let count = self.objects[id.index()].cells.len();
        if count >= limits::CELLS_OF_OBJECT && !self.cells.contains_key(&(id, region)) {
            region = Region::WHOLE;
        }
        if let Some(cell) = self.cells.get(&(id, region)) {
            return *cell;
        }
        let cell = self.nodes(1);
        self.cells.insert((id, region), cell);
        self.objects[id.index()].cells.push((region, cell));
        self.tasks.push_back(Task::Announce(id, count));
        cell
    }

    fn announce(&mut self, id: ObjectId, index: usize) {
        let (region, cell) = self.objects[id.index()].cells[index];
        for index in 0..self.objects[id.index()].readers.len() {
            let (read, reader) = self.objects[id.index()].readers[index];
            if read.overlaps(region) {
                self.flow(cell, reader);
            }
        }
        for index in 0..self.objects[id.index()].copies.len() {
            self.copy_cell(self.objects[id.index()].copies[index], region, cell);
        }
    }

    fn copy(&mut self, source: Place, target: Place, bytes: i64) {
        let copying = Copying {
            source,
            target,
            bytes,
        };
        let id = source.object.index();
        self.objects[id].copies.push(copying);
        for index in 0..self.objects[id].cells.len() {
            let (region, cell) = self.objects[id].cells[index];
            self.copy_cell(copying, region, cell);
        }
    }

    fn copy_cell(&mut self, copying: Copying, region: Region, cell: Node) {
        if region.overlaps(copying.source.region(copying.bytes)) {
            let landing = copying.source.copied(region, copying.target, copying.bytes);
            self.store(copying.target.object, landing, cell);
        }
    }

    /// Unknown code may read all of an escaped object, and store any escaped address in it.
    fn open(&mut self, id: ObjectId) {
        self.events.push_back(Event::Escaped(id));
        for index in 0..self.objects[id.index()].cells.len() {
            self.flow(self.objects[id.index()].cells[index].1, Node::ESCAPED);
        }
        if !self.objects[id.index()].is_constant {
            let cell = self.cell(id, Place::start(id).region(FAR));
            self.flag(cell);
        }
    }
}
