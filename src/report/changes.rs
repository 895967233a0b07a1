//! The lines that a diff changes, and the findings that touch them.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use diffy::patch_set::{FileOperation, ParseOptions, PatchSet};
use diffy::{Hunk, Line};

use super::paths::Paths;
use super::source::Sources;
use super::{Check, Location, Report, Status, Verdict, encoding, order};

/// By the report's name for each file, its lines that are new or stand beside deleted ones.
#[derive(Debug, Default)]
pub(crate) struct Changes {
    lines: BTreeMap<String, BTreeSet<u32>>,
}

impl Changes {
    /// Of a unified diff. `directory` is the one that the report names files from.
    pub fn parse(diff: Vec<u8>, directory: &Path) -> Result<Self, String> {
        let (paths, mut missing) = (Paths::new(directory), None);
        // The sources, and so their diff, need not be in UTF-8.
        let diff = encoding::decode(diff.clone()).map_or(diff, String::into_bytes);
        let mut changes = Self::default();
        if diff.trim_ascii().is_empty() {
            return Ok(changes);
        }
        let mut lines = diff.split(|&byte| byte == b'\n');
        let options = match lines.any(|line| line.starts_with(b"diff --git ")) {
            true => ParseOptions::gitdiff(),
            false => ParseOptions::unidiff(),
        };
        for file in PatchSet::parse_bytes(&diff, options) {
            let file = file.map_err(|error| format!("it is not a unified diff: {error}"))?;
            let name = match file.operation() {
                FileOperation::Delete(_) => continue,
                FileOperation::Create(name)
                | FileOperation::Modify { modified: name, .. }
                | FileOperation::Rename { to: name, .. }
                | FileOperation::Copy { to: name, .. } => name.trim_ascii_end(),
            };
            let path = Path::new(OsStr::from_bytes(name));
            let Some(name) = find(path, &paths) else {
                missing.get_or_insert(path.display().to_string());
                continue;
            };
            let hunks = file.patch().as_text().into_iter().flat_map(|it| it.hunks());
            (changes.lines.entry(name).or_default()).extend(hunks.flat_map(changed_lines));
        }
        match missing {
            // A diff of another tree would let everything pass.
            Some(name) if changes.lines.is_empty() => {
                Err(format!("none of its files is here, such as {name}"))
            }
            _ => Ok(changes),
        }
    }

    fn holds(&self, location: &Location) -> bool {
        (self.lines.get(&location.file)).is_some_and(|lines| lines.contains(&location.line))
    }

    /// Whether a line has changed between the end of the function above and `location`.
    fn precede(&self, location: &Location, sources: &mut Sources) -> bool {
        let lines = self.lines.get(&location.file);
        let Some(&changed) = lines.and_then(|it| it.range(..=location.line).next_back()) else {
            return false;
        };
        let Some(source) = sources.get(&location.file) else {
            return true;
        };
        let mut between = (changed..location.line).filter_map(|number| source.line(number));
        !between.any(|line| line.starts_with('}'))
    }

    /// One with no location may be anywhere.
    fn touch(&self, check: &Check, sources: &mut Sources) -> bool {
        let finding = &check.finding;
        let Some(location) = &finding.location else {
            return true;
        };
        let declaration = finding.buffer.iter().flat_map(|buffer| &buffer.location);
        let steps = finding.trace.iter().flat_map(|step| &step.location);
        let mut others = declaration.chain(steps).chain(&finding.follows);
        let is_fault = finding.verdict >= Verdict::Possible;
        check.is_lost_proof
            || self.holds(location)
            || (is_fault && (others.any(|at| self.holds(at)) || self.precede(location, sources)))
    }
}

/// Git puts a folder such as `b` before each path, and other tools need not.
fn find(path: &Path, paths: &Paths) -> Option<String> {
    let stripped = PathBuf::from_iter(path.components().skip(1));
    let is_prefixed = path.starts_with("b");
    let mut spellings = if is_prefixed {
        [&stripped, path]
    } else {
        [path, &stripped]
    }
    .into_iter();
    spellings.find_map(|spelling| paths.find(spelling))
}

fn changed_lines(hunk: &Hunk<'_, [u8]>) -> Vec<u32> {
    // An empty range is named by the line before it.
    let mut next = (hunk.new_range().start() + usize::from(hunk.new_range().is_empty())) as u32;
    let mut changed = Vec::new();
    let is_context = |line: &Line<'_, [u8]>| matches!(line, Line::Context(_));
    for run in hunk.lines().chunk_by(|a, b| is_context(a) == is_context(b)) {
        let count = run
            .iter()
            .filter(|it| !matches!(it, Line::Delete(_)))
            .count() as u32;
        let end = next.saturating_add(count);
        match count {
            0 => changed.extend([next.saturating_sub(1), next]),
            _ if is_context(&run[0]) => {}
            _ => changed.extend(next..end),
        }
        next = end;
    }
    changed
}

impl Report {
    /// Leaves listed only what touches the changes. The rest is still counted.
    pub(crate) fn restrict_to(&mut self, changes: &Changes) {
        let mut sources = Sources::new(&self.paths);
        for check in &mut self.checks {
            if check.status == Status::Active && !changes.touch(check, &mut sources) {
                (check.status, check.rank) = (Status::Untouched, None);
            }
        }
        for obligation in &mut self.obligations {
            let is_elsewhere = (obligation.location.as_ref()).is_some_and(|at| !changes.holds(at));
            if obligation.status == Status::Active && is_elsewhere {
                (obligation.status, obligation.rank) = (Status::Untouched, None);
            }
        }
        (self.idle_comments).retain(|comment| changes.holds(&comment.location));
        order::assign_ranks(&mut self.checks, &mut self.obligations);
    }
}
