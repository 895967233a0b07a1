//! From a program to the outcome of each of its checks.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::assumptions::{self, Assumption};
use super::outside::solve_all_roots;
use super::plan::{Plans, Settings};
use super::record::WHOLE_CALL;
use super::results::{Outcome, Results};
use super::schedule::Progress;
use super::states;
use crate::domain::{Tag, World};
use crate::ir::{FunctionId, Linkage, Program, Site, StatementId};
use crate::models::Models;
use crate::obligation::{Check, checked_operands};
use crate::prepass::effects::Summaries;
use crate::prepass::points_to::PointsTo;

/// All that the analysis found.
#[derive(Clone, Debug, Default)]
pub struct Analysis {
    /// Every check, in the order of the program. One with no outcome is unreachable.
    pub checks: Vec<(Check, Option<Outcome>)>,
    pub assumptions: Vec<Assumption>,
    /// The external functions that were called and have no model, sorted.
    pub unmodelled: Vec<String>,
    /// The functions in which the analysis itself failed, each with the cause.
    pub failures: Vec<(String, String)>,
    /// The units of work spent in each function, the largest first.
    pub costs: Vec<(String, u64)>,
    /// The buffer and pointer maps after each source line.
    pub states: String,
}

/// What the analysis starts from. The search for witnesses needs it too.
pub struct Prepass {
    pub entries: Vec<FunctionId>,
    pub is_library: bool,
    pub points_to: PointsTo,
}

/// An entry point that the program does not define.
#[derive(Debug, thiserror::Error)]
#[error("the entry point `{0}` is not defined in the input")]
pub struct UnknownEntry(pub String);

impl Prepass {
    /// With no `names`, the entry point is `main`, or else every exported function.
    pub fn new(program: &Program, models: &Models, names: &[String]) -> Result<Self, UnknownEntry> {
        let defined = || {
            program
                .function_ids()
                .filter(|id| program.function(*id).is_defined())
        };
        let named =
            |name: &str| Vec::from_iter(defined().filter(|id| program.function(*id).name == name));
        let mut entries = if names.is_empty() {
            // A program that stands for several has the `main` of each as a private function.
            let mut mains = named("main");
            if mains.len() > 1 {
                mains.retain(|id| program.function(*id).linkage != Linkage::Private);
            }
            mains
        } else {
            Vec::new()
        };
        for name in names {
            entries.extend(
                Some(named(name))
                    .filter(|found| !found.is_empty())
                    .ok_or_else(|| UnknownEntry(name.clone()))?,
            );
        }
        if entries.is_empty() {
            entries
                .extend(defined().filter(|id| program.function(*id).linkage != Linkage::Private));
        }
        entries.sort_unstable();
        entries.dedup();
        let is_library = !matches!(entries[..], [only] if program.function(only).name == "main");
        Ok(Self {
            points_to: PointsTo::new(program, models, &entries, is_library, false),
            entries,
            is_library,
        })
    }
}

/// Runs on the current rayon pool. `progress` hears how many roots are done, of how many are known.
pub fn analyse(
    program: &Program,
    models: &Models,
    settings: &Settings,
    prepass: &Prepass,
    progress: Progress,
) -> Analysis {
    let once = |points_to: &PointsTo, unproven: &[Site]| {
        let summaries = Summaries::new(program, models, points_to, prepass.is_library);
        let mut world = World::new(program, points_to, summaries.global_uses().to_vec());
        world.has_wide_strings = summaries.has_wide_strings();
        world.reclaimed_meanwhile = summaries.reclaimed_meanwhile();
        world.tags_input = settings.ranking.is_some();
        let mut plans = Plans::new(&world, &summaries, settings, &prepass.entries);
        let mut results = solve_all_roots(&plans, prepass.is_library, progress);
        // More partitions do not always prove more, since their joins crowd out constraints. So a small program is also
        // analysed with few.
        if plans.is_small() && !results.is_over_budget && results.has_open_checks() {
            plans.is_second_analysis = true;
            results.take_proofs(&solve_all_roots(&plans, prepass.is_library, progress));
        }
        results.dependencies.deduplicate();
        let unpredicted = std::mem::take(&mut results.dependencies.unpredicted);
        (
            conclude(&plans, results, prepass.is_library, unproven),
            unpredicted,
        )
    };
    let (analysis, unpredicted) = once(&prepass.points_to, &[]);
    if unpredicted.is_empty() {
        return analysis;
    }
    // The points-to analysis was wrong, and any proof may rest on it. In this one every object has escaped.
    once(
        &PointsTo::new(program, models, &prepass.entries, prepass.is_library, true),
        &unpredicted,
    )
    .0
}

/// The `unpredicted` statements have shown the points-to analysis to be wrong. They stay unproven.
fn conclude(
    plans: &Plans,
    mut results: Results,
    is_library: bool,
    unpredicted: &[Site],
) -> Analysis {
    let program = plans.world.program;
    results.failures.sort();
    results.failures.dedup_by_key(|failure| failure.0);
    let checks = all_checks(plans, &results, unpredicted);
    // The verdicts are sound all the same, so only a build for tests calls the run incomplete.
    for site in unpredicted.iter().filter(|_| cfg!(debug_assertions)) {
        let location = program.function(site.0).statement(site.1).location;
        let line = location.map_or(0, |id| program.locations[id.index()].line);
        results.failures.push((
            site.0,
            format!("the points-to analysis did not predict line {line}"),
        ));
    }
    let name = |id: &FunctionId| program.function(*id).name.clone();
    let mut unmodelled: Vec<String> = results.dependencies.unmodelled.iter().map(name).collect();
    unmodelled.sort();
    let mut costs: Vec<(String, u64)> = results
        .costs
        .iter()
        .map(|(id, work)| (name(id), *work))
        .collect();
    costs.sort_by(|a, b| (b.1, &a.0).cmp(&(a.1, &b.0)));
    Analysis {
        checks,
        assumptions: assumptions::used(plans, &results.dependencies, is_library),
        unmodelled,
        failures: results
            .failures
            .iter()
            .map(|(id, cause)| (name(id), cause.clone()))
            .collect(),
        costs,
        states: states::listing(program, results.lines),
    }
}

/// The checks that the statements have by their form, and those that only running them has shown.
fn all_checks(
    plans: &Plans,
    results: &Results,
    unpredicted: &[Site],
) -> Vec<(Check, Option<Outcome>)> {
    let mut judged: FxHashMap<Site, Vec<u32>> = FxHashMap::default();
    for check in results
        .outcomes
        .keys()
        .filter(|check| check.operand != WHOLE_CALL)
    {
        judged.entry(check.site).or_default().push(check.operand);
    }
    let of_function = |id: FunctionId| {
        let function = plans.world.program.function(id);
        let has_failed = results.failures.iter().any(|failure| failure.0 == id);
        let mut checks = Vec::new();
        for (index, statement) in function.statements.iter().enumerate() {
            let site = (id, StatementId::new(index));
            let mut operands = checked_operands(plans.summaries, function, &statement.operation);
            operands.extend(judged.get(&site).into_iter().flatten());
            operands.sort_unstable();
            operands.dedup();
            checks.extend(operands.into_iter().map(|operand| {
                // An argument that a call does not touch is safe.
                let found = [operand, WHOLE_CALL]
                    .into_iter()
                    .find_map(|operand| results.outcomes.get(&Check { site, operand }));
                let failure = (has_failed || unpredicted.contains(&site))
                    .then(|| Outcome::unknown(Tag::FAILURE));
                (
                    Check { site, operand },
                    failure
                        .into_iter()
                        .chain(found.cloned())
                        .max_by_key(Outcome::severity),
                )
            }));
        }
        checks
    };
    Vec::from_iter(plans.world.program.function_ids())
        .into_par_iter()
        .flat_map_iter(of_function)
        .collect()
}
