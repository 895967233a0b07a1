//! One run: gathers what the work gives into a report, until it is done or the time is up.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use super::analyser::{Analyser, Progress};
use super::results::Results;
use super::work::{Agenda, Event, Outcome};
use super::{Analysis, Error, Options, Part, Stage, build};
use crate::finding::Place;
use crate::input::{Family, Patterns, defined_functions};
use crate::report::{Baseline, Collector};
use crate::witness::Effort;

/// The search stops after this share of a time limit, so that it can hand over what it has.
const SEARCH_SHARE: f64 = 0.9;
/// Results wait for their turn in memory.
const EVENTS_IN_FLIGHT: usize = 4;

impl Analyser {
    /// Analyses the inputs of the options, or one `part` of their programs.
    pub fn run(self, part: Option<Part>, progress: Progress) -> Result<Analysis, Error> {
        let start = Instant::now();
        let analyser = Arc::new(self);
        let mut run = Run::new(&analyser.options)?;
        let (sender, events) = mpsc::sync_channel(EVENTS_IN_FLIGHT);
        let worker = Arc::clone(&analyser);
        let worker = std::thread::spawn(move || worker.work(part, &sender));
        loop {
            let is_stopped = analyser.is_search_stopped.load(Ordering::Relaxed);
            let share = if is_stopped { 1.0 } else { SEARCH_SHARE };
            let limit = analyser
                .options
                .time_limit
                .map(|limit| limit.mul_f64(share));
            let left = limit.map_or(Duration::MAX, |limit| limit.saturating_sub(start.elapsed()));
            let event = match left {
                Duration::ZERO => Err(RecvTimeoutError::Timeout),
                left => events.recv_timeout(left),
            };
            match event {
                Ok(event) => run.hear(event, progress)?,
                Err(RecvTimeoutError::Timeout) if is_stopped => return Ok(run.abandon()),
                Err(RecvTimeoutError::Timeout) => {
                    analyser.is_search_stopped.store(true, Ordering::Relaxed);
                }
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        (worker.join()).unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        Ok(run.finish())
    }
}

struct Run<'a> {
    options: &'a Options,
    collector: Collector,
    agenda: Option<Box<Agenda>>,
    exclusions: Patterns,
    /// Whether each file that a check is in is excluded.
    sources: BTreeMap<PathBuf, bool>,
    /// The families that are done, each with its states.
    done: BTreeMap<usize, String>,
    cached: usize,
    warnings: Vec<String>,
    costs: BTreeMap<String, u64>,
    search: Effort,
}

impl<'a> Run<'a> {
    fn new(options: &'a Options) -> Result<Self, Error> {
        let directory =
            std::env::current_dir().map_err(|error| Error::in_file(Path::new("."), error))?;
        let mut collector = Collector::new(&directory);
        if let Some(path) = &options.baseline {
            collector.add_baseline(Baseline::read(path).map_err(Error::new)?);
        }
        collector.set_build(build::of(options));
        Ok(Self {
            options,
            collector,
            agenda: None,
            exclusions: Patterns::default(),
            sources: BTreeMap::new(),
            done: BTreeMap::new(),
            cached: 0,
            warnings: Vec::new(),
            costs: BTreeMap::new(),
            search: Effort::default(),
        })
    }

    fn hear(&mut self, event: Event, progress: Progress) -> Result<(), Error> {
        match event {
            Event::Progress(stage, done, total) => {
                progress(stage, done, total);
                return Ok(());
            }
            Event::Planned(agenda) => self.plan(agenda)?,
            Event::Solved(index, outcome) => self.take(index, outcome),
            Event::Warning(warning) if self.warnings.contains(&warning) => {}
            Event::Warning(warning) => self.warnings.push(warning),
        }
        let families = self.families().iter().enumerate();
        let (done, total) = families.fold((0, 0), |(done, total), (index, family)| {
            let count = family.members.len();
            (
                done + count * usize::from(self.done.contains_key(&index)),
                total + count,
            )
        });
        progress(Stage::Programs, done, total);
        Ok(())
    }

    fn families(&self) -> &[Family] {
        self.agenda.as_ref().map_or(&[], |agenda| &agenda.families)
    }

    fn plan(&mut self, agenda: Box<Agenda>) -> Result<(), Error> {
        let loaded = &agenda.loaded;
        for failure in &loaded.incomplete {
            self.collector.add_incomplete(&failure.file, &failure.cause);
        }
        (self.collector).add_warnings(loaded.build_warnings.iter().cloned());
        self.warnings = [&loaded.build_warnings[..], &loaded.warnings].concat();
        self.exclusions =
            Patterns::new(&self.options.exclude, &loaded.roots).map_err(Error::new)?;
        self.agenda = Some(agenda);
        Ok(())
    }

    fn take(&mut self, index: usize, outcome: Outcome) {
        let family = self.families()[index].clone();
        let results = match outcome {
            Outcome::Whole(results) => results,
            Outcome::Cached(results) => {
                self.cached += family.members.len();
                results
            }
            Outcome::Unsearched(results) => {
                self.blame(&family, "the time limit ended its search for witnesses");
                results
            }
            Outcome::Failed(cause) => {
                self.leave_out(&family, &cause);
                Results::default()
            }
        };
        self.add(
            index,
            &self.collector.name_of(family.members[0].file()),
            results,
        );
    }

    fn add(&mut self, index: usize, name: &str, mut results: Results) {
        // Obligations stay, since the checks of other files rest on them.
        if !self.exclusions.is_empty() {
            (results.findings).retain(|it| !it.place.as_ref().is_some_and(|at| self.excludes(at)));
        }
        let collector = &mut self.collector;
        collector.add_program(name, results.findings, results.obligations);
        collector.add_unmodelled(results.unmodelled);
        for (id, text) in &results.assumptions {
            collector.add_assumption(id, text);
        }
        for (file, cause) in &results.failures {
            collector.add_incomplete(file.as_deref().unwrap_or(name), cause);
        }
        for (function, cost) in results.costs {
            *self.costs.entry(function).or_default() += cost;
        }
        self.search.executions += results.effort.executions;
        self.search.work += results.effort.work;
        self.done.insert(index, results.states);
    }

    fn excludes(&mut self, place: &Place) -> bool {
        let file = Path::new(&place.directory).join(&place.file);
        *(self.sources.entry(file)).or_insert_with_key(|file| self.exclusions.matches(file))
    }

    fn blame(&mut self, family: &Family, cause: &str) {
        for plan in &family.members {
            let name = self.collector.name_of(plan.file());
            self.collector.add_incomplete(&name, cause);
        }
    }

    /// What other programs have proved of its functions need not hold for it.
    fn leave_out(&mut self, family: &Family, cause: &str) {
        self.blame(family, cause);
        let functions = defined_functions(&family.members).into_iter();
        (self.collector)
            .add_unanalysed(functions.map(|(name, at)| (name, &*at.directory, &*at.path)));
    }

    fn abandon(mut self) -> Analysis {
        for (index, family) in self.families().to_vec().iter().enumerate() {
            if !self.done.contains_key(&index) {
                self.leave_out(family, "the time limit came before its analysis was done");
            }
        }
        if self.agenda.is_none() {
            for input in self
                .options
                .files
                .iter()
                .chain(&self.options.compile_commands)
            {
                let cause = "the time limit came before all input was compiled";
                (self.collector).add_incomplete(&input.to_string_lossy(), cause);
            }
        }
        Analysis {
            is_abandoned: true,
            ..self.finish()
        }
    }

    fn finish(mut self) -> Analysis {
        let (mut shard, mut programs) = (None, 0);
        if let Some(agenda) = self.agenda {
            let sources = Vec::from_iter(self.sources.keys());
            let idle = BTreeSet::from_iter(self.exclusions.idle(&sources));
            let has_seen_all = agenda.shard.is_none()
                && self.done.len() == agenda.families.len()
                && self.options.programs.is_empty()
                && self.options.entries.is_empty();
            for pattern in &agenda.loaded.idle_exclusions {
                if has_seen_all && idle.contains(&**pattern) {
                    (self.warnings).push(format!("--exclude {pattern} matches no file"));
                }
            }
            (shard, programs) = (agenda.shard, agenda.loaded.programs.len());
        }
        let is_shard = shard.is_some();
        let report = self.collector.finish(shard);
        if report.is_empty() && report.incomplete().is_empty() && !is_shard {
            let advice = "see whether the flags and patterns leave any code";
            (self.warnings).push(format!("there is no memory access to check; {advice}"));
        }
        let mut costs = Vec::from_iter(self.costs);
        costs.sort_by_key(|&(_, cost)| Reverse(cost));
        Analysis {
            report,
            warnings: self.warnings,
            programs,
            cached: self.cached,
            is_abandoned: false,
            costs,
            search: self.search,
            states: self.done.into_values().collect(),
        }
    }
}
