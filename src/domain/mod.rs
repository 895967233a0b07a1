//! The lattices: integers, linear constraints, pointers, null positions, buffers and the state.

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
