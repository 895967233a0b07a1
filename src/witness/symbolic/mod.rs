//! Concolic execution: how the values of one execution depend on its input, and other inputs from that.

mod invert;
mod origins;
mod slice;
mod smt;
mod term;
#[cfg(test)]
mod tests;
mod trace;

pub use invert::invert;
pub use slice::Slicer;
pub use smt::solve;
pub use term::*;
pub use trace::*;
