//! A case: a program, or a marked part of one, with its label and what the analysis made of it.

use serde::{Deserialize, Serialize};

use super::labels::{Job, Mark};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Label {
    Faulty,
    Correct,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Outcome {
    /// It has a definite or a possible finding.
    Shown,
    /// It has neither, but some check is unproven.
    Unproven,
    /// Every check is safe or unreachable.
    Proved,
    /// It could not be analysed.
    Failed,
    /// It was stopped.
    Timeout,
}

/// How many checks got each verdict.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Counts {
    pub definite: usize,
    pub possible: usize,
    pub unproven: usize,
    pub safe: usize,
    pub unreachable: usize,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Case {
    pub folder: String,
    pub program: String,
    /// The marked line or function, as `file:line` or `file:function`.
    pub part: Option<String>,
    /// The same for a faulty case and its correct twin.
    pub pair: String,
    pub label: Option<Label>,
    pub outcome: Outcome,
    /// Why it failed or was stopped.
    pub cause: Option<String>,
    pub checks: Counts,
    /// Its worst few checks that are not proved, each as one line.
    pub findings: Vec<String>,
    /// Its equal share of the time that its program took.
    pub seconds: f64,
}

impl Case {
    /// The case of a mark, or of the whole job, before any check is counted.
    pub fn new(job: &Job, mark: Option<&Mark>) -> Self {
        Self {
            folder: job.folder.clone(),
            program: job.program.clone(),
            part: mark.map(|mark| format!("{}:{}", mark.file, mark.line)),
            pair: job.pair.clone(),
            label: mark.map(|mark| mark.label).or(job.label),
            outcome: Outcome::Proved,
            cause: None,
            checks: Counts::default(),
            findings: Vec::new(),
            seconds: 0.0,
        }
    }
}

/// What came of one job.
#[derive(Debug, Serialize, Deserialize)]
pub struct Answer {
    pub cases: Vec<Case>,
    pub warnings: Vec<String>,
}

impl Answer {
    /// Every case of the job, with no verdicts.
    pub fn without_verdicts(job: &Job, outcome: Outcome, cause: &str) -> Self {
        let whole = job.marks.is_empty().then_some(None);
        let cases = job.marks.iter().map(Some).chain(whole).map(|mark| Case {
            outcome,
            cause: Some(cause.into()),
            ..Case::new(job, mark)
        });
        Self {
            cases: cases.collect(),
            warnings: Vec::new(),
        }
    }
}
