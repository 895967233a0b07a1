//! `--query-driver`: asking the build's own compiler for its target, macros and headers.

use super::compilers::judge_commands;
use super::databases::database;
use super::{Core, expect_refusal};
use crate::run::Sandbox;

const QUERY: [&str; 4] = ["-p", "build", "--query-driver", "tools/*"];

/// Makes `tools/vendorcc`, which notes its arguments in `asked` and then runs `command` with them.
fn vendor_compiler(sandbox: &Sandbox, command: &str) {
    let log = sandbox.path("asked");
    let script = format!(
        "#!/bin/sh\necho \"$@\" >> '{}'\n{command} \"$@\"\n",
        log.display()
    );
    sandbox.write("tools/vendorcc", script);
    sandbox.tool("chmod", &["+x", "tools/vendorcc"]);
}

fn project(source: &str, flags: &str, compiler: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("build/a.c", source);
    database(
        &sandbox,
        &[("a.c", &format!("../tools/vendorcc {flags} -c a.c"))],
    );
    vendor_compiler(&sandbox, compiler);
    sandbox
}

#[test]
fn the_commands_of_installed_compilers_show_their_faults() {
    let compilers = ["arm-none-eabi-gcc ", "avr-gcc ", "musl-gcc ", "gcc -O2 "];
    let is_installed = |command: &str| compilers.iter().any(|it| command.starts_with(it));
    judge_commands(is_installed, &["--query-driver", "*gcc"]);
}

#[test]
fn takes_the_target_and_the_abi_from_the_answer() {
    let source = "enum { one } a[4]; long b; char c[(char)-1 > 0 ? 2 : 3];";
    for (compiler, sizes) in [
        (
            "arm-none-eabi-gcc",
            ["@a: 4 bytes", "@b: 4 bytes", "@c: 2 bytes"],
        ),
        ("avr-gcc", ["@a: 8 bytes", "@b: 4 bytes", "@c: 3 bytes"]),
        (
            "gcc -fshort-enums -funsigned-char",
            ["@a: 4 bytes", "@b: 8 bytes", "@c: 2 bytes"],
        ),
    ] {
        Core::of(&project(source, "", compiler), &QUERY).has(&sizes);
    }
}

#[test]
fn a_target_that_clang_lacks_gets_one_with_the_same_data_model() {
    let compiler = "if [ \"$3\" = -v ]; then echo 'Target: novel-elf' >&2; fi; arm-none-eabi-gcc";
    let sandbox = project(
        "struct { char c; long long x; long y[2]; } a;",
        "",
        compiler,
    );
    Core::of(&sandbox, &QUERY).has(&["@a: 24 bytes"]);
    assert!(sandbox.run(&QUERY).stderr.contains("stands in"));
}

#[test]
fn takes_macros_and_folders_and_notices_when_they_change() {
    let source = "#include <board.h>\n#ifndef __clang__\nchar a[PINS * PORTS];\n#endif";
    let sandbox = project(source, "", "");
    sandbox.write("tools/include/board.h", "#define PINS 3");
    let folder = sandbox.path("tools/include");
    for (ports, size) in [(2, "@a: 6 bytes"), (5, "@a: 15 bytes")] {
        let compiler = format!("gcc -DPORTS={ports} -isystem '{}'", folder.display());
        vendor_compiler(&sandbox, &compiler);
        Core::of(&sandbox, &QUERY).has(&[size]);
    }
    expect_refusal(&sandbox, &["-p", "build"], &["'board.h' file not found"]);
}

#[test]
fn clang_names_itself_only_where_it_must() {
    let headers =
        "#define _GNU_SOURCE\n#include <complex.h>\n#include <math.h>\n#include <stdlib.h>";
    let source = format!("{headers}\nint get(int *at) {{ return *at; }}");
    let sandbox = project(&source, "-O2", "gcc");
    assert_eq!(sandbox.run(&QUERY).expect_status(0).stderr, "");
    let nested = "#ifndef __clang__\nvoid f(void) { void nested(void) {} }\n#endif";
    sandbox.write("build/a.c", nested);
    for _ in ["compiled", "from the cache"] {
        let warnings = sandbox.report(&QUERY)["warnings"].to_string();
        assert!(warnings.contains("`__GNUC__`"), "{warnings}");
    }
}

#[test]
fn refuses_a_compiler_that_clang_cannot_match_or_that_does_not_answer() {
    let sandbox = project("int a;", "", "avr-gcc -mint8");
    expect_refusal(&sandbox, &QUERY, &["a.c", "`__SIZEOF_INT__` is 1"]);
    vendor_compiler(&sandbox, "false");
    expect_refusal(&sandbox, &QUERY, &["`vendorcc` cannot be queried"]);
}

#[test]
fn runs_only_what_is_allowed_with_flags_that_name_no_file() {
    let flags = "-std=c99 -mavx -fplugin=p.so -specs=s -B b -wrapper w -include i.h -o o -MD";
    let sandbox = project("", flags, "gcc");
    sandbox.write("build/i.h", "");
    sandbox.run(&["-p", "build"]).expect_status(0);
    for glob in ["vendorcc", "*", "/*", "build/**"] {
        let outcome = sandbox.run(&["-p", "build", "--query-driver", glob]);
        assert!(outcome.stderr.contains("matches no"), "{outcome:?}");
    }
    // The project file arrives with the checkout, as the compiler may.
    sandbox.write("bofa-llvm.toml", "version = 1\nquery-driver = ['tools/*']");
    assert!(sandbox.run(&["-p", "build"]).stderr.contains("--config"));
    assert!(!sandbox.path("asked").exists());

    let named = ["-p", "build", "--config", "bofa-llvm.toml"];
    sandbox.run(&named).expect_status(0);
    assert_eq!(
        sandbox.read("asked"),
        "-std=c99 -mavx -E -dM -v -x c -\n-std=c99 -mavx -fsyntax-only -w -x c -\n"
    );
}
