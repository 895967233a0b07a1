//! The options of the command and of its subcommands. Their comments are the text of `--help`.

use std::num::{NonZeroU32, NonZeroUsize};
use std::path::PathBuf;

use clap::{Args, CommandFactory, Parser, ValueEnum, ValueHint};
use regex_lite::Regex;

use crate::api::{Joining, Options, Part};
use crate::report::{FailLevel, OutputFormat, ShowLevel};
use crate::suite::Scope;

const EXAMPLES: &str = "\
Examples:
  bofa-llvm main.c parse.c -- -Iinclude     Compile and analyse one program
  bofa-llvm program.bc                      Analyse bitcode from clang -g -c -emit-llvm
  bofa-llvm -p build                        Analyse all that a CMake or Meson build compiles
  bofa-llvm -p build --format html -o report.html
  bofa-llvm main.c --witnesses inputs       Also write the input that triggers each finding
  bofa-llvm -p build --format baseline -o known.txt
  bofa-llvm -p build --baseline known.txt   Fail only on findings that are new

Exit status:
  0  All input was analysed, and nothing reached --fail-on
  1  All input was analysed, and something did
  2  Some input could not be analysed, or the call was wrong";

const SUITE_EXAMPLES: &str = "\
Examples:
  bofa-llvm suite programs -o cases.csv          Each file is a program
  bofa-llvm suite programs --group '.*/'         Each folder is a program
  bofa-llvm suite tests --faulty-flag=-DBROKEN   Score each program with and without a flag
  bofa-llvm suite tests --faulty-marker FAULT    Score each line that holds FAULT";

const MERGE_EXAMPLES: &str = "\
Examples:
  bofa-llvm merge shard-*.json --format sarif -o report.sarif
  bofa-llvm merge suite-*.json -o cases.csv";

/// The whole command, with the version of the LLVM that is loaded.
pub(super) fn definition() -> clap::Command {
    let (major, minor, patch) = crate::frontend::llvm_version();
    let version = format!(
        "{} (LLVM {major}.{minor}.{patch})",
        env!("CARGO_PKG_VERSION")
    );
    Arguments::command().version(&*version.leak())
}

/// A sound buffer overflow analyser for C
///
/// Gives every memory access of a C program a verdict, without running the program: definite,
/// possible, unproven, safe or unreachable. An access that can leave its buffer is never safe or
/// unreachable.
#[derive(Debug, Parser)]
#[command(
    name = "bofa-llvm",
    args_conflicts_with_subcommands = true,
    disable_help_subcommand = true,
    max_term_width = 100,
    after_help = EXAMPLES
)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub subcommand: Option<Subcommand>,
    /// Print the man page or a shell's completions
    #[arg(long, value_name = "WHAT", exclusive = true)]
    pub generate: Option<Document>,
    #[command(flatten)]
    pub analyse: Analyse,
}

#[derive(Debug, clap::Subcommand)]
pub(super) enum Subcommand {
    /// Analyse a folder of programs, and score the verdicts against their labels
    #[command(after_help = SUITE_EXAMPLES)]
    Suite(Box<Suite>),
    /// Join the JSON of all the shards of a run
    #[command(after_help = MERGE_EXAMPLES)]
    Merge(Merge),
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub(super) enum Document {
    Man,
    Bash,
    Zsh,
    Fish,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum Emit {
    /// The core statements
    Core,
    /// The buffer and pointer maps after each source line
    States,
    /// What the entry points need of their callers, as a file of models
    Contracts,
}

#[derive(Debug, Args)]
pub(super) struct Analyse {
    /// C sources, .bc and .ll files, and objects or archives that hold bitcode: one program
    #[arg(value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,
    /// A compile_commands.json, or the folder that holds it
    #[arg(short = 'p', long, value_name = "PATH", help_heading = "Input")]
    pub compile_commands: Option<PathBuf>,
    /// Run the database's compilers that match, to ask for their target, macros and include
    /// folders; may be repeated
    #[arg(long, value_name = "GLOB", help_heading = "Input")]
    pub query_driver: Vec<String>,
    /// Analyse only the programs whose main is in a file that matches; may be repeated
    #[arg(long = "program", value_name = "GLOB", help_heading = "Input")]
    pub programs: Vec<String>,
    /// The project file [default: the nearest bofa-llvm.toml]
    #[arg(long, value_name = "FILE", help_heading = "Input")]
    pub config: Option<PathBuf>,
    /// Read no project file
    #[arg(long, conflicts_with = "config", help_heading = "Input")]
    pub no_config: bool,
    #[command(flatten)]
    pub common: Common,
    /// When programs that share code are analysed as one [default: auto]
    #[arg(long, value_name = "WHEN", help_heading = "Analysis")]
    pub join: Option<Joining>,
    /// Stop after so many seconds, and report what is done and what is left
    #[arg(long, value_name = "SECONDS", help_heading = "Analysis")]
    pub time_limit: Option<NonZeroU32>,
    /// The form of the report [default: text]
    #[arg(long, help_heading = "Output")]
    pub format: Option<OutputFormat>,
    #[command(flatten)]
    pub delivery: Delivery,
    #[command(flatten)]
    pub listing: Listing,
    /// Print a stage of the analysis in place of the report
    #[arg(
        long,
        value_name = "STAGE",
        conflicts_with_all = ["format", "witnesses"],
        help_heading = "Output"
    )]
    pub emit: Option<Emit>,
    /// Print the programs that the input holds, with their sizes, in place of the report
    #[arg(long, conflicts_with_all = ["format", "emit", "witnesses"], help_heading = "Output")]
    pub list_programs: bool,
    /// Print the costliest functions, and why checks are unproven, to standard error
    #[arg(long, help_heading = "Output")]
    pub stats: bool,
    /// For tests: run the program in the executor on the input in a witness's folder
    #[arg(long, value_name = "DIR", hide = true, conflicts_with_all = ["format", "emit", "witnesses"])]
    pub execute: Option<PathBuf>,
}

/// What the default command and `suite` share.
#[derive(Debug, Args)]
pub(super) struct Common {
    /// Analyse only the files that match a glob or lie in a folder; may be repeated
    #[arg(long, value_name = "GLOB", help_heading = "Input")]
    pub include: Vec<String>,
    /// Leave out the files that match a glob or lie in a folder; may be repeated
    #[arg(long, value_name = "GLOB", help_heading = "Input")]
    pub exclude: Vec<String>,
    /// The compiler for C sources [default: $BOFA_LLVM_CLANG, or the clang on the PATH]
    #[arg(long, value_name = "PROGRAM", value_hint = ValueHint::CommandName, help_heading = "Input")]
    pub clang: Option<PathBuf>,
    /// An entry point; may be repeated [default: main, or else every exported function]
    #[arg(long = "entry", value_name = "FUNCTION", help_heading = "Analysis")]
    pub entries: Vec<String>,
    /// More library models; may be repeated
    #[arg(long, value_name = "FILE", help_heading = "Analysis")]
    pub models: Vec<PathBuf>,
    /// Multiply every budget of work by N, to prove more in more time [default: 1]
    #[arg(long, value_name = "N", help_heading = "Analysis")]
    pub effort: Option<NonZeroU32>,
    /// Multiply the budget of the search for witnesses by N; 0 is no search [default: 1]
    #[arg(long, value_name = "N", help_heading = "Analysis")]
    pub search: Option<u32>,
    /// Sample inputs for the search, such as a fuzzer's corpus or earlier witnesses
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, help_heading = "Analysis")]
    pub seeds: Option<PathBuf>,
    /// The number of threads [default: all cores]
    #[arg(short, long, value_name = "N", help_heading = "Analysis")]
    pub jobs: Option<NonZeroUsize>,
    /// Analyse only the Ith of N parts of the programs, for `merge` to join
    #[arg(long, value_name = "I/N", help_heading = "Analysis")]
    pub shard: Option<Part>,
    /// Neither read nor write the cache
    #[arg(long, help_heading = "Analysis")]
    pub no_cache: bool,
    /// Without a terminal, write a line of progress every so many seconds; 0 is no progress
    #[arg(
        long,
        value_name = "SECONDS",
        default_value = "30",
        help_heading = "Output"
    )]
    pub progress: u32,
    /// For tests: treat a small program's calls as those of a large one
    #[arg(long, hide = true)]
    pub summarise_calls: bool,

    /// For tests: leaves every check that is not proved unproven.
    #[arg(long, hide = true)]
    pub no_ranking: bool,
    /// Passed to clang for every C source
    #[arg(last = true, value_name = "CLANG ARGS")]
    pub clang_arguments: Vec<String>,
}

impl Common {
    /// Lays these over the defaults, or over what a project file says.
    pub fn apply(self, options: &mut Options) {
        if !self.include.is_empty() {
            options.include = self.include;
        }
        if !self.entries.is_empty() {
            options.entries = self.entries;
        }
        options.exclude.extend(self.exclude);
        options.models.extend(self.models);
        options.clang_arguments.extend(self.clang_arguments);
        options.effort = self.effort.unwrap_or(options.effort);
        options.search = self.search.unwrap_or(options.search);
        options.seeds = self.seeds.or(options.seeds.take());
        options.clang = self.clang;
        options.jobs = self.jobs;
        options.cache = !self.no_cache;
        options.summarises_calls = self.summarise_calls;
        options.ranks = !self.no_ranking;
    }
}

/// Where a result goes, and what fails the run.
#[derive(Debug, Args)]
#[command(next_help_heading = "Output")]
pub(super) struct Delivery {
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// The least certain finding that fails the run [default: possible]
    #[arg(long, value_name = "LEVEL")]
    pub fail_on: Option<FailLevel>,
}

/// Which findings a report lists.
#[derive(Debug, Args)]
#[command(next_help_heading = "Output")]
pub(super) struct Listing {
    /// The least certain finding to list [default: possible, or open with --fail-on open]
    #[arg(long, value_name = "LEVEL")]
    pub show: Option<ShowLevel>,
    /// A baseline or JSON report whose findings are known: they are counted, but not listed, and fail
    /// nothing
    #[arg(long, value_name = "FILE")]
    pub baseline: Option<PathBuf>,
    /// List, and fail on, only what touches the lines that a unified diff changes; - is standard input
    #[arg(long, value_name = "FILE")]
    pub diff: Option<PathBuf>,
    /// The same for what `git diff` gives for a revision or a range, such as HEAD or origin/main...
    #[arg(long, value_name = "REVISIONS", conflicts_with = "diff")]
    pub changed: Option<String>,
    /// Write the input that triggers each listed finding to a folder in DIR, named by its fingerprint
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub witnesses: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum SuiteFormat {
    /// The score of each folder
    Text,
    /// A row for each case
    Csv,
    /// Each case, and the scores
    Json,
}

#[derive(Debug, Args)]
pub(super) struct Suite {
    /// The folder that holds the programs, as .c, .bc or .ll files at any depth
    #[arg(value_hint = ValueHint::DirPath)]
    pub dir: PathBuf,
    /// Files in whose paths this matches the same text are one program [default: each file is one]
    #[arg(long, value_name = "REGEX", help_heading = "Input")]
    pub group: Option<Regex>,
    /// A file that is part of every program; may be repeated
    #[arg(long, value_name = "FILE", help_heading = "Input")]
    pub shared: Vec<PathBuf>,
    #[command(flatten)]
    pub common: Common,
    /// Stop a program after so many seconds
    #[arg(
        long,
        value_name = "SECONDS",
        default_value = "60",
        help_heading = "Analysis"
    )]
    pub timeout: NonZeroU32,
    /// The form of the result [default: by the extension of --output, or else text]
    #[arg(long, help_heading = "Output")]
    pub format: Option<SuiteFormat>,
    #[command(flatten)]
    pub delivery: Delivery,
    #[command(flatten)]
    pub labels: Labels,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Labels")]
pub(super) struct Labels {
    /// A clang flag that selects the faulty variant of every program; may be repeated
    #[arg(long, value_name = "FLAG", allow_hyphen_values = true)]
    pub faulty_flag: Vec<String>,
    /// A clang flag that selects the correct variant of every program; may be repeated
    #[arg(long, value_name = "FLAG", allow_hyphen_values = true)]
    pub correct_flag: Vec<String>,
    /// Programs whose paths match are faulty
    #[arg(long, value_name = "REGEX", conflicts_with_all = ["faulty_flag", "correct_flag"])]
    pub faulty_name: Option<Regex>,
    /// Programs whose paths match are correct
    #[arg(long, value_name = "REGEX", conflicts_with_all = ["faulty_flag", "correct_flag"])]
    pub correct_name: Option<Regex>,
    /// Each source line that matches is a faulty case
    #[arg(long, value_name = "REGEX")]
    pub faulty_marker: Option<Regex>,
    /// Each source line that matches is a correct case
    #[arg(long, value_name = "REGEX")]
    pub correct_marker: Option<Regex>,
    /// The code that a marker stands for
    #[arg(long, value_name = "SCOPE", default_value = "line")]
    pub marker_scope: Scope,
}

#[derive(Debug, Args)]
pub(super) struct Merge {
    /// The JSON of every shard, in any order
    #[arg(value_name = "SHARD", required = true)]
    pub shards: Vec<PathBuf>,
    /// Any format of the command that wrote the shards [default: as for that command]
    #[arg(long, value_parser = ["text", "json", "sarif", "gitlab", "html", "baseline", "csv"], help_heading = "Output")]
    pub format: Option<String>,
    #[command(flatten)]
    pub delivery: Delivery,
    #[command(flatten)]
    pub listing: Listing,
}
