//! The cache, seen through a clang that logs its calls.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::Stdio;

use super::Core;
use crate::run::{BINARY, CLANG, Outcome, Sandbox};

const FILES: [&str; 4] = ["a.c", "b.c", "--clang", "./logging-clang"];

fn project() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("a.c", "#include <size.h>\nchar a[SIZE];");
    sandbox.write("b.c", "char b[2];");
    sandbox.write(
        "second dir/size.h",
        "#ifndef SIZE\n#define SIZE 4\n#endif\n",
    );
    // Written by a child, since a file that another thread holds open for writing cannot be run.
    let script = format!("#!/bin/sh\necho >> calls\nexec {CLANG} \"$@\"\n");
    sandbox.write("script", script);
    sandbox.tool("cp", &["script", "logging-clang"]);
    fs::set_permissions(
        sandbox.path("logging-clang"),
        fs::Permissions::from_mode(0o755),
    )
    .unwrap();
    sandbox
}

/// Runs with more arguments, and checks the size of `a` and how many files were compiled.
#[track_caller]
fn expect(sandbox: &Sandbox, options: &[&str], flags: &[&str], size: u32, compiled: usize) {
    sandbox.write("calls", "");
    let arguments = [
        &FILES,
        options,
        &["--", "-Ifirst", "-I", "second dir"],
        flags,
    ]
    .concat();
    Core::of(sandbox, &arguments).has(&[&format!("@a: {size} bytes"), "@b: 2 bytes"]);
    assert_eq!(sandbox.read("calls").len(), compiled);
}

fn entries(sandbox: &Sandbox) -> Vec<std::path::PathBuf> {
    let all = walkdir::WalkDir::new(sandbox.cache())
        .into_iter()
        .map(Result::unwrap);
    all.filter(|entry| entry.file_type().is_file())
        .map(walkdir::DirEntry::into_path)
        .collect()
}

#[test]
fn compiles_only_what_changed() {
    let sandbox = project();
    expect(&sandbox, &[], &[], 4, 2);
    expect(&sandbox, &[], &[], 4, 0);
    sandbox.write(
        "second dir/size.h",
        "#ifndef SIZE\n#define SIZE 5\n#endif\n",
    );
    expect(&sandbox, &[], &[], 5, 1);
    sandbox.write("b.c", "char b[1 + 1];");
    expect(&sandbox, &[], &[], 5, 1);
    expect(&sandbox, &[], &["-DSIZE=6"], 6, 2);
    sandbox.write("first/size.h", "#define SIZE 7\n");
    expect(&sandbox, &[], &[], 7, 2);
}

#[test]
fn no_cache_neither_reads_nor_writes() {
    let sandbox = project();
    expect(&sandbox, &["--no-cache"], &[], 4, 2);
    assert_eq!(entries(&sandbox).len(), 0);
    expect(&sandbox, &[], &[], 4, 2);
    expect(&sandbox, &["--no-cache"], &[], 4, 2);
}

#[test]
fn a_torn_or_deleted_entry_is_a_miss() {
    let sandbox = project();
    expect(&sandbox, &[], &[], 4, 2);
    let damages: [fn(&mut Vec<u8>); 2] = [
        |bytes| bytes.truncate(bytes.len() / 2),
        |bytes| *bytes.last_mut().unwrap() ^= 1,
    ];
    for damage in damages {
        for entry in entries(&sandbox) {
            let mut bytes = fs::read(&entry).unwrap();
            damage(&mut bytes);
            fs::write(entry, bytes).unwrap();
        }
        expect(&sandbox, &[], &[], 4, 2);
    }
    fs::remove_dir_all(sandbox.cache()).unwrap();
    expect(&sandbox, &[], &[], 4, 2);
    expect(&sandbox, &[], &[], 4, 0);
}

#[test]
fn runs_at_the_same_time_agree() {
    let sandbox = project();
    let arguments = [&FILES[..], &["--emit", "core", "--", "-Isecond dir"]].concat();
    let start = |_| {
        sandbox
            .command(BINARY)
            .args(&arguments)
            .stdout(Stdio::piped())
            .spawn()
            .unwrap()
    };
    let runs: Vec<_> = (0..4).map(start).collect();
    let outputs: Vec<_> = runs
        .into_iter()
        .map(|run| run.wait_with_output().unwrap().stdout)
        .collect();
    let alone = sandbox.run(&arguments).expect_status(0).stdout;
    assert!(outputs.iter().all(|output| output == alone.as_bytes()));
}

#[test]
fn an_unwritable_cache_is_a_warning() {
    let sandbox = project();
    let not_a_folder = sandbox.path("b.c");
    let outcome = Outcome::of(
        sandbox
            .command(BINARY)
            .env("XDG_CACHE_HOME", not_a_folder)
            .arg("b.c"),
    )
    .expect_status(0);
    assert!(
        outcome.stderr.contains("cannot write to the cache"),
        "{outcome:?}"
    );
}
