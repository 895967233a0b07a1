//! The answers of a run so far, kept in the cache so that an interrupted run resumes.
//!
//! Its name is a digest of all that the answers depend on, this very binary included, which is
//! therefore its format's version too. A run that differs in anything starts afresh.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::Suite;
use super::case::Answer;
use super::labels::Job;
use super::worker::send;
use crate::api::Options;

/// Lines of JSON, each a job's number and its answer. A run goes on if they cannot be written.
#[derive(Default)]
pub struct Journal {
    file: Option<(PathBuf, File)>,
    trouble: OnceLock<io::Error>,
}

impl Journal {
    /// Also returns the answers that an earlier run left, by the number of their job.
    pub fn open(suite: &Suite, manner: &str, jobs: &[Job]) -> (Self, BTreeMap<usize, Answer>) {
        let mut journal = Self::default();
        let mut lines = Vec::new();
        if let Some(folder) = folder().filter(|_| suite.options.cache) {
            let path = folder.join(identity(suite, manner, jobs));
            match open_to_append(&path, &mut lines) {
                Ok(file) => journal.file = Some((path, file)),
                Err(error) => journal.trouble = error.into(),
            }
        }
        // A line that a kill cut short does not parse, and its job is done again.
        let answers = lines
            .split(|&byte| byte == b'\n')
            .filter_map(|line| serde_json::from_slice(line).ok());
        let answers = answers.filter(|&(number, _)| number < jobs.len()).collect();
        (journal, answers)
    }

    pub fn record(&self, number: usize, answer: &Answer) {
        if let Some((_, file)) = &self.file
            && let Err(error) = send(&(number, answer), &mut &*file)
        {
            let _ = self.trouble.set(error);
        }
    }

    /// A warning, if some answer could not be kept.
    pub fn trouble(&self) -> Option<String> {
        let error = self.trouble.get()?;
        Some(format!(
            "an interrupted run will not resume, since the cache cannot be written: {error}"
        ))
    }

    pub fn discard(self) {
        if let Some((path, _)) = self.file {
            let _ = fs::remove_file(path);
        }
    }
}

fn folder() -> Option<PathBuf> {
    let variable =
        |name| Some(PathBuf::from(std::env::var_os(name)?)).filter(|path| path.is_absolute());
    let caches = variable("XDG_CACHE_HOME").or_else(|| Some(variable("HOME")?.join(".cache")))?;
    Some(caches.join("bofa-llvm/suites"))
}

fn open_to_append(path: &Path, contents: &mut Vec<u8>) -> io::Result<File> {
    fs::create_dir_all(path.parent().unwrap_or(path))?;
    let mut file = File::options()
        .read(true)
        .append(true)
        .create(true)
        .open(path)?;
    file.read_to_end(contents)?;
    if contents.last().is_some_and(|&byte| byte != b'\n') {
        file.write_all(b"\n")?;
    }
    Ok(file)
}

fn identity(suite: &Suite, manner: &str, jobs: &[Job]) -> String {
    let mut hasher = blake3::Hasher::new();
    let options = Options {
        jobs: None,
        ..suite.options.clone()
    };
    let directory = std::env::current_dir().ok();
    let _ = write!(
        hasher,
        "{manner} {:?}",
        (options, suite.timeout, directory, jobs)
    );
    let sources = suite.layout.files(&["c", "h", "bc", "ll"]);
    let named = suite
        .layout
        .shared
        .iter()
        .chain(&suite.options.models)
        .cloned();
    for path in sources.chain(named).chain(std::env::current_exe()) {
        let stamp = fs::metadata(&path)
            .ok()
            .map(|file| (file.len(), file.modified().ok()));
        let _ = write!(hasher, "{path:?} {stamp:?}");
    }
    hasher.finalize().to_hex()[..32].into()
}
