//! Limits on input and on child processes. All are far above what real programs need.

use std::io::Read;
use std::path::Path;
use std::time::Duration;

pub const FILE_BYTES: u64 = 1 << 30;
/// How deep response files may name response files.
pub const RESPONSE_FILE_DEPTH: usize = 16;
/// The bytes of all the response files of one command.
pub const RESPONSE_FILE_BYTES: usize = 16 << 20;

/// How long a compiler may take to answer a question. It may wait for a licence, using no processor.
pub const PROBE_TIME: Duration = Duration::from_secs(120);
/// How much of that answer is read.
pub const PROBE_BYTES: u64 = 16 << 20;

/// What a child process may use. Time is processor time, so a busy machine changes nothing.
#[derive(Clone, Copy)]
pub struct Allowance {
    pub seconds: u64,
    pub memory_bytes: u64,
}

impl Allowance {
    pub const CLANG: Self = Self {
        seconds: 300,
        memory_bytes: 8 << 30,
    };

    /// For a child that reads and lowers so many bytes of modules.
    pub fn for_modules(bytes: usize) -> Self {
        let bytes = bytes as u64;
        Self {
            seconds: 10 + bytes / 100_000,
            memory_bytes: (3 << 30) + 100 * bytes,
        }
    }

    /// Holds a child to this allowance, counted from its start.
    /// A limit that the user has set lower stays.
    #[cfg(target_os = "linux")]
    pub fn impose(self, process: u32) {
        for (resource, wanted) in [
            (libc::RLIMIT_CPU, self.seconds),
            (libc::RLIMIT_AS, self.memory_bytes),
            (libc::RLIMIT_CORE, 0),
        ] {
            let mut limit = libc::rlimit {
                rlim_cur: 0,
                rlim_max: 0,
            };
            // SAFETY: both calls only read or write `limit`.
            unsafe {
                if libc::prlimit(
                    process as libc::pid_t,
                    resource,
                    std::ptr::null(),
                    &mut limit,
                ) == 0
                {
                    limit.rlim_cur = limit.rlim_cur.min(wanted as libc::rlim_t);
                    libc::prlimit(
                        process as libc::pid_t,
                        resource,
                        &limit,
                        std::ptr::null_mut(),
                    );
                }
            }
        }
    }

    #[cfg(not(target_os = "linux"))]
    pub fn impose(self, _process: u32) {}
}

/// Opens a regular file. A pipe or a device might never end.
pub fn open(path: &Path) -> Result<std::fs::File, String> {
    let metadata = std::fs::metadata(path).map_err(unreadable)?;
    if metadata.is_dir() {
        Err("it is a folder, not a file".into())
    } else if !metadata.is_file() {
        Err("it is not a regular file".into())
    } else if metadata.len() > FILE_BYTES {
        Err(format!(
            "it is larger than the limit of {} MiB",
            FILE_BYTES >> 20
        ))
    } else {
        std::fs::File::open(path).map_err(unreadable)
    }
}

pub fn read(path: &Path) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    open(path)?.read_to_end(&mut bytes).map_err(unreadable)?;
    Ok(bytes)
}

fn unreadable(error: std::io::Error) -> String {
    match error.kind() {
        std::io::ErrorKind::NotFound => "no such file".into(),
        _ => format!("cannot read it: {error}"),
    }
}
