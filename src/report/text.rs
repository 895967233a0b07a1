//! The text report, which reads like a compiler's errors.

use std::io::{self, Write};

use annotate_snippets::{AnnotationKind, Element, Group, Level, Origin, Renderer, Snippet};
use rustc_hash::FxHashMap;

use super::excerpt::Excerpt;
use super::source::Sources;
use super::witness::Story;
use super::wording::printable;
use super::{Finding, Location, Report, Show, Verdict, sketch};

/// Marks within this many lines of the access share its snippet, whose cost grows with its span.
const NEARBY: u32 = 100;
/// A longer list of names is cut. The JSON report has them all.
const MOST_NAMES: usize = 12;

pub(super) fn write(
    report: &Report,
    show: Show,
    colour: bool,
    out: &mut impl Write,
) -> io::Result<()> {
    let renderer = if colour {
        Renderer::styled()
    } else {
        Renderer::plain()
    };
    let mut sources = Sources::new(&report.paths);
    let (proved, open): (Vec<_>, Vec<_>) = report.findings(show).partition(|it| it.is_proved());
    for finding in &proved {
        writeln!(out, "{}", one_line(finding))?;
    }
    if !proved.is_empty() {
        writeln!(out)?;
    }
    for (finding, followers) in fold(&open) {
        let story = Story::of(finding, report);
        let group = diagnostic(finding, story, &followers, &mut sources);
        writeln!(out, "{}\n", renderer.render(&[group]))?;
    }
    for comment in &report.idle_comments {
        let title = Level::WARNING.primary_title(printable(&comment.message));
        let mark = Mark::new(&comment.location, None, &mut sources);
        let place = match mark {
            Some(mark) => snippet(vec![mark], true, &mut sources),
            None => origin(&comment.location),
        };
        writeln!(out, "{}\n", renderer.render(&[title.element(place)]))?;
    }
    for (level, text) in closing_notes(report, &open) {
        let group = Group::with_title(level.secondary_title(printable(&text)));
        writeln!(out, "{}", renderer.render(&[group]))?;
    }
    writeln!(out, "{}", report.summary())
}

fn one_line(finding: &Finding) -> String {
    let place = match &finding.location {
        Some(location) => location.to_string(),
        None => format!("in `{}`", finding.function),
    };
    printable(&format!(
        "{place}: {}: {}",
        finding.heading(),
        finding.message
    ))
}

/// Puts each finding that only follows from another listed one under it.
fn fold<'a>(findings: &[&'a Finding]) -> Vec<(&'a Finding, Vec<&'a Finding>)> {
    let mut causes: FxHashMap<&Location, usize> = FxHashMap::default();
    for (index, finding) in findings.iter().enumerate() {
        if let (Some(location), None) = (&finding.location, &finding.follows) {
            let worst = causes.entry(location).or_insert(index);
            if finding.verdict > findings[*worst].verdict {
                *worst = index;
            }
        }
    }
    let cause_of = |finding: &Finding| causes.get(finding.follows.as_ref()?).copied();
    let mut folded: Vec<_> = findings.iter().map(|&it| (it, Vec::new())).collect();
    for &finding in findings {
        if let Some(cause) = cause_of(finding) {
            folded[cause].1.push(finding);
        }
    }
    folded.retain(|(finding, _)| cause_of(finding).is_none());
    folded
}

fn diagnostic(
    finding: &Finding,
    story: Option<Story>,
    followers: &[&Finding],
    sources: &mut Sources,
) -> Group<'static> {
    let level = match finding.verdict {
        Verdict::Definite => Level::ERROR,
        Verdict::Possible => Level::WARNING,
        _ => Level::NOTE,
    };
    let title = level.primary_title(printable(&finding.message));
    let note = |text: String| Level::NOTE.message(text);
    let mut group = Group::with_title(title.id(finding.heading()))
        .elements(evidence(finding, sources))
        .element(note(call_chain(finding)));
    if let Some(buffer) = &finding.buffer {
        group = group.element(note(sketch::draw(buffer)));
    }
    if let Some(story) = &story {
        group = group.element(note(heading_lines(&story.opening, &story.input)));
        group = group.elements(story.caveats.iter().cloned().map(note));
    }
    if let Some(reason) = &finding.reason {
        group = group.element(note(format!("not proved: {}", printable(reason))));
    }
    if let Some(earlier) = &finding.follows {
        let text = format!("this follows from the overflow at {earlier}");
        group = group.element(note(printable(&text)));
    }
    if !followers.is_empty() {
        let lines: Vec<_> = followers.iter().map(|it| one_line(it)).collect();
        group = group.element(note(format!("as a consequence:\n{}", lines.join("\n"))));
    }
    if let Some(fix) = &finding.fix {
        group = group.element(Level::HELP.message(printable(fix)));
    }
    if let Some(story) = &story
        && let Some(advice) = &story.advice
    {
        group = group.element(Level::HELP.message(heading_lines(advice, &story.commands)));
    }
    group
}

fn heading_lines(heading: &str, lines: &[String]) -> String {
    (lines.iter()).fold(heading.into(), |text, line| text + "\n" + line)
}

fn call_chain(finding: &Finding) -> String {
    let mut text = format!("in function `{}`", printable(&finding.function));
    for (index, step) in finding.trace.iter().filter(|step| step.call).enumerate() {
        text += if index == 0 {
            ", by these calls:\n"
        } else {
            "\n"
        };
        text += &located(&step.location, &step.message);
    }
    text
}

fn located(location: &Option<Location>, message: &str) -> String {
    match location {
        Some(location) => printable(&format!("{location}: {message}")),
        None => printable(message),
    }
}

/// The access, the declaration and the trace: in the source where that is at hand, else as notes.
fn evidence(finding: &Finding, sources: &mut Sources) -> Vec<Element<'static>> {
    let declaration = finding
        .buffer
        .iter()
        .filter(|buffer| buffer.location.is_some());
    let declaration = declaration.map(|buffer| (&buffer.location, buffer.origin()));
    let steps = finding.trace.iter().filter(|step| !step.call);
    let remarks = declaration.chain(steps.map(|step| (&step.location, step.message.clone())));

    let label = finding.label.as_deref();
    let access = finding
        .location
        .as_ref()
        .and_then(|at| Mark::new(at, label, sources));
    let mut clusters: Vec<Vec<Mark>> = access.into_iter().map(|mark| vec![mark]).collect();
    let mut elements = Vec::new();
    let mut notes = Vec::new();
    if clusters.is_empty() {
        elements.extend(finding.location.iter().map(origin));
        notes.extend(label.map(printable));
    }
    for (location, message) in remarks {
        let shown = location.as_ref().filter(|_| !clusters.is_empty());
        let Some(mark) = shown.and_then(|at| Mark::new(at, Some(&message), sources)) else {
            notes.push(located(location, &message));
            continue;
        };
        match clusters.iter_mut().find(|marks| marks[0].is_near(&mark)) {
            Some(marks) => marks.push(mark),
            None => clusters.push(vec![mark]),
        }
    }
    for (index, marks) in clusters.into_iter().enumerate() {
        elements.push(snippet(marks, index == 0, sources));
    }
    elements.extend(
        notes
            .into_iter()
            .map(|note| Level::NOTE.message(note).into()),
    );
    elements
}

/// A stretch of a source line to underline.
struct Mark<'a> {
    location: &'a Location,
    excerpt: Excerpt,
    label: Option<String>,
}

impl<'a> Mark<'a> {
    fn new(location: &'a Location, label: Option<&str>, sources: &mut Sources) -> Option<Self> {
        Some(Self {
            location,
            excerpt: Excerpt::at(location, sources)?,
            label: label.map(printable),
        })
    }

    fn is_near(&self, other: &Self) -> bool {
        self.location.file == other.location.file
            && self.location.line.abs_diff(other.location.line) <= NEARBY
    }
}

/// Shows marks that are near the first of them, which gets the carets if `has_primary`.
fn snippet(marks: Vec<Mark>, has_primary: bool, sources: &mut Sources) -> Element<'static> {
    let Location { file, line, .. } = marks[0].location;
    let numbers = || marks.iter().map(|mark| mark.location.line);
    let first = numbers().fold(*line, u32::min);
    let source = sources.get(file);
    let mut text = String::new();
    let mut starts = Vec::new();
    for number in first..=numbers().fold(*line, u32::max) {
        starts.push(text.len());
        text.extend(
            source
                .iter()
                .flat_map(|it| it.line(number))
                .map(|it| printable(&it)),
        );
        text.push('\n');
    }
    let annotations = marks.into_iter().enumerate().map(|(index, mark)| {
        let kind = match index {
            0 if has_primary => AnnotationKind::Primary,
            _ => AnnotationKind::Context,
        };
        let start = starts[(mark.location.line - first) as usize] + mark.excerpt.before.len();
        kind.span(start..start + mark.excerpt.marked.len())
            .label(mark.label)
    });
    Snippet::source(text)
        .line_start(first as usize)
        .path(printable(file))
        .annotations(annotations)
        .into()
}

fn origin(location: &Location) -> Element<'static> {
    Origin::path(printable(&location.to_string())).into()
}

/// What holds for the whole run.
fn closing_notes(report: &Report, open: &[&Finding]) -> Vec<(Level<'static>, String)> {
    let context = &report.context;
    let mut notes = Vec::new();
    if open.iter().any(|finding| finding.buffer.is_some()) {
        notes.push((Level::NOTE, sketch::LEGEND.into()));
    }
    if open.iter().any(|finding| finding.location.is_none()) {
        notes.push((Level::HELP, "compile with -g to see source lines".into()));
    }
    if !context.unmodelled.is_empty() {
        let names = name_list(context.unmodelled.iter());
        notes.push((Level::NOTE, format!("no model for {names} (see --models)")));
    }
    if !context.assumptions.is_empty() {
        let names = name_list(context.assumptions.iter().map(|it| &it.id));
        notes.push((Level::NOTE, format!("assumptions used: {names}")));
    }
    notes.extend((context.warnings.iter()).map(|warning| (Level::WARNING, warning.clone())));
    for input in &context.incomplete {
        let cause = input.cause.lines().next().unwrap_or_default();
        notes.push((Level::WARNING, format!("left out {}: {cause}", input.file)));
    }
    notes
}

fn name_list<'a>(names: impl ExactSizeIterator<Item = &'a String>) -> String {
    let more = names.len().saturating_sub(MOST_NAMES);
    let shown: Vec<_> = names.take(MOST_NAMES).map(String::as_str).collect();
    match more {
        0 => shown.join(", "),
        _ => format!("{} and {more} more", shown.join(", ")),
    }
}
