//! The analysis of a whole program. It runs `transfer` and `obligation` on the `engine`, and decides what happens at a call.
//!
//! While the budget lasts a call is *followed*: the callee is solved once for each state in which it starts, by the
//! value contexts of Padhye and Khedker. Otherwise the call is *deferred*. The caller goes on with the callee's mod/ref
//! summary, and the callee becomes a *root*, which is solved after all its callers in a few joins of their states.
//! A root with too many or unknown callers is solved once for any caller, and what it needs behind its parameters
//! becomes a precondition that each call must meet.

mod assumptions;
mod body;
mod calls;
mod contexts;
mod deferred;
mod lattice;
mod outside;
mod plan;
mod policy;
mod preconditions;
mod program;
mod record;
mod results;
mod root;
mod schedule;
mod states;
#[cfg(test)]
mod tests;

pub use assumptions::WELL_BEHAVED_CALLER;
pub use plan::Settings;
pub use program::{Analysis, Prepass, UnknownEntry, analyse};
pub use results::Outcome;
