//! The end of a run: one finding for every check of the program.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::ledger::Ledger;
use super::plan::Plans;
use super::record::WHOLE_CALL;
use super::{Analysis, assumptions, states};
use crate::check::{Check, Finding, Judgement, Verdict, checked_operands, describe};
use crate::domain::Loss;
use crate::domain::memory::Site;
use crate::ir::{FunctionId, StatementId};

/// The `unpredicted` statements have shown the points-to analysis to be wrong. They stay unproven.
pub fn conclude(
    plans: &Plans,
    mut ledger: Ledger,
    is_library: bool,
    unpredicted: &[Site],
) -> Analysis {
    let program = plans.world.program;
    ledger.debts.tidy();
    ledger.failures.sort();
    ledger.failures.dedup_by_key(|failure| failure.0);
    let mut operands: FxHashMap<Site, Vec<u32>> = FxHashMap::default();
    ledger
        .checks
        .keys()
        .filter(|check| check.operand != WHOLE_CALL)
        .for_each(|check| operands.entry(check.site).or_default().push(check.operand));
    let functions: Vec<FunctionId> = program.function_ids().collect();
    let (checks, mut findings): (Vec<Check>, Vec<Finding>) = functions
        .into_par_iter()
        .flat_map_iter(|id| findings_of(plans, &ledger, &operands, unpredicted, id))
        .unzip();
    unfold(&mut findings);
    // The verdicts are sound all the same, so only a build for tests calls the run incomplete.
    for site in unpredicted.iter().filter(|_| cfg!(debug_assertions)) {
        let line = program
            .function(site.0)
            .statement(site.1)
            .location
            .map_or(0, |id| program.locations[id.index()].line);
        ledger.failures.push((
            site.0,
            format!("the points-to analysis did not predict line {line}"),
        ));
    }
    let name = |id: &FunctionId| program.function(*id).name.clone();
    let mut unmodelled: Vec<String> = ledger.debts.unmodelled.iter().map(name).collect();
    unmodelled.sort();
    let mut costs: Vec<(String, u64)> = ledger
        .costs
        .iter()
        .map(|(id, work)| (name(id), *work))
        .collect();
    costs.sort_by(|a, b| (b.1, &a.0).cmp(&(a.1, &b.0)));
    Analysis {
        findings,
        checks,
        assumptions: assumptions::used(plans, &ledger, is_library),
        unmodelled,
        failures: ledger
            .failures
            .iter()
            .map(|(id, cause)| (name(id), cause.clone()))
            .collect(),
        costs,
        states: states::listing(program, ledger.lines),
    }
}

fn findings_of(
    plans: &Plans,
    ledger: &Ledger,
    judged: &FxHashMap<Site, Vec<u32>>,
    unpredicted: &[Site],
    id: FunctionId,
) -> Vec<(Check, Finding)> {
    let program = plans.world.program;
    let function = program.function(id);
    let has_failed = ledger.failures.iter().any(|failure| failure.0 == id);
    let mut findings = Vec::new();
    for (index, statement) in function.statements.iter().enumerate() {
        let site = (id, StatementId::new(index));
        let failure = (has_failed || unpredicted.contains(&site))
            .then_some(Judgement::Unknown(Loss::Failure));
        let mut operands = checked_operands(plans.summaries, function, &statement.operation);
        operands.extend(judged.get(&site).into_iter().flatten());
        operands.sort_unstable();
        operands.dedup();
        for operand in operands {
            let check = Check { site, operand };
            // An argument that a call does not touch is safe.
            let found = ledger.checks.get(&check).or_else(|| {
                ledger.checks.get(&Check {
                    site,
                    operand: WHOLE_CALL,
                })
            });
            let judgement = [failure.as_ref(), found.map(|found| &found.0)]
                .into_iter()
                .flatten()
                .max_by_key(|judgement| judgement.rank());
            let calls = found.map_or(&[][..], |found| &found.1);
            findings.push((check, describe(program, check, judgement, calls)));
        }
    }
    findings
}

/// A finding follows only from another that is shown. Behind an unproven write, it is unproven too.
fn unfold(findings: &mut [Finding]) {
    let is_cause =
        |finding: &&Finding| finding.verdict >= Verdict::Possible && finding.follows.is_none();
    let causes: FxHashSet<_> = findings
        .iter()
        .filter(is_cause)
        .filter_map(|finding| finding.place.clone())
        .collect();
    for finding in findings {
        let is_elsewhere = finding.follows != finding.place;
        if finding
            .follows
            .take_if(|cause| !causes.contains(cause))
            .is_some()
            && is_elsewhere
            && finding.verdict == Verdict::Possible
        {
            finding.withdraw(Loss::EarlierWrite.phrase());
        }
    }
}
