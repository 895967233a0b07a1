//! What can be asked of the loader, and what it answers.

use std::path::PathBuf;

use super::Plan;

/// How files are turned into core statements. One set serves any number of requests.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// Default: `$BOFA_LLVM_CLANG`, or else clang's usual names on the `PATH`.
    pub clang: Option<PathBuf>,
    /// Whether to read and write the cache.
    pub cache: bool,
    /// The executable that reads bitcode for us. Default: this one if it has called
    /// `serve_if_worker`, or else `bofa-llvm` on the `PATH`.
    pub worker: Option<PathBuf>,
}

/// The files of one program, or a compilation database, which may hold several.
#[derive(Clone, Debug, Default)]
pub struct Request {
    /// C sources, bitcode, textual IR, and objects or archives that hold bitcode.
    pub files: Vec<PathBuf>,
    /// Passed to clang for every C source, after a database's own flags.
    pub clang_arguments: Vec<String>,
    /// A `compile_commands.json`, or the folder that holds it.
    pub compile_commands: Option<PathBuf>,
    /// Globs of the database's compilers that may be run, to ask for their macros and headers.
    pub query_driver: Vec<String>,
    /// Functions that are linked in from an archive, even if nothing refers to them.
    pub entries: Vec<String>,
    /// Globs or folders. If there are any, only the files that match one are loaded.
    pub include: Vec<String>,
    /// Globs or folders whose files are left out.
    pub exclude: Vec<String>,
    /// Globs or folders. If there are any, only the programs whose files match one are kept.
    pub programs: Vec<String>,
}

/// All that could be loaded.
#[derive(Debug, Default)]
pub struct Loaded {
    /// In an order that is the same on every machine. Empty if no file could be loaded.
    pub programs: Vec<Plan>,
    /// Whole sentences, each given once.
    pub warnings: Vec<String>,
    /// Where what is analysed may differ from what the build makes. These go into the report, so
    /// they are the same with and without the cache.
    pub build_warnings: Vec<String>,
    /// The inputs that are missing from `programs`.
    pub incomplete: Vec<Failure>,
    /// How many entries of the database are not C.
    pub skipped: usize,
    /// The absolute folders at which a relative pattern may start.
    pub roots: Vec<PathBuf>,
    /// The exclusions that match no input. They may yet match a file that an input is made from.
    pub idle_exclusions: Vec<String>,
}

/// An input that could not be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{file}: {cause}")]
pub struct Failure {
    pub file: String,
    pub cause: String,
}

impl Failure {
    pub(super) fn new(file: impl ToString, cause: impl Into<String>) -> Self {
        Self {
            file: file.to_string(),
            cause: cause.into(),
        }
    }
}
