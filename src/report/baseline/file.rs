//! The file that `--format baseline` writes: sorted, and without line numbers, so that a change to it is easy to review.
//!
//! ```text
//! bofa-llvm baseline 1
//! show open
//!
//! in parse.c: next_token
//!   1f0c77a2 open 1 3
//!   9b41d0e5 overflow # strcpy, name
//!   proved 03c9 e1f7
//! ```

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

use clap::ValueEnum;

use super::key::{ACCESS_DIGITS, LINE_DIGITS, keys, line_digest};
use super::{Baseline, Class, Function};
use crate::report::wording::printable;
use crate::report::{Finding, InBounds, Kind, Report, ShowLevel, Status};

const TITLE: &str = "bofa-llvm baseline";
const VERSION: &str = "1";

impl Class {
    fn name(self) -> &'static str {
        match self {
            Self::Unproven => "unproven",
            Self::Open => "open",
            Self::Fault(kind) => kind.name(),
            Self::Obligation => "obligation",
        }
    }

    fn named(name: &str) -> Option<Self> {
        let others = [Self::Unproven, Self::Open, Self::Obligation];
        let mut all = Kind::ALL.map(Self::Fault).into_iter().chain(others);
        all.find(|class| class.name() == name)
    }
}

/// The lines under one heading.
#[derive(Default)]
struct Section<'a> {
    /// By access and class.
    rows: BTreeMap<(&'a str, Class), Row<'a>>,
    proved_lines: BTreeSet<&'a str>,
}

#[derive(Default)]
struct Row<'a> {
    twins: Vec<u32>,
    /// The first of them, if they are faults.
    fault: Option<&'a Finding>,
}

/// Also what an earlier baseline knew, so that the file can replace that one.
pub(in crate::report) fn write(
    report: &Report,
    show: ShowLevel,
    out: &mut impl Write,
) -> io::Result<()> {
    let keys = keys(&report.checks, &report.obligations);
    let (check_keys, obligation_keys) = keys.split_at(report.checks.len());
    let is_kept = |status: &Status| !matches!(status, Status::Silenced(_));
    let has_open_places = show >= ShowLevel::Open;
    let mut sections: BTreeMap<&str, Section> = BTreeMap::new();
    for (check, key) in report.checks.iter().zip(check_keys) {
        if has_open_places && check.bounds != InBounds::Open {
            let section = sections.entry(&key.heading).or_default();
            section.proved_lines.insert(line_digest(check));
        }
        if let Some(class) = Class::of(check)
            && show.includes(check)
            && is_kept(&check.status)
        {
            let rows = &mut sections.entry(&key.heading).or_default().rows;
            let Row { twins, fault } = rows.entry((&key.access, class)).or_default();
            twins.push(key.twin);
            *fault = fault.or(matches!(class, Class::Fault(_)).then_some(&check.finding));
        }
    }
    for (obligation, key) in report.obligations.iter().zip(obligation_keys) {
        if has_open_places && is_kept(&obligation.status) {
            let rows = &mut sections.entry(&key.heading).or_default().rows;
            let Row { twins, .. } = rows.entry((&key.access, Class::Obligation)).or_default();
            twins.push(key.twin);
        }
    }

    let level = show.to_possible_value().expect("no level is hidden");
    writeln!(out, "{TITLE} {VERSION}\nshow {}", level.get_name())?;
    for (heading, section) in sections {
        writeln!(out, "\nin {heading}")?;
        section.write(out)?;
    }
    Ok(())
}

impl Section<'_> {
    fn write(self, out: &mut impl Write) -> io::Result<()> {
        for ((access, class), Row { twins, fault }) in self.rows {
            write!(out, "  {access} {}", class.name())?;
            if twins != [1] {
                twins.iter().try_for_each(|twin| write!(out, " {twin}"))?;
            }
            if let Some(fault) = fault {
                write!(out, " # {}", printable(&fault.operation))?;
                if let Some(buffer) = &fault.buffer {
                    write!(out, ", {}", printable(&buffer.name))?;
                }
            }
            writeln!(out)?;
        }
        if !self.proved_lines.is_empty() {
            let lines = Vec::from_iter(self.proved_lines);
            writeln!(out, "  proved {}", lines.join(" "))?;
        }
        Ok(())
    }
}

pub(super) fn parse(text: &str) -> Result<Baseline, String> {
    // A carriage return alone ends a line too.
    let text = text.replace("\r\n", "\n");
    let mut lines = (text.split(['\n', '\r']).map(str::trim).zip(1..))
        .filter(|(line, _)| !line.is_empty() && !line.starts_with('#'));
    let version = lines.next().and_then(|(line, _)| line.strip_prefix(TITLE));
    match version.map(str::trim) {
        Some(VERSION) => {}
        Some(other) => {
            return Err(format!(
                "the baseline has version {other}, and this bofa-llvm reads version {VERSION}; \
                 write it again with this version, or upgrade"
            ));
        }
        None => {
            return Err("it is not from --format baseline, nor a JSON report of bofa-llvm".into());
        }
    }

    let mut baseline = Baseline::default();
    let mut function = None;
    for (line, number) in lines {
        if let Some(heading) = line.strip_prefix("in ") {
            function = Some(baseline.functions.entry(heading.trim().into()).or_default());
            continue;
        }
        let words = line.split_whitespace();
        let words = Vec::from_iter(words.take_while(|word| !word.starts_with('#')));
        let read = match (&mut function, &words[..]) {
            (None, ["show", level]) => (ShowLevel::from_str(level, false).ok())
                .map(|level| baseline.lacks_open_places = level < ShowLevel::Open),
            (Some(function), words) => read_row(function, words),
            (None, _) => None,
        };
        read.ok_or_else(|| match line.starts_with("<<<<<<<") {
            true => format!("line {number}: a merge conflict; write the baseline again"),
            false => format!("line {number}: this is not a line of a baseline"),
        })?;
    }
    Ok(baseline)
}

fn read_row(function: &mut Function, words: &[&str]) -> Option<()> {
    let digest = |word: &str, digits: usize| {
        let is_digest = word.len() == digits && word.bytes().all(|it| it.is_ascii_hexdigit());
        is_digest.then(|| word.to_ascii_lowercase())
    };
    match words {
        ["proved", lines @ ..] => {
            for line in lines {
                function.proved_lines.insert(digest(line, LINE_DIGITS)?);
            }
        }
        [access, class, twins @ ..] => {
            let (access, class) = (digest(access, ACCESS_DIGITS)?, Class::named(class)?);
            let entries = function.places.entry(access).or_default();
            for twin in if twins.is_empty() { &["1"] } else { twins } {
                entries.insert((class, twin.parse().ok()?));
            }
        }
        _ => return None,
    }
    Some(())
}
