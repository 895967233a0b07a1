//! Many programs and their score.
//!
//! A folder's `Layout` gives programs, and `Labels` make `Job`s of them. Workers analyse the jobs
//! and judge each as one or more `Case`s, which a `Journal` keeps until the `Results` are written.

mod case;
mod journal;
mod judge;
mod labels;
mod layout;
mod results;
mod score;
mod worker;

use std::collections::BTreeSet;
use std::sync::Mutex;
use std::time::Duration;

pub use journal::Journal;
pub use labels::{Labels, Scope};
pub use layout::Layout;
pub use results::Results;
pub use worker::{WORKER_ARGUMENT, serve};

use crate::api::{Analyser, Error, Options, Part};
use case::Answer;
use labels::Job;
use worker::Worker;

/// A folder of programs, and all that says how to analyse and judge them.
#[derive(Debug)]
pub struct Suite {
    pub layout: Layout,
    pub labels: Labels,
    /// Without inputs.
    pub options: Options,
    pub part: Option<Part>,
    /// For one job.
    pub timeout: Duration,
}

/// A run that reached its end.
pub struct Finished {
    pub results: Results,
    pub warnings: BTreeSet<String>,
    /// To be discarded once the results are safe.
    pub journal: Journal,
}

impl Suite {
    /// Analyses the jobs that no interrupted run has done. `progress` hears how many are done,
    /// of how many.
    pub fn run(&self, progress: &(dyn Fn(usize, usize) + Sync)) -> Result<Finished, Error> {
        // A mistake in the models or the seeds would otherwise fail every case.
        let manner = Analyser::new(&self.options)?.manner();
        let programs = self.layout.programs()?;
        let shard = self.part.map(|part| {
            let names = Vec::from_iter(programs.iter().map(|program| &program.name));
            let run = format!("{manner} {names:?} {:?}", self.labels);
            part.of_run(blake3::Hasher::new().update(run.as_bytes()))
        });
        let programs = Part::select(self.part, programs);
        let jobs = Vec::from_iter(
            programs
                .iter()
                .flat_map(|program| self.labels.jobs(program)),
        );

        let (journal, mut answers) = Journal::open(self, &manner, &jobs);
        let mut warnings = BTreeSet::new();
        if !answers.is_empty() {
            let (done, total) = (answers.len(), jobs.len());
            warnings.insert(format!(
                "resumed an interrupted run, which had done {done} of {total} programs"
            ));
        }
        let waiting = Vec::from_iter(
            jobs.iter()
                .enumerate()
                .filter(|(number, _)| !answers.contains_key(number)),
        );
        progress(answers.len(), jobs.len());
        self.work_through(waiting, |number, answer| {
            journal.record(number, &answer);
            answers.insert(number, answer);
            progress(answers.len(), jobs.len());
        })?;

        let mut cases = Vec::new();
        for answer in answers.into_values() {
            cases.extend(answer.cases);
            warnings.extend(answer.warnings);
        }
        warnings.extend(journal.trouble());
        Ok(Finished {
            results: Results::new(cases, shard),
            warnings,
            journal,
        })
    }

    /// Each thread keeps one worker process busy.
    fn work_through(
        &self,
        jobs: Vec<(usize, &Job)>,
        take: impl FnMut(usize, Answer) + Send,
    ) -> Result<(), Error> {
        let threads = self.options.threads().min(jobs.len());
        let queue = Mutex::new(jobs.into_iter());
        let take = Mutex::new(take);
        let next = || queue.lock().unwrap().next();
        let work = || {
            let mut worker = Worker::default();
            while let Some((number, job)) = next() {
                let answer = worker.analyse(job, self.timeout)?;
                take.lock().unwrap()(number, answer);
            }
            Ok(())
        };
        std::thread::scope(|scope| {
            let threads = Vec::from_iter((0..threads).map(|_| scope.spawn(work)));
            threads.into_iter().try_for_each(|thread| {
                thread
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            })
        })
    }
}

/// Text from an input, with the control characters that a terminal would obey spelled out.
pub fn printable(text: &str) -> String {
    let mut printable = String::new();
    for character in text.chars() {
        let reorders = matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        match reorders || character.is_control() && !matches!(character, '\n' | '\t') {
            true => printable.extend(character.escape_default()),
            false => printable.push(character),
        }
    }
    printable
}
