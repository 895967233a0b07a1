//! How a baseline names a place.
//!
//! Unlike a fingerprint, a key holds nothing that the analysis found, such as the buffer. So an edit that only changes
//! why a check is open does not make it new. Keys are stored by users: a change to them needs a new version of the file.

use rustc_hash::FxHashMap;

use crate::report::fingerprint::{base_name, digest, quoted_code};
use crate::report::wording::printable;
use crate::report::{Check, Location, Obligation};

/// Hexadecimal digits. An access is compared with the others of its function alone.
pub(super) const ACCESS_DIGITS: usize = 8;
/// A clash of these only calls a new place a lost proof.
pub(super) const LINE_DIGITS: usize = 4;

pub(super) struct Key {
    /// "parse.c: next_token"
    pub heading: String,
    /// The digest of the line's code and of what is checked there.
    pub access: String,
    /// Its position, from 1, among its twins: the places that agree in the other two.
    pub twin: u32,
}

/// The keys of the checks, and then those of the obligations. Both are in the order of the source.
pub(super) fn keys(checks: &[Check], obligations: &[Obligation]) -> Vec<Key> {
    let mut twins: FxHashMap<(String, String), u32> = FxHashMap::default();
    let mut key = |location: &Option<Location>, function: &str, parts: &[&str]| {
        let heading = printable(format!("{}: {function}", base_name(location)).trim());
        let access = digest(parts)[..ACCESS_DIGITS].to_owned();
        let twin = twins.entry((heading.clone(), access.clone())).or_default();
        *twin += 1;
        Key {
            heading,
            access,
            twin: *twin,
        }
    };
    let mut keys = Vec::new();
    for Check { finding, code, .. } in checks {
        let parts = [code, &*finding.operation, &finding.operand.to_string()];
        keys.push(key(&finding.location, &finding.function, &parts));
    }
    for obligation in obligations {
        let mut parts = vec!["obligation", &obligation.code];
        parts.extend(quoted_code(&obligation.message));
        keys.push(key(&obligation.location, &obligation.function, &parts));
    }
    keys
}

pub(super) fn line_digest(check: &Check) -> &str {
    check.code.get(..LINE_DIGITS).unwrap_or_default()
}
