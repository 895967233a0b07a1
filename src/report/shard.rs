//! Reports on a part of a run, and joining them.
//!
//! Programs in different shards can share a file, so counts cannot be added. A shard's JSON
//! holds every check, and a merge collects them again as one run would have.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::collect::Context;
use super::obligations::{Condition, Obligation};
use super::{Check, Collector, ReadError, Report, json};

/// Which part of a run a report covers.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    /// From 1 to `count`.
    pub index: u32,
    /// The number of shards in the run.
    pub count: u32,
    /// Any text that all shards of one run agree on, such as a digest of its programs' names.
    pub run: String,
}

/// The `shard` field of a JSON report.
#[derive(Serialize, Deserialize)]
pub(super) struct Contents<'a> {
    index: u32,
    count: u32,
    run: Cow<'a, str>,
    context: Cow<'a, Context>,
    checks: Cow<'a, [Check]>,
    /// The shards of earlier releases lack this and the next.
    #[serde(default)]
    obligations: Vec<Condition>,
    /// What the conditional checks rest on, encoded.
    #[serde(default)]
    sets: Vec<String>,
}

impl<'a> Contents<'a> {
    pub fn of(report: &'a Report) -> Option<Self> {
        let shard = report.shard.as_ref()?;
        Some(Self {
            index: shard.index,
            count: shard.count,
            run: Cow::Borrowed(&shard.run),
            context: Cow::Borrowed(&report.context),
            checks: Cow::Borrowed(&report.checks),
            obligations: report
                .obligations
                .iter()
                .map(Obligation::condition)
                .collect(),
            sets: report.sets.encode(),
        })
    }
}

/// Why some files are not the shards of one whole run.
#[derive(Debug, thiserror::Error)]
pub enum MergeError {
    #[error(transparent)]
    Read(#[from] ReadError),
    #[error("no shards were given")]
    Empty,
    #[error("{}: not the report of a shard; write it with --shard I/N --format json", .0.display())]
    NotAShard(PathBuf),
    #[error("{}: the shard is damaged: a check rests on an obligation that it does not hold", .0.display())]
    Damaged(PathBuf),
    #[error("{} and {} are shards of different runs", .0.display(), .1.display())]
    DifferentRuns(PathBuf, PathBuf),
    #[error("shard {index}/{count} is given twice: {} and {}", first.display(), second.display())]
    Doubled {
        index: u32,
        count: u32,
        first: PathBuf,
        second: PathBuf,
    },
    #[error("shard {index}/{count} is missing ({given} of {count} were given)")]
    Missing {
        index: u32,
        count: u32,
        given: usize,
    },
}

impl Collector {
    /// Collects all the shards of one run, in any order. `directory` is as for `new`.
    pub fn from_shards(directory: &Path, files: &[PathBuf]) -> Result<Self, MergeError> {
        #[derive(Deserialize)]
        struct Stored {
            shard: Option<Contents<'static>>,
        }
        let mut collector = Self::new(directory);
        let mut run = None;
        let mut seen = BTreeMap::new();
        for file in files {
            let shard = json::read::<Stored>(file)?
                .shard
                .filter(|shard| (1..=shard.count).contains(&shard.index))
                .ok_or_else(|| MergeError::NotAShard(file.clone()))?;
            let this_run = (shard.count, shard.run);
            if *run.get_or_insert_with(|| this_run.clone()) != this_run {
                return Err(MergeError::DifferentRuns(files[0].clone(), file.clone()));
            }
            if let Some(first) = seen.insert(shard.index, file) {
                return Err(MergeError::Doubled {
                    index: shard.index,
                    count: shard.count,
                    first: first.clone(),
                    second: file.clone(),
                });
            }
            let (checks, context) = (shard.checks.into_owned(), shard.context.into_owned());
            (collector.absorb(checks, shard.obligations, &shard.sets, context))
                .ok_or_else(|| MergeError::Damaged(file.clone()))?;
        }
        let (count, _) = run.ok_or(MergeError::Empty)?;
        match (1..=count).find(|index| !seen.contains_key(index)) {
            Some(index) => Err(MergeError::Missing {
                index,
                count,
                given: seen.len(),
            }),
            None => Ok(collector),
        }
    }
}
