//! The library's API: from inputs to a report.

mod analyser;
mod build;
mod listing;
mod options;
mod part;
mod result_cache;
mod results;
mod run;
mod seeds;
mod work;

use std::fmt::Display;
use std::path::Path;

pub(crate) use analyser::{Analyser, Stage};
pub use options::Options;
pub(crate) use part::Part;
pub(crate) use seeds::read_witness;

pub(crate) use crate::input::{Joining, Loaded};
use crate::report::Report;

/// The result of a run.
#[derive(Debug)]
#[non_exhaustive]
pub struct Analysis {
    /// The verdicts, and the inputs that were left out.
    pub report: Report,
    /// What makes the report less useful than it could be, such as missing debug information.
    pub warnings: Vec<String>,
    /// How many programs the inputs held.
    pub(crate) programs: usize,
    /// How many of them had their results in the cache.
    pub(crate) cached: usize,
    /// Whether the time limit came first. Threads are then still at work.
    pub(crate) is_abandoned: bool,
    /// The units of work spent in each function, the largest first.
    pub(crate) costs: Vec<(String, u64)>,
    /// What the search for witnesses took.
    pub(crate) search: crate::witness::Effort,
    /// The buffer and pointer maps after each source line, if they were recorded.
    pub(crate) states: String,
}

/// Why a run could not be made at all. Its text names the file and the cause.
///
/// An input that cannot be used is no error: it is listed by [`Report::incomplete`].
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

impl Error {
    pub(crate) fn new(cause: impl Display) -> Self {
        Self(cause.to_string())
    }

    pub(crate) fn in_file(path: &Path, cause: impl Display) -> Self {
        Self(format!("{}: {cause}", path.display()))
    }
}

/// Analyses the inputs that `options` names, on threads of its own.
///
/// The program that calls this must start its `main` with [`serve_if_worker`](crate::serve_if_worker),
/// or have `bofa-llvm` on its `PATH`.
pub fn analyse(options: &Options) -> Result<Analysis, Error> {
    Analyser::new(options)?.run(None, &|_, _, _| {})
}
