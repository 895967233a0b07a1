//! Which files of a folder make which programs.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use globset::{GlobBuilder, GlobSet, GlobSetBuilder};
use regex_lite::Regex;
use walkdir::{DirEntry, WalkDir};

use crate::api::Error;

/// How a suite is laid out. Patterns see paths from its root.
#[derive(Debug)]
pub struct Layout {
    pub root: PathBuf,
    pub include: Vec<String>,
    pub exclude: Vec<String>,
    /// Files in whose paths it matches the same text are one program.
    pub group: Option<Regex>,
    /// Part of every program, and no programs themselves.
    pub shared: Vec<PathBuf>,
}

#[derive(Debug)]
pub struct Program {
    /// The path of its one file from the root, or the text that its files have in common.
    pub name: String,
    /// The folder of its first file, from the root.
    pub folder: String,
    /// Its own files, each with its path from the root.
    pub files: Vec<(PathBuf, String)>,
    pub shared: Vec<PathBuf>,
}

impl Layout {
    /// Sorted by name, and so the same on every machine.
    pub fn programs(&self) -> Result<Vec<Program>, Error> {
        fs::read_dir(&self.root).map_err(|error| Error::in_file(&self.root, error))?;
        let include = patterns(&self.include)?;
        let exclude = patterns(&self.exclude)?;
        let canonical =
            |path: &PathBuf| fs::canonicalize(path).map_err(|error| Error::in_file(path, error));
        let shared: BTreeSet<_> = self
            .shared
            .iter()
            .map(canonical)
            .collect::<Result<_, _>>()?;

        let mut programs = BTreeMap::new();
        for path in self.files(&["c", "bc", "ll"]) {
            let relative = path.strip_prefix(&self.root).unwrap_or(&path);
            let matches =
                |patterns: &GlobSet| relative.ancestors().any(|path| patterns.is_match(path));
            if matches(&exclude)
                || !(include.is_empty() || matches(&include))
                || canonical(&path).is_ok_and(|path| shared.contains(&path))
            {
                continue;
            }
            let folder = relative
                .parent()
                .unwrap_or(relative)
                .to_string_lossy()
                .into_owned();
            let relative = relative.to_string_lossy().into_owned();
            let common = self.group.as_ref().and_then(|group| group.find(&relative));
            let name = common
                .filter(|text| !text.is_empty())
                .map_or(&*relative, |text| text.as_str());
            let program = programs.entry(name.to_owned()).or_insert_with(|| Program {
                name: name.into(),
                folder,
                files: Vec::new(),
                shared: self.shared.clone(),
            });
            program.files.push((path, relative));
        }
        if programs.is_empty() {
            return Err(Error::in_file(
                &self.root,
                "it holds no .c, .bc or .ll file that is not excluded",
            ));
        }
        Ok(programs.into_values().collect())
    }

    /// The files with these extensions, in order, without hidden ones. A folder that cannot be
    /// read is among them, so that it fails as a case and is not passed over.
    pub fn files(&self, extensions: &[&str]) -> impl Iterator<Item = PathBuf> {
        let is_wanted = |path: &Path| {
            extensions
                .iter()
                .any(|&wanted| path.extension() == Some(wanted.as_ref()))
        };
        let is_visible = |entry: &DirEntry| {
            entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
        };
        let walk = WalkDir::new(&self.root)
            .follow_links(true)
            .sort_by_file_name();
        walk.into_iter()
            .filter_entry(is_visible)
            .filter_map(move |entry| match entry {
                Ok(entry) => (!entry.file_type().is_dir() && is_wanted(entry.path()))
                    .then(|| entry.into_path()),
                Err(error) if error.loop_ancestor().is_some() => None,
                Err(error) => error
                    .path()
                    .filter(|path| path.is_dir() || is_wanted(path))
                    .map(PathBuf::from),
            })
    }
}

fn patterns(globs: &[String]) -> Result<GlobSet, Error> {
    let mut set = GlobSetBuilder::new();
    for glob in globs {
        let glob = glob.trim_start_matches("./").trim_end_matches('/');
        set.add(GlobBuilder::new(glob).build().map_err(Error::new)?);
    }
    set.build().map_err(Error::new)
}
