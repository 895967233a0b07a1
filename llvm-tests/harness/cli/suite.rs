//! How `suite` finds programs, labels them and scores them.

use serde_json::{Value, json};

use super::{CORRECT, FAULTY, INDEXED, UNPROVEN, assert_refused, run, with_files};

/// Each case as "program part label outcome", without what it lacks.
pub(super) fn cases(results: &Value) -> Vec<String> {
    let describe = |case: &Value| {
        let fields = ["program", "part", "label", "outcome"].map(|field| case[field].as_str());
        Vec::from_iter(fields.into_iter().flatten()).join(" ")
    };
    results["cases"]
        .as_array()
        .unwrap()
        .iter()
        .map(describe)
        .collect()
}

#[test]
fn without_labels_it_is_a_batch_run() {
    let sandbox = with_files(&[
        ("all/a.c", FAULTY),
        ("all/deep/b.c", CORRECT),
        ("all/deep/c.c", UNPROVEN),
        ("all/deep/d.cpp", "class Ignored {};"),
        ("all/.hidden/e.c", FAULTY),
        ("all/old/f.c", FAULTY),
    ]);
    let results = run(&sandbox, "suite all --exclude old --format json")
        .expect_status(1)
        .json();
    assert_eq!(
        cases(&results),
        ["a.c shown", "deep/b.c proved", "deep/c.c unproven"]
    );
    assert!(
        results["cases"][0]["findings"][0]
            .as_str()
            .unwrap()
            .starts_with("all/a.c:3: definite: ")
    );
    run(&sandbox, "suite all --include deep").expect_status(0);
    run(&sandbox, "suite all --include deep --fail-on unproven").expect_status(1);
}

#[test]
fn flags_make_a_pair_of_each_group_of_files() {
    let main = "void put(char *);\nint main(void) { char text[4]; put(text); }\n";
    let put = "void store(char *, int);\nvoid put(char *to) { store(to, AT); }\n";
    let sandbox = with_files(&[
        ("all/one_1a.c", main),
        ("all/one_1b.c", put),
        ("all/one_2.c", INDEXED),
        (
            "all/store.c",
            "void store(char *to, int at) { to[at] = 0; }\n",
        ),
    ]);
    let arguments = r"suite all --group .*_\d --shared all/store.c --faulty-flag -DAT=4 --correct-flag -DAT=3 --format json";
    let results = run(&sandbox, arguments).expect_status(0).json();
    assert_eq!(
        cases(&results),
        [
            "one_1 faulty shown",
            "one_1 correct proved",
            "one_2 faulty shown",
            "one_2 correct proved"
        ]
    );
    assert_eq!(results["total"]["pairs_right"], 2);
}

#[test]
fn the_table_counts_each_outcome_for_each_folder() {
    let sandbox = with_files(&[
        ("all/x/right_bad.c", FAULTY),
        ("all/x/right_good.c", CORRECT),
        ("all/x/inner/swapped_bad.c", CORRECT),
        ("all/x/inner/swapped_good.c", FAULTY),
        ("all/y/vague_bad.c", UNPROVEN),
        ("all/y/vague_good.c", CORRECT),
        ("all/y/alone_good.c", UNPROVEN),
    ]);
    let table = run(
        &sandbox,
        "suite all --faulty-name _bad --correct-name _good",
    )
    .expect_status(1)
    .stdout;
    let without_seconds = |line: &str| line.rsplit_once(' ').unwrap().0.trim_end().to_owned();
    assert_eq!(
        Vec::from_iter(table.lines().skip(1).map(without_seconds)),
        [
            "folder   faults   shown  unproven    safe  correct  alarms  unproven   proved  pairs  right  failed",
            "x             2       1         0       1        2       1         0        1      2      1       0",
            "  inner       1       0         0       1        1       1         0        0      1      0       0",
            "y             1       0         1       0        2       0         1        1      1      0       0",
            "total         3       1         1       1        4       1         1        2      3      1       0",
        ]
    );
}

#[test]
fn a_marker_stands_for_its_line_or_its_function() {
    let source = "char text[4];
void exact(void) {
    text[4] = 0; // BUG
}
void beside(void) {
    int at = 4; // BUG
    text[at] = 0;
}
void fine(void) {
    text[3] = 0; // no BUG
    text[2] = 0; // no BUG
}
";
    let sandbox = with_files(&[("all/a.c", source)]);
    let judge = |scope| {
        let arguments = format!(
            r"suite all --faulty-marker BUG --correct-marker no\sBUG --marker-scope {scope} --format json"
        );
        cases(&run(&sandbox, &arguments).json())
    };
    assert_eq!(
        judge("line"),
        [
            "a.c a.c:3 faulty shown",
            "a.c a.c:6 faulty proved",
            "a.c a.c:10 correct proved",
            "a.c a.c:11 correct proved"
        ]
    );
    assert_eq!(
        judge("function"),
        [
            "a.c a.c:exact faulty shown",
            "a.c a.c:beside faulty shown",
            "a.c a.c:fine correct proved"
        ]
    );
}

#[test]
fn with_one_pattern_all_else_has_the_other_label() {
    let sandbox = with_files(&[
        ("all/a.c", &FAULTY.replace("= 0;", "= 0; // BUG")),
        ("all/b.c", CORRECT),
    ]);
    let judge = |labels| cases(&run(&sandbox, &format!("suite all --format json {labels}")).json());
    assert_eq!(
        judge("--faulty-marker BUG"),
        ["a.c a.c:3 faulty shown", "b.c correct proved"]
    );
    assert_eq!(
        judge("--correct-name ^b"),
        ["a.c faulty shown", "b.c correct proved"]
    );
}

#[test]
fn a_case_that_does_not_compile_is_a_row_with_its_cause() {
    let sandbox = with_files(&[("all/a.c", "#error \"not, today\"\n"), ("all/b.c", CORRECT)]);
    let outcome = run(&sandbox, "suite all -o cases.json");
    let results: Value = serde_json::from_str(&sandbox.read("cases.json")).unwrap();
    assert_eq!(cases(&results), ["a.c failed", "b.c proved"]);
    assert!(
        results["cases"][0]["cause"]
            .as_str()
            .unwrap()
            .contains("not, today")
    );
    assert_eq!(
        results["total"]["unlabelled"],
        json!({ "cases": 2, "shown": 0, "unproven": 0, "proved": 1, "failed": 1 })
    );
    assert!(outcome.stdout.contains("total"));
    assert_refused(outcome, "not, today");
}

#[test]
fn csv_keeps_text_as_text() {
    let names = ["+1.c", "=SUM(1,2).c", "@a.c", "say \"é\",\ntwice.c"];
    let sandbox = with_files(&[]);
    for name in names {
        sandbox.write(format!("all/{name}"), CORRECT);
    }
    run(&sandbox, "suite all -o cases.csv").expect_status(0);
    let mut csv = csv::Reader::from_path(sandbox.path("cases.csv")).unwrap();
    assert_eq!(&csv.headers().unwrap()[1], "program");
    let programs = Vec::from_iter(csv.records().map(|row| row.unwrap()[1].to_owned()));
    assert_eq!(programs, ["'+1.c", "'=SUM(1,2).c", "'@a.c", names[3]]);
}

#[test]
fn wrong_calls_are_refused() {
    let sandbox = with_files(&[("all/a.c", CORRECT)]);
    for (arguments, cause) in [
        ("absent", "absent: "),
        ("all --exclude *.c", "holds no .c"),
        ("all --shared absent.c", "absent.c: "),
        ("all --models absent.models", "absent.models"),
        ("all --group (", "--group"),
        (
            "all --faulty-flag=-DX --faulty-name x",
            "cannot be used with",
        ),
    ] {
        assert_refused(run(&sandbox, &format!("suite {arguments}")), cause);
    }
}
