//! The values of a program as linear forms, made on demand.
//!
//! An integer is a form with the same bits. A pointer is three forms: its address, and the start and the end of what
//! it may access. A load is what was stored last, or else an atom of its address and the version of memory.

mod atoms;
mod cfg;
mod guards;
mod initial;
mod memory;
mod model;
mod rewrite;
mod values;

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

pub use atoms::{Atom, Atoms, FAR, Facet, Function, Load, Version, Width};
pub use cfg::{Cfg, Time};
pub use guards::{Condition, Guard, Guards};
pub use memory::{Write, Writer};
pub use model::ModelCall;
pub use rewrite::Rule;

use super::Subject;
use super::dependencies::Node;
use super::effects::Effects;
use super::flow::{Flow, RegionId};
use crate::domain::numbers::Linear;
use crate::ir::{BlockId, FunctionId, GlobalId, ValueId};

/// What is kept of a function once it has been looked at.
pub struct Body {
    pub cfg: Cfg,
    /// By time.
    pub writers: Vec<Writer>,
    histories: RefCell<FxHashMap<RegionId, Rc<memory::History>>>,
}

pub struct Terms<'a> {
    pub subject: Subject<'a>,
    pub flow: Flow<'a>,
    pub effects: Effects,
    pub atoms: Atoms,
    /// What the forms that were asked for rest on. A caller takes off what it no longer needs.
    pub used: Vec<Node>,
    /// What accepted contracts say at the start of a function.
    pub entry_guards: FxHashMap<FunctionId, Vec<Guard>>,
    bodies: Vec<Option<Rc<Body>>>,
    values: FxHashMap<(FunctionId, ValueId, u8), (Linear, Node)>,
    guards: FxHashMap<(FunctionId, BlockId), Guards>,
    table_ranges: FxHashMap<(GlobalId, u64, u64, Width), (i128, i128)>,
    depth: u32,
}

impl<'a> Terms<'a> {
    pub fn new(subject: Subject<'a>, flow: Flow<'a>) -> Self {
        Self {
            effects: Effects::new(subject, &flow),
            subject,
            flow,
            atoms: Atoms::default(),
            used: Vec::new(),
            entry_guards: FxHashMap::default(),
            bodies: vec![None; subject.program.functions.len()],
            values: FxHashMap::default(),
            guards: FxHashMap::default(),
            table_ranges: FxHashMap::default(),
            depth: 0,
        }
    }

    pub fn body(&mut self, id: FunctionId) -> Rc<Body> {
        if let Some(known) = &self.bodies[id.index()] {
            return known.clone();
        }
        let program = self.subject.program;
        let cfg = Cfg::new(program, self.subject.models, program.function(id));
        let body = Rc::new(Body {
            writers: self.writers_in(id, &cfg),
            cfg,
            histories: RefCell::default(),
        });
        self.bodies[id.index()].insert(body).clone()
    }

    /// Replaces all that was used since `mark` by one node, and takes that off too.
    pub fn take_used(&mut self, mark: usize) -> Node {
        let node = self.flow.dependencies.all_of(&self.used[mark..]);
        self.used.truncate(mark);
        node
    }

    pub fn word_bits(&self) -> u8 {
        self.subject.program.target.pointer_bytes * 8
    }

    /// An atom that nothing but its facet bounds.
    pub fn unknown(&mut self, atom: Atom, facet: Facet, time: Time) -> Linear {
        let range = match facet {
            Facet::Number(width) => width.range(),
            // So that the difference of two fits a word.
            Facet::Address => (0, (1 << (self.word_bits() - 1)) - 1),
            Facet::Start | Facet::End => (-atoms::UNBOUNDED, atoms::UNBOUNDED),
        };
        self.atoms
            .intern(atom, range, time, !matches!(facet, Facet::Number(_)))
    }
}
