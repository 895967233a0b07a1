//! Fixed points, calling contexts, budgets and threads.

mod assumptions;
mod blocks;
mod budget;
mod calls;
mod contexts;
mod demands;
mod doubt;
mod flattened;
mod havoc;
mod ledger;
mod liveness;
mod loops;
mod nest;
mod order;
mod paths;
mod plan;
mod promises;
mod record;
mod returns;
mod roots;
mod schedule;
mod states;
#[cfg(test)]
mod tests;
mod verdicts;

use crate::check::{Check, Finding};
use crate::domain::memory::Site;
use crate::flow::effects::Summaries;
use crate::ir::{FunctionId, Linkage, Program};
use crate::models::Models;
use crate::pointees::Pointees;
use plan::Plans;

/// How to analyse a program.
#[derive(Clone, Debug)]
pub struct Settings {
    /// The entry points. With none: `main`, or else every exported function.
    pub entries: Vec<String>,
    /// Multiplies every budget of work. The default is 1.
    pub effort: u32,
    /// Whether to fill `Analysis::states`.
    pub record_states: bool,
    /// Whether to follow only the calls that allocate, as a large program may have to.
    pub summarises_calls: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            entries: Vec::new(),
            effort: 1,
            record_states: false,
            summarises_calls: false,
        }
    }
}

/// Something that the verdicts of a run rest on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assumption {
    /// Its name on the soundness page.
    pub id: &'static str,
    pub text: &'static str,
}

/// All that the analysis found.
#[derive(Clone, Debug, Default)]
pub struct Analysis {
    /// One for each check, in the order of the program.
    pub findings: Vec<Finding>,
    /// The check of each finding.
    pub checks: Vec<Check>,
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

/// What the verdicts were worked out from, which the search for witnesses needs too.
pub struct Basis {
    pub entries: Vec<FunctionId>,
    pub is_library: bool,
    pub pointees: Pointees,
}

impl Basis {
    pub fn new(
        program: &Program,
        models: &Models,
        settings: &Settings,
    ) -> Result<Self, UnknownEntry> {
        let entries = entry_points(program, settings)?;
        let is_library = !matches!(entries[..], [only] if program.function(only).name == "main");
        Ok(Self {
            pointees: Pointees::new(program, models, &entries, is_library, false),
            entries,
            is_library,
        })
    }
}

/// An entry point that the program does not define.
#[derive(Debug, thiserror::Error)]
#[error("the entry point `{0}` is not defined in the input")]
pub struct UnknownEntry(pub String);

/// Gives every check of a program its verdict, on the current rayon pool.
/// `progress` hears how many functions are done, of how many are known to need analysis.
pub fn analyse(
    program: &Program,
    models: &Models,
    settings: &Settings,
    basis: &Basis,
    progress: &(dyn Fn(usize, usize) + Sync),
) -> Analysis {
    let run = Run {
        program,
        models,
        settings,
        entries: &basis.entries,
        is_library: basis.is_library,
        progress,
    };
    run.with(&basis.pointees)
}

struct Run<'a> {
    program: &'a Program,
    models: &'a Models,
    settings: &'a Settings,
    entries: &'a [FunctionId],
    is_library: bool,
    progress: &'a (dyn Fn(usize, usize) + Sync),
}

impl Run<'_> {
    fn with(&self, pointees: &Pointees) -> Analysis {
        let (analysis, unpredicted) = self.once(pointees, &[]);
        if unpredicted.is_empty() {
            return analysis;
        }
        // Any verdict may rest on a footprint that was too small, so none of them is kept.
        let coarse = Pointees::new(
            self.program,
            self.models,
            self.entries,
            self.is_library,
            true,
        );
        self.once(&coarse, &unpredicted).0
    }

    /// Also gives the statements that do what `pointees` has ruled out.
    fn once(&self, pointees: &Pointees, unproven: &[Site]) -> (Analysis, Vec<Site>) {
        let summaries = Summaries::new(self.program, self.models, pointees, self.is_library);
        let world = summaries.world();
        let mut plans = Plans::new(&world, &summaries, self.settings, self.entries);
        let mut ledger = roots::solve(&plans, self.is_library, self.progress);
        // More paths do not always prove more, since their joins crowd out facts. A small program gets both tries.
        if budget::is_small(&plans) && !ledger.is_exhausted && ledger.has_open_checks() {
            plans.is_second_try = true;
            let second = roots::solve(&plans, self.is_library, self.progress);
            ledger.debts.unpredicted.extend(&second.debts.unpredicted);
            ledger.take_proofs(&second);
        }
        ledger.debts.tidy();
        let unpredicted = std::mem::take(&mut ledger.debts.unpredicted);
        (
            verdicts::conclude(&plans, ledger, self.is_library, unproven),
            unpredicted,
        )
    }
}

fn entry_points(program: &Program, settings: &Settings) -> Result<Vec<FunctionId>, UnknownEntry> {
    let defined = || {
        program
            .function_ids()
            .filter(|id| program.function(*id).is_defined())
    };
    let named = |name: &str| {
        defined()
            .filter(|id| program.function(*id).name == name)
            .collect::<Vec<_>>()
    };
    let mut entries = Vec::new();
    for name in &settings.entries {
        entries.extend(
            Some(named(name))
                .filter(|found| !found.is_empty())
                .ok_or_else(|| UnknownEntry(name.clone()))?,
        );
    }
    if entries.is_empty() {
        entries = named("main");
    }
    if entries.is_empty() {
        entries.extend(defined().filter(|id| program.function(*id).linkage != Linkage::Private));
    }
    entries.sort_unstable();
    entries.dedup();
    Ok(entries)
}
