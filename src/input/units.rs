//! From one file to its units: through clang, a worker and the cache.

use std::collections::BTreeSet;
use std::hash::BuildHasher;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};

use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::cache::{self, Cache};
use super::clang::{self, Compilation};
use super::jobs::Source;
use super::worker::Workers;
use super::{Failure, Settings, container, limits};
use crate::ir::Unit;

#[derive(Debug)]
pub struct Lowered {
    /// The file, or `archive(member)`.
    pub name: String,
    pub path: PathBuf,
    pub in_archive: bool,
    /// Whether it compiled only once clang stopped posing as the build's compiler.
    pub as_clang: bool,
    pub unit: Unit,
}

/// What one file gave.
pub type Outcome = Arc<[Result<Arc<Lowered>, Failure>]>;

pub struct Units {
    clang: Result<PathBuf, String>,
    workers: Workers,
    cache: Option<Cache>,
    shared: Mutex<Shared>,
}

/// A file that is asked for a second time is one that programs share, and is then kept in memory.
#[derive(Default)]
struct Shared {
    seen_once: FxHashSet<u64>,
    kept: FxHashMap<Source, Arc<OnceLock<Outcome>>>,
}

impl Units {
    pub fn new(settings: &Settings) -> Self {
        let workers = Workers::new(settings.worker.as_deref());
        Self {
            clang: clang::find(settings.clang.as_deref()),
            cache: workers
                .executable()
                .filter(|_| settings.cache)
                .map(Cache::open),
            workers,
            shared: Mutex::default(),
        }
    }

    pub fn clang(&self) -> Result<&Path, &String> {
        self.clang.as_deref()
    }

    pub fn cache_problem(&self) -> Option<&String> {
        self.cache.as_ref()?.problem()
    }

    pub fn of(&self, source: &Source) -> Outcome {
        let slot = {
            let mut shared = self.shared.lock().expect("nothing panics under this lock");
            let again = !shared.seen_once.insert(FxBuildHasher.hash_one(source));
            again.then(|| Arc::clone(shared.kept.entry(source.clone()).or_default()))
        };
        let Some(slot) = slot else {
            return self.load(source);
        };
        // Not `get_or_init`: while `load` waits for its parallel work, rayon may run another
        // request for the same file on this very thread.
        slot.get().cloned().unwrap_or_else(|| {
            let outcome = self.load(source);
            Arc::clone(slot.get_or_init(|| outcome))
        })
    }

    fn load(&self, source: &Source) -> Outcome {
        let file = source.path().display();
        let named = |member: Option<String>, as_clang, unit: Result<Unit, String>| {
            let name = member
                .as_ref()
                .map_or(file.to_string(), |member| format!("{file}({member})"));
            match unit {
                Ok(unit) => Ok(Arc::new(Lowered {
                    name,
                    path: source.path().into(),
                    in_archive: member.is_some(),
                    as_clang,
                    unit,
                })),
                Err(cause) => Err(Failure::new(name, cause)),
            }
        };
        match source {
            Source::C(compilation) => {
                let first = named(None, false, self.compile(compilation));
                let (Err(_), Some(flags)) = (&first, compilation.flags_as_clang.clone()) else {
                    return [first].into();
                };
                let second = Compilation {
                    flags,
                    ..compilation.clone()
                };
                [named(None, true, self.compile(&second))].into()
            }
            Source::Compiled(path) => match container::modules(path) {
                Ok(modules) => {
                    let lower = |found: container::Found| {
                        named(
                            found.member,
                            false,
                            found.module.and_then(|module| self.lower(&module)),
                        )
                    };
                    modules
                        .into_par_iter()
                        .map(lower)
                        .collect::<Vec<_>>()
                        .into()
                }
                Err(cause) => [named(None, false, Err(cause))].into(),
            },
        }
    }

    fn compile(&self, compilation: &Compilation) -> Result<Unit, String> {
        let path = compilation.resolve(&compilation.file);
        limits::open(&path).map_err(|cause| match compilation.directory {
            Some(_) if !path.exists() => {
                format!("{cause} (if the build generates it, build first)")
            }
            _ => cause,
        })?;
        let clang = self.clang.as_ref()?;
        let cached = self
            .cache
            .as_ref()
            .map(|cache| (cache, cache.source_key(clang, compilation)));
        if let Some(unit) = cached.and_then(|(cache, key)| cache.get(key)) {
            return Ok(unit);
        }
        let compiled = compilation.compile(clang, cached.is_some())?;
        let bytes = self
            .workers
            .lower(&compiled.bitcode)
            .map_err(|cause| format!("the bitcode from {}: {cause}", clang.display()))?;
        if let Some((cache, key)) = cached.filter(|_| !compiled.files_read.is_empty()) {
            cache.put(
                key,
                cache::dependencies(compilation, &compiled.files_read),
                &bytes,
            );
        }
        decode(&bytes)
    }

    fn lower(&self, module: &[u8]) -> Result<Unit, String> {
        let cached = self
            .cache
            .as_ref()
            .map(|cache| (cache, cache.module_key(module)));
        if let Some(unit) = cached.and_then(|(cache, key)| cache.get(key)) {
            return Ok(unit);
        }
        let bytes = self.workers.lower(module)?;
        if let Some((cache, key)) = cached {
            cache.put(key, BTreeSet::new(), &bytes);
        }
        decode(&bytes)
    }
}

fn decode(bytes: &[u8]) -> Result<Unit, String> {
    Unit::from_bytes(bytes)
        .map_err(|cause| format!("it is damaged, or has hit a bug in bofa-llvm: {cause}"))
}
