//! Joins the loader, the solver and the search, on one pool of threads.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;

use super::result_cache::ResultCache;
use super::{Error, Options, seeds};
use crate::finding::{Check, Finding, OpenObligation, Sample, Verdict};
use crate::input::{self, Loaded, Loader, Plan, Request};
use crate::interprocedural::{self, Prepass};
use crate::ir::Program;
use crate::models::Models;
use crate::panics::panic_message;
use crate::{bounds, triage, witness};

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
pub(super) type Progress<'a> = &'a (dyn Fn(Stage, usize, usize) + Sync);

/// One program's verdicts after the search, and what that took.
#[derive(Default)]
pub(crate) struct Solved {
    pub analysis: interprocedural::Analysis,
    /// One for each check.
    pub findings: Vec<Finding>,
    /// What the `conditional` findings rest on.
    pub obligations: Vec<OpenObligation>,
    pub effort: witness::Effort,
}

/// All that is set up once for any number of programs.
pub(crate) struct Analyser {
    pub(super) options: Options,
    pub(super) pool: rayon::ThreadPool,
    loader: Loader,
    models: Models,
    models_digest: Option<blake3::Hash>,
    seeds: Vec<Sample>,
    record_states: bool,
    records_contracts: bool,
    /// Set when the time is nearly up.
    pub(super) is_search_stopped: AtomicBool,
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
            models_digest: digest_of_files(&options.models),
            seeds: seeds.unwrap_or_default(),
            record_states: false,
            records_contracts: false,
            is_search_stopped: AtomicBool::new(false),
        })
    }

    /// Has `run` fill `Analysis::states`.
    pub fn record_states(&mut self) {
        self.record_states = true;
    }

    /// Has `run` fill `Analysis::states` with the inferred contracts.
    pub fn record_contracts(&mut self) {
        (self.records_contracts, self.options.search) = (true, 0);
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

    pub fn link(&self, plan: &Plan) -> Result<Program, Error> {
        self.pool.install(|| plan.link()).map_err(Error::new)
    }

    /// Analyses one program from the entry points that the options name.
    pub fn solve(&self, program: &Program) -> Result<Solved, String> {
        self.solve_from(program, self.options.entries.clone(), 1, &|_, _| {})
    }

    /// Runs the program on `sample` in the executor. Gives what it printed, and how it ended.
    pub fn execute(&self, sample: Sample) -> Result<(Vec<u8>, String), Error> {
        let loaded = self.load(&self.options.request(), &|_, _, _| {})?;
        let ([plan], []) = (&loaded.programs[..], &loaded.incomplete[..]) else {
            return Err(Error::new("only one whole program can be executed"));
        };
        let program = &self.link(plan)?;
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
            is_stopped: &self.is_search_stopped,
        }
    }

    pub(super) fn solve_from(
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
            let mut solved = self.search(subject, analysis, findings);
            self.claim_bounds(program, &prepass, &mut solved);
            Ok(solved)
        };
        // The solver contains a panic inside one function. One outside it costs one program.
        match catch_unwind(AssertUnwindSafe(|| self.pool.install(solve))) {
            Ok(result) => result,
            Err(panic) => Err(format!("the analysis failed: {}", panic_message(&*panic))),
        }
    }

    /// If this fails, the bounds of each unproven check stay open.
    fn claim_bounds(&self, program: &Program, prepass: &Prepass, solved: &mut Solved) {
        let subject = bounds::Subject {
            program,
            models: &self.models,
            points_to: &prepass.points_to,
            entries: &prepass.entries,
            is_library: prepass.is_library,
            effort: self.options.effort.get().into(),
        };
        let Solved {
            analysis, findings, ..
        } = solved;
        let checks: Vec<Check> = analysis.checks.iter().map(|own| own.0).collect();
        let claims = catch_unwind(AssertUnwindSafe(|| {
            bounds::claim(subject, &checks, findings)
        }));
        let failed = |panic: Box<dyn Any + Send>| {
            Err(format!(
                "the proof of bounds failed: {}",
                panic_message(&*panic)
            ))
        };
        let claims = claims.unwrap_or_else(failed).unwrap_or_else(|cause| {
            let start = prepass
                .entries
                .first()
                .map(|id| program.function(*id).name.clone());
            analysis.failures.push((start.unwrap_or_default(), cause));
            bounds::Claims::default()
        });
        for finding in claims.contradicted.iter().map(|own| &findings[*own]) {
            analysis.failures.push(triage::contradiction(finding));
        }
        analysis
            .assumptions
            .extend(Some(interprocedural::WELL_BEHAVED_CALLER).filter(|_| claims.trusts_caller));
        if self.records_contracts {
            analysis.states = claims.contracts;
        }
        solved.obligations = claims.obligations;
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

    /// `None` if results are neither to be read nor kept.
    pub(super) fn result_cache(&self) -> Option<ResultCache> {
        let options = &self.options;
        if !options.cache || self.record_states || self.records_contracts {
            return None;
        }
        let tuning = (options.summarises_calls, options.ranks);
        ResultCache::open(&format!(
            "{} {tuning:?} {}",
            self.manner(),
            self.models_digest?
        ))
    }
}

/// `None` if a file cannot be read twice, like a pipe.
fn digest_of_files(files: &[PathBuf]) -> Option<blake3::Hash> {
    let mut hasher = blake3::Hasher::new();
    for file in files {
        let bytes = std::fs::read(Some(file).filter(|file| file.is_file())?).ok()?;
        hasher.update(blake3::hash(&bytes).as_bytes());
    }
    Some(hasher.finalize())
}
