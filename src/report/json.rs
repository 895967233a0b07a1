//! The JSON report: writing it, and reading it back with its version checked.

use std::collections::BTreeSet;
use std::collections::hash_map::Entry;
use std::io::{self, Write};
use std::ops::Not;
use std::path::{Path, PathBuf};

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::value::{RawValue, to_raw_value};

use super::sets::SetId;
use super::shard::Contents;
use super::silence::IdleComment;
use super::{
    Assumption, Finding, InBounds, Incomplete, Location, Obligation, Report, ShowLevel, Status,
    Summary, Verdict, encoding,
};

const SCHEMA_VERSION: u64 = 1;

#[derive(Serialize)]
struct Document<'a> {
    schema_version: u64,
    findings: Vec<Listed<'a>>,
    obligations: Vec<&'a Obligation>,
    /// So that every id in a `rests_on` can be looked up.
    unlisted_obligations: Vec<&'a Obligation>,
    summary: Summary,
    assumptions: &'a BTreeSet<Assumption>,
    incomplete: &'a BTreeSet<Incomplete>,
    unmodelled: &'a BTreeSet<String>,
    warnings: &'a BTreeSet<String>,
    /// Fingerprints, so that this report can be the next baseline.
    known: Vec<&'a str>,
    known_in_bounds: Vec<&'a str>,
    silenced: Vec<Silenced<'a>>,
    idle_comments: &'a [IdleComment],
    #[serde(skip_serializing_if = "Option::is_none")]
    shard: Option<Contents<'a>>,
}

#[derive(Serialize)]
struct Listed<'a> {
    #[serde(flatten)]
    finding: &'a Finding,
    bounds: InBounds,
    #[serde(skip_serializing_if = "Option::is_none")]
    rests_on: Option<&'a RawValue>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rank: Option<u32>,
    #[serde(skip_serializing_if = "Not::not")]
    lost_proof: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    folded_under: Option<&'a str>,
}

#[derive(Serialize)]
struct Silenced<'a> {
    location: &'a Option<Location>,
    message: &'a str,
    justification: &'a str,
}

pub(super) fn write(report: &Report, show: ShowLevel, out: &mut impl Write) -> io::Result<()> {
    let mut known = Vec::new();
    let mut silenced = Vec::new();
    let checks = report.checks.iter().map(|check| {
        let it = &check.finding;
        (&check.status, &it.fingerprint, &it.location, &it.message)
    });
    let obligations = (report.obligations.iter())
        .map(|it| (&it.status, &it.fingerprint, &it.location, &it.message));
    for (status, fingerprint, location, message) in checks.chain(obligations) {
        match status {
            Status::Active | Status::Untouched => {}
            Status::Known => known.push(&**fingerprint),
            Status::Silenced(justification) => silenced.push(Silenced {
                location,
                message,
                justification,
            }),
        }
    }

    // Each list is made into one line of text, once.
    let mut lists: FxHashMap<SetId, Box<RawValue>> = FxHashMap::default();
    let mut unlisted = FixedBitSet::with_capacity(report.obligations.len());
    for set in report.listed(show).filter_map(|check| check.rests_on) {
        if let Entry::Vacant(entry) = lists.entry(set) {
            let ids = report.sets[set]
                .ones()
                .map(|index| report.obligations[index].id);
            entry.insert(to_raw_value(&Vec::from_iter(ids))?);
            unlisted.union_with(&report.sets[set]);
        }
    }
    for obligation in report.listed_obligations(show) {
        unlisted.remove(obligation.id - 1);
    }
    let firsts = report.folded_faults(show);
    let findings = report.listed(show).map(|check| Listed {
        finding: &check.finding,
        bounds: check.bounds,
        rests_on: check.rests_on.map(|set| &*lists[&set]),
        rank: check.rank,
        lost_proof: check.is_lost_proof,
        folded_under: firsts.get(&*check.finding.fingerprint).copied(),
    });
    let known_in_bounds = report.checks.iter().filter(|check| {
        check.status == Status::Known
            && check.finding.verdict == Verdict::Unproven
            && check.bounds != InBounds::Open
    });
    let document = Document {
        schema_version: SCHEMA_VERSION,
        findings: findings.collect(),
        obligations: report.listed_obligations(show).collect(),
        unlisted_obligations: unlisted
            .ones()
            .map(|index| &report.obligations[index])
            .collect(),
        summary: report.summary(),
        assumptions: &report.context.assumptions,
        incomplete: &report.context.incomplete,
        unmodelled: &report.context.unmodelled,
        warnings: &report.context.warnings,
        known,
        known_in_bounds: known_in_bounds.map(|it| &*it.finding.fingerprint).collect(),
        silenced,
        idle_comments: &report.idle_comments,
        shard: Contents::of(report),
    };
    write_value(&document, out)
}

/// Indented, with a final line end.
pub(super) fn write_value(value: &impl Serialize, out: &mut impl Write) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut *out, value)?;
    writeln!(out)
}

/// A file that is not a report or baseline which this version can read.
#[derive(Debug, thiserror::Error)]
#[error("{}: {cause}", path.display())]
pub struct ReadError {
    path: PathBuf,
    cause: String,
}

impl ReadError {
    pub(super) fn new(path: &Path, cause: String) -> Self {
        let path = path.into();
        Self { path, cause }
    }
}

/// Reads the fields of a report that `T` names.
pub(super) fn read<T: DeserializeOwned>(path: &Path) -> Result<T, ReadError> {
    (text_of(path).and_then(|text| parse(&text))).map_err(|cause| ReadError::new(path, cause))
}

pub(super) fn text_of(path: &Path) -> Result<String, String> {
    let bytes = std::fs::read(path).map_err(|error| format!("cannot read the report: {error}"))?;
    let text = Some(encoding::decode(bytes)?).filter(|text| !text.is_empty());
    text.ok_or_else(|| "the report is empty".into())
}

pub(super) fn parse<T: DeserializeOwned>(text: &str) -> Result<T, String> {
    #[derive(Deserialize)]
    #[serde(expecting = "an object with a `schema_version`")]
    struct Versioned {
        schema_version: u64,
    }
    let malformed = |error| format!("not a JSON report of bofa-llvm: {error}");
    // The version comes first, since a newer report may differ in anything else.
    let Versioned { schema_version } = serde_json::from_str(text).map_err(malformed)?;
    if schema_version != SCHEMA_VERSION {
        return Err(format!(
            "the report has schema version {schema_version}, and this bofa-llvm reads version \
             {SCHEMA_VERSION}; write it again with this version, or upgrade"
        ));
    }
    serde_json::from_str(text).map_err(malformed)
}
