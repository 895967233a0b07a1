//! Witnesses in each format and as files, and their commands run for real.

use std::os::unix::fs::symlink;
use std::path::Path;
use std::process::{Command, Output};

use clap::ValueEnum;
use serde_json::json;
use walkdir::WalkDir;

use super::*;
use crate::finding::{Channel, Replay, Witness};
use crate::report::{Build, Shard};

type Input<'a> = &'a [(Channel, &'a [u8])];

fn witness(start: &str, replay: Replay, input: Input) -> Witness {
    let input = input.iter().map(|(to, bytes)| (to.clone(), bytes.to_vec()));
    Witness {
        start: start.into(),
        input: input.collect(),
        convention: None,
        replay,
    }
}

/// The finding in `demo.c`, with a witness from `main` and a branch on its way.
pub(super) fn witnessed(replay: Replay, input: Input) -> Finding {
    let mut finding = concatenation("demo.c");
    finding.trace.push(TraceStep {
        message: "this branch is taken".into(),
        place: place("demo.c", 8, 5),
        is_call: false,
    });
    finding.witness = Some(witness("main", replay, input));
    finding
}

fn report_of(project: &Project, finding: Finding) -> Report {
    let mut collector = project.collect(vec![finding]);
    collector.set_build(Some(Build {
        clang: "clang-22".into(),
        arguments: vec!["demo.c".into(), "-O2".into(), "-DNAME=a b".into()],
    }));
    collector.finish(None)
}

fn files_in(folder: &Path) -> Vec<String> {
    let entries = WalkDir::new(folder).sort_by_file_name().into_iter();
    let files = entries
        .map(Result::unwrap)
        .filter(|it| !it.file_type().is_dir());
    let name = |path: &Path| path.strip_prefix(folder).unwrap().display().to_string();
    files.map(|file| name(file.path())).collect()
}

/// Writes the finding's witness below `out`, and gives its folder.
fn write(project: &Project, finding: Finding) -> Result<PathBuf, String> {
    let (mut report, out) = (project.report(vec![finding]), project.path("out"));
    (report.write_witnesses(&out, ShowLevel::Possible)).map_err(|error| error.to_string())?;
    Ok(out.join(&report.checks[0].finding.fingerprint))
}

#[test]
fn the_text_and_sarif_tell_the_story() {
    let project = Project::with(&[("demo.c", DEMO)]);
    let input: [(_, &[u8]); _] = [
        (Channel::Argument(0), b"demo"),
        (Channel::Argument(1), &[b'A'; 20]),
        (Channel::Stdin, b"7\n"),
    ];
    let report = report_of(&project, witnessed(Replay::Reproduces, &input));
    let text = render(&report, Format::Text, Show::Possible);
    let story = r#"
   = note: a run from `main` faults here on this input:
           argv[0] = "demo"
           argv[1] = "A" x 20
           stdin = "7\n"
   = help: give `text` 17 bytes
   = help: to replay it under AddressSanitizer:
           clang-22 -fsanitize=address -g demo.c '-DNAME=a b' -Wno-everything -lm -o bofa-replay
           printf '7\n' | (exec -c -a demo ./bofa-replay AAAAAAAAAAAAAAAAAAAA)
"#;
    let words = |text: &str| Vec::from_iter(text.lines().map(str::trim)).join("\n");
    for expected in [story, "-- this branch is taken", "[xxx0xxxxxx0xx0.]!!"] {
        assert!(words(&text).contains(&words(expected)), "{text}");
    }

    let result = &parsed(&report, Format::Sarif, Show::Possible)["runs"][0]["results"][0];
    let message = result["message"]["text"].as_str().unwrap();
    let story = r#"A run from `main` faults here on this input: argv[0] = "demo"; argv[1] = "A" x 20; stdin = "7\n". To replay it under AddressSanitizer: clang-22 "#;
    for expected in [story, "needs 17 bytes, has 15"] {
        assert!(message.contains(expected), "{message}");
    }
    let flow = &result["codeFlows"][0]["threadFlows"][0]["locations"];
    assert_eq!(
        flow[2]["location"]["message"]["text"],
        "this branch is taken"
    );
}

#[test]
fn the_story_says_what_stands_in_the_way_of_a_replay() {
    let project = Project::with(&[("demo.c", DEMO)]);
    let text = |finding| render(&project.report(vec![finding]), Format::Text, Show::Possible);

    let packet = Channel::Other(HOSTILE.into());
    let mut inner = witnessed(Replay::Impossible("it starts inside"), &[(packet, b"\x1b")]);
    inner.witness.as_mut().unwrap().convention = Some("`p` has `n` bytes".into());
    let inner = text(inner);
    assert!(
        inner.contains("it assumes that `p` has `n` bytes"),
        "{inner}"
    );
    assert!(inner.contains("it cannot be replayed: it starts inside"));
    assert!(!inner.contains("to replay") && !inner.contains('\x1b'));

    let quiet = text(witnessed(Replay::Unnoticed("it stays in its struct"), &[]));
    assert!(quiet.contains("faults here with no input"), "{quiet}");
    assert!(quiet.contains("AddressSanitizer may not stop here: it stays in its struct"));
    assert!(quiet.contains("build `bofa-replay` with `-fsanitize=address -g`"));

    let long = text(witnessed(
        Replay::Reproduces,
        &[(Channel::Stdin, &[1; 5000])],
    ));
    assert!(long.contains("run again with `--witnesses DIR`"), "{long}");
}

#[test]
fn json_holds_the_witness_and_the_fingerprint_does_not() {
    let project = Project::with(&[("demo.c", DEMO)]);
    let listed = |finding| {
        parsed(&project.report(vec![finding]), Format::Json, Show::All)["findings"][0].clone()
    };
    let bytes = [&b"a *\xff"[..], &[0; 300]].concat();
    let input: [(_, &[u8]); _] = [
        (Channel::Argument(0), b""),
        (Channel::File("in.txt".into()), &bytes),
    ];
    let with = listed(witnessed(Replay::Reproduces, &input));
    let expected = json!({
        "start": "main", "reproduces": true, "runnable": true,
        "input": [
            { "channel": "argument", "index": 0, "bytes": "" },
            { "channel": "file", "name": "in.txt", "bytes": "a%20%2A%FF %00*300" },
        ],
    });
    assert_eq!(with["witness"], expected);
    let without = listed(concatenation("demo.c"));
    assert_eq!(without.get("witness"), None);
    assert_eq!(with["fingerprint"], without["fingerprint"]);

    let absolute: [(_, &[u8]); _] = [(Channel::File("/in.txt".into()), b"")];
    for finding in [
        witnessed(Replay::Unnoticed("why"), &[]),
        witnessed(Replay::Impossible("why"), &[]),
        witnessed(Replay::Reproduces, &absolute),
    ] {
        let witness = &listed(finding)["witness"];
        assert!(witness["reproduces"] == false && witness["reason"].is_string());
    }
}

#[test]
fn a_merge_keeps_the_best_witness_and_the_build() {
    let project = Project::with(&[("demo.c", DEMO)]);
    let best = witnessed(Replay::Reproduces, &[(Channel::Stdin, b"\0\xfe %*")]);
    let worse = witnessed(Replay::Impossible("why"), &[]);
    let mut plain = concatenation("demo.c");
    plain.message = "this message sorts last".into();
    let shard = |(finding, index)| {
        let mut report = report_of(&project, finding);
        let (count, run) = (3, "run".into());
        report.shard = Some(Shard { index, count, run });
        let json = render(&report, Format::Json, Show::Definite);
        project.write(&format!("{index}.json"), json)
    };
    let files = Vec::from_iter([worse, best.clone(), plain].into_iter().zip(1..).map(shard));
    let merged = Collector::from_shards(project.0.path(), &files).unwrap();
    let (merged, whole) = (merged.finish(None), report_of(&project, best));
    for &format in Format::value_variants() {
        assert_eq!(
            render(&merged, format, Show::All),
            render(&whole, format, Show::All)
        );
    }
}

#[test]
fn no_name_leads_out_of_the_folder_of_files() {
    let project = Project::with(&[("demo.c", DEMO)]);
    let absolute = project.path("absolute").display().to_string();
    let long = "n".repeat(300);
    let names = [
        "./a//b",
        "a",
        "a/b/c",
        &absolute,
        "../up",
        "x/../../../../up",
        "nu\0ll",
        "",
        ".",
        "d/",
        ".elsewhere/x",
        &long,
    ];
    let input = names.map(|name| (Channel::File(name.into()), name.as_bytes()));
    let folder = write(&project, witnessed(Replay::Reproduces, &input)).unwrap();
    assert_eq!(fs::read(folder.join("files/a/b")).unwrap(), b"./a//b");
    assert_eq!(
        files_in(&folder.join("files/.elsewhere")).len(),
        names.len() - 1
    );
    assert_eq!(files_in(project.0.path()).len(), names.len() + 1);
}

#[test]
fn a_rewrite_leaves_nothing_stale_and_follows_no_link() {
    let project = Project::with(&[("demo.c", DEMO), ("mine/kept", "mine")]);
    let file = |name: &str| (Channel::File(name.into()), &b"new"[..]);
    let first: [(_, &[u8]); _] = [
        (Channel::Argument(0), b"demo"),
        (Channel::Argument(1), b""),
        (Channel::Environment("A".into()), b"1"),
        file("old"),
    ];
    let folder = write(&project, witnessed(Replay::Reproduces, &first)).unwrap();
    assert_eq!(fs::read(folder.join("arguments")).unwrap(), b"demo\0\0");
    assert_eq!(fs::read(folder.join("environment")).unwrap(), b"A=1\0");

    fs::write(folder.join("notes"), "").unwrap();
    symlink(project.path("mine"), folder.join("files/link")).unwrap();
    symlink(project.path("mine/kept"), folder.join("data")).unwrap();
    let second: [(_, &[u8]); _] = [
        (Channel::Stdin, b""),
        (Channel::Data, b""),
        file("link/kept"),
    ];
    let rewrite = || write(&project, witnessed(Replay::Unnoticed("why"), &second));
    rewrite().unwrap();
    assert_eq!(files_in(&folder), ["data", "files/link/kept", "notes"]);

    fs::remove_dir_all(folder.join("files")).unwrap();
    symlink(project.path("mine"), folder.join("files")).unwrap();
    rewrite().unwrap();

    fs::remove_dir_all(&folder).unwrap();
    symlink(project.path("mine"), &folder).unwrap();
    assert!(rewrite().unwrap_err().contains("it is a symbolic link"));
    assert_eq!(files_in(&project.path("mine")), ["kept"]);
    assert_eq!(fs::read(project.path("mine/kept")).unwrap(), b"mine");
}

#[test]
fn only_a_listed_witness_that_can_be_run_is_written() {
    let project = Project::with(&[("demo.c", DEMO)]);
    let inner = witnessed(Replay::Impossible("why"), &[(Channel::Stdin, b"x")]);
    let mut unlisted = witnessed(Replay::Reproduces, &[(Channel::Stdin, b"x")]);
    unlisted.verdict = Verdict::Unproven;
    for finding in [inner, unlisted] {
        assert!(!write(&project, finding).unwrap().exists());
    }
}

/// Prints all that it is given, and then overflows.
const ECHO: &str = r#"#include <stdio.h>
#include <stdlib.h>
static void copy(FILE *from) {
    for (int c; from && (c = getc(from)) != EOF;) putchar(c);
    putchar('|');
}
int finish(void) {
    char text[4], *variable = getenv("PATH");
    printf("%s|", variable ? variable : "");
    copy(stdin);
    copy(fopen("sub/in.txt", "r"));
    fflush(stdout);
    return *(text + sizeof text);
}
#if __has_feature(coverage_sanitizer)
int LLVMFuzzerTestOneInput(const char *data, size_t size) {
    fwrite(data, 1, size, stdout);
    return finish();
}
#else
int main(int count, char **arguments) {
    for (int i = 0; i < count; i++) printf("%s,", arguments[i]);
    return finish();
}
#endif
"#;

fn bash(project: &Project, command: &Value) -> Output {
    let mut bash = Command::new("bash");
    bash.args(["-c", command.as_str().unwrap()]);
    bash.current_dir(project.path("")).output().unwrap()
}

/// Replays each input from a folder and, unless it has a file, from the command alone.
fn assert_replays(start: &str, cases: &[(Input, &[u8])]) {
    let project = Project::with(&[("demo.c", ECHO)]);
    for (number, (input, printed)) in cases.iter().enumerate() {
        let mut finding = concatenation("demo.c");
        finding.witness = Some(witness(start, Replay::Reproduces, input));
        let mut report = report_of(&project, finding);
        let commands = |report: &Report| {
            let log = parsed(report, Format::Sarif, Show::Possible);
            log["runs"][0]["results"][0]["properties"]["replay"].clone()
        };
        let inline = commands(&report);
        let folder = project.path("it's $here");
        report
            .write_witnesses(&folder, ShowLevel::Possible)
            .unwrap();
        let stored = commands(&report);
        if number == 0 {
            let built = bash(&project, &stored[0]);
            assert!(built.status.success(), "{built:?}");
        }
        let has_file = input.iter().any(|it| matches!(it.0, Channel::File(_)));
        assert_eq!(inline[1].is_null(), has_file, "{inline}");
        for command in [&inline[1], &stored[1]]
            .into_iter()
            .filter(|it| !it.is_null())
        {
            let ran = bash(&project, command);
            let is_caught = String::from_utf8_lossy(&ran.stderr).contains("stack-buffer-overflow");
            assert!(ran.stdout == *printed && is_caught, "{command}: {ran:?}");
        }
    }
}

#[test]
fn the_commands_give_a_program_exactly_its_input() {
    let name: (_, &[u8]) = (Channel::Argument(0), b"-na me");
    let empty: (_, &[u8]) = (Channel::Argument(1), b"");
    let odd: (_, &[u8]) = (Channel::Argument(2), b"'$x\\\xff%s\n");
    let path: (_, &[u8]) = (Channel::Environment("PATH".into()), b"* `x`");
    let stdin: (_, &[u8]) = (Channel::Stdin, b"-%d\x001");
    let file: (_, &[u8]) = (Channel::File("sub/in.txt".into()), b"file");
    assert_replays(
        "main",
        &[
            (&[], b"./bofa-replay,|||"),
            (&[name.clone(), empty, odd], b"-na me,,'$x\\\xff%s\n,|||"),
            (
                &[path.clone(), stdin.clone()],
                b"./bofa-replay,* `x`|-%d\x001||",
            ),
            (&[name.clone(), path.clone()], b"-na me,* `x`|||"),
            (&[name, path, stdin, file], b"-na me,* `x`|-%d\x001|file|"),
        ],
    );
}

#[test]
fn the_commands_start_at_a_harness_or_another_entry_point() {
    let data: (_, &[u8]) = (Channel::Data, b"\0\xff");
    let file: (_, &[u8]) = (Channel::File("sub/in.txt".into()), b"file");
    assert_replays(
        "LLVMFuzzerTestOneInput",
        &[(&[], b"|||"), (&[data, file], b"\0\xff||file|")],
    );
    assert_replays("finish", &[(&[(Channel::Stdin, b"in")], b"|in||")]);
}
