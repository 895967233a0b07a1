//! Names for findings that outlive edits elsewhere in the file.
//!
//! A fingerprint holds no line number and no folder. It is stored in users' baselines, so a
//! change to what goes into it needs a new schema version.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::{Check, Status, Verdict};

/// Sixteen hexadecimal digits that depend on every part and on where each ends.
pub(super) fn digest(parts: &[&str]) -> String {
    let mut hasher = blake3::Hasher::new();
    for part in parts {
        hasher.update(&(part.len() as u64).to_le_bytes());
        hasher.update(part.as_bytes());
    }
    hasher.finalize().to_hex()[..16].into()
}

/// Gives each check, taken in the order of the source, a fingerprint of its own.
pub(super) fn assign(checks: &mut [Check]) {
    let mut twins: FxHashMap<String, u32> = FxHashMap::default();
    for check in checks {
        let identity = identity(check);
        let earlier = twins.entry(identity.clone()).or_default();
        check.finding.fingerprint = digest(&[&identity, &earlier.to_string()]);
        *earlier += 1;
    }
}

/// What a finding shares only with the same fault on an identical line of the same function.
fn identity(check: &Check) -> String {
    let finding = &check.finding;
    let file = finding
        .location
        .as_ref()
        .and_then(|at| Path::new(&at.file).file_name()?.to_str());
    // A proved or silenced twin must not renumber a fault, nor a known unproven one excuse it.
    let class = match finding.verdict {
        _ if matches!(check.status, Status::Silenced(_)) => "silenced",
        Verdict::Definite | Verdict::Possible => "fault",
        Verdict::Unproven => "unproven",
        Verdict::Safe | Verdict::Unreachable => "proved",
    };
    digest(&[
        file.unwrap_or_default(),
        &finding.function,
        &check.code,
        &finding.operation,
        &finding.operand.to_string(),
        finding.buffer.as_ref().map_or("", |buffer| &buffer.name),
        finding.kind.name(),
        class,
    ])
}
