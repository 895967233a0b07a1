//! What to analyse, and how.

use std::num::{NonZeroU32, NonZeroUsize};
use std::path::PathBuf;
use std::time::Duration;

use crate::input::{Joining, Request};

/// What to analyse, and how. Start from `Options::default()`, which is what the command does
/// when given no option.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// C sources, bitcode, textual IR, and objects or archives that hold bitcode: one program.
    pub files: Vec<PathBuf>,
    /// A `compile_commands.json`, or the folder that holds it. It may hold several programs.
    pub compile_commands: Option<PathBuf>,
    /// Globs or folders. If there are any, only the files that match one are analysed.
    pub include: Vec<String>,
    /// Globs or folders whose files are left out.
    pub exclude: Vec<String>,
    /// The compiler for C sources. Default: `$BOFA_LLVM_CLANG`, or else the clang on the `PATH`.
    pub clang: Option<PathBuf>,
    /// Passed to clang for every C source.
    pub clang_arguments: Vec<String>,
    /// Globs of the database's compilers that may be run, to ask for their target, macros and
    /// include folders. Default: none is run.
    pub query_driver: Vec<String>,
    /// The entry points. Default: `main`, or else every exported function.
    pub entries: Vec<String>,
    /// Files of more library models.
    pub models: Vec<PathBuf>,
    /// A baseline or a JSON report, whose findings are known.
    pub baseline: Option<PathBuf>,
    /// Multiplies every budget of work. Default: 1.
    pub effort: NonZeroU32,
    /// Multiplies the budget of the search for witnesses. With 0 there is no search. Default: 1.
    pub search: u32,
    /// A folder of sample inputs for the search, such as a fuzzer's corpus or earlier witnesses.
    pub seeds: Option<PathBuf>,
    /// The number of threads. Default: one for each core.
    pub jobs: Option<NonZeroUsize>,
    /// Whether to read and write the cache of compiled files and of results. Default: yes.
    pub cache: bool,
    /// Globs or folders. If there are any, only the programs whose `main` is in one are analysed.
    pub(crate) programs: Vec<String>,
    pub(crate) joining: Joining,
    /// Not for the library's users, since only the end of the process stops the work.
    pub(crate) time_limit: Option<Duration>,
    pub(crate) summarises_calls: bool,
    /// Off only in tests: no check is then an alarm.
    pub(crate) ranks: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            files: Vec::new(),
            compile_commands: None,
            include: Vec::new(),
            exclude: Vec::new(),
            clang: None,
            clang_arguments: Vec::new(),
            query_driver: Vec::new(),
            entries: Vec::new(),
            models: Vec::new(),
            baseline: None,
            effort: NonZeroU32::MIN,
            search: 1,
            seeds: None,
            jobs: None,
            cache: true,
            programs: Vec::new(),
            joining: Joining::default(),
            time_limit: None,
            summarises_calls: false,
            ranks: true,
        }
    }
}

impl Options {
    pub(crate) fn request(&self) -> Request {
        Request {
            files: self.files.clone(),
            clang_arguments: self.clang_arguments.clone(),
            compile_commands: self.compile_commands.clone(),
            query_driver: self.query_driver.clone(),
            entries: self.entries.clone(),
            include: self.include.clone(),
            exclude: self.exclude.clone(),
            programs: self.programs.clone(),
        }
    }

    pub(crate) fn threads(&self) -> usize {
        let cores = || std::thread::available_parallelism().ok();
        self.jobs.or_else(cores).map_or(1, NonZeroUsize::get)
    }
}
