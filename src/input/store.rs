//! A folder of the cache, whose entries are bytes under a hash.
//!
//! An entry starts with the hash of the rest. One that a kill, a full disk or a second writer has
//! torn fails that test and is a miss, so there are no locks and no temporary files.

use std::cmp::Reverse;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::{Once, OnceLock};
use std::time::{Duration, SystemTime};

use super::limits;

const DAY: Duration = Duration::from_secs(24 * 60 * 60);
const DAYS_KEPT: u32 = 30;
/// Beyond this, the entries that were used longest ago go.
const BYTES_KEPT: u64 = 2 << 30;
/// Looking through the folder costs a call for each entry.
const BETWEEN_CLEANINGS: Duration = Duration::from_secs(60 * 60);

pub struct Store {
    folder: Option<PathBuf>,
    cleaned: Once,
    problem: OnceLock<String>,
}

impl Store {
    /// `name` should hold the version of the entries' layout.
    pub fn open(name: &str) -> Self {
        let absolute = |name| {
            std::env::var_os(name)
                .map(PathBuf::from)
                .filter(|path| path.is_absolute())
        };
        let root = absolute("XDG_CACHE_HOME").or_else(|| Some(absolute("HOME")?.join(".cache")));
        Self {
            folder: root.map(|root| root.join("bofa-llvm").join(name)),
            cleaned: Once::new(),
            problem: OnceLock::new(),
        }
    }

    /// Why nothing can be stored, once that has been tried.
    pub fn problem(&self) -> Option<&String> {
        self.problem.get()
    }

    pub fn get(&self, key: blake3::Hash) -> Option<Vec<u8>> {
        let path = self.folder.as_ref()?.join(key.to_string());
        let mut entry = limits::read(&path).ok()?;
        (entry.split_first_chunk()).filter(|(hash, body)| blake3::hash(body) == **hash)?;
        entry.drain(..blake3::OUT_LEN);
        // Its time tells when it was last used.
        let _ = File::open(&path).and_then(|file| file.set_modified(SystemTime::now()));
        Some(entry)
    }

    pub fn put(&self, key: blake3::Hash, body: &[u8]) {
        let Some(folder) = &self.folder else {
            self.problem.get_or_init(|| {
                "there is no cache, since neither XDG_CACHE_HOME nor HOME is set".into()
            });
            return;
        };
        self.cleaned.call_once(|| clean(folder, BYTES_KEPT));
        let entry = [blake3::hash(body).as_bytes(), body].concat();
        let path = folder.join(key.to_string());
        if let Err(error) = fs::create_dir_all(folder).and_then(|()| fs::write(path, entry)) {
            let root = folder.parent().unwrap_or(folder).display();
            (self.problem).get_or_init(|| format!("cannot write to the cache in {root}: {error}"));
        }
    }
}

fn clean(folder: &Path, bytes_kept: u64) {
    let age = |time: SystemTime| time.elapsed().unwrap_or_default();
    let stamp = folder.join("last-cleaned");
    let cleaned = stamp.metadata().and_then(|file| file.modified());
    if cleaned.is_ok_and(|time| age(time) < BETWEEN_CLEANINGS) || fs::write(&stamp, "\n").is_err() {
        return;
    }
    let describe = |entry: fs::DirEntry| {
        let file = entry.metadata().ok()?;
        Some((file.modified().ok()?, file.len(), entry.path()))
    };
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut entries: Vec<_> = entries.filter_map(describe).collect();
    entries.sort_by_key(|entry| Reverse(entry.0));
    let mut total = 0;
    for (used, bytes, path) in entries {
        total += bytes;
        if total > bytes_kept || age(used) > DAY * DAYS_KEPT {
            let _ = fs::remove_file(path);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cleaning_removes_what_is_old_and_what_does_not_fit() {
        for (bytes_kept, expected) in [(1000, [true, true, false]), (150, [true, false, false])] {
            let folder = tempfile::tempdir().unwrap();
            let files = [1, 2, DAYS_KEPT + 1].map(|days| {
                let path = folder.path().join(days.to_string());
                let file = File::create(&path).unwrap();
                file.set_len(100).unwrap();
                file.set_modified(SystemTime::now() - DAY * days).unwrap();
                path
            });
            clean(folder.path(), bytes_kept);
            assert_eq!(files.map(|path| path.exists()), expected);
        }
    }
}
