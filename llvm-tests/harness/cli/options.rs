//! The options and exit statuses of the default command.

use std::fs;

use super::{
    CORRECT, FAULTY, INDEXED, UNPROVEN, assert_refused, places, run, shell, with_database,
    with_files,
};
use crate::run::BINARY;

#[test]
fn fail_on_decides_the_exit_status() {
    let sandbox = with_files(&[
        ("faulty.c", FAULTY),
        ("correct.c", CORRECT),
        ("unproven.c", UNPROVEN),
    ]);
    for (arguments, status) in [
        ("faulty.c", 1),
        ("faulty.c --fail-on definite", 1),
        ("faulty.c --fail-on never", 0),
        ("unproven.c", 0),
        ("unproven.c --fail-on unproven", 1),
        ("correct.c --fail-on unproven", 0),
    ] {
        assert_eq!(run(&sandbox, arguments).status, status, "{arguments}");
    }
}

#[test]
fn show_changes_the_list_and_not_the_counts() {
    let sandbox = with_files(&[("unproven.c", UNPROVEN)]);
    let default = sandbox.report(&["unproven.c"]);
    let longer = sandbox.report(&["unproven.c", "--show", "unproven"]);
    assert!(places(&default).is_empty());
    assert_eq!(places(&longer), ["unproven.c:3"]);
    assert_eq!(default["summary"], longer["summary"]);
}

#[test]
fn a_missing_input_gets_one_line() {
    let outcome = run(&with_files(&[]), "absent.c").expect_status(2);
    assert_eq!(outcome.stdout, "");
    assert_eq!(outcome.stderr, "error: absent.c: no such file\n");
}

#[test]
fn what_could_be_analysed_is_still_reported() {
    let sandbox = with_files(&[("faulty.c", FAULTY), ("broken.c", "int int;")]);
    let outcome = run(&sandbox, "faulty.c broken.c --format json --fail-on never");
    assert_eq!(places(&outcome.json()), ["faulty.c:3"]);
    assert_eq!(outcome.json()["incomplete"][0]["file"], "broken.c");
    assert_refused(outcome, "broken.c");
}

#[test]
fn wrong_calls_are_refused() {
    let sandbox = with_files(&[("a.c", CORRECT), ("garbage", "{{{\n")]);
    for (arguments, cause) in [
        ("", "no input"),
        ("a.c --entry absent", "`absent` is not defined"),
        ("a.c --exclude a.c", "patterns leave no C file"),
        ("a.c --models garbage", "garbage"),
        ("a.c --baseline garbage", "garbage"),
        ("a.c --effort 0", "--effort"),
        ("a.c --search many", "--search"),
        ("a.c --seeds absent", "absent: cannot read the samples"),
        ("a.c --execute absent", "absent: cannot read the samples"),
        ("a.c --witnesses garbage", "garbage: cannot write witnesses"),
        ("suite . --seeds absent", "absent: cannot read the samples"),
        ("a.c -j 0", "--jobs"),
        ("a.c --shard 0/2", "from 1 to N"),
        ("a.c --shard 3/2", "from 1 to N"),
    ] {
        assert_refused(run(&sandbox, arguments), cause);
    }
}

#[test]
fn a_name_cannot_send_escape_codes_to_the_terminal() {
    let outcome = with_files(&[]).run(&["\x1b[2J.c"]).expect_status(2);
    assert!(outcome.stderr.contains("[2J.c") && !outcome.stderr.contains('\x1b'));
}

#[test]
fn arguments_after_two_dashes_go_to_clang() {
    let sandbox = with_files(&[("a.c", INDEXED)]);
    run(&sandbox, "a.c -- -DAT=3").expect_status(0);
    run(&sandbox, "a.c -- -DAT=4").expect_status(1);
}

#[test]
fn an_entry_point_selects_the_programs_that_define_it() {
    let sandbox = with_database();
    sandbox.write(
        "main7.c",
        "char text[2];\nvoid handle(void) { text[2] = 0; }\nint main(void) {}\n",
    );
    assert_eq!(
        places(&sandbox.report(&["-p", ".", "--entry", "handle"])),
        ["main7.c:2"]
    );
}

#[test]
fn emit_prints_a_stage_in_place_of_the_report() {
    let sandbox = with_files(&[("a.c", FAULTY)]);
    let core = run(&sandbox, "a.c --emit core").expect_status(0).stdout;
    assert!(
        core.contains("@main") && core.contains("text[4] = 0;"),
        "{core}"
    );
    let states = run(&sandbox, "a.c --emit states").expect_status(1).stdout;
    assert!(
        states.contains("text") && !states.contains("unreachable"),
        "{states}"
    );
}

#[test]
fn statistics_go_to_standard_error() {
    let sandbox = with_files(&[("a.c", UNPROVEN)]);
    let outcome = run(&sandbox, "a.c --stats --format json --show unproven");
    let reason = &outcome.json()["findings"][0]["reason"];
    for name in ["main", reason.as_str().unwrap()] {
        assert!(
            outcome.stderr.contains(&format!("100.0%  {name}\n")),
            "{outcome:#?}"
        );
    }
}

#[test]
fn the_report_is_the_same_for_any_threads_and_with_or_without_the_cache() {
    let sandbox = with_database();
    let report = |options| {
        run(
            &sandbox,
            &format!("-p . --format json --show all {options}"),
        )
        .expect_status(1)
        .stdout
    };
    let expected = report("-j 1 --no-cache");
    assert_eq!(fs::read_dir(sandbox.cache()).unwrap().count(), 0);
    for options in ["-j 7 --no-cache", "-j 2", "-j 3"] {
        assert_eq!(report(options), expected, "{options}");
    }
    assert_eq!(fs::read_dir(sandbox.cache()).unwrap().count(), 1);
}

#[test]
fn only_a_terminal_gets_progress_and_colour() {
    let sandbox = with_files(&[("a.c", FAULTY)]);
    let piped = run(&sandbox, "a.c");
    assert!(
        piped.stderr.is_empty() && !piped.stdout.contains('\x1b'),
        "{piped:#?}"
    );

    let script =
        format!("env -u NO_COLOR -u CLICOLOR TERM=xterm script -qec \"'{BINARY}' a.c\" /dev/null");
    let screen = shell(&sandbox, &script).expect_status(1).stdout;
    assert!(
        screen.contains("1/1") && screen.contains("\x1b[1m"),
        "{screen:?}"
    );
}
