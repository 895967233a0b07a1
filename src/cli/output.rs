//! Where a result goes. A file is replaced whole or not at all.

use std::fs::{self, File, OpenOptions, Permissions};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};
use tempfile::NamedTempFile;

use crate::api::Error;

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

pub(super) enum Output {
    Standard,
    /// A device, a pipe, or a descriptor that is already open. It cannot be replaced.
    Stream(PathBuf),
    /// A regular file, which need not exist yet, at the end of any links.
    File(PathBuf),
}

impl Output {
    /// Refuses now, and not after the analysis, a place that cannot be written or is an input.
    pub fn prepare<'a>(
        path: Option<&Path>,
        inputs: impl IntoIterator<Item = &'a PathBuf>,
    ) -> Result<Self, Error> {
        let Some(path) = path.filter(|&path| path != "-") else {
            return Ok(Self::Standard);
        };
        let output = Self::resolve(path).map_err(|error| cannot_write(path, error))?;
        if let Self::File(file) = &output {
            let identity = |path| fs::metadata(path).ok().map(|file| (file.dev(), file.ino()));
            if identity(file).is_some_and(|file| {
                inputs
                    .into_iter()
                    .any(|input| identity(input) == Some(file))
            }) {
                return Err(Error::in_file(path, "the output would replace this input"));
            }
            temporary_beside(file).map_err(|error| cannot_write(path, error))?;
        }
        Ok(output)
    }

    fn resolve(path: &Path) -> io::Result<Self> {
        let mut target = path.to_owned();
        for _ in 0..MOST_LINKS {
            // /dev/stdout leads through here to whatever the shell opened, perhaps to append to.
            let folder = fs::canonicalize(folder_of(&target))?;
            if folder.starts_with("/proc") || folder == Path::new("/dev/fd") {
                // Opened anew, it would not share its position with what the shell writes next.
                let is_standard = target.file_name() == Some("1".as_ref())
                    && fs::canonicalize("/dev/fd").is_ok_and(|own| own == folder);
                return Ok(if is_standard {
                    Self::Standard
                } else {
                    Self::Stream(path.into())
                });
            }
            match fs::symlink_metadata(&target) {
                Ok(file) if file.is_symlink() => target = folder.join(fs::read_link(&target)?),
                Ok(file) if file.is_dir() => return Err(ErrorKind::IsADirectory.into()),
                Ok(file) if !file.is_file() => return Ok(Self::Stream(path.into())),
                Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
                _ => return Ok(Self::File(target)),
            }
        }
        Err(io::Error::other("too many levels of symbolic links"))
    }

    pub fn is_file(&self) -> bool {
        matches!(self, Self::File(_))
    }

    pub fn takes_colour(&self) -> bool {
        matches!(self, Self::Standard)
            && anstream::AutoStream::choice(&io::stdout()) != anstream::ColorChoice::Never
    }

    pub fn write(&self, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Error> {
        let (name, result) = match self {
            Self::Standard => (
                Path::new("standard output"),
                buffered(io::stdout().lock(), fill),
            ),
            Self::Stream(path) => {
                let stream = OpenOptions::new().append(true).open(path);
                (&**path, stream.and_then(|stream| buffered(stream, fill)))
            }
            Self::File(path) => (&**path, replace(path, fill)),
        };
        match result {
            // A reader such as `head` has had all that it wants.
            Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
            result => result.map_err(|error| cannot_write(name, error)),
        }
    }
}

fn buffered(
    out: impl Write,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut out = BufWriter::new(out);
    fill(&mut out)?;
    out.flush()
}

fn replace(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    // Rendered first, so that the temporary file lives only for a moment.
    let mut contents = Vec::new();
    fill(&mut contents)?;
    uninterrupted(|| {
        let temporary = temporary_beside(path)?;
        let mut file: &File = temporary.as_file();
        if let Ok(old) = fs::metadata(path) {
            file.set_permissions(old.permissions())?;
        }
        file.write_all(&contents)?;
        // A full disk may be reported only now.
        file.sync_all()?;
        temporary.persist(path)?;
        Ok(())
    })
}

/// Holds back Ctrl-C until `work` has cleaned up after itself.
fn uninterrupted(work: impl FnOnce() -> io::Result<()>) -> io::Result<()> {
    let done = Arc::new(AtomicBool::new(false));
    let pending = Arc::new(AtomicUsize::new(0));
    for signal in [SIGINT, SIGTERM] {
        flag::register_usize(signal, pending.clone(), signal as usize)?;
        flag::register_conditional_default(signal, done.clone())?;
    }
    let result = work();
    done.store(true, Ordering::SeqCst);
    match pending.load(Ordering::SeqCst) {
        0 => result,
        signal => low_level::emulate_default_handler(signal as i32),
    }
}

fn temporary_beside(path: &Path) -> io::Result<NamedTempFile> {
    let file = tempfile::Builder::new()
        .prefix(".bofa-llvm-")
        .permissions(Permissions::from_mode(0o666))
        .tempfile_in(folder_of(path));
    // The error would name the temporary file, which means nothing to the user.
    file.map_err(|error| error.kind().into())
}

fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|&folder| folder != "")
        .unwrap_or(Path::new("."))
}

fn cannot_write(path: &Path, error: io::Error) -> Error {
    Error::in_file(path, format!("cannot write: {error}"))
}
