//! What a statement requires: from a state to a verdict with its evidence.

mod finding;

pub use finding::*;
