//! The HTML report: one page that holds its style, its script and its data.
//!
//! The data is JSON, and the script makes elements only for what is on the screen. Foreign text
//! never passes through an HTML parser, so it cannot become markup.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

use serde::Serialize;

use super::picture::{self, Cell};
use super::silence::IdleComment;
use super::source::Sources;
use super::witness::Story;
use super::wording::printable;
use super::{
    Assumption, Check, Finding, Incomplete, Location, Report, Show, Status, Summary, Verdict,
};

const PAGE: &str = include_str!("page.html");
const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");

/// How many checks have each verdict, from unreachable to definite.
type Counts = [u32; 5];

#[derive(Serialize)]
struct Data<'a> {
    summary: Summary,
    findings: Vec<Card<'a>>,
    files: Vec<File<'a>>,
    assumptions: &'a BTreeSet<Assumption>,
    incomplete: &'a BTreeSet<Incomplete>,
    unmodelled: &'a BTreeSet<String>,
    warnings: &'a BTreeSet<String>,
    idle_comments: &'a [IdleComment],
}

/// A listed finding.
#[derive(Serialize)]
struct Card<'a> {
    #[serde(flatten)]
    finding: &'a Finding,
    caption: Option<String>,
    origin: Option<String>,
    /// Empty where the buffer is unknown.
    cells: Vec<Cell>,
    story: Option<Story>,
}

#[derive(Default, Serialize)]
struct File<'a> {
    /// `None` gathers the checks that have no location.
    name: Option<&'a str>,
    text: Option<String>,
    counts: Counts,
    functions: BTreeMap<&'a str, Function>,
    /// The worst verdict on each line that has a check, with a remark unless it is proved.
    lines: BTreeMap<u32, (Verdict, Option<String>)>,
}

#[derive(Default, Serialize)]
struct Function {
    /// That of its first check.
    line: Option<u32>,
    counts: Counts,
}

pub(super) fn write(report: &Report, show: Show, out: &mut impl Write) -> io::Result<()> {
    let data = Data {
        summary: report.summary(),
        findings: report.findings(show).map(|it| card(it, report)).collect(),
        files: files(report, show),
        assumptions: &report.context.assumptions,
        incomplete: &report.context.incomplete,
        unmodelled: &report.context.unmodelled,
        warnings: &report.context.warnings,
        idle_comments: &report.idle_comments,
    };
    // Only a `<` could end the script element that holds the data.
    let data = serde_json::to_string(&data)?.replace('<', "\\u003c");
    let mut rest = PAGE;
    for (slot, contents) in [("{style}", STYLE), ("{data}", &data), ("{script}", SCRIPT)] {
        let (before, after) = rest
            .split_once(slot)
            .expect("the page has each slot, in order");
        write!(out, "{before}{contents}")?;
        rest = after;
    }
    out.write_all(rest.as_bytes())
}

fn card<'a>(finding: &'a Finding, report: &Report) -> Card<'a> {
    let buffer = finding.buffer.as_ref();
    Card {
        finding,
        caption: buffer.map(|buffer| buffer.caption()),
        origin: buffer.map(|buffer| buffer.origin()),
        cells: buffer.map(picture::cells).unwrap_or_default(),
        story: Story::of(finding, report),
    }
}

/// The files that have checks, and those that a listed finding leads through.
fn files(report: &Report, show: Show) -> Vec<File<'_>> {
    let mut files: BTreeMap<Option<&str>, File> = BTreeMap::new();
    for check in &report.checks {
        let name = check.finding.location.as_ref().map(|at| &*at.file);
        files.entry(name).or_default().count(check);
    }
    for location in report.findings(show).flat_map(other_locations) {
        files.entry(Some(&location.file)).or_default();
    }
    let mut sources = Sources::new(&report.paths);
    let mut text_of = |name| {
        let source = sources.get(name)?;
        let lines: Vec<_> = source.lines().map(|line| printable(&line)).collect();
        Some(lines.join("\n"))
    };
    let complete = |(name, file)| File {
        name,
        text: name.and_then(&mut text_of),
        ..file
    };
    files.into_iter().map(complete).collect()
}

fn other_locations(finding: &Finding) -> impl Iterator<Item = &Location> {
    let declaration = finding.buffer.iter().flat_map(|buffer| &buffer.location);
    declaration.chain(finding.trace.iter().flat_map(|step| &step.location))
}

impl<'a> File<'a> {
    fn count(&mut self, check: &'a Check) {
        let finding = &check.finding;
        let line = finding.location.as_ref().map(|at| at.line);
        let function = self.functions.entry(&finding.function).or_default();
        function.line = function.line.or(line);
        function.counts[finding.verdict as usize] += 1;
        self.counts[finding.verdict as usize] += 1;
        if let Some(line) = line
            && self
                .lines
                .get(&line)
                .is_none_or(|(worst, _)| finding.verdict > *worst)
        {
            self.lines.insert(line, (finding.verdict, remark(check)));
        }
    }
}

fn remark(check: &Check) -> Option<String> {
    let finding = &check.finding;
    let text = finding.reason.as_ref().unwrap_or(&finding.message);
    match &check.status {
        _ if finding.is_proved() => None,
        Status::Open => Some(text.clone()),
        Status::Known => Some(format!("known: {text}")),
        Status::Silenced(reason) => Some(format!("silenced: {reason}")),
    }
}
