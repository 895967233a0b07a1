//! The claim on each check's bounds, by invariants and contracts. `docs/bounds.md` describes it for users.
//!
//! The abstract interpreter follows executions, and loses what it knows at each call that it cannot follow. This
//! module needs no execution: it proves each function from what holds of all objects of a type, and of all calls.
//!
//! 1. `flow` finds the types that each pointer may point to. That settles most accesses to members.
//! 2. `terms` gives values and memory as linear forms, and `proof` shows the rest from those.
//! 3. What a declared type needs and neither can show is an obligation. `dependencies` knows what rests on each.

mod allocators;
mod checks;
mod conversions;
mod dependencies;
mod effects;
mod flow;
mod layout;
mod library;
mod proof;
mod syntax;
mod terms;
mod traits;
mod unset;
mod wording;

use flow::Flow;
use proof::Prover;
use syntax::Syntax;
use terms::Terms;

use crate::finding::{Check, Finding, InBounds, Kind, OpenObligation, Replay, Verdict, Witness};
use crate::ir::{FunctionId, Program};
use crate::models::Models;
use crate::prepass::points_to::PointsTo;

#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub program: &'a Program,
    pub models: &'a Models,
    pub points_to: &'a PointsTo,
    pub entries: &'a [FunctionId],
    pub is_library: bool,
    pub effort: u64,
}

#[derive(Default)]
pub struct Claims {
    /// What the `conditional` findings rest on.
    pub obligations: Vec<OpenObligation>,
    /// Items of a file of models that would accept the needs of the entry points.
    pub contracts: String,
    /// Whether a claim assumes a well-behaved caller of the library.
    pub trusts_caller: bool,
    /// The checks whose bounds were proved, though an input overflows them.
    pub contradicted: Vec<usize>,
}

fn is_overflow(finding: &Finding) -> bool {
    finding.verdict > Verdict::Unproven && finding.kind != Kind::UseAfterFree
}

/// Sets `bounds` and `traits` of the findings, which are those of `checks`. Fails if a contract does not fit.
pub fn claim(
    subject: Subject,
    checks: &[Check],
    findings: &mut [Finding],
) -> Result<Claims, String> {
    let program = subject.program;
    let syntax: Vec<Syntax> = program
        .function_ids()
        .map(|id| Syntax::new(program, id))
        .collect();
    traits::set(subject, &syntax, checks, findings);
    let has_contracts = subject.models.has_contracts();
    if !has_contracts && findings.iter().all(|own| own.verdict < Verdict::Unproven) {
        return Ok(Claims::default());
    }
    let mut prover = Prover::new(Terms::new(subject, Flow::new(subject, &syntax)))?;
    let mut open = Vec::new();
    for (index, finding) in findings
        .iter_mut()
        .enumerate()
        .filter(|own| own.1.verdict >= Verdict::Unproven)
    {
        finding.bounds = InBounds::Open;
        let is_real = |own: &Witness| !matches!(own.replay, Replay::Impossible(_));
        open.extend(
            Some(index)
                .filter(|_| !is_overflow(finding) || finding.witness.as_ref().is_some_and(is_real)),
        );
    }
    let proofs = checks::prove_all(&mut prover, checks, open);
    let (mut refuted, proofs): (Vec<_>, Vec<_>) = proofs
        .into_iter()
        .partition(|own| is_overflow(&findings[own.0]));
    conversions::discharge(&mut prover);
    unset::discharge(&mut prover);

    let Flow {
        dependencies,
        layout,
        trusts_caller,
        ..
    } = prover.terms.flow;
    let resolved = dependencies.resolve();
    let (obligations, lists) = resolved.of(&Vec::from_iter(proofs.iter().map(|own| own.1)));
    for ((index, _), list) in proofs.iter().zip(lists) {
        findings[*index].bounds = match list.is_empty() {
            true => InBounds::Proved,
            false => InBounds::Conditional(list),
        };
    }
    refuted.retain(|own| resolved.is_unconditional(own.1));
    let words = wording::Words {
        program,
        layout: &layout,
    };
    Ok(Claims {
        obligations: obligations
            .iter()
            .map(|own| words.obligation(own))
            .collect(),
        contracts: words.contracts(&obligations),
        trusts_caller: trusts_caller && !proofs.is_empty(),
        contradicted: refuted.iter().map(|own| own.0).collect(),
    })
}
