//! Files that cannot be analysed, and runs that are cut short.

use std::fs;
use std::io::{BufRead, BufReader};
use std::os::unix::process::CommandExt;
use std::process::Stdio;

use super::{Core, compile, expect_refusal};
use crate::run::{BINARY, CLANG, Outcome, Sandbox};

const SOURCE: &str = "#include <string.h>
    struct entry { char key[8]; int uses; } table[4] = {{\"a\", 1}};
    int find(const char *key) { for (int i = 0; i < 4; i++) if (!strcmp(table[i].key, key)) return i; return -1; }";

fn bitcode(sandbox: &Sandbox) -> Vec<u8> {
    // With no trace of the sandbox's path, the bytes are the same in every run.
    compile(
        sandbox,
        "good",
        SOURCE,
        &["-g", "-emit-llvm", "-fdebug-compilation-dir=."],
    );
    fs::read(sandbox.path("good.o")).unwrap()
}

#[test]
fn each_bad_file_is_named_with_its_cause() {
    let sandbox = Sandbox::new();
    let good = bitcode(&sandbox);
    sandbox.write("empty.bc", "");
    sandbox.write("cut.bc", &good[..good.len() / 8 * 4]);
    sandbox.write("notes.txt", "some words");
    sandbox.write("wrong.ll", "\ndefine nonsense");
    sandbox.write("cut.a", "!<arch>\nmember");
    sandbox.write("folder.c/inside", "");
    sandbox.write(
        "class.cpp",
        "struct s { int f(); }; int s::f() { return 1; }",
    );
    sandbox.tool(CLANG, &["-c", "-emit-llvm", "class.cpp"]);
    sandbox.tool("mkfifo", &["pipe.bc"]);
    fs::File::create(sandbox.path("huge.bc"))
        .unwrap()
        .set_len(2 << 30)
        .unwrap();
    compile(&sandbox, "native", SOURCE, &[]);
    sandbox.tool("ar", &["rc", "native.a", "native.o"]);
    sandbox.tool("gcc", &["-flto", "-c", "good.c", "-o", "gcc.o"]);
    let unwinding = "void g(int *); void f(void) { int n __attribute__((cleanup(g))); g(&n); }";
    compile(
        &sandbox,
        "unwinding",
        unwinding,
        &["-emit-llvm", "-fexceptions"],
    );
    for (file, cause) in [
        ("missing.c", "no such file"),
        ("empty.bc", "empty"),
        ("cut.bc", "damaged"),
        ("notes.txt", "not a C source"),
        ("wrong.ll", "2:8: expected type"),
        ("cut.a", "damaged"),
        ("folder.c", "a folder"),
        ("class.cpp", "C++"),
        ("class.bc", "C++"),
        ("pipe.bc", "not a regular file"),
        ("huge.bc", "limit"),
        ("native.o", "native code"),
        ("native.a", "(native.o): it holds native code"),
        ("gcc.o", "GCC's"),
        ("unwinding.o", "exceptions"),
    ] {
        expect_refusal(&sandbox, &[file], &[file, cause]);
    }
}

#[test]
fn a_thousand_flipped_bits_are_each_read_or_refused() {
    const FLIPS: usize = 1000;
    let sandbox = Sandbox::new();
    let good = bitcode(&sandbox);
    let mut state = 0x2545_f491_4f6c_dd1d_u64;
    let mut arguments = vec!["--no-cache".to_string(), "--emit".into(), "core".into()];
    let mut members = vec!["rcS".to_string(), "flipped.a".into()];
    for index in 0..FLIPS {
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        let bit = (state >> 33) as usize % (good.len() * 8);
        let mut flipped = good.clone();
        flipped[bit / 8] ^= 1 << (bit % 8);
        members.push(format!("{index}.bc"));
        sandbox.write(format!("{index}.bc"), flipped);
    }
    // In an archive, the members that can be read may clash without ending the run.
    Outcome::of(sandbox.command("ar").args(&members)).expect_status(0);
    arguments.push("flipped.a".into());
    let outcome = Outcome::of(sandbox.command(BINARY).args(&arguments)).expect_status(2);
    let count = |start: &str| {
        outcome
            .stderr
            .lines()
            .filter(|line| line.contains(start))
            .count()
    };
    let left_out = regex_lite::Regex::new(r"and (\d+) more are left out").unwrap();
    let more: usize = left_out.captures(&outcome.stderr).unwrap()[1]
        .parse()
        .unwrap();
    let (refused, read) = (count("error: flipped.a("), 1 + more);
    assert!(
        refused > FLIPS / 10 && read > FLIPS / 10,
        "{refused} refused, {read} read"
    );
    assert!(
        refused + read > FLIPS - 5 && refused + read < FLIPS,
        "{refused} refused, {read} read"
    );
    assert!(outcome.stdout.contains("function @"));
}

#[test]
fn a_crash_of_the_reader_spares_the_other_files() {
    let sandbox = Sandbox::new();
    bitcode(&sandbox);
    sandbox.write(
        "deep.ll",
        format!("@deep = global {}", "[1 x ".repeat(4_000_000)),
    );
    let outcome = sandbox
        .run(&["-j1", "--emit", "core", "deep.ll", "good.o"])
        .expect_status(2);
    assert!(
        outcome.stderr.contains("deep.ll: LLVM crashed"),
        "{outcome:?}"
    );
    assert!(outcome.stdout.contains("function @find"));
}

#[test]
fn long_chains_of_blocks_need_no_deep_stack() {
    let sandbox = Sandbox::new();
    let blocks: String = (0..20_000)
        .map(|index| format!("b{index}: br label %b{}\n", index + 1))
        .collect();
    sandbox.write(
        "long.ll",
        format!("define void @f() {{\n{blocks}b20000: ret void }}"),
    );
    let outcome = sandbox.run(&["--emit", "core", "long.ll"]).expect_status(0);
    assert!(outcome.stdout.contains("jump block20000"));
}

#[test]
fn clang_is_found_by_option_environment_or_name() {
    let sandbox = Sandbox::new();
    sandbox.write("a.c", "char a[3];");
    let with_variable = |options: &[&str]| {
        Outcome::of(
            sandbox
                .command(BINARY)
                .env("BOFA_LLVM_CLANG", "absent-clang")
                .arg("a.c")
                .args(options),
        )
    };
    assert!(
        with_variable(&[])
            .expect_status(2)
            .stderr
            .contains("absent-clang")
    );
    with_variable(&["--clang", CLANG]).expect_status(0);
    Core::of(&sandbox, &["a.c"]).has(&["@a: 3 bytes"]);
}

#[test]
fn an_interrupt_ends_the_children_and_leaves_no_file() {
    let sandbox = Sandbox::new();
    bitcode(&sandbox);
    // This clang says that it has started, and holds the pipe open for as long as it lives.
    sandbox.tool("mkfifo", &["alive"]);
    sandbox.write(
        "script",
        "#!/bin/sh\nexec 3> alive\necho started >&3\nexec sleep 600\n",
    );
    sandbox.tool("install", &["script", "slow-clang"]);
    let mut command = sandbox.command(BINARY);
    command
        .args(["-j1", "good.o", "good.c", "--clang", "./slow-clang"])
        .stdout(Stdio::null())
        .process_group(0);
    let mut run = command.spawn().unwrap();
    let mut alive = BufReader::new(fs::File::open(sandbox.path("alive")).unwrap()).lines();
    assert_eq!(alive.next().unwrap().unwrap(), "started");

    // A terminal sends Ctrl-C to the whole process group.
    sandbox.tool("bash", &["-c", &format!("kill -INT -- -{}", run.id())]);
    assert!(!run.wait().unwrap().success());
    assert!(alive.next().is_none());
    assert_eq!(fs::read_dir(sandbox.temporary()).unwrap().count(), 0);
}

#[test]
fn a_reader_that_hangs_is_stopped() {
    let sandbox = Sandbox::new();
    // Each type is twice the one before, so a walk over the last one never ends.
    let types: String = (1..60)
        .map(|n| format!("%t{n} = type {{ %t{0}, %t{0} }}\n", n - 1))
        .collect();
    sandbox.write(
        "slow.ll",
        format!("%t0 = type {{}}\n{types}define void @f(%t59 %value) {{ ret void }}"),
    );
    // A lower limit of the user's stays in force, which keeps this test short.
    let outcome = Outcome::of(sandbox.command("bash").args([
        "-c",
        "ulimit -St 2; exec \"$0\" slow.ll",
        BINARY,
    ]));
    assert!(
        outcome
            .expect_status(2)
            .stderr
            .contains("slow.ll: reading it went over the time limit")
    );
}
