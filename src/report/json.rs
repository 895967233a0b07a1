//! The JSON report: writing it, and reading it back with its version checked.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::shard::Contents;
use super::silence::IdleComment;
use super::{Assumption, Finding, Incomplete, Location, Report, Show, Status, Summary};

const SCHEMA_VERSION: u64 = 1;

#[derive(Serialize)]
struct Document<'a> {
    schema_version: u64,
    findings: Vec<&'a Finding>,
    summary: Summary,
    assumptions: &'a BTreeSet<Assumption>,
    incomplete: &'a BTreeSet<Incomplete>,
    unmodelled: &'a BTreeSet<String>,
    warnings: &'a BTreeSet<String>,
    /// Fingerprints, so that this report can be the next baseline.
    known: Vec<&'a str>,
    silenced: Vec<Silenced<'a>>,
    idle_comments: &'a [IdleComment],
    #[serde(skip_serializing_if = "Option::is_none")]
    shard: Option<Contents<'a>>,
}

#[derive(Serialize)]
struct Silenced<'a> {
    location: &'a Option<Location>,
    message: &'a str,
    justification: &'a str,
}

pub(super) fn write(report: &Report, show: Show, out: &mut impl Write) -> io::Result<()> {
    let mut known = Vec::new();
    let mut silenced = Vec::new();
    for check in &report.checks {
        match &check.status {
            Status::Open => {}
            Status::Known => known.push(&*check.finding.fingerprint),
            Status::Silenced(justification) => silenced.push(Silenced {
                location: &check.finding.location,
                message: &check.finding.message,
                justification,
            }),
        }
    }
    let document = Document {
        schema_version: SCHEMA_VERSION,
        findings: report.findings(show).collect(),
        summary: report.summary(),
        assumptions: &report.context.assumptions,
        incomplete: &report.context.incomplete,
        unmodelled: &report.context.unmodelled,
        warnings: &report.context.warnings,
        known,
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

/// A file that is not a JSON report which this version can read.
#[derive(Debug, thiserror::Error)]
#[error("{}: {cause}", path.display())]
pub struct ReadError {
    path: PathBuf,
    cause: String,
}

/// Reads the fields of a report that `T` names.
pub(super) fn read<T: DeserializeOwned>(path: &Path) -> Result<T, ReadError> {
    parse(path).map_err(|cause| ReadError {
        path: path.into(),
        cause,
    })
}

fn parse<T: DeserializeOwned>(path: &Path) -> Result<T, String> {
    #[derive(Deserialize)]
    #[serde(expecting = "an object with a `schema_version`")]
    struct Versioned {
        schema_version: u64,
    }
    let malformed = |error| format!("not a JSON report of bofa-llvm: {error}");
    let bytes = std::fs::read(path).map_err(|error| format!("cannot read the report: {error}"))?;
    let bytes = match &bytes[..] {
        [] => return Err("the report is empty".into()),
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] => {
            return Err("the report is in UTF-16; save it as UTF-8".into());
        }
        [0xef, 0xbb, 0xbf, text @ ..] | text => text,
    };
    // The version comes first, since a newer report may differ in anything else.
    let Versioned { schema_version } = serde_json::from_slice(bytes).map_err(malformed)?;
    if schema_version != SCHEMA_VERSION {
        return Err(format!(
            "the report has schema version {schema_version}, and this bofa-llvm reads version \
             {SCHEMA_VERSION}; write it again with this version, or upgrade"
        ));
    }
    serde_json::from_slice(bytes).map_err(malformed)
}
