//! Loads and solves the programs of a run on threads of its own, and tells of each step.
//!
//! The analysis cannot be interrupted. So whoever listens has a thread that stays free, and can stop listening.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::SyncSender;

use super::analyser::Analyser;
use super::result_cache::ResultCache;
use super::results::Results;
use super::{Error, Part, Stage};
use crate::input::{Failure, Family, Joining, Loaded};
use crate::interprocedural::UnknownEntry;
use crate::report::Shard;

pub(super) enum Event {
    /// So many are done, of so many.
    Progress(Stage, usize, usize),
    /// Comes once, before any is solved.
    Planned(Box<Agenda>),
    /// By its position in the agenda.
    Solved(usize, Outcome),
    Warning(String),
}

pub(super) struct Agenda {
    pub loaded: Loaded,
    /// Those of this shard.
    pub families: Vec<Family>,
    pub shard: Option<Shard>,
}

pub(super) enum Outcome {
    Whole(Results),
    Cached(Results),
    /// The analysis is whole, but the search was stopped.
    Unsearched(Results),
    Failed(String),
}

impl Analyser {
    /// Ends early, without an error, once nobody listens.
    pub(super) fn work(&self, part: Option<Part>, events: &SyncSender<Event>) -> Result<(), Error> {
        let progress =
            |stage, done, total| _ = events.try_send(Event::Progress(stage, done, total));
        let mut loaded = self.load(&self.options.request(), &progress)?;
        let entries = self.options.entries.iter();
        let unknown = entries.filter(|entry| !loaded.programs.iter().any(|it| it.defines(entry)));
        for entry in Vec::from_iter(unknown) {
            let cause = UnknownEntry(entry.clone()).to_string();
            if loaded.incomplete.is_empty() {
                return Err(Error::new(cause));
            }
            // It may be in a file that was left out, which the user must hear of too.
            let file = entry.clone();
            loaded.incomplete.push(Failure { file, cause });
        }
        let shard = part.map(|part| part.of_run(&self.identity(&loaded)));
        let all = self.families(&loaded);
        let in_build = all.len();
        let families = Part::select(part, all);
        let agenda = Agenda {
            loaded,
            families: families.clone(),
            shard,
        };
        if events.send(Event::Planned(Box::new(agenda))).is_err() {
            return Ok(());
        }

        let cache = self.result_cache();
        let next = AtomicUsize::new(0);
        let in_functions = |done, total| {
            if families.len() == 1 {
                progress(Stage::Functions, done, total);
            }
        };
        // Each thread has one program in flight, which bounds the memory. The work itself is done on the pool.
        let work = || loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some(family) = families.get(index) else {
                return Ok(());
            };
            let solve = || self.solve_family(family, in_build, cache.as_ref(), &in_functions);
            let outcome = self.pool.install(solve)?;
            if events.send(Event::Solved(index, outcome)).is_err() {
                return Ok(());
            }
        };
        std::thread::scope(|scope| {
            let count = self.pool.current_num_threads().min(families.len());
            let threads = Vec::from_iter((0..count).map(|_| scope.spawn(work)));
            threads
                .into_iter()
                .try_for_each(|thread| -> Result<(), Error> {
                    (thread.join()).unwrap_or_else(|panic| std::panic::resume_unwind(panic))
                })
        })?;
        if let Some(problem) = cache.as_ref().and_then(ResultCache::problem) {
            let _ = events.send(Event::Warning(problem.clone()));
        }
        Ok(())
    }

    /// With entry points, only the programs that define one are wanted, each from its own.
    pub fn families(&self, loaded: &Loaded) -> Vec<Family> {
        let (entries, mut plans) = (&self.options.entries, loaded.programs.clone());
        if entries.is_empty() {
            return Family::gather(plans, self.options.joining);
        }
        plans.retain(|plan| entries.iter().any(|entry| plan.defines(entry)));
        Family::gather(plans, Joining::Never)
    }

    fn solve_family(
        &self,
        family: &Family,
        in_build: usize,
        cache: Option<&ResultCache>,
        progress: &(dyn Fn(usize, usize) + Sync),
    ) -> Result<Outcome, Error> {
        let mut program = family.link().map_err(Error::new)?;
        let cached = cache.map(|cache| (cache, cache.key(&mut program, in_build)));
        if let Some(results) = cached.and_then(|(cache, key)| cache.get(key, &program)) {
            return Ok(Outcome::Cached(results));
        }
        let mut entries = self.options.entries.clone();
        entries.retain(|entry| {
            (program.functions.iter()).any(|it| it.name == *entry && it.is_defined())
        });
        let mut results = match self.solve_from(&program, entries, in_build, progress) {
            Ok(solved) => Results::new(&program, solved),
            Err(cause) => return Ok(Outcome::Failed(cause)),
        };
        if self.options.search > 0 && self.is_search_stopped.load(Ordering::Relaxed) {
            return Ok(Outcome::Unsearched(results));
        }
        // A failure may be the machine's, and its words may hold a line's number.
        if let Some((cache, key)) = cached.filter(|_| results.failures.is_empty()) {
            cache.put(key, &program, &mut results);
        }
        Ok(Outcome::Whole(results))
    }

    /// What the shards of a run must agree on.
    fn identity(&self, loaded: &Loaded) -> blake3::Hasher {
        let mut hasher = blake3::Hasher::new();
        hasher.update(format!("{} {:?}", self.manner(), self.options.joining).as_bytes());
        for program in &loaded.programs {
            hasher.update(b"\n");
            for function in program.functions() {
                let (name, statements) = (&function.name, function.statements.len());
                hasher.update(format!(" {name} {statements}").as_bytes());
            }
        }
        hasher
    }
}
