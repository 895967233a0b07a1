//! Shards, merging, and the recipes that spread shards over machines.

use serde_json::Value;

use super::suite::cases;
use super::{CORRECT, FAULTY, assert_refused, run, with_database, with_files};
use crate::run::{BINARY, Outcome, Sandbox, in_repository};

const SUITE: &str = "suite all --faulty-name _bad --correct-name _good";

fn with_suite() -> Sandbox {
    with_files(&[
        ("all/a_bad.c", FAULTY),
        ("all/a_good.c", CORRECT),
        ("all/x/b_bad.c", FAULTY),
        ("all/x/b_good.c", FAULTY),
        ("all/x/c.c", CORRECT),
    ])
}

/// Writes `1.json`, `2.json` and so on.
fn write_shards(sandbox: &Sandbox, command: &str, count: u32) {
    for index in 1..=count {
        let outcome = run(
            sandbox,
            &format!("{command} --shard {index}/{count} --format json -o {index}.json"),
        );
        assert!(outcome.status < 2, "{outcome:#?}");
    }
}

fn without_seconds(outcome: Outcome) -> Vec<String> {
    let lines = outcome
        .stdout
        .lines()
        .filter(|line| !line.contains("\"seconds\""));
    lines.map(String::from).collect()
}

fn recipe(sandbox: &Sandbox, name: &str, arguments: &str) -> std::process::Command {
    let mut command = sandbox.command(in_repository("scripts/batch").join(name));
    command
        .args(arguments.split(' '))
        .env("BOFA_LLVM", BINARY)
        .env("PARALLEL_HOME", sandbox.cache());
    command
}

#[test]
fn merged_shards_of_a_database_equal_one_run_in_every_format() {
    let sandbox = with_database();
    write_shards(&sandbox, "-p .", 3);
    for format in ["text", "json", "sarif", "gitlab", "html"] {
        let options = format!("--format {format} --show all");
        let whole = run(&sandbox, &format!("-p . {options}")).expect_status(1);
        let merged =
            run(&sandbox, &format!("merge 3.json 1.json 2.json {options}")).expect_status(1);
        assert_eq!(merged.stdout, whole.stdout, "{format}");
    }
    let checks = |report: Value| report["summary"]["checks"].as_u64().unwrap();
    assert!(
        checks(sandbox.report(&["-p", ".", "--shard", "1/3"]))
            < checks(sandbox.report(&["-p", "."]))
    );
}

#[test]
fn merged_shards_of_a_suite_equal_one_run() {
    let sandbox = with_suite();
    // More shards than programs: the last is empty.
    write_shards(&sandbox, SUITE, 6);
    let merged = run(
        &sandbox,
        "merge 6.json 5.json 4.json 3.json 2.json 1.json --format json",
    )
    .expect_status(1);
    assert_eq!(merged.json()["total"]["pairs"], 2);
    assert_eq!(
        without_seconds(merged),
        without_seconds(run(&sandbox, &format!("{SUITE} --format json")))
    );
}

#[test]
fn merge_refuses_all_but_the_shards_of_one_whole_run() {
    for (sandbox, command, foreign_format) in [
        (with_database(), "-p .", "csv"),
        (with_suite(), SUITE, "sarif"),
    ] {
        write_shards(&sandbox, command, 2);
        run(&sandbox, &format!("{command} --format json -o whole.json"));
        run(
            &sandbox,
            &format!("{command} --format json -o other.json --shard 2/2 --effort 2"),
        );
        sandbox.write("cut.json", &sandbox.read("2.json")[..40]);
        sandbox.write(
            "newer.json",
            sandbox
                .read("2.json")
                .replace("\"schema_version\": 1", "\"schema_version\": 2"),
        );
        for (arguments, cause) in [
            ("1.json", "shard 2/2 is missing"),
            ("2.json", "shard 1/2 is missing"),
            ("1.json 2.json 1.json", "shard 1/2 is given twice"),
            ("1.json other.json", "different runs"),
            ("whole.json", "whole.json: not the report of a shard"),
            ("1.json cut.json", "cut.json: "),
            ("1.json newer.json", "schema version 2"),
            ("1.json absent.json", "absent.json: "),
            ("1.json 2.json -o 1.json", "would replace this input"),
            (
                &format!("1.json 2.json --format {foreign_format}"),
                "cannot be written as",
            ),
        ] {
            assert_refused(run(&sandbox, &format!("merge {arguments}")), cause);
        }
    }
}

#[test]
fn shards_agree_on_the_search_and_on_the_bytes_of_their_seeds() {
    for (sandbox, command) in [(with_database(), "-p ."), (with_suite(), SUITE)] {
        for (name, bytes) in [
            ("seeds/a", "same"),
            ("moved/b", "same"),
            ("other/a", "other"),
        ] {
            sandbox.write(name, bytes);
        }
        let shard = |options| run(&sandbox, &format!("{command} --format json {options}"));
        shard("-o 1.json --shard 1/2 --seeds seeds");
        shard("-o 2.json --shard 2/2 --seeds moved");
        shard("-o seeds.json --shard 2/2 --seeds other");
        shard("-o search.json --shard 2/2 --seeds seeds --search 0");
        run(&sandbox, "merge 1.json 2.json").expect_status(1);
        for other in ["seeds.json", "search.json"] {
            assert_refused(
                run(&sandbox, &format!("merge 1.json {other}")),
                "different runs",
            );
        }
    }
}

#[test]
fn merge_writes_the_witnesses_of_shards_and_their_commands_replay() {
    let sandbox = with_files(&[("a.c", super::FAULTY)]);
    let mut shard = sandbox.report(&["a.c", "--shard", "1/1"]);
    for check in shard["shard"]["checks"].as_array_mut().unwrap() {
        check["finding"]["witness"] = serde_json::json!({
            "start": "main", "reproduces": true, "runnable": true,
            "input": [{ "channel": "stdin", "bytes": "A*3 %0A" }],
        });
    }
    sandbox.write("1.json", shard.to_string());
    let text = run(&sandbox, "merge 1.json --witnesses out")
        .expect_status(1)
        .stdout;
    let fingerprint = shard["findings"][0]["fingerprint"].as_str().unwrap();
    assert_eq!(sandbox.read(format!("out/{fingerprint}/stdin")), "AAA\n");

    let commands = text.lines().filter(|line| line.contains("bofa-replay"));
    let replay = super::shell(&sandbox, &Vec::from_iter(commands).join(" &&"));
    assert!(
        replay.stderr.contains("stack-buffer-overflow") && replay.stderr.contains("a.c:3"),
        "{text}{replay:#?}"
    );
}

#[test]
fn gnu_parallel_runs_the_shards_of_a_database() {
    let sandbox = with_database();
    Outcome::of(&mut recipe(
        &sandbox,
        "parallel",
        "2 shards -p . -- -DUNUSED",
    ))
    .expect_status(0);
    assert_eq!(
        run(&sandbox, "merge shards/1.json shards/2.json")
            .expect_status(1)
            .stdout,
        run(&sandbox, "-p .").stdout
    );
}

#[test]
fn gnu_parallel_leaves_the_braces_of_a_pattern_alone() {
    let sandbox = with_suite();
    let arguments = "suite all --faulty-name _[a-d]{3}";
    Outcome::of(&mut recipe(
        &sandbox,
        "parallel",
        &format!("2 shards {arguments}"),
    ))
    .expect_status(0);
    let merged = run(&sandbox, "merge shards/1.json shards/2.json --format json").json();
    assert_eq!(merged["total"]["faulty"]["cases"], 2);
    assert_eq!(
        cases(&merged),
        cases(&run(&sandbox, &format!("{arguments} --format json")).json())
    );
}

#[test]
fn a_shard_that_fails_leaves_no_older_one_in_its_place() {
    let sandbox = with_database();
    for name in ["parallel", "slurm"] {
        let shard = |arguments| {
            Outcome::of(recipe(&sandbox, name, arguments).env("SLURM_ARRAY_TASK_ID", "1"))
        };
        shard("1 shards -p .").expect_status(0);
        run(&sandbox, "merge shards/1.json").expect_status(1);
        shard("1 shards -p absent").expect_status(1);
        assert!(!sandbox.path("shards/1.json").exists());
    }
}
