//! The `bofa-llvm` command.

fn main() {}
