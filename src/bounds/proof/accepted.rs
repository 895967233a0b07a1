//! The contracts and invariants that a file of models accepts. Outside code is trusted with them. The program's own
//! calls and stores are checked, and each that fails is an obligation.

use super::Prover;
use super::hypotheses::Kind;
use crate::bounds::dependencies::Node;
use crate::bounds::layout::{ClassId, OwnerId};
use crate::bounds::terms::Facet;
use crate::bounds::wording::Demand;
use crate::domain::numbers::Linear;
use crate::ir::FunctionId;
use crate::limits;
use crate::models::{Clause, Measure, Subject};

impl Prover<'_> {
    pub(super) fn accept_contracts(&mut self) -> Result<(), String> {
        let (program, models) = (self.terms.subject.program, self.terms.subject.models);
        let mut accepted = Vec::new();
        for id in program
            .function_ids()
            .filter(|id| self.terms.flow.is_reached(*id))
            .collect::<Vec<_>>()
        {
            for clause in models.contract(&program.function(id).name) {
                let forms = self.forms(clause, |prover, name, facet| {
                    prover.parameter(id, name, facet)
                });
                let forms =
                    forms.ok_or_else(|| misfit(clause, "contract", &program.function(id).name))?;
                accepted.extend(
                    forms
                        .into_iter()
                        .map(|own| (Kind::Precondition(id), own, clause)),
                );
            }
        }
        for record in (0..self.terms.flow.layout.owners.len() as u32).map(OwnerId) {
            let ty = self.terms.flow.layout.record_type(record);
            let name = ty.and_then(|own| program.types[own].as_record()?.name.text());
            for clause in name.map_or(&[][..], |own| models.invariant(own).unwrap_or_default()) {
                let forms = self.forms(clause, |prover, name, facet| {
                    prover.member(record, name, facet)
                });
                let forms =
                    forms.ok_or_else(|| misfit(clause, "invariant", name.unwrap_or_default()))?;
                accepted.extend(
                    forms
                        .into_iter()
                        .map(|own| (Kind::Invariant(Some(record)), own, clause)),
                );
            }
        }
        // All are assumed before any is checked, since they may need each other.
        let nodes: Vec<Node> = accepted
            .iter()
            .map(|_| self.terms.flow.dependencies.node())
            .collect();
        for ((kind, form, _), node) in accepted.iter().zip(&nodes) {
            self.hypotheses.accept(*kind, &form.reduced(), *node);
            if let Kind::Precondition(id) = kind {
                let mut guards = Vec::new();
                self.terms.variants(form.clone(), *node, &mut guards);
                self.terms
                    .entry_guards
                    .entry(*id)
                    .or_default()
                    .extend(guards);
            }
        }
        for ((kind, form, clause), node) in accepted.iter().zip(nodes) {
            self.question_fuel = limits::PROOF_STEPS_PER_QUESTION * limits::QUESTIONS_PER_CLAUSE;
            let proof = self.attempt(|prover| prover.check_accepted(*kind, form, &clause.text));
            self.terms
                .flow
                .dependencies
                .rest(node, proof.unwrap_or(Node::NONE));
        }
        Ok(())
    }

    fn check_accepted(&mut self, kind: Kind, form: &Linear, text: &str) -> bool {
        let mut excuse = |prover: &mut Self, site| {
            let obligation = prover
                .terms
                .flow
                .obligation(site, Demand::Clause(text.into()));
            prover.terms.used.push(obligation);
            true
        };
        match kind {
            Kind::Precondition(id) => {
                let callers = self.terms.effects.callers[id.index()].clone();
                callers
                    .into_iter()
                    .all(|site| self.holds_at_call(form, site) || excuse(self, site))
            }
            Kind::Invariant(Some(record)) => {
                let members = self.members(form);
                let sites = members
                    .iter()
                    .filter_map(|own| self.terms.flow.overwrites.get(own))
                    .flatten()
                    .copied();
                sites
                    .collect::<Vec<_>>()
                    .into_iter()
                    .for_each(|own| _ = excuse(self, own));
                if !self.holds_initially(form, Some(record)) {
                    let obligation = self
                        .terms
                        .flow
                        .caller_obligation(record, Demand::InitialClause(text.into()));
                    self.terms.used.push(obligation);
                }
                self.is_kept(form, &mut excuse)
            }
            _ => true,
        }
    }

    /// A clause, and that each pointer whose bytes it counts is inside its buffer. `None` if a name does not fit.
    fn forms(
        &mut self,
        clause: &Clause,
        atom: impl Fn(&mut Self, &Subject, Option<Facet>) -> Option<Linear>,
    ) -> Option<Vec<Linear>> {
        let (mut form, mut forms) = (Linear::from(clause.constant), Vec::new());
        for (measure, factor) in &clause.terms {
            let term = match measure {
                Measure::Value(name) => atom(self, name, None)?,
                Measure::Bytes(name) => {
                    let address = atom(self, name, Some(Facet::Address))?;
                    forms.push(&address - &atom(self, name, Some(Facet::Start))?);
                    &atom(self, name, Some(Facet::End))? - &address
                }
            };
            form = form.combined(1, &term, *factor)?;
        }
        forms.push(form);
        Some(forms)
    }

    fn parameter(
        &mut self,
        id: FunctionId,
        subject: &Subject,
        facet: Option<Facet>,
    ) -> Option<Linear> {
        let Subject::Parameter(index) = subject else {
            return None;
        };
        let function = self.terms.subject.program.function(id);
        let value = function.parameters.get(*index)?.value;
        let own = self.terms.facet_of(id, value)?;
        let facet = facet.map_or(Some(own), |facet| (own == Facet::Address).then_some(facet))?;
        Some(self.terms.value_atom(id, value, facet))
    }

    fn member(
        &mut self,
        record: OwnerId,
        subject: &Subject,
        facet: Option<Facet>,
    ) -> Option<Linear> {
        let Subject::Member(name) = subject else {
            return None;
        };
        let layout = &self.terms.flow.layout;
        let is_named = |own: &ClassId| {
            let class = layout.class(*own);
            class.owner == record
                && class.is_scalar
                && layout.field(*own).and_then(|own| own.name.as_deref()) == Some(name)
        };
        let class = layout.all_classes(record).into_iter().find(is_named)?;
        let own = self.terms.class_facet(class)?;
        self.member_atom(
            class,
            facet.map_or(Some(own), |facet| (own == Facet::Address).then_some(facet))?,
        )
    }
}

fn misfit(clause: &Clause, item: &str, name: &str) -> String {
    format!(
        "`{}` in the {item} of `{name}` does not fit the program: each name must be that of an integer or a pointer",
        clause.text
    )
}
