//! The search for witnesses: executions that leave a buffer, each with the input that brings it about.
//!
//! An exact executor runs the core statements. A coverage-guided fuzzer feeds it, and keeps the inputs that
//! reach a new edge or bring an open check nearer to its end. Concolic execution gets past the branches that
//! mutation does not, as in QSYM. Where no entry point leads to a check, the search starts near it, with the
//! unknown state made on first use, as in UC-KLEE.

mod executor;
mod input;
mod integer;
mod library;
mod limits;
mod sample;
mod search;
mod starts;
mod story;
mod symbolic;

use std::sync::atomic::AtomicBool;

use serde::{Deserialize, Serialize};

use crate::finding::{Check, Finding, Place, Sample};
use crate::ir::{FunctionId, Program};
use crate::models::Models;
use crate::prepass::points_to::PointsTo;
use executor::code::Code;
use executor::{Machine, Manner};
pub use search::Support;

/// A program, with what the analysis knows of it.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub program: &'a Program,
    pub models: &'a Models,
    pub points_to: &'a PointsTo,
    pub entries: &'a [FunctionId],
    /// Whether the user has named the entry points.
    pub are_entries_named: bool,
    /// What the analysis has spent, in its own units.
    pub analysis_work: u64,
    /// How many the build has.
    pub programs: usize,
    /// Once this is set, the search ends with what it has found.
    pub is_stopped: &'a AtomicBool,
}

/// A fault that an execution has had.
#[derive(Clone, Debug)]
pub struct Found {
    /// Of the check, in the list that the search was given.
    pub index: usize,
    /// It is `possible`, and has its witness.
    pub finding: Finding,
    pub support: Support,
    /// The earlier fault on the same buffer that the execution has had.
    pub behind: Option<Place>,
    /// Whether the execution began at an entry point.
    pub is_from_entry: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Results {
    /// By index.
    pub found: Vec<Found>,
    /// The indices of the open checks that some execution has passed without a fault.
    pub passed: rustc_hash::FxHashSet<usize>,
    /// Those of the alarms in functions that no execution from an entry point has got to.
    pub remote: rustc_hash::FxHashSet<usize>,
    /// Whether the program is small, and the executor could not run it to its end on any input.
    pub is_blocked: bool,
    pub effort: Effort,
}

/// What a search has taken.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Effort {
    pub executions: u64,
    pub work: u64,
}

/// Looks for a witness of each check that is not proved. `checks` and `findings` go together. `effort`
/// multiplies the budget.
pub fn search(
    subject: Subject,
    checks: &[Check],
    findings: &[Finding],
    seeds: &[Sample],
    effort: u32,
) -> Results {
    let code = Code::new(subject.program);
    let search = || {
        let Ok(machine) = Machine::new(subject.program, &code, subject.models, subject.points_to)
        else {
            return Results {
                is_blocked: true,
                ..Results::default()
            };
        };
        search::Search::new(subject, machine, checks, findings).run(seeds, effort)
    };
    // What Z3 answers depends on all that its context has been asked before.
    z3::with_z3_config(&z3::Config::new(), search)
}

/// Runs the first entry point once. Gives what it prints, and how it ends.
pub fn execute(subject: Subject, sample: &Sample) -> (Vec<u8>, String) {
    let code = Code::new(subject.program);
    let run = |mut machine: Machine| {
        machine.output = Some(Vec::new());
        let start = starts::entry(&subject, subject.entries[0]);
        let ending = machine.run(
            &start,
            &mut sample::to_input(sample),
            Manner::plain(limits::LONGEST_RUN),
        );
        let place = crate::finding::place(
            subject.program,
            code.positions[machine.at as usize].location,
        );
        let line = place.map_or(String::new(), |place| {
            format!(" at {}:{}", place.file, place.line)
        });
        (
            machine.output.unwrap_or_default(),
            format!("{ending:?}{line}").to_lowercase(),
        )
    };
    match Machine::new(subject.program, &code, subject.models, subject.points_to) {
        Ok(machine) => run(machine),
        Err(ending) => (Vec::new(), format!("{ending:?}").to_lowercase()),
    }
}
