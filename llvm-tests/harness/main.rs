//! The integration tests. They make one binary, since each binary is slow to link.

mod cli;
mod corpus;
mod differential;
mod executed;
mod formats;
mod input;
mod layers;
pub mod run;
mod states;
mod witnesses;
