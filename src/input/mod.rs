//! From what the user names to programs of core statements.

mod cache;
mod clang;
mod command;
mod container;
mod database;
mod family;
mod filter;
mod jobs;
mod limits;
mod own_flags;
mod partition;
mod plan;
mod request;
mod search;
mod store;
mod toolchain;
mod units;
mod worker;
mod wrapper;

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use crate::ir::Unit;
pub use clang::find as find_clang;
pub use family::{Family, Joining};
pub use filter::Patterns;
use partition::{Candidate, Partition};
pub use plan::{Plan, defined_functions, own_statements};
pub use request::{Failure, Loaded, Request, Settings};
pub use search::identity;
pub use store::Store;
use units::{Lowered, Units};
pub use worker::serve_if_worker;

/// Loads programs. Share one between threads: it reuses its child processes, and remembers the
/// files that several requests name, which must not change while it lives.
pub struct Loader {
    units: Units,
}

impl Loader {
    pub fn new(settings: Settings) -> Self {
        Self {
            units: Units::new(&settings),
        }
    }

    /// Loads the files in parallel, on the current rayon pool, and calls `progress` with how many
    /// are done and how many there are.
    ///
    /// A file that cannot be used is listed in `Loaded::incomplete`. The error is for a request
    /// that is wrong as a whole: a malformed database or glob.
    pub fn load(
        &self,
        request: &Request,
        progress: &(dyn Fn(usize, usize) + Sync),
    ) -> Result<Loaded, Failure> {
        let mut loaded = Loaded::default();
        let jobs = jobs::jobs(request, self.units.clang(), &mut loaded)?;
        let done = AtomicUsize::new(0);
        let load = |job: &jobs::Job| {
            let outcome = self.units.of(&job.source);
            progress(done.fetch_add(1, Ordering::Relaxed) + 1, jobs.len());
            outcome
        };
        let outcomes: Vec<_> = jobs.par_iter().with_max_len(1).map(load).collect();

        let (mut shared, mut outputs) = (Vec::new(), Vec::new());
        for (job, outcome) in jobs.iter().zip(&outcomes) {
            for result in outcome.iter() {
                match result {
                    Ok(lowered) => {
                        shared.push(lowered);
                        outputs.push(job.output.as_path());
                    }
                    Err(failure) if loaded.incomplete.contains(failure) => {}
                    Err(failure) => loaded.incomplete.push(failure.clone()),
                }
            }
        }
        let units: Vec<&Lowered> = shared.iter().map(|lowered| &***lowered).collect();
        loaded.warnings.extend(self.units.cache_problem().cloned());
        loaded.warnings.extend(warnings(&units));
        loaded.build_warnings.extend(warning(
            units.iter().copied().filter(|lowered| lowered.as_clang),
            "clang cannot compile it with the macros that name the build's compiler, such as \
             `__GNUC__`, so it has clang's",
        ));
        let groups = group(request, &units, &outputs, &mut loaded);
        let plan = |group: Vec<usize>| Plan {
            units: (group
                .into_iter()
                .map(|index| (index, Arc::clone(shared[index]))))
            .collect(),
        };
        loaded.programs = groups
            .into_iter()
            .filter(|it| !it.is_empty())
            .map(plan)
            .collect();
        jobs::choose_programs(request, &mut loaded)?;
        Ok(loaded)
    }
}

/// The units of each program, by their indices.
fn group(
    request: &Request,
    units: &[&Lowered],
    outputs: &[&Path],
    loaded: &mut Loaded,
) -> Vec<Vec<usize>> {
    let all = 0..units.len();
    if units.is_empty() {
        return Vec::new();
    }
    if request.compile_commands.is_none() && !units.iter().any(|unit| unit.in_archive) {
        return vec![all.collect()];
    }
    let candidates: Vec<_> = units
        .iter()
        .zip(outputs)
        .map(|(lowered, output)| Candidate::new(&lowered.unit, output))
        .collect();
    let partition = Partition::new(&candidates);
    if request.compile_commands.is_some() {
        let mut programs = partition.programs();
        let others = programs.iter().filter_map(|it| partition.other_link(it));
        for (program, name) in Vec::from_iter(others) {
            let warning = format!(
                "the database does not say whether the weak `{name}` is overridden, so its \
                 program is analysed both ways"
            );
            if !loaded.build_warnings.contains(&warning) {
                loaded.build_warnings.push(warning);
            }
            programs.push(program);
        }
        return programs;
    }
    let (members, objects): (Vec<_>, _) = all.partition(|&index| units[index].in_archive);
    let program = partition.with_archives(&objects, &members, &request.entries);
    let left_out = members
        .iter()
        .filter(|it| program.binary_search(it).is_err());
    let mut names = left_out.map(|&index| &units[index].name);
    if let Some(first) = names.next() {
        loaded.warnings.push(match names.count() {
            0 => format!("{first} is left out, as it would be by a linker"),
            more => format!("{first} and {more} more are left out, as they would be by a linker"),
        });
    }
    vec![program]
}

/// Names the first of the units that have a problem, and counts the rest.
fn warning<'a>(mut units: impl Iterator<Item = &'a Lowered>, problem: &str) -> Option<String> {
    let first = &units.next()?.name;
    Some(match units.count() {
        0 => format!("{first}: {problem}"),
        others => format!("{first} and {others} more: {problem}"),
    })
}

fn warnings(units: &[&Lowered]) -> impl Iterator<Item = String> {
    let warn = |applies: fn(&Unit) -> bool, problem: &str| {
        let units = units.iter().copied();
        warning(units.filter(|lowered| applies(&lowered.unit)), problem)
    };
    let optimised = warn(
        |unit| unit.optimised,
        "the bitcode is optimised, which may have removed faulty accesses; compile with -O0",
    );
    let anonymous = warn(
        |unit| unit.lacks_debug_information,
        "there is no debug information, so findings have no lines; add -g",
    );
    optimised.into_iter().chain(anonymous)
}
