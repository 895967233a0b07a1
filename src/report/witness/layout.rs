//! Which files stand for a witness, and what they are called.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use percent_encoding::{NON_ALPHANUMERIC, percent_decode, percent_encode};

use super::Witness;

pub const STDIN: &str = "stdin";
pub const ARGUMENTS: &str = "arguments";
pub const ENVIRONMENT: &str = "environment";
pub const DATA: &str = "data";
pub const FILES: &str = "files";
/// All that a witness's folder can hold.
pub const ENTRIES: [&str; 5] = [STDIN, ARGUMENTS, ENVIRONMENT, DATA, FILES];

/// The folder in `files` for those that cannot be where the program opens them.
const ELSEWHERE: &str = ".elsewhere";
/// The limit of Linux's file systems.
const LONGEST_NAME: usize = 255;
/// It leaves room for the folder's own path.
const LONGEST_PATH: usize = 1024;

/// Each file by its path in the witness's folder. No path leads out of it.
pub(super) fn contents(witness: &Witness) -> Vec<(PathBuf, Vec<u8>)> {
    let filled = |bytes: Vec<u8>| (!bytes.is_empty()).then_some(bytes);
    let named = [
        (STDIN, witness.stdin().map(Vec::from)),
        (ARGUMENTS, filled(terminated(&witness.arguments()))),
        (ENVIRONMENT, filled(terminated(&witness.environment()))),
        (DATA, witness.data().map(Vec::from)),
    ];
    let named = named
        .into_iter()
        .filter_map(|(name, bytes)| Some((name.into(), bytes?)));
    let files = places(witness).into_iter().zip(witness.files());
    let files = files.map(|(path, (_, bytes))| (Path::new(FILES).join(path), bytes.into()));
    named.chain(files).collect()
}

/// Each string, followed by a null.
pub(super) fn terminated(strings: &[impl AsRef<[u8]>]) -> Vec<u8> {
    let strings = strings.iter();
    (strings.flat_map(|string| string.as_ref().iter().copied().chain([0]))).collect()
}

pub(super) fn has_misplaced_file(witness: &Witness) -> bool {
    (places(witness).iter()).any(|path| path.starts_with(ELSEWHERE))
}

/// The name under which the program opens what lies at `path` in `files`.
pub fn opened_as(path: &Path) -> Vec<u8> {
    match path.strip_prefix(ELSEWHERE) {
        Ok(encoded) => percent_decode(encoded.as_os_str().as_bytes()).collect(),
        Err(_) => path.as_os_str().as_bytes().into(),
    }
}

/// Where in `files` each of the witness's files goes.
fn places(witness: &Witness) -> Vec<PathBuf> {
    let mut places: Vec<PathBuf> = Vec::new();
    for (name, _) in witness.files() {
        // `a` cannot be a file and also the folder of `a/b`.
        let is_free = |path: &PathBuf| {
            !(places.iter()).any(|taken| taken.starts_with(path) || path.starts_with(taken))
        };
        let place = inside(name).filter(is_free);
        places.push(place.unwrap_or_else(|| elsewhere(name)));
    }
    places
}

/// The path that `name` leads to, if that is a file below the working directory.
fn inside(name: &[u8]) -> Option<PathBuf> {
    let parts = Vec::from_iter(name.split(|&byte| byte == b'/'));
    let is_idle = |part: &[u8]| matches!(part, b"" | b".");
    let is_plain = |part: &&[u8]| *part != b".." && part.len() <= LONGEST_NAME;
    let is_file = !name.starts_with(b"/")
        && !name.contains(&0)
        && name.len() <= LONGEST_PATH
        && parts.iter().all(is_plain)
        && parts.last().is_some_and(|last| !is_idle(last));
    let parts = parts.into_iter().filter(|part| !is_idle(part));
    let path = PathBuf::from_iter(parts.map(OsStr::from_bytes));
    (is_file && !path.starts_with(ELSEWHERE)).then_some(path)
}

fn elsewhere(name: &[u8]) -> PathBuf {
    let mut encoded = percent_encode(name, NON_ALPHANUMERIC).to_string();
    if encoded.is_empty() || encoded.len() > LONGEST_NAME {
        encoded = blake3::hash(name).to_hex().to_string();
    }
    Path::new(ELSEWHERE).join(encoded)
}
