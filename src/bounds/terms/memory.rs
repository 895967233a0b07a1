//! Memory in SSA form, for each region that a proof asks about.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::{Atom, Body, Cfg, Facet, Load, Terms, Time, Version};
use crate::bounds::dependencies::Node;
use crate::bounds::effects::Effect;
use crate::bounds::flow::{BlockEffect, BlockKind, KnownRange, RegionId};
use crate::bounds::layout::ClassId;
use crate::bounds::syntax::Definition;
use crate::domain::numbers::Linear;
use crate::ir::{BlockId, FunctionId, Operand, Operation, StatementId};
use crate::limits;

pub struct Writer {
    pub time: Time,
    pub statement: StatementId,
    /// Sorted. For a call, see its effect.
    pub classes: Rc<[ClassId]>,
    pub write: Write,
}

pub enum Write {
    Store {
        address: Operand,
        value: Operand,
        bytes: u64,
    },
    /// It clears, creates or copies a known part of one record.
    Range(BlockKind, KnownRange),
    /// It creates objects of zeros that start at this value.
    Creation(Operand),
    /// It treats only whole records as their type says. Some may be zeros.
    Whole {
        has_zeros: bool,
    },
    Call(Rc<Effect>),
    /// It does something that the prover does not follow.
    Other,
}

/// Where a region may change in a function.
pub struct History {
    /// Indices of its writers.
    writers: Vec<u32>,
    /// The blocks where several of its versions meet.
    joins: FxHashSet<BlockId>,
}

/// What a write means for one load.
enum Outcome {
    Gives(Linear),
    Misses,
    Unknown,
}

impl Writer {
    pub fn writes(&self, classes: &[ClassId]) -> bool {
        match &self.write {
            Write::Call(effect) => classes
                .iter()
                .any(|own| effect.written.contains(own.index())),
            _ => classes
                .iter()
                .any(|own| self.classes.binary_search(own).is_ok()),
        }
    }
}

impl Body {
    pub fn writer_at(&self, time: Time) -> Option<&Writer> {
        let index = self
            .writers
            .binary_search_by_key(&time, |own| own.time)
            .ok()?;
        Some(&self.writers[index])
    }

    /// The writers of a block, in order.
    pub fn writers_in(&self, block: BlockId) -> &[Writer] {
        let block = self.cfg.block(block);
        let from = |time: Time| self.writers.partition_point(|own| own.time < time);
        &self.writers[from(block.start)..from(block.end)]
    }

    fn history(&self, region: RegionId, classes: &[ClassId]) -> Rc<History> {
        let mut histories = self.histories.borrow_mut();
        let history = histories.entry(region).or_insert_with(|| {
            let indices = (0..).zip(&self.writers).filter(|own| own.1.writes(classes));
            let writers: Vec<u32> = indices.map(|own| own.0).collect();
            let blocks = writers
                .iter()
                .map(|own| self.cfg.block_at(self.writers[*own as usize].time));
            let (mut pending, mut joins) = (Vec::from_iter(blocks), FxHashSet::default());
            pending.dedup();
            while let Some(block) = pending.pop() {
                pending.extend(
                    self.cfg
                        .block(block)
                        .frontier
                        .iter()
                        .filter(|own| joins.insert(**own)),
                );
            }
            Rc::new(History { writers, joins })
        });
        history.clone()
    }

    /// The time of the last write or join before `time`.
    fn version_before(&self, history: &History, mut time: Time) -> Time {
        let mut block =
            Some(self.cfg.block_at(time)).filter(|_| time > 1 && !history.writers.is_empty());
        while let Some(id) = block {
            let own = self.cfg.block(id);
            time = time.min(own.end);
            let time_of = |index: &u32| self.writers[*index as usize].time;
            let earlier = &history.writers[..history
                .writers
                .partition_point(|index| time_of(index) < time)];
            match earlier.last().map(time_of) {
                Some(written) if written > own.start => return written,
                _ if history.joins.contains(&id) => return own.start,
                _ => block = own.dominator,
            }
        }
        0
    }
}

impl Terms<'_> {
    pub(super) fn writers_in(&mut self, id: FunctionId, cfg: &Cfg) -> Vec<Writer> {
        let function = self.subject.program.function(id);
        let mut writers = Vec::new();
        for statement in cfg
            .order
            .iter()
            .flat_map(|own| function.block(*own).statement_ids())
        {
            let (site, time) = ((id, statement), cfg.time(statement).unwrap_or(0));
            let mut add = |time, classes, write| {
                writers.push(Writer {
                    time,
                    statement,
                    classes,
                    write,
                });
            };
            let accessed = self.flow.regions.accessed.get(&site).into_iter().flatten();
            let mut stored = accessed
                .filter(|own| own.1)
                .map(|own| self.flow.regions.get(own.0).classes.clone());
            let operation = &function.statement(statement).operation;
            if let Operation::Store {
                address,
                value,
                bytes,
                ..
            } = *operation
            {
                stored.for_each(|classes| {
                    add(
                        time,
                        classes,
                        Write::Store {
                            address,
                            value,
                            bytes,
                        },
                    )
                });
                continue;
            }
            let call = self
                .flow
                .calls
                .get(&site)
                .map(|own| self.effects.of_call(own));
            let call = call.filter(|own| !own.accessed.is_clear());
            let has_call = self
                .flow
                .calls
                .get(&site)
                .is_some_and(|own| own.calls_back || own.runs_unknown_code);
            call.into_iter()
                .for_each(|own| add(time, [].into(), Write::Call(own)));
            let effects = self
                .flow
                .block_effects
                .get(&site)
                .map_or(&[][..], Vec::as_slice);
            let mut classes: Vec<ClassId> =
                effects.iter().flat_map(|own| own.written.clone()).collect();
            let written = classes.len();
            stored.by_ref().for_each(|own| classes.extend(own.iter()));
            let write = match classes.len() > written {
                true => Write::Other,
                false => block_write(effects, operation, has_call),
            };
            if !classes.is_empty() {
                let region = self.flow.region(classes);
                add(
                    time + 1,
                    self.flow.regions.get(region).classes.clone(),
                    write,
                );
            }
        }
        writers
    }

    /// What a load just before `time` gives.
    pub fn load_before(
        &mut self,
        function: FunctionId,
        mut time: Time,
        region: RegionId,
        address: &Linear,
        facet: Facet,
    ) -> Option<Linear> {
        let table = match facet {
            Facet::Number(width) => self.table_range(address, width),
            _ => None,
        };
        let own = self.flow.regions.get(region);
        let classes = own.classes.clone();
        if table.is_none() {
            self.used.push(own.integrity);
            if classes.iter().any(|own| self.effects.is_volatile(*own)) {
                return None;
            }
        }
        let body = self.body(function);
        let history = body.history(region, &classes);
        let (start, mut given) = (time, None);
        for skipped in 0.. {
            time = if table.is_some() {
                0
            } else {
                body.version_before(&history, time)
            };
            let Some(writer) = body
                .writer_at(time)
                .filter(|_| skipped < limits::SKIPPED_WRITES)
            else {
                break;
            };
            match self.outcome(function, writer, region, address, facet) {
                Outcome::Gives(value) => {
                    given = Some(value);
                    break;
                }
                Outcome::Misses => {}
                Outcome::Unknown => break,
            }
        }
        if table.is_none()
            && classes
                .iter()
                .any(|own| self.flow.facts(*own).separation != Node::NONE)
        {
            let bytes = self.flow.region(vec![ClassId::BYTES]);
            if body.version_before(&body.history(bytes, &[ClassId::BYTES]), start) > time {
                self.used
                    .extend(classes.iter().map(|own| self.flow.facts(*own).separation));
            }
        }
        if given.is_some() {
            return given;
        }
        let load = Atom::Load(Load {
            region,
            address: address.clone(),
            facet,
            version: Version { function, time },
        });
        Some(match table {
            Some((low, high)) if low == high => low.into(),
            Some(range) => self.atoms.intern(load, range, 0, false),
            None => self.unknown(load, facet, time),
        })
    }

    /// The one member or variable that a region is, if each write of it replaces all of it.
    pub fn scalar_class(&self, region: RegionId, facet: Facet) -> Option<ClassId> {
        let &[class] = &*self.flow.regions.get(region).classes else {
            return None;
        };
        let own = self.flow.layout.class(class);
        let is_same = match (self.class_facet(class)?, facet) {
            (Facet::Address, Facet::Start | Facet::End) => true,
            (own, facet) => own == facet,
        };
        (own.is_scalar && is_same).then_some(class)
    }

    fn outcome(
        &mut self,
        function: FunctionId,
        writer: &Writer,
        region: RegionId,
        address: &Linear,
        facet: Facet,
    ) -> Outcome {
        let loaded = i128::from(match facet {
            Facet::Number(width) => width.bits / 8,
            _ => self.word_bits() / 8,
        });
        let (target, bytes) = match writer.write {
            Write::Store { address, bytes, .. } => (address, bytes.into()),
            Write::Range(_, range) => (range.target, range.bytes.into()),
            Write::Creation(target) => (target, i128::from(u64::MAX)),
            Write::Whole { .. } | Write::Call(_) | Write::Other => return Outcome::Unknown,
        };
        let Some(target) = self.term(function, &target, Facet::Address) else {
            return Outcome::Unknown;
        };
        let Some(offset) = (address - &target).as_constant() else {
            return match self.are_apart(address, &target) {
                true => Outcome::Misses,
                false => Outcome::Unknown,
            };
        };
        if offset >= bytes || offset + loaded <= 0 {
            return Outcome::Misses;
        }
        let is_member = |class: &ClassId| {
            self.flow
                .layout
                .record_type(self.flow.layout.class(*class).owner)
                .is_some()
        };
        let is_followed = self.flow.regions.get(region).classes.iter().all(is_member);
        let given = match writer.write {
            _ if offset < 0 || offset + loaded > bytes => None,
            Write::Store { value, .. } => (bytes == loaded)
                .then(|| self.term(function, &value, facet))
                .flatten(),
            Write::Range(BlockKind::Copy, range) => {
                let source = range
                    .source
                    .and_then(|own| self.term(function, &own, Facet::Address));
                source.and_then(|own| {
                    self.load_before(function, writer.time, region, &own.plus(offset), facet)
                })
            }
            Write::Range(BlockKind::Clear, _) => Some(facet.of_null()),
            _ => is_followed.then(|| facet.of_null()),
        };
        given.map_or(Outcome::Unknown, Outcome::Gives)
    }

    /// Whether two addresses are in different objects: no pointer from before an allocation leads into it.
    pub fn are_apart(&self, one: &Linear, other: &Linear) -> bool {
        let (Some(one), Some(other)) = (self.atoms.root(one), self.atoms.root(other)) else {
            return false;
        };
        let is_new = |atom: &Atom| match *atom {
            Atom::Value(function, value, _) => {
                match self.flow.syntax[function.index()].definition(value) {
                    Definition::Statement(_, Operation::Allocate { .. }) => true,
                    Definition::Statement(id, _) => self
                        .flow
                        .allocation((function, id))
                        .is_some_and(|own| own.0.resizes.is_none()),
                    _ => false,
                }
            }
            _ => false,
        };
        match (&one.atom, &other.atom) {
            (Atom::Global(one), Atom::Global(other)) => one != other,
            _ => {
                (is_new(&one.atom) && other.time < one.time)
                    || (is_new(&other.atom) && one.time < other.time)
            }
        }
    }
}

fn block_write(effects: &[BlockEffect], operation: &Operation, has_call: bool) -> Write {
    match effects {
        [only] if only.range.is_some() && (!has_call || only.kind.is_creation()) => only
            .range
            .map_or(Write::Other, |own| Write::Range(only.kind, own)),
        [only] if only.kind.is_creation() => {
            Write::Creation(Operand::Value(operation.results()[0]))
        }
        _ if effects
            .iter()
            .all(|own| own.range.is_none() || own.kind.is_creation()) =>
        {
            Write::Whole {
                has_zeros: effects.iter().any(|own| own.kind != BlockKind::Copy),
            }
        }
        _ => Write::Other,
    }
}
