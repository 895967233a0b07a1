//! The abstract domain: what the analysis knows at one point of the program.
//!
//! A `State` maps each SSA value to a number or a `Pointer`, and each buffer to its size and contents. Every number in
//! there is a linear form over symbols, and `numbers` alone says what values the symbols can have. So
//! `p = malloc(n); q = p + n - 1;` keeps one symbol for `n`, the size of the buffer and the offset of `q`.
//! `memory` describes one buffer, and `state` puts the parts together and joins them.

mod access;
mod lattice;
pub mod memory;
pub mod numbers;
mod pointer;
pub mod state;
mod tag;
#[cfg(test)]
mod tests;
mod value;
mod walk;
mod world;

pub use access::*;
pub use lattice::Lattice;
pub use pointer::*;
pub use state::State;
pub use tag::{Source, Tag};
pub use value::*;
pub use walk::*;
pub use world::*;
