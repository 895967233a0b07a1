//! Time limits, Ctrl-C and resuming. A stand-in for clang makes one file take for ever.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::Stdio;
use std::thread::sleep;
use std::time::Duration;

use super::suite::cases;
use super::{CORRECT, FAULTY, assert_refused, run, with_files};
use crate::run::{BINARY, CLANG, Sandbox};

const SUITE: &str = "suite all --clang ./clang -j 1 --format json";

/// While the file `hang` exists, compiling `b.c` does not end.
fn with_hanging_compiler() -> Sandbox {
    let script = format!(
        "#!/bin/sh
case \"$*\" in *all/b.c*) if [ -e hang ]; then echo $$ >new && mv new pid; exec sleep 300; fi; esac
exec {CLANG} \"$@\"\n"
    );
    let sandbox = with_files(&[
        ("all/a.c", FAULTY),
        ("all/b.c", CORRECT),
        ("all/c.c", CORRECT),
        ("hang", ""),
        ("clang", &script),
    ]);
    fs::set_permissions(sandbox.path("clang"), Permissions::from_mode(0o755)).unwrap();
    sandbox
}

#[track_caller]
fn eventually(condition: impl Fn() -> bool) {
    for _ in 0..6000 {
        if condition() {
            return;
        }
        sleep(Duration::from_millis(10));
    }
    panic!("it never happened");
}

#[track_caller]
fn assert_nothing_is_left(sandbox: &Sandbox) {
    let status = format!("/proc/{}/status", sandbox.read("pid").trim());
    eventually(|| !fs::read_to_string(&status).is_ok_and(|status| !status.contains("zombie")));
    assert_eq!(fs::read_dir(sandbox.temporary()).unwrap().count(), 0);
}

/// Signals the command's process group, as a terminal does, once the compiler hangs.
fn interrupt(sandbox: &Sandbox, arguments: &str, signal: i32) {
    let mut command = sandbox.command("env");
    // Tests that run in the background inherit an ignored SIGINT.
    command
        .args(["--default-signal", BINARY])
        .args(arguments.split(' '));
    let mut child = command
        .process_group(0)
        .stdout(Stdio::null())
        .spawn()
        .unwrap();
    eventually(|| sandbox.path("pid").exists());
    sandbox.tool(
        "bash",
        &["-c", &format!("kill -{signal} -- -{}", child.id())],
    );
    assert_eq!(child.wait().unwrap().signal(), Some(signal));
    assert_nothing_is_left(sandbox);
    fs::remove_file(sandbox.path("pid")).unwrap();
}

#[test]
fn a_time_limit_stops_the_case_and_its_compiler() {
    let sandbox = with_hanging_compiler();
    let outcome = run(&sandbox, &format!("{SUITE} --timeout 8"));
    assert_eq!(
        cases(&outcome.json()),
        ["a.c shown", "b.c timeout", "c.c proved"]
    );
    assert_refused(outcome, "b.c: stopped after 8 s");
    assert_nothing_is_left(&sandbox);
}

#[test]
fn a_case_that_kills_its_worker_spares_the_rest() {
    let sandbox = with_hanging_compiler();
    sandbox.write(
        "clang",
        sandbox
            .read("clang")
            .replace("exec sleep 300", "kill -KILL $PPID; exit"),
    );
    let outcome = run(&sandbox, SUITE);
    assert_eq!(
        cases(&outcome.json()),
        ["a.c shown", "b.c failed", "c.c proved"]
    );
    assert_refused(outcome, "b.c: the analysis died with signal: 9");
}

#[test]
fn ctrl_c_ends_the_compiler_and_leaves_the_old_report() {
    let sandbox = with_hanging_compiler();
    sandbox.write("out/report", "old");
    interrupt(
        &sandbox,
        "all/b.c --clang ./clang -o out/report",
        libc::SIGINT,
    );
    assert_eq!(sandbox.read("out/report"), "old");
    assert_eq!(fs::read_dir(sandbox.path("out")).unwrap().count(), 1);
}

#[test]
fn an_interrupted_suite_resumes_once() {
    for signal in [libc::SIGINT, libc::SIGKILL] {
        let sandbox = with_hanging_compiler();
        interrupt(&sandbox, SUITE, signal);
        fs::remove_file(sandbox.path("hang")).unwrap();
        let resumed = run(&sandbox, SUITE);
        assert!(resumed.stderr.contains("had done 1 of 3"), "{resumed:#?}");
        assert_eq!(
            cases(&resumed.json()),
            ["a.c shown", "b.c proved", "c.c proved"]
        );
        assert!(!run(&sandbox, SUITE).stderr.contains("resumed"));
    }
}

#[test]
fn a_suite_that_has_changed_starts_afresh() {
    let sandbox = with_hanging_compiler();
    interrupt(&sandbox, SUITE, libc::SIGINT);
    fs::remove_file(sandbox.path("hang")).unwrap();
    sandbox.write("all/a.c", CORRECT);
    assert_eq!(
        cases(&run(&sandbox, SUITE).json()),
        ["a.c proved", "b.c proved", "c.c proved"]
    );
}

#[test]
fn a_suite_runs_on_without_a_cache_to_write() {
    let sandbox = with_files(&[("all/a.c", CORRECT)]);
    fs::write(
        sandbox.cache().join("bofa-llvm"),
        "a file, where the folder should be",
    )
    .unwrap();
    assert!(
        run(&sandbox, "suite all")
            .expect_status(0)
            .stderr
            .contains("will not resume")
    );
}
