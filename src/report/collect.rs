//! Gathers the checks of several programs into one report, whatever order they come in.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::convert::{self, Converter};
use super::lexer::Lexer;
use super::obligations::{Condition, Gathered};
use super::paths::Paths;
use super::sets::{self, SetId};
use super::silence::{self, Comment, Scanner};
use super::source::Source;
use super::unanalysed::Unanalysed;
use super::{
    Assumption, Baseline, Build, Check, Finding, InBounds, Incomplete, Kind, Location, Report,
    Shard, Status, Verdict, Witness, fingerprint, implicit_calls, order,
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
    #[serde(default, skip_serializing_if = "Unanalysed::is_empty")]
    unanalysed: Unanalysed,
    comments: BTreeSet<Comment>,
    #[serde(flatten)]
    pub baseline: Baseline,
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
fn severity(check: &Check) -> impl Ord {
    let finding = &check.finding;
    // The reason of an unproven check should be the one that keeps its bounds open.
    let bounds = (finding.verdict == Verdict::Unproven).then_some(check.bounds);
    // What goes into the fingerprint comes before the witness, so that no witness changes it.
    let buffer = finding.buffer.as_ref().map(|buffer| &buffer.name);
    let witness = finding.witness.as_ref().map(Witness::worth);
    // The whole finding settles ties the same way in any run.
    (
        finding.verdict,
        bounds,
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
    obligations: Gathered,
    context: Context,
    /// The files that were read, each with the code on its lines.
    files: FxHashMap<String, Option<(Source, Vec<String>)>>,
}

impl Collector {
    /// Files will be named from `directory`, normally the working directory.
    pub fn new(directory: &Path) -> Self {
        Self {
            paths: Paths::new(directory),
            checks: BTreeMap::new(),
            obligations: Gathered::default(),
            context: Context::default(),
            files: FxHashMap::default(),
        }
    }

    /// Adds the checks and obligations of one program, and reads their sources for silencing comments.
    /// `name` should be a file of this program alone: checks with no location are filed under it.
    pub fn add_program(
        &mut self,
        name: &str,
        findings: Vec<finding::Finding>,
        obligations: Vec<finding::OpenObligation>,
    ) {
        let paths = self.paths.clone();
        let mut converter = Converter::new(&paths);
        let mut indices = Vec::new();
        for obligation in obligations {
            let location = converter.location(obligation.place);
            let condition = Condition {
                program: location.is_none().then(|| name.to_owned()),
                code: self.digest_of_line(&location),
                location,
                function: obligation.function,
                message: obligation.message,
            };
            indices.push(self.obligations.index_of(condition));
        }
        // By address, so that a shared list is read once. Holding it keeps the address its own.
        let mut sets: FxHashMap<*const u32, (SetId, Arc<[u32]>)> = FxHashMap::default();
        let mut ordinals: FxHashMap<Site, u32> = FxHashMap::default();
        for finding in findings {
            let traits = convert::traits(finding.traits);
            let (bounds, rests_on) = match &finding.bounds {
                finding::InBounds::Proved => (InBounds::Proved, None),
                finding::InBounds::Open => (InBounds::Open, None),
                finding::InBounds::Conditional(list) => {
                    let (set, _) = sets.entry(list.as_ptr()).or_insert_with(|| {
                        let members = list.iter().map(|&own| indices[own as usize]);
                        (self.obligations.sets.intern(members), list.clone())
                    });
                    (InBounds::Conditional, Some(*set))
                }
            };
            let mut finding = converter.finding(finding);
            if implicit_calls::may_be_one(&finding)
                && let Some((source, _)) =
                    finding.location.as_ref().and_then(|at| self.file(&at.file))
            {
                implicit_calls::reword(&mut finding, source);
            }
            let program = finding.location.is_none().then(|| name.to_owned());
            let earlier = ordinals.entry(Site::of(&finding, &program)).or_default();
            let ordinal = std::mem::replace(earlier, *earlier + 1);
            let code = self.digest_of_line(&finding.location);
            self.insert(Check {
                finding,
                ordinal,
                program,
                code,
                bounds,
                rests_on,
                traits,
                rank: None,
                is_lost_proof: false,
                status: Status::Active,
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

    /// Records the functions of a program that was left out, each with a compiler's directory and a file that holds it.
    pub fn add_unanalysed<'a>(
        &mut self,
        functions: impl Iterator<Item = (&'a str, &'a str, &'a str)>,
    ) {
        let mut names = FxHashMap::default();
        for (function, directory, file) in functions {
            let name = (names.entry((directory, file)))
                .or_insert_with(|| self.paths.name(directory, file));
            self.context
                .unanalysed
                .insert(name.clone(), function.into());
        }
    }

    /// What the report calls a file.
    pub fn name_of(&self, file: &Path) -> String {
        self.paths.name("", &file.to_string_lossy())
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
        self.context.unanalysed.withdraw_proofs(&mut checks);
        let (mut obligations, sets) = self.obligations.finish(&mut checks);
        let idle_comments = silence::apply(&self.context.comments, &mut checks, &mut obligations);
        fingerprint::assign(&mut checks, &mut obligations);
        self.context.baseline.apply(&mut checks, &mut obligations);
        for check in checks.iter_mut().filter(|check| check.is_lost_proof) {
            check.is_lost_proof = !self.context.unanalysed.holds(check);
        }
        order::assign_ranks(&mut checks, &mut obligations);
        Report {
            checks,
            obligations,
            sets,
            context: self.context,
            idle_comments,
            shard,
            paths: self.paths,
            witnesses: None,
        }
    }

    /// Takes in what another collector gathered. `None` if it names a set or an obligation that it lacks.
    pub(super) fn absorb(
        &mut self,
        checks: Vec<Check>,
        obligations: Vec<Condition>,
        encoded_sets: &[String],
        context: Context,
    ) -> Option<()> {
        let indices = Vec::from_iter(
            obligations
                .into_iter()
                .map(|it| self.obligations.index_of(it)),
        );
        let mut own_sets = Vec::new();
        for text in encoded_sets {
            let members = sets::decode(text, indices.len())?.into_iter();
            own_sets.push(
                self.obligations
                    .sets
                    .intern(members.map(|index| indices[index])),
            );
        }
        for mut check in checks {
            check.rests_on = match check.bounds {
                InBounds::Conditional => Some(*own_sets.get(check.rests_on?.index())?),
                InBounds::Proved | InBounds::Open => None,
            };
            // It was numbered among one shard's checks, and must not decide a tie.
            check.finding.fingerprint.clear();
            self.insert(check);
        }
        self.context.assumptions.extend(context.assumptions);
        self.context.incomplete.extend(context.incomplete);
        self.context.unmodelled.extend(context.unmodelled);
        self.context.warnings.extend(context.warnings);
        self.context.build = self.context.build.take().or(context.build);
        self.context.unanalysed.extend(context.unanalysed);
        self.context.comments.extend(context.comments);
        self.context.baseline.extend(context.baseline);
        Some(())
    }

    /// A check of several programs takes its worst finding, its worst bounds, and all that it rests on.
    fn insert(&mut self, mut check: Check) {
        let finding = &check.finding;
        if finding.is_proved() {
            (check.bounds, check.rests_on) = (InBounds::Proved, None);
        } else if finding.verdict >= Verdict::Possible && finding.kind != Kind::UseAfterFree {
            (check.bounds, check.rests_on) = (InBounds::Open, None);
        }
        let site = Site::of(&check.finding, &check.program);
        let kept = match self.checks.entry((site, check.ordinal)) {
            Entry::Vacant(entry) => {
                entry.insert(check);
                return;
            }
            Entry::Occupied(entry) => entry.into_mut(),
        };
        if severity(&check) > severity(kept) {
            std::mem::swap(kept, &mut check);
        }
        kept.traits = kept.traits.union(check.traits);
        kept.bounds = kept.bounds.max(check.bounds);
        kept.rests_on = match (kept.rests_on, check.rests_on) {
            _ if kept.bounds == InBounds::Open => None,
            (Some(one), Some(other)) => Some(self.obligations.sets.union(one, other)),
            (one, other) => one.or(other),
        };
    }

    fn digest_of_line(&mut self, location: &Option<Location>) -> String {
        let code = location.as_ref().and_then(|at| self.code_at(at));
        fingerprint::digest(&[code.unwrap_or_default()])
    }

    fn code_at(&mut self, location: &Location) -> Option<&str> {
        Some(
            self.file(&location.file)?
                .1
                .get(location.line as usize - 1)?,
        )
    }

    fn file(&mut self, name: &str) -> Option<&(Source, Vec<String>)> {
        if !self.files.contains_key(name) {
            let file = self.scan(name);
            self.files.insert(name.into(), file);
        }
        self.files[name].as_ref()
    }

    /// Keeps a file's silencing comments, and returns it with the code of its lines.
    fn scan(&mut self, file: &str) -> Option<(Source, Vec<String>)> {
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
        Some((source, code))
    }
}
