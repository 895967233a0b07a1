//! The lattices: integers, linear facts, pointers, null positions, buffers and the state.

mod access;
mod evidence;
mod forks;
mod lattice;
pub mod memory;
pub mod numbers;
mod pointer;
pub mod state;
#[cfg(test)]
mod tests;
mod value;
mod walk;
mod world;

pub use access::*;
pub use evidence::*;
pub use forks::{Fork, Forks};
pub use lattice::Lattice;
pub use pointer::*;
pub use state::State;
pub use value::*;
pub use walk::*;
pub use world::*;
