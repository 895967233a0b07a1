//! Names for findings that outlive edits elsewhere in the file.
//!
//! A fingerprint holds no line number and no folder. It is stored in users' baselines, so a
//! change to what goes into it needs a new schema version.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::{Check, Location, Obligation, ShowLevel, Status, Verdict};

/// Sixteen hexadecimal digits that depend on every part and on where each ends.
pub(super) fn digest(parts: &[&str]) -> String {
    let mut hasher = blake3::Hasher::new();
    for part in parts {
        hasher.update(&(part.len() as u64).to_le_bytes());
        hasher.update(part.as_bytes());
    }
    hasher.finalize().to_hex()[..16].into()
}

/// Gives each check and obligation, taken in the order of the source, a fingerprint of its own.
pub(super) fn assign(checks: &mut [Check], obligations: &mut [Obligation]) {
    let mut twins: FxHashMap<String, u32> = FxHashMap::default();
    let mut next = |identity: String| {
        let earlier = twins.entry(identity.clone()).or_default();
        *earlier += 1;
        digest(&[&identity, &(*earlier - 1).to_string()])
    };
    // A twin that is in bounds must not renumber an open one.
    let (open, others): (Vec<_>, Vec<_>) =
        (checks.iter_mut()).partition(|check| ShowLevel::Open.includes(check));
    for check in open.into_iter().chain(others) {
        check.finding.fingerprint = next(identity(check));
    }
    for obligation in obligations {
        obligation.fingerprint = next(identity_of_obligation(obligation));
    }
}

pub(super) fn base_name(location: &Option<Location>) -> &str {
    let name = (location.as_ref()).and_then(|at| Path::new(&at.file).file_name()?.to_str());
    name.unwrap_or_default()
}

/// Of an obligation's message only this counts, since the words can change between versions.
pub(super) fn quoted_code(message: &str) -> impl Iterator<Item = &str> {
    message.split('`').skip(1).step_by(2)
}

fn identity_of_obligation(obligation: &Obligation) -> String {
    let class = match obligation.status {
        Status::Silenced(_) => "silenced obligation",
        _ => "obligation",
    };
    let mut parts = vec![
        class,
        base_name(&obligation.location),
        &obligation.function,
        &obligation.code,
    ];
    parts.extend(quoted_code(&obligation.message));
    digest(&parts)
}

/// What a finding shares only with the same fault on an identical line of the same function.
fn identity(check: &Check) -> String {
    let finding = &check.finding;
    // A proved or silenced twin must not renumber a fault, nor a known unproven one excuse it.
    let class = match finding.verdict {
        _ if matches!(check.status, Status::Silenced(_)) => "silenced",
        Verdict::Definite | Verdict::Possible => "fault",
        Verdict::Unproven => "unproven",
        Verdict::Safe | Verdict::Unreachable => "proved",
    };
    digest(&[
        base_name(&finding.location),
        &finding.function,
        &check.code,
        &finding.operation,
        &finding.operand.to_string(),
        finding.buffer.as_ref().map_or("", |buffer| &buffer.name),
        finding.kind.name(),
        class,
    ])
}
