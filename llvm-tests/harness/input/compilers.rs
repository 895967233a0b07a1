//! The commands of other compilers: their targets, their flags, and the warnings about the rest.

use std::fs;
use std::path::PathBuf;

use rayon::prelude::*;
use serde_json::{Value, json};

use super::databases::database;
use super::{Core, expect_refusal};
use crate::run::{Sandbox, in_repository};

pub(super) fn source(name: &str) -> PathBuf {
    in_repository("llvm-tests/builds/sources").join(name)
}

/// The report on a database of one command, whose last C file is one of the sources.
fn report(command: &str, options: &[&str]) -> (PathBuf, Value) {
    let sandbox = Sandbox::new();
    let file = command.split(' ').rfind(|word| word.ends_with(".c"));
    let file = source(file.unwrap());
    let entries = json!([{"directory": source(""), "file": file, "command": command}]);
    sandbox.write("compile_commands.json", entries.to_string());
    (file, sandbox.report(&[&["-p", "."], options].concat()))
}

/// The lines of the findings, and those that are marked as faults.
fn found_and_marked((file, report): (PathBuf, Value)) -> (Vec<u64>, Vec<u64>) {
    let text = fs::read_to_string(file).unwrap();
    let marked = (1..).zip(text.lines()).filter(|it| it.1.contains("FAULT"));
    let findings = report["findings"].as_array().unwrap().iter();
    let found = findings.filter_map(|finding| finding["location"]["line"].as_u64());
    (found.collect(), marked.map(|(line, _)| line).collect())
}

/// Each command that `chosen` picks must show its fault, and nothing without `-DBAD`.
pub(super) fn judge_commands(chosen: impl Fn(&str) -> bool, options: &[&str]) {
    let commands = fs::read_to_string(in_repository("llvm-tests/builds/commands.txt")).unwrap();
    let commands = Vec::from_iter(commands.lines().filter(|command| chosen(command)));
    assert!(!commands.is_empty());
    let is_wrong = |command: &&str| {
        let (found, marked) = found_and_marked(report(command, options));
        let correct = command.replace("DBAD", "DGOOD");
        found != marked || !found_and_marked(report(&correct, options)).0.is_empty()
    };
    let wrong: Vec<_> = commands.into_par_iter().filter(is_wrong).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn every_command_shows_its_fault() {
    judge_commands(|_| true, &[]);
}

#[test]
fn a_fault_among_openmp_threads_is_not_called_safe() {
    for command in ["gcc -fopenmp", "clang -fopenmp=libgomp", "cl /openmp"] {
        let command = format!("{command} -DBAD -c openmp.c");
        let (found, marked) = found_and_marked(report(&command, &["--show", "unproven"]));
        assert!(found.contains(&marked[0]), "{command}");
    }
}

#[test]
fn passes_on_what_the_front_end_must_know() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "build/a.c",
        "#include <omp.h>\nstruct s { int n; char last[1]; };
         unsigned long f(struct s *s) { return __builtin_object_size(s->last, 1); }
         _Static_assert(_OPENMP && __PIC__ && __OPTIMIZE_SIZE__, \"\");",
    );
    let command = "gcc -Os -fPIC -fopenmp -fstrict-flex-arrays a.c";
    database(&sandbox, &[("a.c", command)]);
    Core::of(&sandbox, &["-p", "build"]).has(&["return 1"]);
}

#[test]
fn an_optimised_build_still_calls_the_functions_that_have_models() {
    let sandbox = Sandbox::new();
    let source = "#include <ctype.h>\nint f(char c) { return tolower(c); }";
    sandbox.write("build/a.c", source);
    database(&sandbox, &[("a.c", "gcc -O2")]);
    Core::of(&sandbox, &["-p", "build"])
        .has(&["call @tolower("])
        .lacks("@__ctype");
}

#[test]
fn newlib_nano_has_its_own_headers() {
    let sandbox = Sandbox::new();
    let source = "#include <newlib.h>\n#ifdef _WANT_REENT_SMALL\nchar nano[1];\n#endif";
    sandbox.write("build/a.c", source);
    database(&sandbox, &[("a.c", "arm-none-eabi-gcc --specs=nano.specs")]);
    Core::of(&sandbox, &["-p", "build"]).has(&["@nano"]);
    Core::of(&sandbox, &["-p", "build", "--query-driver", "*-gcc"]).has(&["@nano"]);
    database(&sandbox, &[("a.c", "arm-none-eabi-gcc")]);
    Core::of(&sandbox, &["-p", "build"]).lacks("@nano");
}

#[test]
fn refuses_a_file_that_it_would_analyse_for_another_abi() {
    let sandbox = Sandbox::new();
    sandbox.write("build/a.c", "#include <stddef.h>\nchar a[1];");
    sandbox.write("build/wide.c", "char a[sizeof(long double)];");
    sandbox.write("build/hosted.c", "#include <stdio.h>");
    for (file, command, cause) in [
        ("a.c", "avr-gcc -mint8", "`-mint8`"),
        ("a.c", "aarch64-none-elf-gcc -mabi=ilp32", "`-mabi=ilp32`"),
        ("a.c", "msp430-elf-gcc -mlarge", "`-mlarge`"),
        (
            "wide.c",
            "m68k-elf-gcc",
            "`long double`, which has 12 bytes",
        ),
        ("hosted.c", "xtensa-none-elf-gcc", "--query-driver"),
    ] {
        database(&sandbox, &[(file, command)]);
        expect_refusal(&sandbox, &["-p", "build"], &[file, cause]);
    }
    database(&sandbox, &[("a.c", "m68k-elf-gcc")]);
    sandbox.run(&["-p", "build"]).expect_status(0);
}

#[test]
fn the_user_can_name_the_target_of_an_unknown_compiler() {
    let sandbox = Sandbox::new();
    sandbox.write("build/a.c", "#include <board.h>\nint a[PINS];");
    sandbox.write("root/usr/include/board.h", "#define PINS 3");
    database(&sandbox, &[("a.c", "rl78-elf-gcc -c a.c")]);
    let root = format!("--sysroot={}", sandbox.path("root").display());
    Core::of(&sandbox, &["-p", "build", "--", "--target=msp430", &root]).has(&["@a: 6 bytes"]);
}

#[test]
fn warns_once_of_what_it_does_not_know_and_keeps_that_in_the_report() {
    let sandbox = Sandbox::new();
    sandbox.write("build/a.c", "int a; int main(void) { return a; }");
    sandbox.write("build/b.c", "int b; int main(void) { return b; }");
    let command = "/opt/novelcc -O2 -Wall -ffunction-sections -fnovel -mnovel -specs=my.specs";
    database(&sandbox, &[("a.c", command), ("b.c", command)]);
    let names = ["`novelcc`", "`-fnovel`", "`-mnovel`", "`--specs=my.specs`"];
    let has_each_once = |text: &str| names.iter().all(|name| text.matches(name).count() == 1);
    // All runs but the first are served by the cache.
    for format in ["json", "text", "sarif", "html"] {
        let outcome = sandbox.run(&["-p", "build", "--format", format]);
        assert_eq!(outcome.stderr.lines().count(), names.len(), "{outcome:?}");
        assert!(has_each_once(&outcome.stderr), "{outcome:?}");
        assert!(has_each_once(&outcome.expect_status(0).stdout), "{format}");
    }

    let shard = |part| sandbox.report(&["-p", "build", "--shard", part]);
    sandbox.write("1.json", shard("1/2").to_string());
    // A shard of an earlier release has no warnings.
    let mut older = shard("2/2");
    let context = older["shard"]["context"].as_object_mut().unwrap();
    context.remove("warnings").unwrap();
    sandbox.write("2.json", older.to_string());
    let merged = sandbox.run(&["merge", "1.json", "2.json", "--format", "json"]);
    assert!(has_each_once(&merged.stderr), "{merged:?}");
    assert_eq!(merged.json(), sandbox.report(&["-p", "build"]));
}
