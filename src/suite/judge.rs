//! Analyses one job, and sorts its findings into cases.

use std::cmp::Reverse;
use std::fs;
use std::ops::RangeInclusive;
use std::path::Path;

use super::case::{Answer, Case, Outcome};
use super::labels::{Job, Mark, Scope};
use crate::api::Analyser;
use crate::finding::{Finding, Place, Verdict};
use crate::input::Request;
use crate::ir::{Function, LocationId, Program, SourceFile};

const FINDINGS_KEPT: usize = 10;

pub fn judge(analyser: &Analyser, clang_arguments: &[String], job: &Job) -> Answer {
    try_judge(analyser, clang_arguments, job)
        .unwrap_or_else(|cause| Answer::without_verdicts(job, Outcome::Failed, &cause))
}

fn try_judge(analyser: &Analyser, clang_arguments: &[String], job: &Job) -> Result<Answer, String> {
    let request = Request {
        files: job.files.clone(),
        clang_arguments: [clang_arguments, &job.flags].concat(),
        ..Request::default()
    };
    let loaded = analyser
        .load(&request, &|_, _, _| {})
        .map_err(|error| error.to_string())?;
    if let Some(failure) = loaded.incomplete.first() {
        return Err(failure.to_string());
    }
    // Files that are named one by one always make one program.
    let program = &(analyser.link(&loaded.programs[0])).map_err(|error| error.to_string())?;
    let solved = analyser.solve(program)?;
    if let Some((function, cause)) = solved.analysis.failures.first() {
        return Err(format!("the analysis failed in `{function}`: {cause}"));
    }

    let mut cases: Vec<Case> = Vec::new();
    for mark in &job.marks {
        let region = Region::of(program, mark, job.scope);
        let mut case = Case::new(job, Some(mark));
        if let Some(function) = region.function {
            case.part = Some(format!("{}:{function}", mark.file));
            if job.pairs_functions {
                case.pair = format!("{}:{function}", case.pair);
            }
        }
        if !cases
            .iter()
            .any(|other| (&other.part, other.label) == (&case.part, case.label))
        {
            cases.push(tally(
                case,
                solved
                    .findings
                    .iter()
                    .filter(|finding| region.holds(finding)),
            ));
        }
    }
    if job.marks.is_empty() {
        cases.push(tally(Case::new(job, None), solved.findings.iter()));
    }
    Ok(Answer {
        cases,
        warnings: loaded.warnings,
    })
}

fn tally<'a>(mut case: Case, findings: impl Iterator<Item = &'a Finding>) -> Case {
    let mut open = Vec::new();
    for finding in findings {
        let (count, name) = match finding.verdict {
            Verdict::Definite => (&mut case.checks.definite, Some("definite")),
            Verdict::Possible => (&mut case.checks.possible, Some("possible")),
            Verdict::Unproven => (&mut case.checks.unproven, Some("unproven")),
            Verdict::Safe => (&mut case.checks.safe, None),
            Verdict::Unreachable => (&mut case.checks.unreachable, None),
        };
        *count += 1;
        open.extend(name.map(|name| (finding, name)));
    }
    open.sort_by_key(|(finding, _)| (Reverse(finding.verdict), &finding.place));
    case.outcome = match open.first() {
        None => Outcome::Proved,
        Some((worst, _)) if worst.verdict == Verdict::Unproven => Outcome::Unproven,
        Some(_) => Outcome::Shown,
    };
    let described = open
        .iter()
        .map(|(finding, verdict)| describe(finding, verdict));
    case.findings = described.take(FINDINGS_KEPT).collect();
    case
}

fn describe(finding: &Finding, verdict: &str) -> String {
    let place = match &finding.place {
        Some(place) => format!("{}:{}", place.file, place.line),
        None => finding.function.clone(),
    };
    let reason = finding
        .reason
        .map(|reason| format!(" ({reason})"))
        .unwrap_or_default();
    format!("{place}: {verdict}{reason}: {}", finding.message)
}

/// The lines that a marker stands for.
struct Region<'a> {
    /// The names under which the compiler knew the marked file.
    files: Vec<&'a SourceFile>,
    lines: RangeInclusive<u32>,
    function: Option<&'a str>,
}

impl<'a> Region<'a> {
    fn of(program: &'a Program, mark: &Mark, scope: Scope) -> Self {
        let marked = fs::canonicalize(&mark.path).ok();
        let is_marked = |file: &&SourceFile| {
            fs::canonicalize(Path::new(&file.directory).join(&file.path)).ok() == marked
        };
        let mut region = Self {
            files: program.files.iter().filter(is_marked).collect(),
            lines: mark.line..=mark.line,
            function: None,
        };
        if scope == Scope::Function {
            let around = program.functions.iter().find_map(|function| {
                let lines = region.extent(program, function)?;
                lines
                    .contains(&mark.line)
                    .then_some((&*function.name, lines))
            });
            if let Some((name, lines)) = around {
                region.function = Some(name);
                region.lines = lines;
            }
        }
        region
    }

    /// From a function's name to its last return, if it is in the marked file.
    fn extent(&self, program: &Program, function: &Function) -> Option<RangeInclusive<u32>> {
        let line = |location: Option<LocationId>| {
            let location = program.locations[location?.index()];
            self.files
                .contains(&&program.files[location.file.index()])
                .then_some(location.line)
        };
        let last = function
            .blocks
            .iter()
            .filter_map(|block| line(block.location))
            .max()?;
        Some(line(function.location)?..=last)
    }

    /// Whether the access is in these lines, or is reached by a call that is.
    fn holds(&self, finding: &Finding) -> bool {
        let is_inside = |place: &Place| {
            self.lines.contains(&place.line)
                && self
                    .files
                    .iter()
                    .any(|file| file.path == place.file && file.directory == place.directory)
        };
        let calls = finding
            .trace
            .iter()
            .filter(|step| step.is_call)
            .map(|step| &step.place);
        calls.chain([&finding.place]).flatten().any(is_inside)
    }
}
