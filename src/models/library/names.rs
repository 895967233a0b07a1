//! Which functions the C library defines, whether or not they have a model.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

/// What a function of the C library does with a function that it is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CallsBack {
    /// Only inside a call that is given a pointer, or at exit.
    InCalls,
    /// At any later moment, while the program stands still.
    AsHandler,
    AsThread,
}

/// `None` if glibc does not define it.
pub fn glibc_function(name: &str) -> Option<CallsBack> {
    static NAMES: LazyLock<FxHashMap<&str, CallsBack>> = LazyLock::new(|| {
        let lines = include_str!("glibc.names").lines();
        let entry = |line: &'static str| match line.split_once(' ') {
            None => (line, CallsBack::InCalls),
            Some((name, "handler")) => (name, CallsBack::AsHandler),
            Some((name, "thread")) => (name, CallsBack::AsThread),
            Some(_) => unreachable!("glibc.names: {line}"),
        };
        lines
            .filter(|line| !line.starts_with('#'))
            .map(entry)
            .collect()
    });
    NAMES.get(name).copied()
}
