//! Reads a `compile_commands.json`.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::command::{CommandLine, Quoting};
use super::filter::absolute;
use super::{Failure, limits};

#[derive(Deserialize)]
struct Entry {
    directory: PathBuf,
    file: PathBuf,
    arguments: Option<Vec<String>>,
    command: Option<String>,
    output: Option<PathBuf>,
}

/// What the database says of one file. All paths are absolute.
pub struct Command {
    pub file: PathBuf,
    /// The object that the build makes of it.
    pub output: PathBuf,
    pub directory: PathBuf,
    pub reading: Reading,
}

pub enum Reading {
    C(Box<CommandLine>),
    NotC,
    /// The command cannot be read, for this cause.
    Broken(String),
}

/// The database that a path stands for: the file itself, or the one in that folder.
pub fn locate(path: &Path) -> PathBuf {
    if path.is_dir() {
        path.join("compile_commands.json")
    } else {
        path.into()
    }
}

pub fn read(path: &Path) -> Result<Vec<Command>, Failure> {
    let failure = |cause| Failure::new(path.display(), cause);
    let text = decode(&limits::read(path).map_err(failure)?).map_err(failure)?;
    let entries: Vec<Entry> = serde_json::from_str(&text)
        .map_err(|error| failure(format!("it is not a compilation database: {error}")))?;
    let path = absolute(path);
    Ok(entries
        .into_iter()
        .filter_map(|entry| entry.read(&path))
        .collect())
}

/// Text in UTF-8, or in UTF-16 with a byte-order mark, as Windows tools write it.
fn decode(bytes: &[u8]) -> Result<String, String> {
    let wide = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
        String::from_utf16(&units).map_err(|_| "it is not valid UTF-16".to_string())
    };
    match bytes {
        [0xff, 0xfe, rest @ ..] => wide(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => wide(rest, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => {
            str::from_utf8(rest).map(String::from).map_err(|error| {
                let line = rest[..error.valid_up_to()]
                    .split(|&byte| byte == b'\n')
                    .count();
                format!("line {line} is not UTF-8: save the file in that encoding")
            })
        }
    }
}

impl Entry {
    /// `None` for clang's call of its own front end, which some recorders list beside the real command.
    fn read(self, database: &Path) -> Option<Command> {
        let directory = absolute(&database.with_file_name(&self.directory));
        let file = source_path(&directory.join(native(&self.file, &directory)));
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        let (words, problem) = self.words(&directory);
        if words.get(1).is_some_and(|word| word == "-cc1") {
            return None;
        }
        let command = CommandLine::parse(&words, &name);
        let output = self.output.or(command.output.as_ref().map(PathBuf::from));
        let extension = file.extension().unwrap_or_default().to_string_lossy();
        let reading = match problem {
            _ if !command.compiles_c(&extension) => Reading::NotC,
            Some(cause) => Reading::Broken(cause),
            None if matches!(&words[..], [word] if word.contains('\u{a0}')) => {
                Reading::Broken("its command has no-break spaces between its words".into())
            }
            None => Reading::C(Box::new(command)),
        };
        Some(Command {
            output: absolute(&directory.join(output.unwrap_or_default())),
            directory,
            file,
            reading,
        })
    }

    /// With a problem come the words that could be read, which may show that the file is not C.
    fn words(&self, directory: &Path) -> (Vec<String>, Option<String>) {
        let broken = |cause: &str| (Vec::new(), Some(cause.into()));
        let words = match (&self.arguments, &self.command) {
            (None, None) => return broken("its entry has neither `arguments` nor `command`"),
            (Some(arguments), _) if !arguments.is_empty() => Some(arguments.clone()),
            (_, command) => {
                let command = command.as_deref().unwrap_or_default();
                Quoting::of_command(command).split(command)
            }
        };
        let Some(words) = words else {
            return broken("its command has an unclosed quote");
        };
        if words.iter().all(|word| word.trim().is_empty()) {
            return broken("its command is empty, so its compiler and flags are not known");
        }
        let mut expansion = Expansion {
            directory,
            quoting: Quoting::of_response_files(&words),
            words: Vec::new(),
            bytes_read: 0,
        };
        match expansion.add(&words, 0) {
            Ok(()) => (expansion.words, None),
            Err(cause) => (words, Some(cause)),
        }
    }
}

/// A path that was written on Windows gets slashes, unless a file really has that name.
fn native(path: &Path, directory: &Path) -> PathBuf {
    match path.to_str() {
        Some(text) if text.contains('\\') && !directory.join(path).exists() => {
            text.replace('\\', "/").into()
        }
        _ => path.into(),
    }
}

/// The path without `..`, unless that would lead elsewhere because a link comes before it.
fn source_path(written: &Path) -> PathBuf {
    let plain = absolute(written);
    match written.canonicalize() {
        Ok(real) if plain.canonicalize().ok().as_ref() != Some(&real) => real,
        _ => plain,
    }
}

/// A command's words, with each `@file` replaced by the words in that file.
struct Expansion<'a> {
    directory: &'a Path,
    quoting: Quoting,
    words: Vec<String>,
    bytes_read: usize,
}

impl Expansion<'_> {
    fn add(&mut self, words: &[String], depth: usize) -> Result<(), String> {
        for word in words {
            // NMake has a response file's words in the command itself, between `@<<` and `<<`.
            let Some(name) = word.strip_prefix('@').filter(|&name| name != "<<") else {
                self.words.push(word.clone());
                continue;
            };
            let blame = |cause: String| format!("its response file {name}: {cause}");
            let path = self.directory.join(native(name.as_ref(), self.directory));
            let bytes = limits::read(&path).map_err(blame)?;
            // Each file counts as at least a page, which also bounds their number.
            self.bytes_read += bytes.len().max(4096);
            if depth == limits::RESPONSE_FILE_DEPTH || self.bytes_read > limits::RESPONSE_FILE_BYTES
            {
                return Err(blame(
                    "response files are too large, or are nested too deeply".into(),
                ));
            }
            let words = self.quoting.split(&decode(&bytes).map_err(blame)?);
            let words = words.ok_or_else(|| blame("it has an unclosed quote".into()))?;
            self.add(&words, depth + 1)?;
        }
        Ok(())
    }
}
