//! Gets the diff that `--diff` or `--changed` names.

use std::fs;
use std::io::{self, Read};
use std::path::Path;
use std::process::{Command, Stdio};

use super::arguments::Listing;
use crate::api::Error;
use crate::report::Changes;

/// They override the user's configuration, which could change the form of the diff or have Git run other programs.
const GIT_FLAGS: [&str; 8] = [
    "--unified=0",
    "--no-color",
    "--no-ext-diff",
    "--no-textconv",
    "--no-relative",
    "--find-renames",
    "--src-prefix=a/",
    "--dst-prefix=b/",
];

pub(super) fn changes(listing: &Listing) -> Result<Option<Changes>, Error> {
    let (name, diff) = match (&listing.diff, &listing.changed) {
        (Some(path), _) => (path.display().to_string(), of_file(path)),
        (_, Some(range)) => (format!("--changed {range}"), of_revisions(range)),
        (None, None) => return Ok(None),
    };
    let changes = diff.and_then(|diff| Changes::parse(diff, Path::new(".")));
    changes
        .map(Some)
        .map_err(|cause| Error::new(format!("{name}: {cause}")))
}

fn of_file(path: &Path) -> Result<Vec<u8>, String> {
    let mut text = Vec::new();
    let read = match path == "-" {
        true => io::stdin().read_to_end(&mut text).map(|_| text),
        false => fs::read(path),
    };
    read.map_err(|error| format!("cannot read the diff: {error}"))
}

fn of_revisions(range: &str) -> Result<Vec<u8>, String> {
    git(&["rev-parse", "--git-dir"])?;
    // Before the first commit, all is new.
    let is_unborn = range == "HEAD" && git(&["rev-parse", "--verify", "HEAD"]).is_err();
    let against = if is_unborn {
        &["--cached"][..]
    } else {
        &["--end-of-options", range, "--"]
    };
    git(&[&["diff"][..], &GIT_FLAGS, against].concat())
}

fn git(arguments: &[&str]) -> Result<Vec<u8>, String> {
    let output = Command::new("git")
        .args(arguments)
        .stdin(Stdio::null())
        .output();
    let output = output.map_err(|error| format!("cannot run git: {error}"))?;
    if output.status.success() {
        return Ok(output.stdout);
    }
    let messages = String::from_utf8_lossy(&output.stderr);
    Err(format!(
        "git says: {}",
        messages.lines().next().unwrap_or_default()
    ))
}
