//! Finding executables, and telling whether one has changed.

use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

/// The absolute path of an executable. A bare name is looked for on the `PATH`.
pub fn find_executable(name: &Path) -> Option<PathBuf> {
    let runs = |path: &PathBuf| {
        path.metadata()
            .is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0)
    };
    let found = if name.components().count() > 1 {
        Some(name.to_path_buf()).filter(runs)
    } else {
        std::env::split_paths(&std::env::var_os("PATH")?)
            .map(|folder| folder.join(name))
            .find(runs)
    };
    std::path::absolute(found?).ok()
}

/// Text that changes when the executable is replaced.
pub fn identity(executable: &Path) -> String {
    let stamp = executable
        .metadata()
        .ok()
        .map(|file| (file.len(), file.mtime(), file.mtime_nsec()));
    format!("{executable:?} {stamp:?}")
}
