//! Finds the members of new objects that may be read before they are set.
//!
//! The rest of the analysis takes a new object for zeroed. That is right unless such a read happens, so each class
//! that may have one rests on an obligation at the allocation.

use rustc_hash::FxHashMap;

use super::dependencies::Obligation;
use super::flow::{BlockEffect, BlockKind};
use super::layout::{ClassId, Content, Layout, OwnerId};
use super::proof::Prover;
use super::terms::{Atom, Facet, Terms};
use super::wording::Demand;
use crate::domain::numbers::Linear;
use crate::ir::{BlockId, Operand, Operation, Site, StatementId, Terminator};
use crate::limits;

/// A class that is not set yet, with the bytes of the object that a write has to cover.
#[derive(Clone, Copy, PartialEq)]
struct Unset {
    class: ClassId,
    start: i128,
    end: i128,
}

pub fn discharge(prover: &mut Prover) {
    let terms = &mut prover.terms;
    let is_unset =
        |own: &(&Site, &Vec<BlockEffect>)| own.1.iter().any(|own| own.kind == BlockKind::Unset);
    let mut sites: Vec<Site> = terms
        .flow
        .block_effects
        .iter()
        .filter(is_unset)
        .map(|own| *own.0)
        .collect();
    sites.sort_unstable();
    for site in sites {
        let function = terms.subject.program.function(site.0);
        let statement = function.statement(site.1);
        let result = function.value(statement.operation.results()[0]);
        let exposed = exposed_classes(terms, site);
        terms.used.clear();
        let obligation = terms.flow.dependencies.obligation(Obligation {
            function: site.0,
            location: match statement.operation {
                Operation::Allocate { .. } => {
                    result.declared.or(statement.location).or(function.location)
                }
                _ => statement.location,
            },
            demand: Demand::Set {
                name: result.name.clone(),
                is_variable: matches!(statement.operation, Operation::Allocate { .. }),
            },
        });
        for class in exposed {
            let (facts, owner) = (
                *terms.flow.facts(class),
                terms.flow.layout.class(class).owner,
            );
            // Only a member's number is taken for zero.
            let is_member = terms.flow.layout.record_type(owner).is_some();
            terms.flow.dependencies.rest(
                if is_member {
                    facts.integrity
                } else {
                    facts.contents
                },
                obligation,
            );
        }
    }
}

fn leaves(layout: &Layout, owner: OwnerId, offset: u64, found: &mut Vec<Unset>) {
    for part in layout.owner(owner).parts.iter() {
        let start = i128::from(offset + part.offset);
        let bytes = [part.bytes, layout.owner(owner).bytes]
            [usize::from(layout.record_type(owner).is_none())];
        let end = if bytes == 0 {
            i128::MAX
        } else {
            start + i128::from(bytes)
        };
        match part.content {
            Content::Class(ClassId::BYTES) => {}
            Content::Class(class) => found.push(Unset { class, start, end }),
            Content::Record(inner) if part.is_array => {
                let classes = layout
                    .all_classes(inner)
                    .into_iter()
                    .filter(|own| *own != ClassId::BYTES);
                found.extend(classes.map(|class| Unset { class, start, end }));
            }
            Content::Record(inner) => leaves(layout, inner, offset + part.offset, found),
        }
    }
}

fn exposed_classes(terms: &mut Terms, (id, created): Site) -> Vec<ClassId> {
    let function = terms.subject.program.function(id);
    let operation = &function.statement(created).operation;
    let result = operation.results()[0];
    let Some(target) = terms
        .flow
        .targets(terms.flow.value_node(id, result))
        .first()
        .copied()
    else {
        return Vec::new();
    };
    let mut all = Vec::new();
    leaves(&terms.flow.layout, target.owner, 0, &mut all);
    let is_record = terms.flow.layout.record_type(target.owner).is_some();
    let is_single = terms.flow.block_effects[&(id, created)]
        .iter()
        .all(|own| own.range.is_some());
    all.retain(|own| is_record || terms.flow.may_hold_pointer(own.class));
    if all.is_empty() {
        return Vec::new();
    }
    let body = terms.body(id);
    let (Some(time), Some(object)) = (
        body.cfg.time(created),
        terms.term(id, &Operand::Value(result), Facet::Address),
    ) else {
        return Vec::new();
    };
    let end = terms.term(id, &Operand::Value(result), Facet::End);
    if is_record && !is_single {
        all.iter_mut()
            .for_each(|own| (own.start, own.end) = (0, i128::MAX));
    }
    let mut walk = Walk {
        terms,
        site: (id, created),
        object,
        end,
        exposed: Vec::new(),
    };
    let first = body.cfg.block_at(time);
    let mut pending = vec![(first, Some(created), all.clone())];
    let mut entered = FxHashMap::<BlockId, Vec<Unset>>::default();
    for _ in 0..limits::UNSET_BLOCKS {
        let Some((block, after, mut unset)) = pending.pop() else {
            return walk.exposed;
        };
        let statements = function
            .block(block)
            .statement_ids()
            .filter(|own| after.is_none_or(|after| *own > after));
        statements.for_each(|own| walk.step(own, &mut unset));
        let returns = matches!(function.block(block).terminator, Terminator::Return(_));
        if returns && !matches!(operation, Operation::Allocate { .. }) {
            walk.expose(&mut unset, |_| true);
        }
        for to in body
            .cfg
            .block(block)
            .successors
            .iter()
            .filter(|_| !unset.is_empty())
        {
            let known = entered.entry(*to).or_default();
            let new: Vec<Unset> = unset
                .iter()
                .filter(|own| !known.contains(own))
                .copied()
                .collect();
            if !new.is_empty() && !walk.has_failed(block, *to) {
                known.extend(&new);
                pending.push((*to, None, new));
            }
        }
    }
    all.iter().map(|own| own.class).collect()
}

struct Walk<'w, 'a> {
    terms: &'w mut Terms<'a>,
    site: Site,
    object: Linear,
    end: Option<Linear>,
    exposed: Vec<ClassId>,
}

impl Walk<'_, '_> {
    fn step(&mut self, statement: StatementId, unset: &mut Vec<Unset>) {
        let (id, site) = (self.site.0, (self.site.0, statement));
        if unset.is_empty() {
            return;
        }
        // From here on the name is that of the next object.
        if site == self.site {
            return self.expose(unset, |_| true);
        }
        let operation = &self
            .terms
            .subject
            .program
            .function(id)
            .statement(statement)
            .operation;
        match operation {
            Operation::Store { address, bytes, .. } => {
                return self.set(address, Some(i128::from(*bytes).into()), unset);
            }
            Operation::Release {
                address,
                is_certain: true,
            }
            | Operation::StartArguments { list: address }
                if self.offset(address) == Some(0) =>
            {
                return unset.clear();
            }
            _ => {}
        }
        for (region, _) in self
            .terms
            .flow
            .regions
            .accessed
            .get(&site)
            .cloned()
            .into_iter()
            .flatten()
            .filter(|own| !own.1)
        {
            let classes = self.terms.flow.regions.get(region).classes.clone();
            if !unset.iter().any(|own| classes.contains(&own.class)) {
                continue;
            }
            let range = match operation {
                Operation::Load { address, .. } if self.is_elsewhere(address) => continue,
                Operation::Load { address, bytes, .. } => self
                    .offset(address)
                    .map(|own| (own, own + i128::from(*bytes))),
                _ => None,
            };
            self.expose(unset, |own| {
                classes.contains(&own.class)
                    && range.is_none_or(|(start, end)| start < own.end && own.start < end)
            });
        }
        if let Some(facts) = self.terms.flow.calls.get(&site) {
            let effect = self.terms.effects.of_call(facts);
            self.expose(unset, |own| effect.read.contains(own.class.index()));
        }
        let effects = self
            .terms
            .flow
            .block_effects
            .get(&site)
            .cloned()
            .unwrap_or_default();
        for effect in &effects {
            let source = effect.range.and_then(|own| own.source);
            if !source.is_some_and(|own| self.is_elsewhere(&own)) {
                self.expose(unset, |own| effect.read.contains(&own.class));
            }
        }
        if let (
            Operation::Call {
                callee: Operand::Function(callee),
                arguments,
                ..
            },
            [only],
        ) = (operation, &effects[..])
            && let (Some(target), Some(count)) = (
                only.target,
                self.terms
                    .flow
                    .library
                    .get(*callee)
                    .and_then(|own| own.written_count()),
            )
        {
            let bytes = arguments
                .get(count)
                .and_then(|own| self.terms.view(id, own, false));
            self.set(&target, bytes, unset);
        }
    }

    fn set(&mut self, address: &Operand, bytes: Option<Linear>, unset: &mut Vec<Unset>) {
        let (Some(start), Some(bytes)) = (self.offset(address), bytes) else {
            return;
        };
        let is_all = self.end.as_ref().is_some_and(|end| {
            let end = match self.terms.atoms.only(end) {
                Some(Atom::Limit { own, .. }) => own,
                _ => end,
            };
            start == 0 && &self.object + &bytes == *end
        });
        let end = bytes.as_constant().map_or(start, |own| start + own);
        unset.retain(|own| !is_all && (own.start < start || own.end > end));
    }

    fn offset(&mut self, address: &Operand) -> Option<i128> {
        (&self.terms.term(self.site.0, address, Facet::Address)? - &self.object).as_constant()
    }

    fn is_elsewhere(&mut self, address: &Operand) -> bool {
        let address = self.terms.term(self.site.0, address, Facet::Address);
        address.is_some_and(|own| self.terms.are_apart(&own, &self.object))
    }

    /// Whether the allocation gave null, if this edge is taken.
    fn has_failed(&mut self, from: BlockId, to: BlockId) -> bool {
        self.terms
            .guards_on(self.site.0, from, to)
            .says_null(&self.object)
    }

    fn expose(&mut self, unset: &mut Vec<Unset>, is_read: impl Fn(&Unset) -> bool) {
        self.exposed.extend(
            unset
                .extract_if(.., |own| is_read(own))
                .map(|own| own.class),
        );
    }
}
