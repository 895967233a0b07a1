//! Keeps each file's unit on disk, so that a second run compiles and lowers only what changed.
//!
//! An entry starts with the hash of the rest. One that a kill, a full disk or a second writer has
//! torn fails that test and is a miss, so there are no locks and no temporary files.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, Once, OnceLock};
use std::time::{Duration, SystemTime};

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::clang::Compilation;
use super::limits;
use super::search::identity;
use crate::frontend::llvm_version;
use crate::ir::Unit;

/// The folder's name holds the version of the entries' layout.
const FOLDER: &str = "bofa-llvm/units-1";
const DAY: Duration = Duration::from_secs(24 * 60 * 60);
const DAYS_KEPT: u32 = 30;
/// The environment variables that change what clang compiles.
const CLANG_ENVIRONMENT: [&str; 5] = [
    "CPATH",
    "C_INCLUDE_PATH",
    "INCLUDE",
    "CCC_OVERRIDE_OPTIONS",
    "SDKROOT",
];
const INCLUDE_FLAGS: [&str; 4] = ["-I", "-iquote", "-isystem", "-idirafter"];

pub type Key = blake3::Hash;
type Digest = Option<[u8; blake3::OUT_LEN]>;

/// Something that a compilation's result depends on.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Dependency {
    Content(PathBuf),
    /// The names of the headers in a folder: a new one may hide the one that was used.
    Headers(PathBuf),
}

pub struct Cache {
    folder: Option<PathBuf>,
    /// What lowers the files. A new build of it makes every entry a miss.
    lowering: String,
    opened: SystemTime,
    digests: Mutex<FxHashMap<Dependency, Digest>>,
    prepared: Once,
    problem: OnceLock<String>,
}

impl Cache {
    pub fn open(worker: &Path) -> Self {
        let absolute = |name| {
            std::env::var_os(name)
                .map(PathBuf::from)
                .filter(|path| path.is_absolute())
        };
        let root = absolute("XDG_CACHE_HOME").or_else(|| Some(absolute("HOME")?.join(".cache")));
        Self {
            folder: root.map(|root| root.join(FOLDER)),
            lowering: format!(
                "{} {:?} {}",
                env!("CARGO_PKG_VERSION"),
                llvm_version(),
                identity(worker)
            ),
            opened: SystemTime::now(),
            digests: Mutex::default(),
            prepared: Once::new(),
            problem: OnceLock::new(),
        }
    }

    /// Why nothing can be stored, once that has been tried.
    pub fn problem(&self) -> Option<&String> {
        self.problem.get()
    }

    pub fn module_key(&self, module: &[u8]) -> Key {
        blake3::Hasher::new()
            .update(self.lowering.as_bytes())
            .update(b"\0module\0")
            .update(module)
            .finalize()
    }

    pub fn source_key(&self, clang: &Path, compilation: &Compilation) -> Key {
        let environment = CLANG_ENVIRONMENT.map(std::env::var_os);
        let directory = compilation
            .directory
            .clone()
            .or_else(|| std::env::current_dir().ok());
        // A response file among the user's own arguments holds flags too.
        let response_files = compilation
            .flags
            .iter()
            .filter_map(|flag| flag.strip_prefix('@'));
        let responses: Vec<_> = response_files
            .map(|file| self.digest(&Dependency::Content(compilation.resolve(file.as_ref()))))
            .collect();
        let command = format!(
            "{} {} {:?}",
            self.lowering,
            identity(clang),
            (environment, directory, compilation, responses)
        );
        blake3::hash(command.as_bytes())
    }

    pub fn get(&self, key: Key) -> Option<Unit> {
        let entry = limits::read(&self.folder.as_ref()?.join(key.to_string())).ok()?;
        let (_, body) = entry
            .split_first_chunk()
            .filter(|(hash, body)| blake3::hash(body) == **hash)?;
        let (recorded, unit): (Vec<(Dependency, Digest)>, _) =
            postcard::take_from_bytes(body).ok()?;
        let fresh = recorded
            .iter()
            .all(|(dependency, digest)| self.digest(dependency) == *digest);
        fresh.then(|| Unit::from_bytes(unit).ok())?
    }

    pub fn put(&self, key: Key, dependencies: BTreeSet<Dependency>, unit: &[u8]) {
        let Some(folder) = &self.folder else {
            self.problem.get_or_init(|| {
                "there is no cache, since neither XDG_CACHE_HOME nor HOME is set".into()
            });
            return;
        };
        let recorded: Vec<_> = dependencies
            .iter()
            .map(|dependency| (dependency, self.digest(dependency)))
            .collect();
        // A file that was saved during the run may not be what clang read.
        let settled = |dependency: &Dependency| match dependency {
            Dependency::Content(path) => path
                .metadata()
                .and_then(|file| file.modified())
                .is_ok_and(|time| time < self.opened),
            Dependency::Headers(_) => true,
        };
        let (true, Ok(mut body)) = (
            dependencies.iter().all(settled),
            postcard::to_stdvec(&recorded),
        ) else {
            return;
        };
        body.extend_from_slice(unit);
        self.prepared.call_once(|| remove_old_entries(folder));
        let entry = [blake3::hash(&body).as_bytes(), &body[..]].concat();
        if let Err(error) = std::fs::create_dir_all(folder)
            .and_then(|()| std::fs::write(folder.join(key.to_string()), entry))
        {
            self.problem.get_or_init(|| {
                format!("cannot write to the cache in {}: {error}", folder.display())
            });
        }
    }

    fn digest(&self, dependency: &Dependency) -> Digest {
        let known = || self.digests.lock().expect("nothing panics under this lock");
        if let Some(&digest) = known().get(dependency) {
            return digest;
        }
        let bytes = match dependency {
            Dependency::Content(path) => limits::read(path).ok(),
            Dependency::Headers(folder) => Some(header_names(folder)),
        };
        let digest = bytes.map(|bytes| blake3::hash(&bytes).into());
        known().insert(dependency.clone(), digest);
        digest
    }
}

/// What a compilation that read these files depends on.
pub fn dependencies(compilation: &Compilation, files_read: &[PathBuf]) -> BTreeSet<Dependency> {
    let files: Vec<PathBuf> = files_read
        .iter()
        .map(|file| compilation.resolve(file))
        .collect();
    let used: BTreeSet<&Path> = files.iter().filter_map(|file| file.parent()).collect();
    let mut folders: BTreeSet<PathBuf> = used.iter().map(PathBuf::from).collect();
    let flags = &compilation.flags;
    for (index, flag) in flags.iter().enumerate() {
        let Some(joined) = INCLUDE_FLAGS
            .iter()
            .find_map(|name| flag.strip_prefix(name))
        else {
            continue;
        };
        let searched = if joined.is_empty() {
            flags.get(index + 1).map_or("", String::as_str)
        } else {
            joined
        };
        let searched = compilation.resolve(searched.as_ref());
        // `<sys/types.h>` could come to lie in a `sys` folder here.
        folders.extend(
            used.iter()
                .filter_map(|folder| Some(searched.join(folder.file_name()?))),
        );
        folders.insert(searched);
    }
    folders
        .into_iter()
        .map(Dependency::Headers)
        .chain(files.iter().cloned().map(Dependency::Content))
        .collect()
}

fn header_names(folder: &Path) -> Vec<u8> {
    // An absolute folder replaces the `.`, and an empty one needs it.
    let entries = std::fs::read_dir(Path::new(".").join(folder))
        .into_iter()
        .flatten()
        .flatten();
    let mut names: Vec<_> = entries
        .map(|entry| entry.file_name().into_encoded_bytes())
        .collect();
    names.retain(|name| {
        [".h", ".inc", ".def"]
            .iter()
            .any(|extension| name.ends_with(extension.as_bytes()))
    });
    names.sort_unstable();
    names.join(&0)
}

/// Looks through the folder at most once a day.
fn remove_old_entries(folder: &Path) {
    let age = |path: &Path| {
        path.metadata()
            .and_then(|file| file.modified())
            .ok()?
            .elapsed()
            .ok()
    };
    let stamp = folder.join("last-cleaned");
    if age(&stamp).is_some_and(|age| age < DAY) || std::fs::write(&stamp, "\n").is_err() {
        return;
    }
    for path in std::fs::read_dir(folder)
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path())
    {
        if age(&path).is_some_and(|age| age > DAY * DAYS_KEPT) {
            let _ = std::fs::remove_file(path);
        }
    }
}
