//! A sound buffer overflow analyser for C.
//!
//! [`analyse`] takes C sources, bitcode or a compilation database, and gives every memory access
//! a [`Verdict`]. An access that can leave its buffer is never safe or unreachable.
//!
//! ```
//! use bofa_llvm::{Options, Show, Verdict};
//!
//! fn main() -> Result<(), bofa_llvm::Error> {
//!     // Bitcode is read in a child process, which is a second copy of this program.
//!     bofa_llvm::serve_if_worker();
//!
//!     let mut options = Options::default();
//!     options.files.push("docs/examples/greeting.c".into());
//!     let report = bofa_llvm::analyse(&options)?.report;
//!
//!     // Without this test, a file that does not compile would look free of faults.
//!     assert!(report.incomplete().is_empty());
//!     for finding in report.findings(Show::Possible) {
//!         println!("in {}: {}", finding.function, finding.message);
//!     }
//!     assert!(report.findings(Show::Possible).any(|f| f.verdict == Verdict::Definite));
//!     Ok(())
//! }
//! ```

mod api;

mod bounds;
mod cli;
mod domain;
mod engine;
mod finding;
mod frontend;
mod input;
mod interprocedural;
mod ir;
mod limits;
mod models;
mod obligation;
mod panics;
mod prepass;
mod report;
mod transfer;

mod suite;
mod triage;
mod witness;

pub use api::{Analysis, Error, Options, analyse};
#[doc(hidden)]
pub use cli::command_line;
pub use input::serve_if_worker;
pub use report::{
    Bounds, Buffer, FailOn, Finding, Format, Incomplete, Kind, Location, Pointer, Report, Show,
    Step, Storage, Summary, Verdict, Witness,
};
