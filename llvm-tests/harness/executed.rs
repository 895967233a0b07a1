//! The executor prints what the native program prints, for each program in `llvm-tests/executed`.

use std::fs::{self, File};
use std::path::Path;

use rayon::prelude::*;

use crate::run::{CLANG, Outcome, Sandbox, in_repository};

const STDIN: &str = "12 abc 0x1f 2.5\nsecond line\n7 8 9\nrest,of it\nlast";
const FILE: &str = "one\ntwo,three\n\nfour 44 4.5";
const ARGUMENTS: [&str; 3] = ["-a", "data", "two words"];
const VARIABLE: (&str, &str) = ("GIVEN", "a value");
/// Without the first, clang computes many calls itself, or turns them into others.
const FLAGS: [&str; 3] = ["-fno-builtin", "-D_GNU_SOURCE", "-w"];
/// These also run as optimised bitcode.
const OPTIMISED: [&str; 1] = ["language.c"];

/// What differs between the two runs, if anything.
fn compare(source: &Path, level: &str) -> Option<String> {
    let (sandbox, source) = (Sandbox::new(), source.to_str().unwrap());
    let stdin = sandbox.write("input/stdin", STDIN);
    let arguments = ["./program"].iter().chain(&ARGUMENTS);
    sandbox.write(
        "input/arguments",
        String::from_iter(arguments.map(|own| format!("{own}\0"))),
    );
    sandbox.write(
        "input/environment",
        format!("{}={}\0", VARIABLE.0, VARIABLE.1),
    );
    sandbox.write("input/files/data", FILE);
    sandbox.write("native/data", FILE);

    let bitcode = [level, "-g", "-c", "-emit-llvm", "-o", "program.bc", source];
    sandbox.tool(CLANG, &[&FLAGS[..], &bitcode].concat());
    sandbox.tool(CLANG, &["program.bc", "-lm", "-o", "program"]);
    let mut command = sandbox.command(sandbox.path("program"));
    command
        .current_dir(sandbox.path("native"))
        .args(ARGUMENTS)
        .env_clear()
        .envs([VARIABLE]);
    let native = Outcome::of(command.stdin(File::open(stdin).unwrap())).expect_status(0);
    assert!(!native.stdout.is_empty(), "{source} prints nothing");

    // The source has the layouts of the headers, which plain bitcode may lack.
    let program = if level == "-O0" {
        [&[source, "--"], &FLAGS[..]].concat()
    } else {
        vec!["program.bc"]
    };
    let executed = sandbox.run(&[&["--execute", "input"], &program[..]].concat());
    let ending = executed.stderr.lines().last().unwrap_or_default();
    if ending.starts_with("exit") && native.stdout == executed.stdout {
        return None;
    }
    let pairs = native.stdout.lines().zip(executed.stdout.lines());
    let differences = pairs.filter(|(a, b)| a != b).take(12);
    let lines =
        String::from_iter(differences.map(|(a, b)| format!("\n  native   {a}\n  executed {b}")));
    Some(format!("{source} {level}: {ending}{lines}"))
}

#[test]
#[cfg_attr(
    not(all(target_arch = "x86_64", target_env = "gnu")),
    ignore = "the executor follows glibc on x86-64"
)]
fn the_executor_prints_what_the_native_program_prints() {
    let mut runs = Vec::new();
    for entry in fs::read_dir(in_repository("llvm-tests/executed")).unwrap() {
        let path = entry.unwrap().path();
        if OPTIMISED.iter().any(|name| path.ends_with(name)) {
            runs.push((path.clone(), "-O1"));
        }
        if path.extension().is_some_and(|own| own == "c") {
            runs.push((path, "-O0"));
        }
    }
    assert!(runs.len() > OPTIMISED.len());
    let failures: Vec<String> = runs
        .par_iter()
        .filter_map(|(path, level)| compare(path, level))
        .collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
