//! The text report, which reads like a compiler's errors.

use std::io::{self, Write};

use annotate_snippets::{AnnotationKind, Element, Group, Level, Origin, Renderer, Snippet};

use super::excerpt::Excerpt;
use super::folding::{Fold, fold};
use super::order::Place;
use super::source::Sources;
use super::witness::Story;
use super::wording::{LOST_PROOF, counted, printable};
use super::{
    Check, Finding, InBounds, Location, Report, ShowLevel, Verdict, open_list, picture, sketch,
};

/// Marks within this many lines of the access share its snippet, whose cost grows with its span.
const NEARBY: u32 = 100;
/// A longer list of names is cut. The JSON report has them all.
const MOST_NAMES: usize = 12;
/// So is a longer list of the obligations that a check rests on.
const MOST_OBLIGATIONS: usize = 3;
/// And one of the places under a finding.
const MOST_FOLDED: usize = 10;

pub(super) fn write(
    report: &Report,
    show: ShowLevel,
    colour: bool,
    out: &mut impl Write,
) -> io::Result<()> {
    let renderer = if colour {
        Renderer::styled()
    } else {
        Renderer::plain()
    };
    let mut sources = Sources::new(&report.paths);
    let (checks, in_brief) = layout(report, show);
    let (proved, in_full): (Vec<_>, Vec<_>) =
        checks.into_iter().partition(|it| it.finding.is_proved());
    for check in &proved {
        writeln!(out, "{}", one_line(&check.finding))?;
    }
    if !proved.is_empty() {
        writeln!(out)?;
    }
    for fold in fold(&in_full) {
        let group = diagnostic(&fold, report, &mut sources);
        writeln!(out, "{}\n", renderer.render(&[group]))?;
    }
    open_list::write(&in_brief, &mut sources, out)?;
    for comment in &report.idle_comments {
        let title = Level::WARNING.primary_title(printable(&comment.message));
        let mark = Mark::new(&comment.location, None, &mut sources);
        let place = match mark {
            Some(mark) => snippet(vec![mark], true, &mut sources),
            None => origin(&comment.location),
        };
        writeln!(out, "{}\n", renderer.render(&[title.element(place)]))?;
    }
    for (level, text) in closing_notes(report, show, &in_full) {
        let group = Group::with_title(level.secondary_title(printable(&text)));
        writeln!(out, "{}", renderer.render(&[group]))?;
    }
    let summary = report.summary();
    let has_more =
        show < ShowLevel::Open && report.in_reading_order(ShowLevel::Open).len() > in_full.len();
    let hint = if has_more {
        "; --show open lists them"
    } else {
        ""
    };
    if summary.lost_proofs > 0 {
        let proofs = counted(summary.lost_proofs, "proof");
        writeln!(out, "lost since the baseline: {proofs}")?;
    }
    if summary.outside_diff > 0 {
        let places = counted(summary.outside_diff, "place");
        writeln!(out, "outside the diff, and not listed: {places}")?;
    }
    writeln!(out, "{}", summary.in_bounds_line())?;
    writeln!(out, "{}{hint}", summary.open_line())?;
    writeln!(out, "{summary}")
}

/// The checks that are written on their own, and the places of the short list after them.
fn layout(report: &Report, show: ShowLevel) -> (Vec<&Check>, Vec<Place<'_>>) {
    let mut faults = Vec::new();
    let mut in_brief = Vec::new();
    for place in report.in_reading_order(show) {
        match place {
            Place::Check(_) if show != ShowLevel::Open => {}
            Place::Check(check) if check.finding.verdict >= Verdict::Possible => faults.push(check),
            _ => in_brief.push(place),
        }
    }
    match show {
        ShowLevel::Open => (faults, in_brief),
        _ => (report.listed(show).collect(), in_brief),
    }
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

/// One line for each that reads differently.
fn folded_note(heading: &str, checks: &[&Check]) -> Option<String> {
    let mut lines: Vec<_> = checks.iter().map(|it| one_line(&it.finding)).collect();
    lines.dedup();
    if lines.len() > MOST_FOLDED + 1 {
        let more = lines.len() - MOST_FOLDED;
        lines.truncate(MOST_FOLDED);
        lines.push(format!("and {more} more, which --format json lists"));
    }
    (!lines.is_empty()).then(|| heading_lines(heading, &lines))
}

fn diagnostic(fold: &Fold, report: &Report, sources: &mut Sources) -> Group<'static> {
    let check = fold.first;
    let finding = &check.finding;
    let story = Story::of(finding, report);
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
    if let Some(reason) = finding.further_reason() {
        group = group.element(note(format!("not proved: {}", printable(reason))));
    }
    if check.is_lost_proof {
        group = group.element(note(LOST_PROOF.into()));
    }
    group = group.elements(bounds_note(check, report).map(note));
    if let Some(earlier) = &finding.follows {
        let text = format!("this follows from the overflow at {earlier}");
        group = group.element(note(printable(&text)));
    }
    group = group.elements(folded_note("likewise:", &fold.alike).map(note));
    group = group.elements(folded_note("as a consequence:", &fold.consequences).map(note));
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

/// What is proved of an unproven check all the same.
fn bounds_note(check: &Check, report: &Report) -> Option<String> {
    if check.finding.verdict != Verdict::Unproven || check.bounds == InBounds::Open {
        return None;
    }
    let Some(set) = check.rests_on.map(|set| &report.sets[set]) else {
        return Some("it is in bounds, if its buffer is still allocated".into());
    };
    let first = set
        .ones()
        .take(MOST_OBLIGATIONS)
        .map(|index| &report.obligations[index]);
    let mut lines: Vec<_> = first.map(|it| located(&it.location, &it.message)).collect();
    let count = set.count_ones(..);
    if count > lines.len() {
        lines.push(format!("and {} more", count - lines.len()));
    }
    let heading = format!("its bounds rest on {}:", counted(count, "obligation"));
    Some(heading_lines(&heading, &lines))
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
fn closing_notes(
    report: &Report,
    show: ShowLevel,
    in_full: &[&Check],
) -> Vec<(Level<'static>, String)> {
    let context = &report.context;
    let mut notes = Vec::new();
    let mut buffers = in_full.iter().flat_map(|check| &check.finding.buffer);
    if buffers.any(|buffer| !picture::cells(buffer).is_empty()) {
        notes.push((Level::NOTE, sketch::LEGEND.into()));
    }
    if (report.listed(show)).any(|it| !it.finding.is_proved() && it.finding.location.is_none()) {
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
