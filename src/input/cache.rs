//! Keeps each file's unit on disk, so that a second run compiles and lowers only what changed.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::SystemTime;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::clang::Compilation;
use super::limits;
use super::search::identity;
use super::store::Store;
use crate::frontend::llvm_version;
use crate::ir::Unit;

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
    store: Store,
    /// What lowers the files. A new build of it makes every entry a miss.
    lowering: String,
    opened: SystemTime,
    digests: Mutex<FxHashMap<Dependency, Digest>>,
}

impl Cache {
    pub fn open(worker: &Path) -> Self {
        Self {
            store: Store::open("units-1"),
            lowering: format!(
                "{} {:?} {}",
                env!("CARGO_PKG_VERSION"),
                llvm_version(),
                identity(worker)
            ),
            opened: SystemTime::now(),
            digests: Mutex::default(),
        }
    }

    /// Why nothing can be stored, once that has been tried.
    pub fn problem(&self) -> Option<&String> {
        self.store.problem()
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
        let entry = self.store.get(key)?;
        let (recorded, unit): (Vec<(Dependency, Digest)>, _) =
            postcard::take_from_bytes(&entry).ok()?;
        let fresh = recorded
            .iter()
            .all(|(dependency, digest)| self.digest(dependency) == *digest);
        fresh.then(|| Unit::from_bytes(unit).ok())?
    }

    pub fn put(&self, key: Key, dependencies: BTreeSet<Dependency>, unit: &[u8]) {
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
        self.store.put(key, &body);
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
