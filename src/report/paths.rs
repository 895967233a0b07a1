//! How source files are named: from the working directory, or from the root of the repository.

use std::path::{Component, Path, PathBuf};

/// The folders that names are relative to.
#[derive(Clone, Debug)]
pub(super) struct Paths {
    directory: PathBuf,
    /// The repository around `directory`, or else `directory`.
    root: PathBuf,
}

impl Paths {
    pub fn new(directory: &Path) -> Self {
        let directory = resolve(&std::path::absolute(directory).unwrap_or(directory.into()));
        let root = repository_of(&directory).unwrap_or(&directory).into();
        Self { directory, root }
    }

    /// The name in the report of a file that the compiler, run in `compiled_in`, knew as `file`.
    pub fn name(&self, compiled_in: &str, file: &str) -> String {
        let recorded = self.directory.join(compiled_in).join(file);
        // Bitcode that was built in another checkout still names this one's files.
        let moved = !recorded.exists() && self.directory.join(file).exists();
        let path = resolve(&if moved { self.locate(file) } else { recorded });
        let relative = self
            .directory
            .ancestors()
            .take_while(|folder| folder.starts_with(&self.root))
            .enumerate()
            .find_map(|(depth, folder)| {
                Some(Path::new(&"../".repeat(depth)).join(path.strip_prefix(folder).ok()?))
            });
        relative.unwrap_or(path).to_string_lossy().into_owned()
    }

    /// The name of the file at a path from the root of the repository, or else from the working directory.
    pub fn find(&self, path: &Path) -> Option<String> {
        let mut places = [&self.root, &self.directory]
            .into_iter()
            .map(|it| it.join(path));
        Some(
            self.name(
                "",
                &places
                    .find(|it| it.symlink_metadata().is_ok())?
                    .to_string_lossy(),
            ),
        )
    }

    /// Where the file with this name in the report is.
    pub fn locate(&self, name: &str) -> PathBuf {
        self.directory.join(name)
    }

    /// The path from the root of the file's repository, or an absolute path if it is in none.
    pub fn in_repository(&self, name: &str) -> PathBuf {
        let path = without_dots(&self.locate(name));
        let root = Some(self.root.as_path())
            .filter(|root| path.starts_with(root) && is_repository(root))
            .or_else(|| repository_of(&path))
            .unwrap_or(&self.root);
        path.strip_prefix(root).unwrap_or(&path).into()
    }
}

fn is_repository(folder: &Path) -> bool {
    folder.join(".git").exists()
}

fn repository_of(path: &Path) -> Option<&Path> {
    path.ancestors().find(|folder| is_repository(folder))
}

/// One spelling for each file, so that two programs that share it agree on its name.
fn resolve(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| without_dots(path))
}

fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir => drop(plain.pop()),
            _ => plain.push(component),
        }
    }
    plain
}
