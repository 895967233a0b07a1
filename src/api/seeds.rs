//! Reads sample inputs: a fuzzer's corpus, and folders in the layout of a witness.

use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::Error;
use crate::finding::{Channel, Sample};
use crate::report::layout;

/// The limits keep a wrong folder, such as a home directory, from filling the memory.
const LARGEST_FILE: u64 = 16 << 20;
const MOST_BYTES: u64 = 256 << 20;
const MOST_FILES: usize = 100_000;

/// Every sample in `folder`, once, the shortest first. Their order depends on their bytes alone.
pub(super) fn read(folder: &Path) -> Result<Vec<Sample>, Error> {
    let mut reader = Reader::new(folder);
    let mut samples = Vec::new();
    let mut folders = vec![folder.to_owned()];
    while let Some(folder) = folders.pop() {
        samples.push(reader.witness(&folder)?);
        for path in others_in(&folder)? {
            if path.is_file() {
                samples.push(vec![(Channel::Data, reader.file(&path)?)]);
            } else if path.is_dir() && !path.is_symlink() {
                folders.push(path);
            }
        }
    }
    let size = |sample: &Sample| sample.iter().map(|(_, bytes)| bytes.len()).sum::<usize>();
    samples.retain(|sample| !sample.is_empty());
    samples.sort_by(|a, b| (size(a), a).cmp(&(size(b), b)));
    samples.dedup();
    Ok(samples)
}

/// The one sample that a witness's folder stands for.
pub(crate) fn read_witness(folder: &Path) -> Result<Sample, Error> {
    Reader::new(folder).witness(folder)
}

/// The same for the same samples, on any machine.
pub(super) fn digest(samples: &[Sample]) -> blake3::Hash {
    let mut hasher = blake3::Hasher::new();
    for sample in samples {
        for (channel, bytes) in sample {
            hasher.update(format!("{channel:?} {} ", bytes.len()).as_bytes());
            hasher.update(bytes);
        }
        hasher.update(b"\n");
    }
    hasher.finalize()
}

/// What a folder holds beside a witness. Fuzzers and Git keep their own state in hidden entries.
fn others_in(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let mut paths = Vec::new();
    for entry in fs::read_dir(folder).map_err(|error| cannot_read(folder, error))? {
        let entry = entry.map_err(|error| cannot_read(folder, error))?;
        let (name, path) = (entry.file_name(), entry.path());
        let is_part = layout::ENTRIES.iter().any(|&part| name == part)
            && (name == layout::FILES) == path.is_dir();
        if !is_part && !name.as_bytes().starts_with(b".") {
            paths.push(path);
        }
    }
    paths.sort();
    Ok(paths)
}

/// Counts what is read below one folder.
struct Reader<'a> {
    root: &'a Path,
    bytes: u64,
    files: usize,
}

impl<'a> Reader<'a> {
    fn new(root: &'a Path) -> Self {
        Self {
            root,
            bytes: 0,
            files: 0,
        }
    }

    fn witness(&mut self, folder: &Path) -> Result<Sample, Error> {
        fs::read_dir(folder).map_err(|error| cannot_read(folder, error))?;
        let mut part = |name| {
            let path = folder.join(name);
            path.is_file().then(|| self.file(&path)).transpose()
        };
        let mut sample = Sample::new();
        sample.extend(part(layout::STDIN)?.map(|bytes| (Channel::Stdin, bytes)));
        sample.extend(part(layout::DATA)?.map(|bytes| (Channel::Data, bytes)));
        let arguments = part(layout::ARGUMENTS)?.unwrap_or_default();
        for (index, argument) in strings(&arguments).enumerate() {
            sample.push((Channel::Argument(index), argument.into()));
        }
        for variable in strings(&part(layout::ENVIRONMENT)?.unwrap_or_default()) {
            let Some(at) = variable.iter().position(|&byte| byte == b'=') else {
                let cause = "each variable must be `NAME=value`, followed by a null";
                return Err(Error::in_file(&folder.join(layout::ENVIRONMENT), cause));
            };
            let (name, value) = (&variable[..at], &variable[at + 1..]);
            sample.push((Channel::Environment(name.into()), value.into()));
        }
        sample.extend(self.opened_files(&folder.join(layout::FILES))?);
        // Of two variables with one name, `getenv` finds the first.
        sample.sort_by(|a, b| a.0.cmp(&b.0));
        sample.dedup_by(|later, first| later.0 == first.0);
        Ok(sample)
    }

    fn opened_files(&mut self, folder: &Path) -> Result<Sample, Error> {
        let mut files = Sample::new();
        if !folder.is_dir() {
            return Ok(files);
        }
        for entry in WalkDir::new(folder).sort_by_file_name() {
            let entry = entry.map_err(|error| cannot_read(folder, error.into()))?;
            if let Ok(name) = entry.path().strip_prefix(folder)
                && entry.path().is_file()
            {
                let channel = Channel::File(layout::opened_as(name));
                files.push((channel, self.file(entry.path())?));
            }
        }
        Ok(files)
    }

    fn file(&mut self, path: &Path) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        let size = File::open(path)
            .and_then(|file| file.take(LARGEST_FILE + 1).read_to_end(&mut bytes))
            .map_err(|error| cannot_read(path, error))? as u64;
        if size > LARGEST_FILE {
            let cause = format!("a sample may have at most {} MiB", LARGEST_FILE >> 20);
            return Err(Error::in_file(path, cause));
        }
        self.bytes += size;
        self.files += 1;
        if self.bytes > MOST_BYTES || self.files > MOST_FILES {
            let limits = format!("{MOST_FILES} files and {} MiB", MOST_BYTES >> 20);
            let cause = format!("the samples may have at most {limits} in all");
            return Err(Error::in_file(self.root, cause));
        }
        Ok(bytes)
    }
}

/// The last string may lack its null.
fn strings(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    let strings = bytes.split_inclusive(|&byte| byte == 0);
    strings.map(|string| string.strip_suffix(b"\0").unwrap_or(string))
}

fn cannot_read(path: &Path, error: io::Error) -> Error {
    Error::in_file(path, format!("cannot read the samples: {error}"))
}

#[cfg(test)]
mod tests {
    use std::os::unix::fs::symlink;

    use tempfile::TempDir;

    use super::*;

    fn folder(files: &[(&str, &str)]) -> TempDir {
        let folder = TempDir::new().unwrap();
        for (name, text) in files {
            let path = folder.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        folder
    }

    fn data(text: &str) -> Sample {
        vec![(Channel::Data, text.into())]
    }

    #[test]
    fn a_corpus_is_ordered_by_its_bytes_and_not_by_its_names() {
        let corpus = folder(&[
            ("a", "long"),
            ("b", "z"),
            ("data", "y"),
            ("files", ""),
            ("stdin/twin", "z"),
            (".state/hidden", "x"),
        ]);
        symlink(".", corpus.path().join("circle")).unwrap();
        let samples = read(corpus.path()).unwrap();
        assert_eq!(samples, ["", "y", "z", "long"].map(data));
        assert_ne!(digest(&samples), digest(&samples[1..]));
    }

    #[test]
    fn a_witness_gives_its_channels_alone_or_among_others() {
        let witnesses = folder(&[
            ("one/arguments", "name\0\0last"),
            ("one/environment", "B=1=2\0A=\0B=3\0"),
            ("one/stdin", "in"),
            ("one/files/deep/.rc", "rc"),
            ("one/files/.elsewhere/%2Fetc%2Frc", "etc"),
            ("two/data", ""),
        ]);
        let one = [
            (Channel::Argument(0), "name"),
            (Channel::Argument(1), ""),
            (Channel::Argument(2), "last"),
            (Channel::Environment("A".into()), ""),
            (Channel::Environment("B".into()), "1=2"),
            (Channel::Stdin, "in"),
            (Channel::File("/etc/rc".into()), "etc"),
            (Channel::File("deep/.rc".into()), "rc"),
        ];
        let one = Sample::from(one.map(|(channel, text)| (channel, text.into())));
        assert_eq!(read(witnesses.path()).unwrap(), [data(""), one.clone()]);
        assert_eq!(read(&witnesses.path().join("one")).unwrap(), [one]);
    }

    #[test]
    fn what_cannot_be_a_sample_is_named() {
        let seeds = folder(&[("bad/environment", "NAME\0"), ("large/file", "")]);
        let large = File::create(seeds.path().join("large/file")).unwrap();
        large.set_len(LARGEST_FILE + 1).unwrap();
        for (name, cause) in [
            ("bad", "bad/environment: each variable"),
            ("large", "large/file: a sample may have at most 16 MiB"),
            ("absent", "absent: cannot read the samples"),
        ] {
            let error = read(&seeds.path().join(name)).unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
        }
    }
}
