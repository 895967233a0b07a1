//! Joins the loader, the solver and the report, on one pool of threads.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use rayon::prelude::*;

use super::{Analysis, Error, Options, Part, build, seeds};
use crate::finding::{Check, Finding, OpenObligation, Sample, Verdict};
use crate::input::{self, Loaded, Loader, Request};
use crate::interprocedural::{self, Prepass};
use crate::ir::{Function, Program};
use crate::models::Models;
use crate::panics::panic_message;
use crate::report::{Baseline, Collector};
use crate::{triage, witness};

/// The solver recurses along call chains. A stack costs only the pages that it touches.
const STACK_BYTES: usize = 256 << 20;

/// Names another copy of `bofa-llvm` to read bitcode. The cache belongs to the reader's binary, so
/// with a fixed copy it outlives a rebuild of the analysis.
const READER_VARIABLE: &str = "BOFA_LLVM_READER";

/// What is being counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stage {
    Files,
    Functions,
    Programs,
}

/// Hears how many things are done, of how many.
type Progress<'a> = &'a (dyn Fn(Stage, usize, usize) + Sync);

/// One program's verdicts after the search, and what that took.
#[derive(Default)]
pub(crate) struct Solved {
    pub analysis: interprocedural::Analysis,
    /// One for each check.
    pub findings: Vec<Finding>,
    /// What the `conditional` findings rest on.
    pub obligations: Vec<OpenObligation>,
    effort: witness::Effort,
}

/// All that is set up once for any number of programs.
pub(crate) struct Analyser {
    options: Options,
    pool: rayon::ThreadPool,
    loader: Loader,
    models: Models,
    seeds: Vec<Sample>,
    record_states: bool,
}

impl Analyser {
    pub fn new(options: &Options) -> Result<Self, Error> {
        let threads = options.threads();
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .stack_size(STACK_BYTES)
            .build()
            .map_err(|error| Error::new(format!("cannot start {threads} threads: {error}")))?;
        let mut models = Models::builtin();
        for file in &options.models {
            models.load(file).map_err(Error::new)?;
        }
        let seeds = options.seeds.as_deref().map(seeds::read).transpose()?;
        let loader = Loader::new(input::Settings {
            clang: options.clang.clone(),
            cache: options.cache,
            worker: std::env::var_os(READER_VARIABLE).map(Into::into),
        });
        Ok(Self {
            options: options.clone(),
            pool,
            loader,
            models,
            seeds: seeds.unwrap_or_default(),
            record_states: false,
        })
    }

    /// Has `run` fill `Analysis::states`.
    pub fn record_states(&mut self) {
        self.record_states = true;
    }

    pub fn load(&self, request: &Request, progress: Progress) -> Result<Loaded, Error> {
        let progress = |done, total| progress(Stage::Files, done, total);
        let loaded = self.pool.install(|| self.loader.load(request, &progress));
        let mut loaded = loaded.map_err(Error::new)?;
        if loaded.programs.is_empty() && loaded.incomplete.is_empty() {
            return Err(Error::new(
                "nothing to analyse: the input has no C file that is not excluded",
            ));
        }
        match loaded.skipped {
            0 => {}
            1 => loaded
                .warnings
                .push("skipped 1 entry of the database that is not C".into()),
            count => loaded.warnings.push(format!(
                "skipped {count} entries of the database that are not C"
            )),
        }
        Ok(loaded)
    }

    /// Analyses one program from the entry points that the options name.
    pub fn solve(&self, program: &Program) -> Result<Solved, String> {
        self.solve_from(program, self.options.entries.clone(), 1, &|_, _| {})
    }

    /// Runs the program on `sample` in the executor. Gives what it printed, and how it ended.
    pub fn execute(&self, sample: Sample) -> Result<(Vec<u8>, String), Error> {
        let loaded = self.load(&self.options.request(), &|_, _, _| {})?;
        let ([program], []) = (&loaded.programs[..], &loaded.incomplete[..]) else {
            return Err(Error::new("only one whole program can be executed"));
        };

        let prepass =
            Prepass::new(program, &self.models, &self.options.entries).map_err(Error::new)?;
        if prepass.entries.len() != 1 {
            return Err(Error::new(
                "only a program with one entry point can be executed",
            ));
        }
        let subject = self.subject(program, &prepass);
        Ok(self.pool.install(|| witness::execute(subject, &sample)))
    }

    /// Analyses the inputs of the options, or one `part` of their programs.
    pub fn run(&self, part: Option<Part>, progress: Progress) -> Result<Analysis, Error> {
        let directory =
            std::env::current_dir().map_err(|error| Error::in_file(Path::new("."), error))?;
        let mut collector = Collector::new(&directory);
        if let Some(path) = &self.options.baseline {
            collector.add_baseline(Baseline::read(path).map_err(Error::new)?);
        }
        let loaded = self.load(&self.options.request(), progress)?;
        for failure in &loaded.incomplete {
            collector.add_incomplete(&failure.file, &failure.cause);
        }
        collector.add_warnings(loaded.build_warnings.iter().cloned());
        collector.set_build(build::of(&self.options));
        for entry in &self.options.entries {
            if !loaded
                .programs
                .iter()
                .any(|program| defined(program, entry).is_some())
            {
                let error = interprocedural::UnknownEntry(entry.clone());
                if loaded.incomplete.is_empty() {
                    return Err(Error::new(error));
                }
                // It may be in a file that was left out, which the user must hear of too.
                collector.add_incomplete(entry, &error.to_string());
            }
        }

        let shard = part.map(|part| part.of_run(&self.identity(&loaded.programs)));
        let programs = Part::select(part, loaded.programs.iter().enumerate().collect());
        let mut costs = BTreeMap::<String, u64>::new();
        let mut states = String::new();
        let mut search = witness::Effort::default();
        self.solve_each(
            &programs,
            loaded.programs.len(),
            progress,
            |number, program, result| {
                let Solved {
                    analysis,
                    findings,
                    obligations,
                    effort,
                } = match result {
                    Ok(solved) => solved,
                    Err(cause) => {
                        return collector.add_incomplete(file_of(program, "main"), &cause);
                    }
                };
                collector.add_program(&number.to_string(), findings, obligations);
                collector.add_unmodelled(analysis.unmodelled);
                for assumption in analysis.assumptions {
                    collector.add_assumption(assumption.id, assumption.text);
                }
                for (function, cause) in analysis.failures {
                    let cause = format!("the analysis failed in `{function}`: {cause}");
                    collector.add_incomplete(file_of(program, &function), &cause);
                }
                for (function, cost) in analysis.costs {
                    *costs.entry(function).or_default() += cost;
                }
                states += &analysis.states;
                search.executions += effort.executions;
                search.work += effort.work;
            },
        );
        let mut costs = Vec::from_iter(costs);
        costs.sort_by_key(|&(_, cost)| std::cmp::Reverse(cost));
        Ok(Analysis {
            report: collector.finish(shard),
            warnings: [loaded.build_warnings, loaded.warnings].concat(),
            programs: loaded.programs.len(),
            costs,
            search,
            states,
        })
    }

    /// Hands over the results in order. Few programs are in flight at once, to bound the memory.
    fn solve_each(
        &self,
        programs: &[(usize, &Program)],
        in_build: usize,
        progress: Progress,
        mut take: impl FnMut(usize, &Program, Result<Solved, String>),
    ) {
        let solve = |&(_, program): &(usize, &Program)| {
            let mut entries = self.options.entries.clone();
            entries.retain(|entry| defined(program, entry).is_some());
            if entries.is_empty() && !self.options.entries.is_empty() {
                // The user asked about the other programs of a database.
                return Ok(Solved::default());
            }
            self.solve_from(program, entries, in_build, &|done, total| {
                if programs.len() == 1 {
                    progress(Stage::Functions, done, total);
                }
            })
        };
        let mut done = 0;
        for batch in programs.chunks(self.pool.current_num_threads()) {
            progress(Stage::Programs, done, programs.len());
            let results: Vec<_> = self.pool.install(|| batch.par_iter().map(solve).collect());
            for (&(number, program), result) in batch.iter().zip(results) {
                take(number, program, result);
            }
            done += batch.len();
        }
    }

    fn settings(&self) -> interprocedural::Settings {
        interprocedural::Settings {
            ranking: self.options.ranks.then_some(triage::is_alarm),
            effort: self.options.effort.get(),
            record_states: self.record_states,
            summarises_calls: self.options.summarises_calls,
        }
    }

    fn subject<'a>(&'a self, program: &'a Program, prepass: &'a Prepass) -> witness::Subject<'a> {
        witness::Subject {
            program,
            models: &self.models,
            points_to: &prepass.points_to,
            entries: &prepass.entries,
            are_entries_named: !self.options.entries.is_empty(),
            analysis_work: 0,
            programs: 1,
        }
    }

    fn solve_from(
        &self,
        program: &Program,
        entries: Vec<String>,
        programs: usize,
        progress: &(dyn Fn(usize, usize) + Sync),
    ) -> Result<Solved, String> {
        let settings = self.settings();
        let solve = || {
            let prepass = Prepass::new(program, &self.models, &entries);
            let prepass = prepass.map_err(|error| error.to_string())?;
            let analysis =
                interprocedural::analyse(program, &self.models, &settings, &prepass, progress);
            let subject = witness::Subject {
                programs,
                ..self.subject(program, &prepass)
            };
            let findings = triage::findings(program, &analysis.checks, settings.ranking);
            Ok(self.search(subject, analysis, findings))
        };
        // The solver contains a panic inside one function. One outside it costs one program.
        match catch_unwind(AssertUnwindSafe(|| self.pool.install(solve))) {
            Ok(result) => result,
            Err(panic) => Err(format!("the analysis failed: {}", panic_message(&*panic))),
        }
    }

    /// If the search fails, the verdicts of the analysis stand.
    fn search(
        &self,
        subject: witness::Subject,
        mut analysis: interprocedural::Analysis,
        mut findings: Vec<Finding>,
    ) -> Solved {
        let is_open = |finding: &Finding| finding.verdict >= Verdict::Unproven;
        let mut effort = witness::Effort::default();
        if self.options.search > 0 && !self.record_states && findings.iter().any(is_open) {
            let checks: Vec<Check> = analysis.checks.iter().map(|own| own.0).collect();
            let analysis_work = analysis.costs.iter().map(|own| own.1).sum();
            let subject = witness::Subject {
                analysis_work,
                ..subject
            };
            let search = || {
                witness::search(
                    subject,
                    &checks,
                    &findings,
                    &self.seeds,
                    self.options.search,
                )
            };
            let failures = match catch_unwind(AssertUnwindSafe(search)) {
                Ok(results) => {
                    effort = results.effort;
                    triage::apply(subject.program, &checks, &mut findings, results)
                }
                Err(panic) => {
                    let start = subject
                        .entries
                        .first()
                        .map(|id| subject.program.function(*id));
                    let cause = format!("the search failed: {}", panic_message(&*panic));
                    vec![(start.map_or(String::new(), |own| own.name.clone()), cause)]
                }
            };
            analysis.failures.extend(failures);
        }
        triage::drop_hidden_causes(&mut findings);
        Solved {
            analysis,
            findings,
            obligations: Vec::new(),
            effort,
        }
    }

    /// How programs are analysed, as text that holds no path, since checkouts differ.
    pub fn manner(&self) -> String {
        let Options {
            entries,
            effort,
            search,
            ..
        } = &self.options;
        let (version, seeds) = (env!("CARGO_PKG_VERSION"), seeds::digest(&self.seeds));
        format!("{version} {entries:?} {effort} {search} {seeds}")
    }

    /// What the shards of a run must agree on.
    fn identity(&self, programs: &[Program]) -> blake3::Hasher {
        let mut hasher = blake3::Hasher::new();
        hasher.update(self.manner().as_bytes());
        for program in programs {
            hasher.update(b"\n");
            for function in &program.functions {
                hasher
                    .update(format!(" {} {}", function.name, function.statements.len()).as_bytes());
            }
        }
        hasher
    }
}

fn defined<'a>(program: &'a Program, name: &str) -> Option<&'a Function> {
    let mut functions = program.functions.iter();
    functions.find(|function| function.name == name && function.is_defined())
}

/// The file that defines a function, or else the nearest thing to a name that the program has.
fn file_of<'a>(program: &'a Program, function: &str) -> &'a str {
    let location = defined(program, function).and_then(|function| function.location);
    let file = location.map_or(0, |location| {
        program.locations[location.index()].file.index()
    });
    program
        .files
        .get(file)
        .map_or("the program", |file| &file.path)
}
