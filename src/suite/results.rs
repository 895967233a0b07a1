//! The cases of a run: as a table, as CSV, as JSON, and joined from the JSON of shards.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::case::{Case, Counts, Label, Outcome};
use super::score::Scores;
use crate::api::Error;
use crate::report::{FailLevel, MergeError, Shard};

const SCHEMA_VERSION: u64 = 1;

const CSV_COLUMNS: [&str; 14] = [
    "folder",
    "program",
    "part",
    "pair",
    "label",
    "outcome",
    "definite",
    "possible",
    "unproven",
    "safe",
    "unreachable",
    "seconds",
    "finding",
    "cause",
];

#[derive(Debug, Deserialize)]
pub struct Results {
    /// Sorted by program.
    cases: Vec<Case>,
    shard: Option<Shard>,
}

/// What a file must have to be the JSON of a suite, in any version.
#[derive(Deserialize)]
struct Header {
    schema_version: u64,
    #[serde(rename = "cases")]
    _cases: serde::de::IgnoredAny,
}

impl Results {
    pub fn new(mut cases: Vec<Case>, shard: Option<Shard>) -> Self {
        // The sort is stable, and all cases of a program come from one shard.
        cases.sort_by(|left, right| left.program.cmp(&right.program));
        Self { cases, shard }
    }

    pub fn is_stored_in(path: &Path) -> bool {
        read::<Header>(path).is_ok()
    }

    /// Joins all the shards of one run, given in any order.
    pub fn merge(files: &[PathBuf]) -> Result<Self, Error> {
        let mut cases = Vec::new();
        let mut shards = Vec::new();
        for file in files {
            let version = read::<Header>(file)?.schema_version;
            if version != SCHEMA_VERSION {
                let cause = format!(
                    "it has schema version {version}, and this bofa-llvm reads version {SCHEMA_VERSION}"
                );
                return Err(Error::in_file(file, cause));
            }
            let results: Self = read(file)?;
            let shard = results
                .shard
                .filter(|shard| (1..=shard.count).contains(&shard.index));
            shards.push((
                shard.ok_or_else(|| Error::new(MergeError::NotAShard(file.clone())))?,
                file,
            ));
            cases.extend(results.cases);
        }
        require_whole_run(shards).map_err(Error::new)?;
        Ok(Self::new(cases, None))
    }

    /// The programs that could not be analysed, each with its cause.
    pub fn failures(&self) -> BTreeSet<String> {
        let failure = |case: &Case| Some(format!("{}: {}", case.program, case.cause.as_ref()?));
        self.cases.iter().filter_map(failure).collect()
    }

    /// Whether a fault is called safe, or a case that is not faulty has a finding at `level`.
    pub fn fails(&self, level: FailLevel) -> bool {
        self.cases.iter().any(|case| {
            let Counts {
                definite,
                possible,
                unproven,
                ..
            } = case.checks;
            match level {
                FailLevel::Never => false,
                _ if case.label == Some(Label::Faulty) => case.outcome == Outcome::Proved,
                FailLevel::Definite => definite > 0,
                FailLevel::Possible => definite + possible > 0,
                FailLevel::Open | FailLevel::Unproven => definite + possible + unproven > 0,
            }
        })
    }

    pub fn write_scores(&self, out: &mut dyn Write) -> io::Result<()> {
        Scores::of(&self.cases).write(out)
    }

    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        #[derive(Serialize)]
        struct Document<'a> {
            schema_version: u64,
            #[serde(flatten)]
            scores: Scores<'a>,
            cases: &'a [Case],
            #[serde(skip_serializing_if = "Option::is_none")]
            shard: &'a Option<Shard>,
        }
        let document = Document {
            schema_version: SCHEMA_VERSION,
            scores: Scores::of(&self.cases),
            cases: &self.cases,
            shard: &self.shard,
        };
        serde_json::to_writer_pretty(&mut *out, &document)?;
        writeln!(out)
    }

    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        // Through a buffer, since the CSV writer's errors would hide a closed pipe.
        let mut csv = csv::Writer::from_writer(Vec::new());
        csv.write_record(CSV_COLUMNS)?;
        for case in &self.cases {
            let Counts {
                definite,
                possible,
                unproven,
                safe,
                unreachable,
            } = case.checks;
            csv.serialize((
                [&case.folder, &case.program].map(|text| as_text(text)),
                case.part.as_deref().map(as_text),
                as_text(&case.pair),
                (case.label, case.outcome),
                [definite, possible, unproven, safe, unreachable],
                case.seconds,
                [case.findings.first(), case.cause.as_ref()]
                    .map(|text| text.map(|text| as_text(text))),
            ))?;
        }
        csv.flush()?;
        out.write_all(csv.get_ref())
    }
}

/// A spreadsheet would run a cell that starts like a formula, quoted or not.
fn as_text(text: &str) -> Cow<'_, str> {
    match text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']) {
        true => format!("'{text}").into(),
        false => text.into(),
    }
}

fn read<T: DeserializeOwned>(path: &Path) -> Result<T, Error> {
    let bytes = fs::read(path).map_err(|error| Error::in_file(path, error))?;
    serde_json::from_slice(bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(&bytes))
        .map_err(|error| Error::in_file(path, format!("not the JSON of a suite: {error}")))
}

fn require_whole_run(mut shards: Vec<(Shard, &PathBuf)>) -> Result<(), MergeError> {
    shards.sort_by_key(|(shard, _)| shard.index);
    for [(left, first), (right, second)] in shards.array_windows() {
        let (first, second) = (first.into(), second.into());
        if (left.count, &left.run) != (right.count, &right.run) {
            return Err(MergeError::DifferentRuns(first, second));
        }
        if left.index == right.index {
            return Err(MergeError::Doubled {
                index: left.index,
                count: left.count,
                first,
                second,
            });
        }
    }
    let count = shards.first().ok_or(MergeError::Empty)?.0.count;
    let is_given = |index: u32| {
        shards
            .get(index as usize - 1)
            .is_some_and(|(shard, _)| shard.index == index)
    };
    match (1..=count).find(|&index| !is_given(index)) {
        Some(index) => Err(MergeError::Missing {
            index,
            count,
            given: shards.len(),
        }),
        None => Ok(()),
    }
}
