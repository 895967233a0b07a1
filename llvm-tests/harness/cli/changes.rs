//! Judging a change: baselines, lost proofs, diffs and the hooks for pre-commit.

use super::*;
use crate::run::in_repository;

const GET: &str = "int table[8];\nint get(int at) {\n    return table[at];\n}\n";
const GUARDED: &str = "int get(int), next(void);
int main(void) {
    int at = next();
    if (at < 0 || at > 7) return 0;
    return get(at);
}
";

/// Each function overflows, on lines 4 and 9.
const TWO_FAULTS: &str = "void first(void) {
    char text[4];
    text[0] = 0;
    text[4] = 0;
}
void second(void) {
    char text[4];
    text[0] = 0;
    text[5] = 0;
}
";

fn git(sandbox: &Sandbox, command: &str) {
    let identity = "-c user.name=test -c user.email=test@example.com";
    let command = format!("{identity} {command}");
    sandbox.tool("git", &Vec::from_iter(command.split(' ')));
}

fn repository(file: &str) -> Sandbox {
    let sandbox = with_files(&[(file, TWO_FAULTS)]);
    for command in ["init", "add .", "commit -m first"] {
        git(&sandbox, command);
    }
    sandbox
}

#[test]
fn an_edit_in_one_file_loses_a_proof_in_another() {
    let project =
        "version = 1\ninputs = ['get.c', 'main.c']\nbaseline = 'known.txt'\nfail-on = 'open'\n";
    let sandbox = with_files(&[
        ("get.c", GET),
        ("main.c", GUARDED),
        ("bofa-llvm.toml", project),
    ]);
    run(&sandbox, "--format baseline --fail-on never -o known.txt").expect_status(0);
    run(&sandbox, "").expect_status(0);
    sandbox.write(
        "main.c",
        GUARDED.replace("if (at < 0 || at > 7) return 0;", ""),
    );
    sandbox.write("empty.diff", "");
    for options in ["", "--diff empty.diff"] {
        let text = run(&sandbox, options).expect_status(1).stdout;
        let line = "get.c:3:12: lost proof #1: cannot prove that the read of `table[at]` stays inside `table`";
        assert!(text.contains(line), "{text}");
    }
}

#[test]
fn a_baseline_without_open_places_gets_a_warning() {
    let sandbox = with_files(&[("a.c", UNPROVEN)]);
    run(&sandbox, "a.c --format baseline -o known.txt").expect_status(0);
    let outcome = run(&sandbox, "a.c --baseline known.txt --fail-on open").expect_status(1);
    assert!(outcome.stderr.contains("write it again with --show open"));
}

#[test]
fn only_the_faults_that_touch_a_change_are_listed() {
    let sandbox = repository("src/é a.c");
    git(&sandbox, "config diff.noprefix true");
    let at = |line| vec![format!("src/é a.c:{line}")];
    for (old, new, expected) in [
        ("", "", Vec::new()),
        ("text[5] = 0;", "text[5] = 1;", at(9)),
        ("    text[0] = 0;\n    text[4]", "    text[4]", at(3)),
        ("void second(void)", "void other(void)", at(9)),
        ("}\nvoid second", "} /* done */\nvoid second", Vec::new()),
    ] {
        sandbox.write("src/é a.c", TWO_FAULTS.replacen(old, new, 1));
        let report = sandbox.report(&["src/é a.c", "--changed", "HEAD"]);
        assert_eq!(places(&report), expected, "{new}");
        assert_eq!(report["summary"]["outside_diff"], 2 - expected.len());
        assert_eq!(report["summary"]["definite"], 2);
        for script in [
            "git diff | $0 src/*.c --diff -",
            "cd src; $0 *.c --changed HEAD",
            "git show HEAD:src/é\\ a.c | diff -u - src/*.c > patch; $0 src/*.c --diff patch",
            "git diff | sed 's/$/\r/' | iconv -f utf-8 -t utf-16 > patch; $0 src/*.c --diff patch",
        ] {
            assert_eq!(
                shell(&sandbox, script).status,
                expected.len() as i32,
                "{script}: {new}"
            );
        }
    }
}

#[test]
fn a_range_of_revisions_applies_to_a_merge_too() {
    let sandbox = repository("a.c");
    sandbox.write("a.c", TWO_FAULTS.replace("[4] = 0", "[4] = 1"));
    git(&sandbox, "commit -am second");
    run(&sandbox, "a.c --shard 1/1 --format json -o 1.json").expect_status(1);
    let report = run(&sandbox, "merge 1.json --format json --changed HEAD~...").json();
    assert_eq!(places(&report), ["a.c:4"]);
}

#[test]
fn a_diff_that_cannot_be_used_is_refused() {
    let elsewhere = "--- a/other.c\n+++ b/other.c\n@@ -1 +1 @@\n-a\n+b\n";
    let sandbox = repository("a.c");
    sandbox.write("elsewhere.diff", elsewhere);
    for (options, cause) in [
        ("--diff absent", "absent: cannot read the diff"),
        ("--diff a.c", "a.c: it is not a unified diff"),
        ("--diff elsewhere.diff", "none of its files is here"),
        ("--changed nonesuch", "--changed nonesuch: git says"),
        ("--changed=--output=written", "git says"),
    ] {
        assert_refused(run(&sandbox, &format!("a.c {options}")), cause);
    }
    assert!(!sandbox.path("written").exists());
}

#[test]
fn the_commands_of_the_hooks_judge_a_commit() {
    let hooks = std::fs::read_to_string(in_repository(".pre-commit-hooks.yaml")).unwrap();
    let entries = Vec::from_iter(
        hooks
            .lines()
            .filter_map(|it| it.strip_prefix("  entry: bofa-llvm")),
    );
    let project = "version = 1\ninputs = ['a.c']\n";
    let sandbox = with_files(&[("a.c", TWO_FAULTS), ("bofa-llvm.toml", project)]);
    let statuses = || Vec::from_iter(entries.iter().map(|entry| run(&sandbox, entry).status));
    git(&sandbox, "init");
    git(&sandbox, "add .");
    assert_eq!(statuses(), [1, 1]);
    git(&sandbox, "commit -m first");
    sandbox.write("a.c", format!("{TWO_FAULTS}int more;\n"));
    assert_eq!(statuses(), [1, 0]);
}

#[test]
fn a_finding_without_debug_information_is_filed_under_its_input() {
    let sandbox = with_files(&[("a.c", FAULTY)]);
    sandbox.tool(crate::run::CLANG, &["-w", "-c", "-emit-llvm", "a.c"]);
    let issues = run(&sandbox, "a.bc --format gitlab").json();
    assert_eq!(issues[0]["location"]["path"], "a.bc");
}
