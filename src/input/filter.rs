//! The patterns of `--include`, `--exclude` and `--program`.

use std::path::{Component, Path, PathBuf};

use globset::{Glob, GlobSet, GlobSetBuilder};

use super::Failure;

/// Files, folders and globs, as the user gave them.
#[derive(Clone, Debug, Default)]
pub struct Patterns(Vec<(String, GlobSet)>);

impl Patterns {
    /// A relative pattern may start at any of the `roots`, which are absolute.
    pub fn new(patterns: &[String], roots: &[PathBuf]) -> Result<Self, Failure> {
        let compile = |pattern: &String| match globs(pattern, roots) {
            Ok(globs) => Ok((pattern.clone(), globs)),
            Err(error) => Err(Failure::new(
                pattern,
                format!("it is not a valid glob: {}", error.kind()),
            )),
        };
        patterns
            .iter()
            .map(compile)
            .collect::<Result<_, _>>()
            .map(Self)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn matches(&self, file: &Path) -> bool {
        self.0.iter().any(|(_, globs)| matches(globs, file))
    }

    /// Those that match none of the files.
    pub fn idle(&self, files: &[impl AsRef<Path>]) -> impl Iterator<Item = &str> {
        let is_idle = |globs: &GlobSet| !files.iter().any(|file| matches(globs, file.as_ref()));
        let idle = self.0.iter().filter(move |(_, globs)| is_idle(globs));
        idle.map(|(pattern, _)| &**pattern)
    }
}

/// A pattern that matches a folder matches all that is in it.
fn matches(globs: &GlobSet, file: &Path) -> bool {
    absolute(file).ancestors().any(|path| globs.is_match(path))
}

fn globs(pattern: &str, roots: &[PathBuf]) -> Result<GlobSet, globset::Error> {
    let mut set = GlobSetBuilder::new();
    for root in roots {
        let root = PathBuf::from(globset::escape(&root.to_string_lossy()));
        set.add(Glob::new(
            &without_dots(&root.join(pattern)).to_string_lossy(),
        )?);
    }
    set.build()
}

/// An absolute path with no `.` or `..` in it. Links are not followed.
pub fn absolute(path: &Path) -> PathBuf {
    without_dots(&std::path::absolute(path).unwrap_or_else(|_| path.into()))
}

fn without_dots(path: &Path) -> PathBuf {
    let mut clean = PathBuf::new();
    for component in path.components() {
        match component {
            Component::ParentDir => _ = clean.pop(),
            other => clean.push(other),
        }
    }
    clean
}

/// The innermost folder that holds all of some absolute paths.
pub fn common_folder<'a>(paths: impl Iterator<Item = &'a Path>) -> Option<&'a Path> {
    let folders = paths.filter_map(Path::parent);
    folders.reduce(|common, folder| {
        common
            .ancestors()
            .find(|outer| folder.starts_with(outer))
            .unwrap_or(common)
    })
}
