//! Which files the include and exclude patterns let through.

use std::path::{Component, Path, PathBuf};

use globset::{Glob, GlobSet, GlobSetBuilder};

use super::Failure;

pub struct Filter {
    include: GlobSet,
    exclude: GlobSet,
}

impl Filter {
    /// A relative pattern may start at any of the `roots`, which are absolute.
    pub fn new(include: &[String], exclude: &[String], roots: &[PathBuf]) -> Result<Self, Failure> {
        Ok(Self {
            include: globs(include, roots)?,
            exclude: globs(exclude, roots)?,
        })
    }

    /// A pattern that matches a folder matches all that is in it.
    pub fn admits(&self, file: &Path) -> bool {
        let file = absolute(file);
        let matches = |globs: &GlobSet| file.ancestors().any(|path| globs.is_match(path));
        (self.include.is_empty() || matches(&self.include)) && !matches(&self.exclude)
    }
}

fn globs(patterns: &[String], roots: &[PathBuf]) -> Result<GlobSet, Failure> {
    let mut set = GlobSetBuilder::new();
    let malformed = |pattern: &str, error: globset::Error| {
        Failure::new(pattern, format!("it is not a valid glob: {}", error.kind()))
    };
    for pattern in patterns {
        for root in roots {
            let root = PathBuf::from(globset::escape(&root.to_string_lossy()));
            let anchored = without_dots(&root.join(pattern));
            set.add(
                Glob::new(&anchored.to_string_lossy())
                    .map_err(|error| malformed(pattern, error))?,
            );
        }
    }
    set.build()
        .map_err(|error| malformed(&patterns.join(", "), error))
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
