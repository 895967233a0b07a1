//! The expectations against real executions: each faulty line faults, and no correct variant does.

use std::fs::File;
use std::os::unix::ffi::OsStrExt;
use std::{ffi::OsStr, path::Path};

use regex_lite::Regex;

use super::program::{Program, short};
use crate::run::{CLANG, Sandbox};

const FLAGS: [&str; 6] = [
    "-g",
    "-w",
    "-fno-builtin",
    "-fsanitize=address,array-bounds",
    "-fsanitize-recover=all",
    "-pthread",
];
const OPTIONS: &str =
    "halt_on_error=0:detect_leaks=0:allocator_may_return_null=1:max_allocation_size_mb=64";

/// Tried on every program, after its own.
const INPUTS: [&str; 14] = [
    "",
    "a",
    "a{300}",
    "0",
    "5",
    "-1",
    "16",
    "1000",
    r"\x00\x0a",
    r"\xff{70}",
    "a{8}",
    "a{16}",
    "a{32}",
    "a{64}",
];

#[test]
#[ignore = "slow; run it after changing a C file"]
fn real_executions_agree_with_the_expectations() {
    super::judge_all(|program, variant| {
        if program.skips_sanitizers {
            Vec::new()
        } else {
            execute(program, variant)
        }
    });
}

fn execute(program: &Program, variant: Option<&str>) -> Vec<String> {
    let sandbox = Sandbox::new();
    let name = short(&program.files[0]);
    let mut clang = sandbox.command(CLANG);
    let built = clang
        .args(FLAGS)
        .args(program.clang_flags(variant))
        .args(&program.files)
        .args(&program.unseen)
        .output()
        .unwrap();
    if !built.status.success() {
        return vec![format!(
            "{name}: {}",
            String::from_utf8_lossy(&built.stderr)
        )];
    }
    let mut unseen: Vec<_> = program
        .expectations
        .iter()
        .filter(|e| e.holds_in(variant) && e.is_fault())
        .collect();
    let marked: Vec<_> = unseen.iter().map(|fault| fault.place()).collect();
    for input in program.inputs.iter().map(String::as_str).chain(INPUTS) {
        let faults = run(&sandbox, &unescape(input));
        // Later faults may only follow from the first.
        if let Some(fault) = faults.first().filter(|fault| !marked.contains(fault)) {
            return vec![format!("{name}: faults at {fault} on the input `{input}`")];
        }
        unseen.retain(|expectation| !faults.contains(&expectation.place()));
        if !marked.is_empty() && unseen.is_empty() {
            break;
        }
    }
    unseen
        .iter()
        .map(|expectation| format!("{}: never faulted", expectation.place()))
        .collect()
}

/// Gives `input` as standard input, as two arguments unless it is empty, and as a variable.
/// Returns the innermost line of the program in each report.
fn run(sandbox: &Sandbox, input: &[u8]) -> Vec<String> {
    let text = OsStr::from_bytes(input.split(|&byte| byte == 0).next().unwrap());
    let mut command = sandbox.command(sandbox.path("a.out"));
    command.stdin(File::open(sandbox.write("input", input)).unwrap());
    command.args(if input.is_empty() {
        vec![]
    } else {
        vec![text; 2]
    });
    let output = command
        .env("CASE_TEXT", text)
        .env("ASAN_OPTIONS", OPTIONS)
        .output()
        .unwrap();
    let errors = String::from_utf8_lossy(&output.stderr);
    let report = Regex::new(r"ERROR: AddressSanitizer(?s:.*?)(/\S*llvm-tests/\S+\.c):(\d+)|(\S+\.c):(\d+):\d+: runtime error").unwrap();
    let places = report.captures_iter(&errors).map(|found| {
        let parts: Vec<_> = found
            .iter()
            .skip(1)
            .flatten()
            .map(|part| part.as_str())
            .collect();
        format!("{}:{}", short(Path::new(parts[0])), parts[1])
    });
    places.collect()
}

/// `\x0a` is a byte, and `{8}` makes eight of the byte before it.
fn unescape(input: &str) -> Vec<u8> {
    let piece = Regex::new(r"(?:\\x(..)|(.))(?:\{(\d+)\})?").unwrap();
    let runs = piece.captures_iter(input).map(|found| {
        let byte = match found.get(1) {
            Some(digits) => u8::from_str_radix(digits.as_str(), 16).unwrap(),
            None => found[2].as_bytes()[0],
        };
        vec![
            byte;
            found
                .get(3)
                .map_or(1, |count| count.as_str().parse().unwrap())
        ]
    });
    runs.flatten().collect()
}
