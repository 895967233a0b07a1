//! What a report takes from the analysis of one program.

use serde::{Deserialize, Serialize};

use super::analyser::Solved;
use crate::finding::{Finding, OpenObligation};
use crate::ir::Program;
use crate::witness::Effort;

#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Results {
    pub findings: Vec<Finding>,
    pub obligations: Vec<OpenObligation>,
    /// The id and the text of each.
    pub assumptions: Vec<(String, String)>,
    pub unmodelled: Vec<String>,
    /// Each with its file, where that is known, and its cause.
    pub failures: Vec<(Option<String>, String)>,
    pub costs: Vec<(String, u64)>,
    pub states: String,
    pub effort: Effort,
}

impl Results {
    pub fn new(program: &Program, solved: Solved) -> Self {
        let analysis = solved.analysis;
        let failure = |(function, cause): (String, String)| {
            let cause = format!("the analysis failed in `{function}`: {cause}");
            (file_of(program, &function), cause)
        };
        let assumptions = analysis.assumptions.into_iter();
        Self {
            findings: solved.findings,
            obligations: solved.obligations,
            assumptions: assumptions
                .map(|it| (it.id.into(), it.text.into()))
                .collect(),
            unmodelled: analysis.unmodelled,
            failures: analysis.failures.into_iter().map(failure).collect(),
            costs: analysis.costs,
            states: analysis.states,
            effort: solved.effort,
        }
    }
}

fn file_of(program: &Program, name: &str) -> Option<String> {
    let mut functions = program.functions.iter();
    let function = functions.find(|function| function.name == name && function.is_defined())?;
    let file = program.locations[function.location?.index()].file;
    Some(program.files[file.index()].path.clone())
}
