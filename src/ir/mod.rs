//! Core statements in SSA form: the program as the analysis sees it, with no trace of LLVM.

mod ids;
mod program;
mod statement;

pub use ids::*;
pub use program::*;
pub use statement::*;
