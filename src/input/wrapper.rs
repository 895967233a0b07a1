//! Has clang read a source between the front end's preamble and epilogue, under the source's own name.

use std::fs::File;
use std::io::{self, Write};
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};

use crate::frontend::{EPILOGUE, PREAMBLE, PREAMBLE_FLAG};

/// The files have no names, so nothing is left behind however the run ends.
pub struct Wrapper {
    preamble: File,
    source: File,
}

impl Wrapper {
    pub fn new(source: &Path) -> io::Result<Self> {
        let mut wrapper = Self {
            preamble: tempfile::tempfile()?,
            source: tempfile::tempfile()?,
        };
        wrapper.preamble.write_all(PREAMBLE.as_bytes())?;
        io::copy(&mut File::open(source)?, &mut wrapper.source)?;
        wrapper.source.write_all(EPILOGUE.as_bytes())?;
        Ok(wrapper)
    }

    /// They must come before any other `-include`. `name` is the source as clang is given it.
    pub fn flags(&self, name: &Path) -> Vec<String> {
        let (preamble, source) = (path_of(&self.preamble), path_of(&self.source));
        let remapping = format!("{};{}", name.display(), source.display());
        let preamble = preamble.display().to_string();
        [
            PREAMBLE_FLAG,
            "-include",
            &preamble,
            "-Xclang",
            "-remap-file",
            "-Xclang",
            &remapping,
        ]
        .map(String::from)
        .into()
    }

    pub fn owns(&self, file: &Path) -> bool {
        [&self.preamble, &self.source]
            .into_iter()
            .any(|own| path_of(own) == file)
    }
}

fn path_of(file: &File) -> PathBuf {
    format!("/proc/{}/fd/{}", std::process::id(), file.as_raw_fd()).into()
}
