//! Writes witnesses as files, in a folder for each fingerprint.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::{Witness, layout};
use crate::report::{Report, ShowLevel};

#[derive(Debug, thiserror::Error)]
#[error("{}: cannot write the witness: {cause}", folder.display())]
pub struct WriteError {
    folder: PathBuf,
    cause: io::Error,
}

impl Report {
    /// Writes the listed witnesses that can be run. From then on, the report's commands use them.
    pub(crate) fn write_witnesses(
        &mut self,
        root: &Path,
        show: ShowLevel,
    ) -> Result<(), WriteError> {
        for finding in self.listed(show).map(|check| &check.finding) {
            if let Some(witness) = finding.witness.as_ref().filter(|it| it.runnable) {
                let folder = root.join(&finding.fingerprint);
                write(witness, &folder).map_err(|cause| WriteError { folder, cause })?;
            }
        }
        self.witnesses = Some(root.into());
        Ok(())
    }
}

fn write(witness: &Witness, folder: &Path) -> io::Result<()> {
    if folder.is_symlink() {
        return Err(io::Error::other("it is a symbolic link"));
    }
    fs::create_dir_all(folder)?;
    clear(folder)?;
    // All below is made anew, so no path passes through a link.
    for (path, bytes) in layout::contents(witness) {
        let path = folder.join(path);
        fs::create_dir_all(path.parent().unwrap_or(folder))?;
        File::create_new(path)?.write_all(&bytes)?;
    }
    Ok(())
}

/// Removes an earlier witness, and leaves what else the folder holds. It follows no link.
fn clear(folder: &Path) -> io::Result<()> {
    for name in layout::ENTRIES {
        let removed = match name {
            layout::FILES => fs::remove_dir_all(folder.join(name)),
            _ => fs::remove_file(folder.join(name)),
        };
        match removed {
            Err(error) if error.kind() != ErrorKind::NotFound => {
                return Err(io::Error::other(format!("{name}: {error}")));
            }
            _ => {}
        }
    }
    Ok(())
}
