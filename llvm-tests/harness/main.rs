//! The integration tests. They make one binary, since each binary is slow to link.

mod cli;
mod differential;
mod input;
mod layers;
mod states;
mod corpus;
pub mod run;
