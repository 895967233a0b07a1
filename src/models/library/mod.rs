//! The built-in models of the C library: one text file for each header.

#[cfg(all(test, target_arch = "x86_64", target_env = "gnu"))]
#[path = "../../../llvm-tests/harness/glibc/mod.rs"]
mod glibc;
pub mod names;

use std::sync::LazyLock;

use super::language::Table;

macro_rules! embed {
    ($($name:literal),*) => { [$(($name, include_str!(concat!($name, ".models")))),*] };
}

/// A file may use the names of those before it.
const FILES: &[(&str, &str)] = &embed![
    "common", "string", "strings", "ctype", "stdlib", "stdio", "wchar", "math", "time", "unistd",
    "socket", "signal", "pthread", "runtime", "files", "mman", "uio", "process", "language",
    "fortify"
];

pub fn table() -> &'static Table {
    static TABLE: LazyLock<Table> = LazyLock::new(|| {
        let mut table = Table::default();
        for (name, text) in FILES {
            match Table::parse(text, &[&table]) {
                Ok(part) => table.extend(part),
                Err(mistake) => unreachable!("{name}.models:{}: {}", mistake.line, mistake.message),
            }
        }
        table
    });
    &TABLE
}
