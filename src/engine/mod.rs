//! Finds a fixed point of an analysis over one function's control-flow graph. It knows no analysis: all that it
//! asks of one is in `analysis.rs`.
//!
//! Blocks are visited in Bourdoncle's weak topological order. Several states may reach a block and stay apart, which
//! is *trace partitioning*. A loop is unrolled while its end is in sight, and then iterated with widening to
//! thresholds. All of this gets coarser as a budget of work is spent, so every function gets an answer.

mod analysis;
mod budget;
mod fixpoint;
mod graph;
mod heads;
mod order;
mod partition;
mod pass;
mod sweep;
#[cfg(test)]
mod tests;
mod unrolling;

pub use analysis::{Analysis, Comparison, Domain, Growth, Key, Mode, Output};
pub use budget::{Budget, Precision};
pub use fixpoint::solve;
pub use graph::Graph;
pub use partition::{join_by_key, merge};
