//! Gathers the checks of several programs into one report, whatever order they come in.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::convert::Converter;
use super::lexer::Lexer;
use super::paths::Paths;
use super::silence::{self, Comment, Scanner};
use super::source::Source;
use super::{
    Assumption, Baseline, Build, Check, Finding, Incomplete, Location, Report, Shard, Status,
    Witness, fingerprint,
};
use crate::finding;

/// All that a report is made from, apart from the checks.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Context {
    pub assumptions: BTreeSet<Assumption>,
    pub incomplete: BTreeSet<Incomplete>,
    pub unmodelled: BTreeSet<String>,
    /// The shards of earlier releases lack them.
    #[serde(default)]
    pub warnings: BTreeSet<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub build: Option<Build>,
    comments: BTreeSet<Comment>,
    baseline: Baseline,
}

/// With an ordinal, this makes a check the same in two programs. Its order is the report's.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Site {
    location: Option<Location>,
    program: Option<String>,
    function: String,
    operation: String,
    operand: u32,
}

impl Site {
    fn of(finding: &Finding, program: &Option<String>) -> Self {
        Self {
            location: finding.location.clone(),
            program: program.clone(),
            function: finding.function.clone(),
            operation: finding.operation.clone(),
            operand: finding.operand,
        }
    }
}

/// Of the findings of several programs on one check, the greatest is kept.
fn rank(finding: &Finding) -> impl Ord {
    // What goes into the fingerprint comes before the witness, so that no witness changes it.
    let buffer = finding.buffer.as_ref().map(|buffer| &buffer.name);
    let witness = finding.witness.as_ref().map(Witness::worth);
    // The whole finding settles ties the same way in any run.
    (
        finding.verdict,
        finding.kind,
        finding.cwe,
        buffer,
        witness,
        finding,
    )
}

/// A report in the making.
#[derive(Debug)]
pub struct Collector {
    paths: Paths,
    checks: BTreeMap<(Site, u32), Check>,
    context: Context,
    /// The code on each line of the files that were read. It is empty for a missing file.
    code: FxHashMap<String, Vec<String>>,
}

impl Collector {
    /// Files will be named from `directory`, normally the working directory.
    pub fn new(directory: &Path) -> Self {
        Self {
            paths: Paths::new(directory),
            checks: BTreeMap::new(),
            context: Context::default(),
            code: FxHashMap::default(),
        }
    }

    /// Adds all the checks of one program, and reads their sources for silencing comments.
    /// `name` should be a file of this program alone: checks with no location are filed under it.
    pub fn add_program(&mut self, name: &str, findings: Vec<finding::Finding>) {
        let paths = self.paths.clone();
        let mut converter = Converter::new(&paths);
        let mut ordinals: FxHashMap<Site, u32> = FxHashMap::default();
        for finding in findings {
            let finding = converter.finding(finding);
            let program = finding.location.is_none().then(|| name.to_owned());
            let earlier = ordinals.entry(Site::of(&finding, &program)).or_default();
            let ordinal = std::mem::replace(earlier, *earlier + 1);
            let code = finding.location.as_ref().and_then(|at| self.code_at(at));
            let code = fingerprint::digest(&[code.unwrap_or_default()]);
            self.insert(Check {
                finding,
                ordinal,
                program,
                code,
                status: Status::Open,
            });
        }
    }

    /// Records an assumption that a program's verdicts rest on.
    pub fn add_assumption(&mut self, id: &str, text: &str) {
        self.context.assumptions.insert(Assumption {
            id: id.into(),
            text: text.into(),
        });
    }

    /// Records external functions that were called and have no model.
    pub fn add_unmodelled(&mut self, functions: impl IntoIterator<Item = String>) {
        self.context.unmodelled.extend(functions);
    }

    /// Records an input that was left out, in whole or in part.
    pub fn add_incomplete(&mut self, file: &str, cause: &str) {
        self.context.incomplete.insert(Incomplete {
            file: file.into(),
            cause: cause.into(),
        });
    }

    /// Records where what was analysed may differ from what the build makes.
    pub fn add_warnings(&mut self, warnings: impl IntoIterator<Item = String>) {
        self.context.warnings.extend(warnings);
    }

    /// Records how the program is compiled, where that is known.
    pub fn set_build(&mut self, build: Option<Build>) {
        self.context.build = build;
    }

    /// Makes the findings of `baseline` known. A shard passes them on to the merge.
    pub fn add_baseline(&mut self, baseline: Baseline) {
        self.context.baseline.extend(baseline);
    }

    /// Applies the comments and the baseline. The JSON of a report on a `shard` can be merged.
    pub fn finish(self, shard: Option<Shard>) -> Report {
        let mut checks: Vec<Check> = self.checks.into_values().collect();
        let idle_comments = silence::apply(&self.context.comments, &mut checks);
        fingerprint::assign(&mut checks);
        self.context.baseline.apply(&mut checks);
        Report {
            checks,
            context: self.context,
            idle_comments,
            shard,
            paths: self.paths,
            witnesses: None,
        }
    }

    /// Takes in what another collector gathered.
    pub(super) fn absorb(&mut self, checks: Vec<Check>, context: Context) {
        for mut check in checks {
            // It was numbered among one shard's checks, and must not decide a tie.
            check.finding.fingerprint.clear();
            self.insert(check);
        }
        self.context.assumptions.extend(context.assumptions);
        self.context.incomplete.extend(context.incomplete);
        self.context.unmodelled.extend(context.unmodelled);
        self.context.warnings.extend(context.warnings);
        self.context.build = self.context.build.take().or(context.build);
        self.context.comments.extend(context.comments);
        self.context.baseline.extend(context.baseline);
    }

    fn insert(&mut self, check: Check) {
        let site = Site::of(&check.finding, &check.program);
        match self.checks.entry((site, check.ordinal)) {
            Entry::Vacant(entry) => drop(entry.insert(check)),
            Entry::Occupied(mut entry) if rank(&check.finding) > rank(&entry.get().finding) => {
                entry.insert(check);
            }
            Entry::Occupied(_) => {}
        }
    }

    fn code_at(&mut self, location: &Location) -> Option<&str> {
        if !self.code.contains_key(&location.file) {
            let code = self.scan(&location.file).unwrap_or_default();
            self.code.insert(location.file.clone(), code);
        }
        Some(self.code[&location.file].get(location.line as usize - 1)?)
    }

    /// Keeps a file's silencing comments, and returns the code of its lines.
    fn scan(&mut self, file: &str) -> Option<Vec<String>> {
        let source = Source::read(&self.paths.locate(file))?;
        let mut lexer = Lexer::default();
        let mut scanner = Scanner::default();
        let mut code = Vec::new();
        for (text, number) in source.lines().zip(1..) {
            let line = lexer.split(&text);
            scanner.scan(file, number, &line);
            code.push(line.code);
        }
        self.context.comments.extend(scanner.comments);
        Some(code)
    }
}
