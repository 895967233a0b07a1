//! Invariants between the members of a struct, or between global variables.
//!
//! One holds of every object at each call that may look at its members, at each return and at each head of a loop.
//! In between it may be broken, in a *stretch* that runs from one store to the last that follows it.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::hypotheses::Kind;
use super::{Context, Prover};
use crate::bounds::flow::BlockKind;
use crate::bounds::layout::{ClassId, Content, OwnerId, OwnerKind};
use crate::bounds::terms::{Atom, Body, Facet, Load, Rule, Time, Version, Write, Writer};
use crate::bounds::wording::{Demand, Need};
use crate::domain::numbers::Linear;
use crate::ir::{BlockId, FunctionId, GlobalId, Site};
use crate::limits;

pub type StretchKey = (FunctionId, Vec<ClassId>);

/// The stretches of one function, for one set of members.
#[derive(Default)]
pub struct Stretches {
    /// The blocks that start inside one.
    entered: FxHashSet<BlockId>,
    ends: Vec<End>,
    /// A write that is not understood.
    obstacle: Option<Site>,
    /// A write that makes objects of zeros.
    zeros: Option<Site>,
}

/// Where the invariant must hold again of an object.
#[derive(PartialEq)]
struct End {
    /// The last write of the object.
    site: Site,
    object: Linear,
    block: BlockId,
    time: Time,
    to: Option<BlockId>,
}

#[derive(Clone, Copy, PartialEq)]
enum Event {
    Store,
    /// The invariant must hold before it.
    Barrier,
}

fn event(writer: &Writer, members: &[ClassId]) -> Option<Event> {
    match &writer.write {
        Write::Call(effect) => members
            .iter()
            .any(|own| effect.accessed.contains(own.index()))
            .then_some(Event::Barrier),
        _ if !writer.writes(members) => None,
        Write::Store { .. } | Write::Range(..) => Some(Event::Store),
        _ => Some(Event::Barrier),
    }
}

impl Prover<'_> {
    /// Whether the goal is about one object, at a time when its invariants hold, and is one of them.
    pub(super) fn by_invariant(&mut self, goal: &Linear, function: FunctionId) -> bool {
        let mut loads = Vec::new();
        let Some(form) = self.as_invariant(goal, &mut loads) else {
            return false;
        };
        let Some((class, first)) = loads.first().cloned() else {
            return false;
        };
        let record = self.record_of(class);
        let object = |prover: &Self, class: ClassId, load: &Load| {
            let offset = prover.terms.flow.layout.class(class).offset;
            (
                prover.record_of(class),
                record.map(|_| load.address.plus(-i128::from(offset))),
            )
        };
        if loads
            .iter()
            .any(|own| object(self, own.0, &own.1) != object(self, class, &first))
        {
            return false;
        }
        let (members, base) = (
            self.members(&form),
            object(self, class, &first).1.unwrap_or_default(),
        );
        let time = loads
            .iter()
            .map(|own| own.1.version.time)
            .max()
            .unwrap_or(0);
        let mark = self.terms.used.len();
        let holds = self
            .terms
            .rewrite(&form, &Rule::Object(function, time + 1, &base))
            .as_ref()
            == Some(goal)
            && self.is_settled(function, time, &members)
            && self.assume(Kind::Invariant(record), &form);
        if !holds {
            self.terms.used.truncate(mark);
        }
        holds
    }

    fn record_of(&self, class: ClassId) -> Option<OwnerId> {
        let layout = &self.terms.flow.layout;
        Some(layout.class(class).owner).filter(|own| layout.record_type(*own).is_some())
    }

    /// A member of the object that an invariant is about, or a global variable.
    pub(super) fn member_atom(&mut self, class: ClassId, facet: Facet) -> Option<Linear> {
        let own = self.terms.flow.layout.class(class);
        let offset = own.offset;
        let base = match self.terms.flow.layout.owner(own.owner).kind {
            OwnerKind::Record(_) => Atom::This,
            OwnerKind::Global(id) => Atom::Global(id),
            _ => return None,
        };
        let load = Load {
            region: self.terms.flow.region(vec![class]),
            address: self.terms.unknown(base, Facet::Address, 0).plus(offset),
            facet,
            version: Version::ANY,
        };
        Some(self.terms.unknown(Atom::Load(load), facet, 0))
    }

    fn as_invariant(&mut self, form: &Linear, loads: &mut Vec<(ClassId, Load)>) -> Option<Linear> {
        let mut result = Linear::from(form.constant);
        for (symbol, factor) in form.terms() {
            let formal = match self.terms.atoms.get(*symbol).atom.clone() {
                Atom::Global(_) => (*symbol).into(),
                Atom::Load(load) => {
                    let class = self.terms.scalar_class(load.region, load.facet)?;
                    loads.push((class, load.clone()));
                    self.member_atom(class, load.facet)?
                }
                Atom::Wrap(raw, width) => {
                    let raw = self.as_invariant(&raw, loads)?;
                    self.terms.atoms.wrap(&raw, width)
                }
                Atom::Apply(function, left, right) => {
                    let (left, right) = (
                        self.as_invariant(&left, loads)?,
                        self.as_invariant(&right, loads)?,
                    );
                    self.terms.atoms.apply(function, left, right)?
                }
                _ => return None,
            };
            result = result.combined(1, &formal, (*factor).into())?;
        }
        Some(result)
    }

    pub(super) fn members(&self, form: &Linear) -> Vec<ClassId> {
        let mut members = Vec::new();
        for symbol in form.symbols() {
            match &self.terms.atoms.get(symbol).atom {
                Atom::Load(load) => {
                    members.extend(self.terms.scalar_class(load.region, load.facet))
                }
                atom => members.extend(atom.parts().flat_map(|own| self.members(own))),
            }
        }
        members.sort_unstable();
        members.dedup();
        members
    }

    /// Whether the invariants of these members hold just after a time.
    fn is_settled(&mut self, function: FunctionId, time: Time, members: &[ClassId]) -> bool {
        let body = self.terms.body(function);
        if time == 0 {
            let accessed = &self.terms.effects.of_function(function).accessed;
            return members.iter().any(|own| accessed.contains(own.index()));
        }
        let block = body.cfg.block_at(time);
        match body.writer_at(time) {
            Some(writer) => event(writer, members) == Some(Event::Barrier),
            None => {
                body.cfg.block(block).is_loop_head
                    || !self.stretches(function, members).entered.contains(&block)
            }
        }
    }

    pub(super) fn is_invariant(&mut self, form: &Linear, record: Option<OwnerId>) -> bool {
        let (members, flow) = (self.members(form), &self.terms.flow);
        // No program has a member that is never positive.
        if form.constant <= 0 && form.terms().iter().all(|own| own.1 < 0) {
            return false;
        }
        if members
            .iter()
            .any(|own| flow.facts(*own).is_overwritten || flow.facts(*own).has_escaped)
        {
            return false;
        }
        if members.iter().any(|own| flow.facts(*own).is_foreign) {
            // A fixed size is no convention: a caller may rightly give less, and say so in another member.
            let need = self.need(form).filter(|own| {
                !matches!(
                    own,
                    Need::Bytes {
                        count: None,
                        bytes: 1..,
                        ..
                    }
                )
            });
            let (Some(need), Some(record)) = (need, record) else {
                return false;
            };
            let obligation = self
                .terms
                .flow
                .caller_obligation(record, Demand::Caller(Some(record), need));
            self.terms.used.push(obligation);
        }
        self.terms.used.extend(
            members
                .iter()
                .map(|own| self.terms.flow.facts(*own).separation),
        );
        self.holds_initially(form, record) && self.is_kept(form, &mut |_, _| false)
    }

    /// Checks each write of the members. `excuse` hears of those that may break the invariant.
    pub(super) fn is_kept(
        &mut self,
        form: &Linear,
        excuse: &mut dyn FnMut(&mut Self, Site) -> bool,
    ) -> bool {
        let members = self.members(form);
        let mut functions: Vec<FunctionId> = members
            .iter()
            .flat_map(|own| &self.terms.effects.writers[own.index()])
            .copied()
            .collect();
        functions.sort_unstable();
        functions.dedup();
        let zeros = self.terms.rewrite(form, &Rule::Zero);
        let holds_of_zeros = zeros.is_some_and(|own| self.terms.atoms.range(&own).0 >= 0);
        self.in_each(functions, |prover, function| {
            let stretches = prover.stretches(function, &members);
            let mut obstacles = stretches
                .obstacle
                .into_iter()
                .chain(stretches.zeros.filter(|_| !holds_of_zeros));
            obstacles.all(|own| excuse(prover, own))
                && (stretches.ends.iter())
                    .all(|end| prover.holds_at_end(form, function, end) || excuse(prover, end.site))
        })
    }

    fn holds_at_end(&mut self, form: &Linear, function: FunctionId, end: &End) -> bool {
        let guards = match end.to {
            Some(to) => self.terms.guards_on(function, end.block, to),
            None => self.terms.guards_in(function, end.block),
        };
        // A failed allocation makes no object.
        if guards.says_null(&end.object) {
            return true;
        }
        if let Some(statement) = self.terms.flow.regions.accessed.get(&end.site) {
            let integrity = statement
                .iter()
                .map(|own| self.terms.flow.regions.get(own.0).integrity);
            self.terms.used.extend(integrity.collect::<Vec<_>>());
        }
        let goal = self
            .terms
            .rewrite(form, &Rule::Object(function, end.time, &end.object));
        goal.is_some_and(|own| self.prove(&own, &Context { function, guards }))
    }

    pub(super) fn holds_initially(&mut self, form: &Linear, record: Option<OwnerId>) -> bool {
        let holds = |prover: &mut Self, rule: Rule| {
            let start = prover.terms.rewrite(form, &rule);
            start.is_some_and(|own| prover.terms.atoms.range(&own).0 >= 0)
        };
        let Some(record) = record else {
            return holds(self, Rule::Initial(None));
        };
        let program = self.terms.subject.program;
        (0..)
            .map(GlobalId)
            .zip(&program.globals)
            .all(|(id, global)| {
                let layout = &mut self.terms.flow.layout;
                let owner = layout.record(layout.element(global.c_type));
                let Some(owner) = owner.filter(|own| !layout.instances(*own, record).is_empty())
                else {
                    return true;
                };
                match global.initialiser.as_deref() {
                    None => true,
                    Some([]) => holds(self, Rule::Zero),
                    Some(_) => {
                        let mut offsets = Vec::new();
                        self.add_offsets(owner, record, (0, global.size.unwrap_or(0)), &mut offsets)
                            && offsets
                                .into_iter()
                                .all(|own| holds(self, Rule::Initial(Some((id, own)))))
                    }
                }
            })
    }

    /// Finds each `record` in an array of `owner` that starts at an offset. False if there are too many.
    fn add_offsets(
        &self,
        owner: OwnerId,
        record: OwnerId,
        (start, bytes): (u64, u64),
        found: &mut Vec<u64>,
    ) -> bool {
        let own = self.terms.flow.layout.owner(owner);
        (start..start + bytes)
            .step_by(own.bytes as usize)
            .all(|element| {
                found.extend(Some(element).filter(|_| owner == record));
                found.len() <= limits::INITIALISED_RECORDS
                    && own.parts.iter().all(|part| match part.content {
                        Content::Record(inner) => self.add_offsets(
                            inner,
                            record,
                            (element + part.offset, part.bytes),
                            found,
                        ),
                        Content::Class(_) => true,
                    })
            })
    }

    fn stretches(&mut self, function: FunctionId, members: &[ClassId]) -> Rc<Stretches> {
        let key = (function, members.to_vec());
        if let Some(known) = self.stretches.get(&key) {
            return known.clone();
        }
        let (body, mark) = (self.terms.body(function), self.terms.used.len());
        let (mut stretches, continued) = (Stretches::default(), continued_blocks(&body, members));
        for writer in body
            .writers
            .iter()
            .filter(|own| !matches!(own.write, Write::Call(_)) && own.writes(members))
        {
            let site = (function, writer.statement);
            match (
                self.objects_written(function, writer, members),
                &writer.write,
            ) {
                (Some(objects), _) => {
                    for object in objects {
                        let time = self.terms.atoms.time(&object);
                        follow(
                            &body,
                            members,
                            &continued,
                            (site, writer.time),
                            (object, time),
                            &mut stretches,
                        );
                    }
                }
                (None, Write::Whole { has_zeros: false }) => {}
                (None, Write::Whole { .. } | Write::Creation(_)) => stretches.zeros = Some(site),
                (None, _) => stretches.obstacle = Some(site),
            }
            if let Write::Range(kind, range) = &writer.write
                && let Some(record) = self.record_of(members[0])
                && self
                    .terms
                    .flow
                    .layout
                    .instances(range.record, record)
                    .contains(&None)
                && *kind != BlockKind::Copy
            {
                stretches.zeros = Some(site);
            }
        }
        self.terms.used.truncate(mark);
        self.stretches
            .entry(key)
            .or_insert(Rc::new(stretches))
            .clone()
    }

    /// The addresses of the objects whose members a store or a range covers.
    fn objects_written(
        &mut self,
        function: FunctionId,
        writer: &Writer,
        members: &[ClassId],
    ) -> Option<Vec<Linear>> {
        let (layout, record) = (&self.terms.flow.layout, self.record_of(members[0]));
        let (address, offsets): (_, Vec<i128>) = match (&writer.write, record) {
            (Write::Store { .. }, None) => return Some(vec![Linear::default()]),
            (Write::Store { address, .. }, Some(_)) => {
                let written = members.iter().filter(|own| writer.writes(&[**own]));
                (
                    address,
                    written
                        .map(|own| -i128::from(layout.class(*own).offset))
                        .collect(),
                )
            }
            (Write::Range(_, range), Some(record)) => {
                let instances = layout.instances(range.record, record).into_iter().flatten();
                (
                    &range.target,
                    instances
                        .map(|own| i128::from(own) - i128::from(range.offset))
                        .collect(),
                )
            }
            _ => return None,
        };
        let address = self.terms.term(function, address, Facet::Address)?;
        Some(offsets.into_iter().map(|own| address.plus(own)).collect())
    }
}

/// The blocks from whose start another store may come before any barrier.
fn continued_blocks(body: &Body, members: &[ClassId]) -> FxHashSet<BlockId> {
    let mut continued = FxHashSet::default();
    for block in body
        .cfg
        .order
        .iter()
        .rev()
        .filter(|own| !body.cfg.block(**own).is_loop_head)
    {
        let continues = match body
            .writers_in(*block)
            .iter()
            .find_map(|own| event(own, members))
        {
            Some(first) => first == Event::Store,
            None => body
                .cfg
                .block(*block)
                .successors
                .iter()
                .any(|own| continued.contains(own)),
        };
        continued.extend(Some(*block).filter(|_| continues));
    }
    continued
}

/// Walks from a write to the ends of its stretch.
fn follow(
    body: &Body,
    members: &[ClassId],
    continued: &FxHashSet<BlockId>,
    (site, written): (Site, Time),
    (object, defined): (Linear, Time),
    stretches: &mut Stretches,
) {
    let home = body.cfg.block_at(defined);
    let (mut pending, mut seen) = (
        vec![(body.cfg.block_at(written), written)],
        FxHashSet::default(),
    );
    while let Some((block, after)) = pending.pop() {
        let own = body.cfg.block(block);
        let mut end = |time, to| {
            let is_same = |own: &&mut End| (&own.object, own.time, own.to) == (&object, time, to);
            match stretches.ends.iter_mut().find(is_same) {
                Some(known) => known.site = site,
                None => stretches.ends.push(End {
                    site,
                    object: object.clone(),
                    block,
                    time,
                    to,
                }),
            }
        };
        let mut later = body.writers_in(block).iter().filter(|own| own.time > after);
        if let Some(barrier) = later.find(|own| event(own, members) == Some(Event::Barrier)) {
            end(barrier.time, None);
            continue;
        }
        let goes_on = |to: &BlockId| continued.contains(to) && body.cfg.dominates(home, *to);
        if !own.successors.iter().any(goes_on) && own.successors.len() != 2 {
            end(own.end, None);
            continue;
        }
        for to in &own.successors {
            match goes_on(to) {
                true if seen.insert(*to) => {
                    stretches.entered.insert(*to);
                    pending.push((*to, 0));
                }
                true => {}
                false => end(own.end, Some(*to)),
            }
        }
    }
}
