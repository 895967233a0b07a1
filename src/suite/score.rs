//! The counts of outcomes by label, for each folder and in total.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::Path;

use serde::Serialize;

use super::case::{Case, Label, Outcome};
use super::printable;

/// How many cases with one label came out each way.
#[derive(Clone, Copy, Debug, Default, Serialize)]
struct Tally {
    cases: usize,
    shown: usize,
    unproven: usize,
    proved: usize,
    /// Or ran out of time.
    failed: usize,
}

#[derive(Debug, Default, Serialize)]
pub struct Score {
    faulty: Tally,
    correct: Tally,
    unlabelled: Tally,
    /// The programs or functions that have both a faulty and a correct variant.
    pairs: usize,
    /// Those whose faults are all shown, and whose correct variant is wholly proved.
    pairs_right: usize,
    /// Added up over the workers.
    seconds: f64,
}

#[derive(Debug, Serialize)]
pub struct Scores<'a> {
    total: Score,
    /// Each counts the folders below it too.
    folders: BTreeMap<&'a Path, Score>,
}

impl Score {
    fn of<'a>(cases: impl IntoIterator<Item = &'a Case>, pairs: &BTreeMap<&str, bool>) -> Self {
        let mut score = Self::default();
        let mut own_pairs = BTreeMap::<&str, bool>::new();
        for case in cases {
            let tally = match case.label {
                Some(Label::Faulty) => &mut score.faulty,
                Some(Label::Correct) => &mut score.correct,
                None => &mut score.unlabelled,
            };
            tally.cases += 1;
            match case.outcome {
                Outcome::Shown => tally.shown += 1,
                Outcome::Unproven => tally.unproven += 1,
                Outcome::Proved => tally.proved += 1,
                Outcome::Failed | Outcome::Timeout => tally.failed += 1,
            }
            score.seconds += case.seconds;
            // A pair counts in the folder of its faulty variant.
            if case.label == Some(Label::Faulty) {
                own_pairs.extend(pairs.get_key_value(&*case.pair));
            }
        }
        score.pairs = own_pairs.len();
        score.pairs_right = own_pairs.into_values().filter(|&right| right).count();
        score
    }

    /// The columns in which `total` has any case, each with its heading in two lines.
    fn cells(&self, total: &Self) -> Vec<([&'static str; 2], String)> {
        let Self {
            faulty,
            correct,
            unlabelled,
            ..
        } = self;
        let has_faults = total.faulty.cases > 0;
        let has_correct = total.correct.cases > 0;
        let has_unlabelled = total.unlabelled.cases > 0;
        let columns = [
            (has_faults, ["", "faults"], faulty.cases),
            (has_faults, ["faults", "shown"], faulty.shown),
            (has_faults, ["only", "unproven"], faulty.unproven),
            (has_faults, ["called", "safe"], faulty.proved),
            (has_correct, ["", "correct"], correct.cases),
            (has_correct, ["false", "alarms"], correct.shown),
            (has_correct, ["correct", "unproven"], correct.unproven),
            (has_correct, ["correct", "proved"], correct.proved),
            (total.pairs > 0, ["", "pairs"], self.pairs),
            (total.pairs > 0, ["pairs", "right"], self.pairs_right),
            (has_unlabelled, ["", "programs"], unlabelled.cases),
            (has_unlabelled, ["with", "findings"], unlabelled.shown),
            (has_unlabelled, ["", "unproven"], unlabelled.unproven),
            (has_unlabelled, ["", "proved"], unlabelled.proved),
            (
                true,
                ["", "failed"],
                faulty.failed + correct.failed + unlabelled.failed,
            ),
        ];
        let counts = columns.into_iter().filter(|&(wanted, ..)| wanted);
        let counts = counts.map(|(_, heading, count)| (heading, count.to_string()));
        counts
            .chain([(["", "seconds"], format!("{:.1}", self.seconds))])
            .collect()
    }
}

impl<'a> Scores<'a> {
    pub fn of(cases: &'a [Case]) -> Self {
        let pairs = pairs(cases);
        let mut folders = BTreeMap::<&Path, Vec<&Case>>::new();
        for case in cases {
            for folder in Path::new(&case.folder)
                .ancestors()
                .filter(|&folder| folder != "")
            {
                folders.entry(folder).or_default().push(case);
            }
        }
        let score = |(folder, cases)| (folder, Score::of(cases, &pairs));
        Self {
            total: Score::of(cases, &pairs),
            folders: folders.into_iter().map(score).collect(),
        }
    }

    /// A table, with the folders as a tree.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let columns = self.total.cells(&self.total);
        let heading = |line: usize, first: &str| {
            let cells = columns.iter().map(|(heading, _)| heading[line].to_owned());
            (first.to_owned(), Vec::from_iter(cells))
        };
        let row = |name: String, score: &Score| {
            (
                name,
                Vec::from_iter(score.cells(&self.total).into_iter().map(|(_, cell)| cell)),
            )
        };
        let mut rows = vec![heading(0, ""), heading(1, "folder")];
        for (folder, score) in &self.folders {
            let indent = "  ".repeat(folder.components().count() - 1);
            let name = folder.file_name().unwrap_or_default().to_string_lossy();
            rows.push(row(indent + &printable(&name), score));
        }
        rows.push(row("total".into(), &self.total));

        let name_width = rows
            .iter()
            .map(|(name, _)| name.chars().count())
            .max()
            .unwrap_or(0);
        let width = |column: usize| {
            rows.iter()
                .map(|(_, cells)| cells[column].len())
                .max()
                .unwrap_or(0)
        };
        let widths = Vec::from_iter((0..columns.len()).map(width));
        for (name, cells) in &rows {
            let cells = cells
                .iter()
                .zip(&widths)
                .map(|(cell, &width)| format!("  {cell:>width$}"));
            let line = format!("{name:name_width$}{}", String::from_iter(cells));
            writeln!(out, "{}", line.trim_end())?;
        }
        Ok(())
    }
}

/// Each pair that has both variants, and whether it is right.
fn pairs(cases: &[Case]) -> BTreeMap<&str, bool> {
    let all_are = |label, outcome| {
        let mut variants = BTreeMap::new();
        for case in cases.iter().filter(|case| case.label == Some(label)) {
            *variants.entry(&*case.pair).or_insert(true) &= case.outcome == outcome;
        }
        variants
    };
    let proved = all_are(Label::Correct, Outcome::Proved);
    let shown = all_are(Label::Faulty, Outcome::Shown).into_iter();
    shown
        .filter_map(|(pair, shown)| Some((pair, *proved.get(pair)? && shown)))
        .collect()
}
