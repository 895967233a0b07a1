//! The HTML report: one page that holds its style, its script and its data.
//!
//! The data is JSON, and the script makes elements only for what is on the screen. Foreign text
//! never passes through an HTML parser, so it cannot become markup.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

use serde::Serialize;

use super::order::Place;
use super::picture::{self, Cell};
use super::sets::SetId;
use super::silence::IdleComment;
use super::source::Sources;
use super::witness::Story;
use super::wording::printable;
use super::{
    Assumption, Check, Finding, InBounds, Incomplete, Location, Obligation, Report, ShowLevel,
    Status, Summary, Verdict,
};

const PAGE: &str = include_str!("page.html");
const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");

/// How many checks have each verdict, from unreachable to definite.
type Counts = [u32; 5];

#[derive(Serialize)]
struct Data<'a> {
    summary: Summary,
    /// In the order in which they are worth reading.
    findings: Vec<Entry<'a>>,
    /// What the conditional checks rest on, encoded. Empty unless obligations are listed.
    sets: Vec<String>,
    files: Vec<File<'a>>,
    assumptions: &'a BTreeSet<Assumption>,
    incomplete: &'a BTreeSet<Incomplete>,
    unmodelled: &'a BTreeSet<String>,
    warnings: &'a BTreeSet<String>,
    idle_comments: &'a [IdleComment],
}

#[derive(Serialize)]
#[serde(untagged)]
enum Entry<'a> {
    Check(Box<Card<'a>>),
    Obligation(&'a Obligation),
}

/// A listed finding.
#[derive(Serialize)]
struct Card<'a> {
    #[serde(flatten)]
    finding: &'a Finding,
    bounds: InBounds,
    rests_on: Option<SetId>,
    rank: Option<u32>,
    traits: Vec<&'static str>,
    folded_under: Option<&'a str>,
    caption: Option<String>,
    origin: Option<String>,
    /// Empty where there is no picture.
    cells: Vec<Cell>,
    story: Option<Story>,
}

#[derive(Default, Serialize)]
struct File<'a> {
    /// `None` gathers the checks that have no location.
    name: Option<&'a str>,
    text: Option<String>,
    counts: Counts,
    /// The checks whose bounds are open.
    open: u32,
    functions: BTreeMap<&'a str, Function>,
    /// The worst check of each line that has one, with a remark unless it is proved.
    lines: BTreeMap<u32, (Verdict, InBounds, Option<String>)>,
}

#[derive(Default, Serialize)]
struct Function {
    /// That of its first check.
    line: Option<u32>,
    counts: Counts,
    /// The line of each conditional check, and what it rests on.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    conditional: Vec<(Option<u32>, SetId)>,
}

pub(super) fn write(report: &Report, show: ShowLevel, out: &mut impl Write) -> io::Result<()> {
    let firsts = report.folded_faults(show);
    let entry = |place| match place {
        Place::Check(check) => Entry::Check(Box::new(Card {
            folded_under: firsts.get(&*check.finding.fingerprint).copied(),
            ..card(check, report)
        })),
        Place::Obligation(obligation) => Entry::Obligation(obligation),
    };
    let data = Data {
        summary: report.summary(),
        findings: report
            .in_reading_order(show)
            .into_iter()
            .map(entry)
            .collect(),
        sets: if show >= ShowLevel::Open {
            report.sets.encode()
        } else {
            Vec::new()
        },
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

fn card<'a>(check: &'a Check, report: &Report) -> Card<'a> {
    let finding = &check.finding;
    let buffer = finding.buffer.as_ref();
    Card {
        finding,
        bounds: check.bounds,
        rests_on: check.rests_on,
        rank: check.rank,
        traits: (check.is_lost_proof.then_some("lost proof").into_iter())
            .chain(check.traits.names())
            .collect(),
        folded_under: None,
        caption: buffer.map(|buffer| buffer.caption()),
        origin: buffer.map(|buffer| buffer.origin()),
        cells: buffer.map(picture::cells).unwrap_or_default(),
        story: Story::of(finding, report),
    }
}

/// The files that have checks, and those that a listed finding leads through.
fn files(report: &Report, show: ShowLevel) -> Vec<File<'_>> {
    let mut files: BTreeMap<Option<&str>, File> = BTreeMap::new();
    for check in &report.checks {
        let name = check.finding.location.as_ref().map(|at| &*at.file);
        files.entry(name).or_default().count(check, show);
    }
    let on_the_way = report
        .listed(show)
        .flat_map(|check| other_locations(&check.finding));
    for location in on_the_way.chain(report.listed_obligations(show).flat_map(|it| &it.location)) {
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
    fn count(&mut self, check: &'a Check, show: ShowLevel) {
        let finding = &check.finding;
        let line = finding.location.as_ref().map(|at| at.line);
        let function = self.functions.entry(&finding.function).or_default();
        function.line = function.line.or(line);
        function.counts[finding.verdict as usize] += 1;
        if show >= ShowLevel::Open {
            function
                .conditional
                .extend(check.rests_on.map(|set| (line, set)));
        }
        self.counts[finding.verdict as usize] += 1;
        self.open += u32::from(check.bounds == InBounds::Open);
        if let Some(line) = line
            && self.lines.get(&line).is_none_or(|&(verdict, bounds, _)| {
                (finding.verdict, check.bounds) > (verdict, bounds)
            })
        {
            self.lines
                .insert(line, (finding.verdict, check.bounds, remark(check)));
        }
    }
}

fn remark(check: &Check) -> Option<String> {
    let finding = &check.finding;
    let text = finding.reason.as_ref().unwrap_or(&finding.message);
    match &check.status {
        _ if finding.is_proved() => None,
        Status::Active | Status::Untouched => Some(text.clone()),
        Status::Known => Some(format!("known: {text}")),
        Status::Silenced(reason) => Some(format!("silenced: {reason}")),
    }
}
