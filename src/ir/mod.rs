//! Core statements in SSA form: the program as the analysis sees it, with no trace of LLVM.

mod computation;
mod edit;
mod ids;
mod interner;
mod link;
mod member;
mod parameter;
mod print;
mod program;
mod statement;
mod target;
mod types;
mod unit;
mod verify;

pub use computation::*;
pub use ids::*;
pub use interner::Interner;
pub use link::link;
pub use member::*;
pub use parameter::*;
pub use print::print;
pub use program::*;
pub use statement::*;
pub use target::*;
pub use types::*;
pub use unit::{Alias, Claim, Symbol, Unit};
