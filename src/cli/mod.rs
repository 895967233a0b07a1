//! The command line: arguments in, a report and an exit status out.

mod analyse;
mod arguments;
mod diff;
mod generate;
mod merge;
mod output;
mod progress;
mod project;
mod statistics;
mod suite;

use std::fmt::Display;
use std::io::{self, Write};
use std::panic;
use std::process::ExitCode;

use clap::FromArgMatches;

use crate::api::Error;
use crate::panics::panic_message;
use arguments::{Arguments, Subcommand};

/// Set to anything, it brings back Rust's own panic messages and backtraces.
const DEBUG_VARIABLE: &str = "BOFA_LLVM_DEBUG";

/// The exit statuses.
#[derive(Clone, Copy, Debug)]
enum Status {
    Passed = 0,
    Failed = 1,
    /// Some input could not be analysed, or the call was wrong.
    Incomplete = 2,
}

impl Status {
    fn of(incomplete: bool, failed: bool) -> Self {
        match (incomplete, failed) {
            (true, _) => Self::Incomplete,
            (false, true) => Self::Failed,
            (false, false) => Self::Passed,
        }
    }
}

/// The whole of the `bofa-llvm` command. It is public only so that the binary can call it.
pub fn command_line() -> ExitCode {
    if std::env::var_os(DEBUG_VARIABLE).is_none() {
        // Every panic is caught, and reported in our own words.
        panic::set_hook(Box::new(|_| {}));
    }
    let result = panic::catch_unwind(dispatch).unwrap_or_else(|panic| {
        Err(Error::new(format!(
            "a bug in bofa-llvm stopped the run: {} (set {DEBUG_VARIABLE}=1 to see where)",
            panic_message(&*panic)
        )))
    });
    ExitCode::from(exit_status(result))
}

fn exit_status(result: Result<Status, Error>) -> u8 {
    let status = result.unwrap_or_else(|error| {
        tell("error", error);
        Status::Incomplete
    });
    status as u8
}

/// A usual exit would run the destructors of Z3 under threads that are still using it.
fn exit_at_once(result: Result<Status, Error>) -> ! {
    let status = exit_status(result);
    // SAFETY: the call touches no memory, and all output has been flushed.
    unsafe { libc::_exit(status.into()) }
}

fn dispatch() -> Result<Status, Error> {
    let mut words = Vec::from_iter(std::env::args_os());
    let is_worker = words
        .get(1)
        .is_some_and(|word| word == crate::suite::WORKER_ARGUMENT);
    if is_worker {
        words.remove(1);
    }
    let matches = arguments::definition().get_matches_from(words);
    let arguments = Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    if let Some(document) = arguments.generate {
        return generate::run(document);
    }
    match arguments.subcommand {
        None => analyse::run(arguments.analyse),
        Some(Subcommand::Suite(arguments)) if is_worker => suite::serve(*arguments),
        Some(Subcommand::Suite(arguments)) => suite::run(*arguments),
        Some(Subcommand::Merge(arguments)) => merge::run(arguments),
    }
}

/// Writes an error or a warning to standard error.
fn tell(severity: &str, message: impl Display) {
    let message = crate::suite::printable(&message.to_string());
    // With standard error gone, the exit status is all that is left to say.
    let _ = writeln!(io::stderr(), "{severity}: {message}");
}
