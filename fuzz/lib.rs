//! The analyser's parsers, compiled from their own sources: they are private, and need no LLVM.

#[path = "../src/input/command/mod.rs"]
pub mod command;
#[path = "../src/ir/mod.rs"]
pub mod ir;
#[path = "../src/models/mod.rs"]
pub mod models;
