//! The cache of results.

use super::*;

const SOURCE: &str = "#include <string.h>
int length(void);
int main(int count, char **words) {
    char text[8];
    if (count > 1) strcpy(text, words[1]);
    return text[length()];
}
";

/// How many programs were not analysed again. The report must be that of a run without the cache.
#[track_caller]
fn hits(sandbox: &Sandbox, arguments: &str) -> u32 {
    let arguments = format!("{arguments} --show all --format json --stats");
    let outcome = run(sandbox, &arguments);
    let fresh = run(sandbox, &format!("{arguments} --no-cache"));
    assert_eq!(
        (outcome.status, &outcome.stdout),
        (fresh.status, &fresh.stdout)
    );
    let (_, count) = outcome.stderr.split_once("from the cache: ").unwrap();
    count.split(' ').next().unwrap().parse().unwrap()
}

#[test]
fn results_outlive_an_edit_of_comments_and_layout_but_not_of_code() {
    let sandbox = with_files(&[("a.c", SOURCE)]);
    assert_eq!(hits(&sandbox, "a.c"), 0);
    assert_eq!(hits(&sandbox, "a.c"), 1);
    sandbox.write("a.c", SOURCE.replace("    if", "\n/* now */\n  if"));
    assert_eq!(hits(&sandbox, "a.c"), 1);
    sandbox.write("a.c", SOURCE.replace("[8]", "[9]"));
    assert_eq!(hits(&sandbox, "a.c"), 0);
}

#[test]
fn results_are_kept_apart_by_all_that_can_change_them() {
    let sandbox = with_files(&[("a.c", SOURCE), ("seeds/one", "1")]);
    let model = |value| format!("models 1\nfn length() {{ return {value} }}\n");
    sandbox.write("own.models", model(3));
    for options in [
        "",
        "--search 0",
        "--effort 2",
        "--entry main",
        "--seeds seeds",
        "--models own.models",
    ] {
        assert_eq!(hits(&sandbox, &format!("a.c {options}")), 0, "{options}");
    }
    assert_eq!(hits(&sandbox, "a.c --models own.models -j 1"), 1);
    sandbox.write("own.models", model(30));
    assert_eq!(hits(&sandbox, "a.c --models own.models"), 0);
}

#[test]
fn an_edit_costs_only_the_programs_that_have_the_file() {
    let sandbox = with_database();
    assert_eq!(hits(&sandbox, "-p ."), 0);
    sandbox.write("main3.c", CORRECT);
    assert_eq!(hits(&sandbox, "-p ."), 4);
}

#[test]
fn damaged_results_are_a_miss() {
    let sandbox = with_files(&[("a.c", FAULTY)]);
    assert_eq!(hits(&sandbox, "a.c"), 0);
    shell(
        &sandbox,
        "truncate -s -1 $XDG_CACHE_HOME/bofa-llvm/results-1/*",
    )
    .expect_status(0);
    assert_eq!(hits(&sandbox, "a.c"), 0);
}
