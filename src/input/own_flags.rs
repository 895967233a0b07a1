//! The flags that make clang write the bitcode that the front end needs.

/// These come last, so they win over the user's.
pub const OWN_FLAGS: &[&str] = &[
    "-g",
    // The layout of a struct that only an `extern` variable has.
    "-fno-eliminate-unused-debug-types",
    // For `-fstrict-flex-arrays`, which changes nothing else at this level.
    "-grecord-command-line",
    "-O0",
    // A local that is returned would otherwise share the life of the caller's result.
    "-fno-elide-constructors",
    "-fno-lto",
    "-fno-sanitize=all",
    // clang folds a comparison of two literals that differ, whatever the count.
    "-fno-builtin-memcmp",
    "-fno-builtin-bcmp",
    "-fno-builtin-wmemcmp",
    // Unlike `-w`, this also accepts the old C that clang rejects by default.
    "-Wno-everything",
    "-fno-crash-diagnostics",
    "-fno-color-diagnostics",
    "-c",
    "-emit-llvm",
    "-o-",
    "-xc",
];
