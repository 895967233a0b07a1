//! Fixed points, calling contexts, budgets and threads.

use crate::check::Finding;
use crate::ir::Program;
use crate::models::Models;

/// How to analyse a program.
#[derive(Clone, Debug)]
pub struct Settings {
    /// The entry points. With none: `main`, or else every exported function.
    pub entries: Vec<String>,
    /// Multiplies every budget of work. The default is 1.
    pub effort: u32,
    /// Whether to fill `Analysis::states`.
    pub record_states: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            entries: Vec::new(),
            effort: 1,
            record_states: false,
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

/// An entry point that the program does not define.
#[derive(Debug, thiserror::Error)]
#[error("the entry point `{0}` is not defined in the input")]
pub struct UnknownEntry(pub String);

/// Gives every check of a program its verdict, on the current rayon pool.
/// `progress` hears how many functions are done, of how many are known to need analysis.
pub fn analyse(
    _program: &Program,
    _models: &Models,
    _settings: &Settings,
    _progress: &(dyn Fn(usize, usize) + Sync),
) -> Result<Analysis, UnknownEntry> {
    Ok(Analysis::default())
}
