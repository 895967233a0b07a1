//! Reads a `compile_commands.json`.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::clang::Compilation;
use super::command::CommandLine;
use super::filter::absolute;
use super::search::find_executable;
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
    pub reading: Reading,
}

pub enum Reading {
    C(Compilation),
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
        let file = source_path(&directory.join(&self.file));
        let mut output = self.output.clone();
        let reading = match self.words(&directory) {
            Ok(words) if words.get(1).is_some_and(|word| word == "-cc1") => return None,
            Ok(words) => {
                let command = CommandLine::parse(&words);
                output = output.or(command.output.as_ref().map(PathBuf::from));
                reading(command, &file, &directory)
            }
            Err(cause) => Reading::Broken(cause),
        };
        Some(Command {
            output: absolute(&directory.join(output.unwrap_or_default())),
            file,
            reading,
        })
    }

    fn words(&self, directory: &Path) -> Result<Vec<String>, String> {
        let words = match (&self.arguments, &self.command) {
            (Some(arguments), _) => arguments.clone(),
            (None, Some(command)) => {
                shlex::split(command).ok_or("its command has an unclosed quote")?
            }
            (None, None) => return Err("its entry has neither `arguments` nor `command`".into()),
        };
        let mut expansion = Expansion {
            directory,
            words: Vec::new(),
            bytes_read: 0,
        };
        expansion.add(words, 0)?;
        Ok(expansion.words)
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

fn reading(command: CommandLine, file: &Path, directory: &Path) -> Reading {
    if !command.compiles_c(&file.extension().unwrap_or_default().to_string_lossy()) {
        return Reading::NotC;
    }
    let toolchain = toolchain_flags(&command, directory).unwrap_or_default();
    Reading::C(Compilation {
        file: file.into(),
        directory: Some(directory.into()),
        flags: [command.flags, toolchain].concat(),
        processor_flags: command.processor_flags,
    })
}

/// Where a cross compiler keeps its C library's headers. It cannot be asked, since it is never run.
fn toolchain_flags(command: &CommandLine, directory: &Path) -> Option<Vec<String>> {
    let target = command.cross_target()?;
    if command
        .flags
        .iter()
        .any(|flag| flag == "-nostdinc" || flag.starts_with("--sysroot="))
    {
        return None;
    }
    let compiler = if command.compiler.contains('/') {
        directory.join(&command.compiler)
    } else {
        command.compiler.clone().into()
    };
    let compiler = find_executable(&compiler)?.canonicalize().ok()?;
    let prefix = compiler.parent()?.parent()?;
    let home = prefix.join(target);
    if let Some(root) = ["sysroot", "libc"]
        .iter()
        .map(|name| home.join(name))
        .find(|root| root.join("usr/include").is_dir())
    {
        return Some(vec![format!("--sysroot={}", root.to_str()?)]);
    }
    let headers = [
        home.join("include"),
        prefix.join("lib").join(target).join("include"),
    ]
    .into_iter()
    .find(|folder| folder.is_dir())?;
    Some(vec!["-isystem".into(), headers.to_str()?.into()])
}

/// A command's words, with each `@file` replaced by the words in that file.
struct Expansion<'a> {
    directory: &'a Path,
    words: Vec<String>,
    bytes_read: usize,
}

impl Expansion<'_> {
    fn add(&mut self, words: Vec<String>, depth: usize) -> Result<(), String> {
        for word in words {
            let Some(name) = word.strip_prefix('@') else {
                self.words.push(word);
                continue;
            };
            let blame = |cause: String| format!("its response file {name}: {cause}");
            let bytes = limits::read(&self.directory.join(name)).map_err(blame)?;
            // Each file counts as at least a page, which also bounds their number.
            self.bytes_read += bytes.len().max(4096);
            if depth == limits::RESPONSE_FILE_DEPTH || self.bytes_read > limits::RESPONSE_FILE_BYTES
            {
                return Err(blame(
                    "response files are too large, or are nested too deeply".into(),
                ));
            }
            let text = decode(&bytes).map_err(blame)?.replace('\r', "\n");
            self.add(
                shlex::split(&text).ok_or_else(|| blame("it has an unclosed quote".into()))?,
                depth + 1,
            )?;
        }
        Ok(())
    }
}
