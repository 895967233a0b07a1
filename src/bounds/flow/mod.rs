//! Which types each pointer may point to, whatever the path and the caller: inclusion constraints over owners.
//!
//! A member, parameter or result that is declared `T *` holds nothing but pointers to a whole `T`. Whatever else
//! arrives there is stopped by a *conversion*, which becomes an obligation unless the prover discharges it. So the
//! sets stay small, and the blame stays at the origin.

mod blocks;
mod calls;
mod conclude;
mod library;
mod outside;
mod solver;
mod statements;
mod target;

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

pub use blocks::{BlockEffect, BlockKind, KnownRange};
pub use conclude::RegionId;
pub use target::{Position, Target};

use super::Subject;
use super::allocators::Allocators;
use super::dependencies::{Dependencies, Node};
use super::layout::{ClassId, Layout, OwnerId};
use super::library::Library;
use super::syntax::Syntax;
use crate::ir::{BlockId, FunctionId, Member, Operand, Site, StatementId, ValueId};

/// A statement, or the end of a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum At {
    Statement(StatementId),
    Terminator(BlockId),
}

/// A pointer that is used as one to a whole record, or with `OwnerId::BYTES` as one to no part of a record.
pub struct Conversion {
    pub function: FunctionId,
    pub at: At,
    /// `None` where a model makes the pointer.
    pub operand: Option<Operand>,
    pub record: OwnerId,
    pub input: Node,
    pub output: Node,
    pub role: Role,
    /// Whether the record may be of the right type, but outside its array.
    pub needs_room: bool,
    /// The bytes before and after the pointer that its output takes to be there.
    pub extent: (u64, u64),
    pub mismatches: Vec<Target>,
    pub has_match: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    Stored,
    /// Stored back where it came from, a few elements on. Such a cursor may stand outside its array.
    Advanced,
    /// An argument or a result.
    Passed,
    /// A member is taken of it.
    Used,
    /// As in `array[i].member`, where the access itself is to blame for its index.
    Subscripted,
}

#[derive(Clone, Default)]
pub struct CallFacts {
    pub callees: Vec<FunctionId>,
    /// Whether it may run code outside the program and the modelled library.
    pub runs_unknown_code: bool,
    /// Whether the library may run a callback that it has kept.
    pub may_call_kept: bool,
    /// Whether a model calls the program's functions among `callees`, and not the statement itself.
    pub calls_back: bool,
    /// Whether it may go to an allocator of the library's caller.
    pub has_foreign_allocator: bool,
}

#[derive(Clone, Copy)]
pub struct ClassFacts {
    pub contents: Node,
    /// What it takes for no other type's writes to reach it.
    pub integrity: Node,
    /// What it takes for no write through a caller's pointer to reach it.
    pub separation: Node,
    /// The record that it is declared to point to.
    pub declared: Option<OwnerId>,
    /// Whether it may be written in a way that no invariant survives.
    pub is_overwritten: bool,
    /// Whether a library's caller may set it.
    pub is_foreign: bool,
    /// Whether unknown code may write it.
    pub has_escaped: bool,
    pub is_shared: bool,
}

#[derive(Clone, Copy)]
struct Frame {
    values: Node,
    result: Node,
}

pub struct Flow<'a> {
    subject: Subject<'a>,
    pub layout: Layout<'a>,
    pub library: Library<'a>,
    pub syntax: &'a [Syntax<'a>],
    pub allocators: Allocators,
    pub dependencies: Dependencies,
    pub conversions: Vec<Conversion>,
    pub calls: FxHashMap<Site, CallFacts>,
    /// The functions that something other than a call statement may start.
    pub started_outside: FxHashSet<FunctionId>,
    pub block_effects: FxHashMap<Site, Vec<BlockEffect>>,
    pub regions: conclude::Regions,
    /// Whether the library's caller is assumed to leave an object alone, or to supply an allocator.
    pub trusts_caller: bool,

    /// By allocator: what it takes for its blocks to be large enough, and to be used for nothing else.
    pub allocator_nodes: FxHashMap<FunctionId, (Node, Node)>,
    /// The statements that write a member as something else.
    pub overwrites: FxHashMap<ClassId, Vec<Site>>,

    member_bases: FxHashMap<Site, Node>,
    nodes: Vec<solver::NodeState>,
    pending: VecDeque<Node>,
    edges: FxHashSet<(Node, Node)>,
    frames: Vec<Option<Frame>>,
    unvisited: Vec<FunctionId>,
    classes: Vec<ClassFacts>,
    constants: FxHashMap<Target, Node>,
    conversion_indices: FxHashMap<(Node, FunctionId, At, OwnerId), usize>,
    bound_calls: FxHashSet<(usize, OwnerId)>,
    call_sites: Vec<calls::Call>,
    blocks: Vec<blocks::BlockOperation>,
    outside: outside::Outside,
    /// The loads and stores, each with the node of its address.
    accesses: Vec<conclude::Access>,
    /// The records that a variable or an allocation holds, each with whether one is on the heap.
    created: FxHashMap<OwnerId, bool>,
    /// The objects that `OwnerId::LOST` stands for.
    lost: Node,
    /// The statements that write through such a pointer, and whether one calls through one.
    lost_writes: Vec<Site>,
    calls_lost: bool,
    /// The pointers that are subtracted from each other.
    differences: Vec<[Node; 2]>,
    /// The records that correct code reaches backwards from an array of theirs, and the stores that may.
    headers: FxHashSet<OwnerId>,
    backward_writes: Vec<Site>,
    /// The formats of `printf` that are not literal, each with the node of its arguments.
    formats: Vec<(Site, Node, Node)>,
}

impl<'a> Flow<'a> {
    pub fn new(subject: Subject<'a>, syntax: &'a [Syntax<'a>]) -> Self {
        let Subject {
            program, models, ..
        } = subject;
        let (mut layout, library) = (Layout::new(program), Library::new(program, models));
        let allocators = Allocators::new(program, models, &library, syntax, &mut layout);
        let mut dependencies = Dependencies::new();
        let mut flow = Self {
            outside: outside::Outside::new(&mut dependencies),
            lost: dependencies.node(),
            lost_writes: Vec::new(),
            calls_lost: false,
            differences: Vec::new(),
            headers: FxHashSet::default(),
            backward_writes: Vec::new(),
            frames: vec![None; program.functions.len()],
            subject,
            layout,
            library,
            syntax,
            allocators,
            dependencies,
            conversions: Vec::new(),
            calls: FxHashMap::default(),
            started_outside: FxHashSet::default(),
            block_effects: FxHashMap::default(),
            regions: conclude::Regions::default(),
            trusts_caller: false,
            allocator_nodes: FxHashMap::default(),
            overwrites: FxHashMap::default(),
            member_bases: FxHashMap::default(),
            nodes: Vec::new(),
            pending: VecDeque::new(),
            edges: FxHashSet::default(),
            unvisited: Vec::new(),
            classes: Vec::new(),
            constants: FxHashMap::default(),
            conversion_indices: FxHashMap::default(),
            bound_calls: FxHashSet::default(),
            call_sites: Vec::new(),
            blocks: Vec::new(),
            accesses: Vec::new(),
            created: FxHashMap::default(),
            formats: Vec::new(),
        };
        flow.add_globals();
        flow.add_entries();
        flow.propagate();
        flow.find_own_records();
        // These rules look at whole sets, so they run between the rounds.
        loop {
            flow.follow_blocks();
            flow.follow_formats();
            flow.follow_views();
            flow.follow_escapes();
            flow.follow_lost();
            if !flow.propagate() {
                break;
            }
        }
        flow.conclude();
        flow
    }

    pub fn is_reached(&self, function: FunctionId) -> bool {
        self.frames[function.index()].is_some()
    }

    pub fn value_node(&self, function: FunctionId, value: ValueId) -> Node {
        self.frames[function.index()].map_or(Node::NONE, |own| Node(own.values.0 + value.0))
    }

    pub fn targets(&self, node: Node) -> &[Target] {
        self.nodes.get(node.index()).map_or(&[], |own| &own.targets)
    }

    /// The bytes that follow wherever it points, if it is not null.
    pub fn room(&self, node: Node) -> u64 {
        let rooms = self.targets(node).iter().map(|own| own.room(&self.layout));
        rooms.min().unwrap_or(0)
    }

    /// The node of the pointer that a statement takes a member of, and its room.
    pub fn member_base(&self, site: Site) -> (Node, u64) {
        let node = self.member_bases.get(&site).copied().unwrap_or(Node::NONE);
        (node, self.room(node))
    }

    /// Whether a trailing array stands for the rest of its allocation.
    pub fn runs_on(&mut self, member: &Member) -> bool {
        let element = &self.subject.program.types[self.layout.element(member.c_type)];
        let record = self
            .layout
            .parent_type(member)
            .and_then(|own| self.layout.record(own));
        element.bytes.is_some_and(|own| member.bytes <= own)
            && record.is_some_and(|own| !self.regions.is_enclosed(own))
    }

    pub fn facts(&self, class: ClassId) -> &ClassFacts {
        &self.classes[class.index()]
    }

    fn class(&mut self, class: ClassId) -> &mut ClassFacts {
        while self.classes.len() <= class.index() {
            let id = ClassId(self.classes.len() as u32);
            let (contents, integrity) = (self.dependencies.node(), self.dependencies.node());
            self.dependencies.rest(contents, integrity);
            let declared = self.layout.pointee_record(self.layout.class(id).c_type);
            self.classes.push(ClassFacts {
                contents,
                integrity,
                separation: Node::NONE,
                declared,
                is_overwritten: false,
                is_foreign: false,
                has_escaped: false,
                is_shared: false,
            });
            if let Some(record) = declared {
                self.add(contents, Target::whole(record));
            } else if id == ClassId::BYTES || id == ClassId::LOST {
                self.add(contents, Target::LOST);
            }
        }
        &mut self.classes[class.index()]
    }
}
