//! Databases of many programs: listing and choosing them, families, progress and the time limit.

use super::*;

fn database(files: &[(&str, &str)]) -> Sandbox {
    let sandbox = with_files(files);
    write_database(&sandbox, &Vec::from_iter(files.iter().map(|file| file.0)));
    sandbox
}

/// The place and verdict of each check.
fn verdicts(sandbox: &Sandbox, options: &str) -> Vec<String> {
    let outcome = run(sandbox, &format!("-p . --show all --format json {options}"));
    assert!(outcome.status < 2, "{outcome:#?}");
    let report = outcome.json();
    let findings = report["findings"].as_array().unwrap().iter();
    let verdict =
        |(it, place): (&Value, String)| format!("{place} {}", it["verdict"].as_str().unwrap());
    findings.zip(places(&report)).map(verdict).collect()
}

fn list(sandbox: &Sandbox, options: &str) -> String {
    run(sandbox, &format!("-p . --list-programs {options}"))
        .expect_status(0)
        .stdout
}

#[test]
fn programs_are_listed_and_chosen() {
    let sandbox = with_database();
    let text = list(&sandbox, "");
    let rows = Vec::from_iter(
        text.lines()
            .map(|row| Vec::from_iter(row.split_whitespace())),
    );
    assert_eq!(rows.len(), 6);
    assert_eq!(rows[0], ["statements", "own", "files", "program"]);
    assert_eq!(rows[1][2..], ["2", "main3.c"]);
    assert!(rows[1][0].parse::<u32>().unwrap() > rows[1][1].parse().unwrap());

    let chosen = verdicts(&sandbox, "--program main[67].c");
    assert_eq!(
        chosen,
        ["main6.c:5 safe", "main7.c:5 safe", "store.c:2 safe"]
    );
    sandbox.write("bofa-llvm.toml", "version = 1\nprograms = ['main[67].c']\n");
    assert_eq!(verdicts(&sandbox, ""), chosen);
    assert_refused(
        run(&sandbox, "-p . --program store.c"),
        "see --list-programs",
    );
}

#[test]
fn a_family_has_the_verdicts_and_fingerprints_of_its_members() {
    let sandbox = with_database();
    assert!(list(&sandbox, "--join always").contains("family 1: 5 programs"));
    assert_eq!(
        verdicts(&sandbox, "--join always"),
        verdicts(&sandbox, "--join never")
    );
    run(&sandbox, "-p . --join never --format json -o known.json").expect_status(1);
    run(&sandbox, "-p . --join always --baseline known.json").expect_status(0);
    let text = run(&sandbox, "-p . --join always").stdout;
    assert!(
        text.contains("a run from `main` faults") && !text.contains("`main` calls `main`"),
        "{text}"
    );
}

const LIBRARY: &str =
    "char shared[4];\nvoid put(int at) {\n    shared[at] = 0;\n}\nvoid start(void) {}\n";

#[test]
fn the_members_of_a_family_keep_their_own_names_and_arguments() {
    let member = |size| {
        format!(
            "#include <string.h>\nvoid start(void);\nchar own[{size}];\nvoid fill(void) {{ own[5] = 0; }}\n\
             int main(int count, char **words) {{ start(); fill(); return strlen(words[count - 1]); }}\n"
        )
    };
    let plain = "void start(void);\nint main(void) { start(); }";
    let sandbox = database(&[
        ("a.c", &member(4)),
        ("b.c", &member(8)),
        ("c.c", plain),
        ("lib.c", LIBRARY),
    ]);
    assert!(list(&sandbox, "--join always").contains("family 1: 3 programs"));
    let joined = verdicts(&sandbox, "--join always");
    assert_eq!(joined, verdicts(&sandbox, "--join never"));
    assert!(joined.contains(&"a.c:4 definite".into()) && joined.contains(&"b.c:4 safe".into()));
}

#[test]
fn unknown_code_may_call_what_only_another_member_uses() {
    let host = "void start(void), plugin(void);\nint main(void) { start(); plugin(); }";
    let test = "void put(int);\nint main(void) { put(1); }";
    let sandbox = database(&[("host.c", host), ("test.c", test), ("lib.c", LIBRARY)]);
    assert!(list(&sandbox, "--join always").contains("family 1: 2 programs"));
    assert!(verdicts(&sandbox, "--join always").contains(&"lib.c:3 unproven".into()));
}

#[test]
fn programs_that_give_shared_code_another_meaning_are_not_joined() {
    let library = "int size(void);\nchar shared[4];\nvoid put(void) { shared[size()] = 0; }";
    let main = "void put(void);\nint main(void) { put(); }\n";
    let sized = |size| format!("{main}int size(void) {{ return {size}; }}");
    let hooked = format!("{main}__attribute__((constructor)) static void early(void) {{}}");
    let own_variable = format!("{main}int optind;");
    let library_variable = format!("{main}extern int optind; int *at = &optind;");
    for (one, other) in [
        (sized(1), sized(9)),
        (main.into(), hooked),
        (own_variable, library_variable),
    ] {
        let sandbox = database(&[("a/a.c", &one), ("b/b.c", &other), ("lib.c", library)]);
        let entry = |file: &str| json!({ "directory": sandbox.path(""), "file": file, "output": format!("{file}.o"), "arguments": ["cc", "-c", file] });
        sandbox.write(
            "compile_commands.json",
            json!(["a/a.c", "b/b.c", "lib.c"].map(entry)).to_string(),
        );
        let text = list(&sandbox, "--join always");
        assert!(
            text.lines().count() == 3 && !text.contains("family"),
            "{other}\n{text}"
        );
    }
}

/// Its check stays open, and its search goes on for as long as it is allowed to.
const ENDLESS: &str = "#include <stdio.h>
void put(int);
int main(void) {
    unsigned hash = 0;
    for (int c; (c = getchar()) != EOF;) hash = (hash ^ c) * 16777619;
    put(hash * hash % 4 == 3 ? 9 : 1);
}
";

#[test]
fn a_time_limit_withdraws_the_proofs_that_a_program_left_out_might_break() {
    let quick = "void put(int);\nchar own[2];\nint main(void) { put(1); own[1] = 0; }";
    // The analysis of so many calls takes minutes.
    let mut slow =
        String::from("void put(int);\nvolatile int v;\nstatic void f0(int a) { put(a); }\n");
    for n in 1..40 {
        let before = n - 1;
        slow += &format!("static void f{n}(int a) {{ f{before}(2 * a); f{before}(2 * a + 1); }}\n");
    }
    slow += "int main(void) { f39(0); }";
    let sandbox = database(&[("a.c", quick), ("b.c", &slow), ("lib.c", LIBRARY)]);
    let options = "-p . -j 1 --effort 1000000 --search 0 --show all --format json";
    list(&sandbox, "");
    let report = run(&sandbox, &format!("{options} --time-limit 4"))
        .expect_status(2)
        .json();
    let left =
        json!([{ "file": "b.c", "cause": "the time limit came before its analysis was done" }]);
    assert_eq!(report["incomplete"], left);
    assert_eq!(places(&report), ["a.c:3", "lib.c:3"]);
    let [own, shared] = [0, 1].map(|index| &report["findings"][index]);
    assert_eq!(own["verdict"], "safe");
    assert_eq!(
        [&shared["verdict"], &shared["bounds"]],
        ["unproven", "open"]
    );
}

#[test]
fn a_time_limit_stops_the_search_and_keeps_the_analysis() {
    let sandbox = database(&[("a.c", ENDLESS), ("lib.c", LIBRARY)]);
    let options = "-p . --search 100000 --time-limit 8 --progress 1 --format json";
    let outcome = run(&sandbox, options).expect_status(2);
    let report = outcome.json();
    assert_eq!(
        report["incomplete"][0]["cause"],
        "the time limit ended its search for witnesses"
    );
    assert_eq!(report["summary"]["unproven"], 1);
    let lines = outcome
        .stderr
        .lines()
        .filter(|it| it.starts_with("progress: ") && it.ends_with(" done"));
    assert!(lines.count() >= 2, "{outcome:#?}");
    assert!(!sandbox.cache().join("bofa-llvm/results-1").exists());
}

#[test]
fn a_time_limit_also_holds_while_files_are_compiled() {
    let sandbox = with_files(&[("a.c", CORRECT)]);
    let script = "printf '#!/bin/sh\\nexec sleep 5\\n' > slow; chmod +x slow; $0 a.c --clang ./slow --time-limit 1";
    assert_refused(
        shell(&sandbox, script),
        "a.c: the time limit came before all input was compiled",
    );
}
