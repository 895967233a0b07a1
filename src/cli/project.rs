//! The project file, `bofa-llvm.toml`: the options that everyone who works on a project shares.
//!
//! It comes with a checkout that the user may not trust, so nothing in it can name a program to
//! run, a plugin to load or a file to write. Only a file that the user names may allow compilers to
//! be queried.

use std::fs;
use std::num::NonZeroU32;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::tell;
use crate::api::{Error, Joining, Options};
use crate::report::encoding::{decode, line_at};
use crate::report::{FailLevel, OutputFormat, ShowLevel};

const FILE_NAME: &str = "bofa-llvm.toml";
const VERSION: i64 = 1;

/// Clang's flags that take a path, which is relative to the project file.
const PATH_FLAGS: [&str; 6] = [
    "-I",
    "-isystem",
    "-iquote",
    "-idirafter",
    "-include",
    "--sysroot=",
];
/// Clang's other flags that take a value.
const VALUE_FLAGS: [&str; 6] = ["-D", "-U", "-std=", "--target=", "-march=", "-mcpu="];
const PLAIN_FLAGS: [&str; 13] = [
    "-m32",
    "-m64",
    "-ffreestanding",
    "-nostdinc",
    "-pthread",
    "-fsigned-char",
    "-funsigned-char",
    "-fshort-enums",
    "-fshort-wchar",
    "-fcommon",
    "-fms-extensions",
    "-fgnu89-inline",
    "-w",
];

/// What the project file says, with its paths made relative to the working directory.
#[derive(Debug, Default)]
pub(super) struct Project {
    pub path: Option<PathBuf>,
    pub options: Options,
    pub format: Option<OutputFormat>,
    pub show: Option<ShowLevel>,
    pub fail_on: Option<FailLevel>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
struct Stored {
    #[serde(rename = "version")]
    _version: i64,
    inputs: Vec<PathBuf>,
    compile_commands: Option<PathBuf>,
    include: Vec<String>,
    exclude: Vec<String>,
    programs: Vec<String>,
    join: Joining,
    time_limit: Option<NonZeroU32>,
    clang_args: Vec<String>,
    query_driver: Vec<String>,
    entry: Vec<String>,
    models: Vec<PathBuf>,
    effort: Option<NonZeroU32>,
    search: Option<u32>,
    seeds: Option<PathBuf>,
    baseline: Option<PathBuf>,
    format: Option<OutputFormat>,
    show: Option<ShowLevel>,
    fail_on: Option<FailLevel>,
}

impl Project {
    /// Looks in the working directory, and above it as far as the root of its repository.
    pub fn nearest() -> Result<Self, Error> {
        let directory = std::env::current_dir().unwrap_or_default();
        let root = directory
            .ancestors()
            .position(|folder| folder.join(".git").exists());
        let found = (0..=root.unwrap_or(0))
            .map(|depth| Path::new(&"../".repeat(depth)).join(FILE_NAME))
            .find(|path| path.symlink_metadata().is_ok());
        let Some(path) = found else {
            return Ok(Self::default());
        };
        let mut project = Self::read(&path)?;
        if !std::mem::take(&mut project.options.query_driver).is_empty() {
            let path = path.display();
            let advice = format!("if you trust the file, name it with --config {path}");
            tell(
                "warning",
                format!("{path}: `query-driver` runs programs, so it is ignored; {advice}"),
            );
        }
        Ok(project)
    }

    pub fn read(path: &Path) -> Result<Self, Error> {
        Self::interpret(path).map_err(|cause| Error::in_file(path, cause))
    }

    fn interpret(path: &Path) -> Result<Self, String> {
        let bytes =
            fs::read(path).map_err(|error| format!("cannot read the project file: {error}"))?;
        let text = decode(bytes)?;
        // The version comes first, since a newer file may differ in anything else.
        match parse::<toml::Table>(&text)?.get("version") {
            None => return Err(format!("a project file starts with `version = {VERSION}`")),
            Some(version) if version.as_integer() == Some(VERSION) => {}
            Some(other) => {
                return Err(format!(
                    "it has `version = {other}`, and this bofa-llvm reads `version = {VERSION}`"
                ));
            }
        }
        let stored: Stored = parse(&text)?;
        let folder = path.parent().unwrap_or(Path::new(""));
        let paths = |paths: Vec<PathBuf>| paths.iter().map(|path| folder.join(path)).collect();
        let globs =
            |globs: Vec<String>| globs.iter().map(|glob| rebase_glob(folder, glob)).collect();
        // The other globs match a name on the `PATH`, or in any folder.
        let compilers = |glob: String| {
            if glob.contains('/') && !glob.starts_with("**") {
                rebase_glob(folder, &glob)
            } else {
                glob
            }
        };
        let defaults = Options::default();
        Ok(Self {
            path: Some(path.into()),
            options: Options {
                files: paths(stored.inputs),
                compile_commands: stored.compile_commands.map(|path| folder.join(path)),
                include: globs(stored.include),
                exclude: globs(stored.exclude),
                programs: globs(stored.programs),
                joining: stored.join,
                time_limit: stored
                    .time_limit
                    .map(|it| Duration::from_secs(it.get().into())),
                clang_arguments: vet_clang_arguments(folder, &stored.clang_args)?,
                query_driver: stored.query_driver.into_iter().map(compilers).collect(),
                entries: stored.entry,
                models: paths(stored.models),
                effort: stored.effort.unwrap_or(defaults.effort),
                search: stored.search.unwrap_or(defaults.search),
                seeds: stored.seeds.map(|path| folder.join(path)),
                baseline: stored.baseline.map(|path| folder.join(path)),
                ..defaults
            },
            format: stored.format,
            show: stored.show,
            fail_on: stored.fail_on,
        })
    }
}

fn parse<T: DeserializeOwned>(text: &str) -> Result<T, String> {
    toml::from_str(text).map_err(|error| match error.span() {
        Some(span) => format!(
            "line {}: {}",
            line_at(text.as_bytes(), span.start),
            error.message()
        ),
        None => error.message().into(),
    })
}

fn rebase_glob(folder: &Path, glob: &str) -> String {
    let folder = globset::escape(&folder.to_string_lossy());
    Path::new(&folder).join(glob).to_string_lossy().into_owned()
}

/// Lets through only flags that say how to read C. Each comes out joined to its value.
fn vet_clang_arguments(folder: &Path, arguments: &[String]) -> Result<Vec<String>, String> {
    let mut vetted = Vec::new();
    let mut arguments = arguments.iter().map(String::as_str);
    while let Some(argument) = arguments.next() {
        if PLAIN_FLAGS.contains(&argument) || argument.starts_with("-Wno-") {
            vetted.push(argument.into());
            continue;
        }
        let refusal = || {
            format!(
                "`{argument}` is not allowed in `clang-args`; give it after `--` on the command line"
            )
        };
        let (flag, value) = (PATH_FLAGS.iter().chain(&VALUE_FLAGS))
            .find_map(|flag| Some((flag, argument.strip_prefix(flag)?)))
            .ok_or_else(refusal)?;
        let value = match value {
            "" => arguments.next().unwrap_or_default(),
            joined => joined,
        };
        if value.is_empty() {
            return Err(format!("`{argument}` in `clang-args` needs a value"));
        }
        // Clang would take such a value for another flag, or for a file of more flags.
        if value.starts_with(['-', '@']) {
            return Err(refusal());
        }
        vetted.push(if PATH_FLAGS.contains(flag) {
            let path =
                std::path::absolute(folder.join(value)).map_err(|error| error.to_string())?;
            format!("{flag}{}", path.display())
        } else {
            format!("{flag}{value}")
        });
    }
    Ok(vetted)
}
