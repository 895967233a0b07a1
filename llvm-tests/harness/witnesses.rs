//! The search for witnesses, end to end: from a C file to a replay under AddressSanitizer.

use std::fs;
use std::path::PathBuf;

use regex_lite::Regex;
use serde_json::Value;
use walkdir::WalkDir;

use crate::run::{Outcome, Sandbox, in_repository};

const SOURCE: &str = "program.c";
const HEADERS: &str = "#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\n\
                       #include <unistd.h>\n";
/// Marks the line that leaves its buffer.
const FAULT: &str = "/* FAULT */";

/// The shortest input that overflows has eight bytes.
const FROM_STDIN: &str = r#"
int main(void) {
    char line[200], name[8];
    if (!fgets(line, sizeof line, stdin)) return 1;
    strcpy(name, line); /* FAULT */
    return name[0];
}"#;

/// Only `PASSWORD` is known to have this hash, and no solver finds another in its budget.
const BEHIND_HASH: &str = r#"
int main(void) {
    unsigned char record[17];
    char slots[16] = "";
    unsigned long long hash = 0;
    if (fread(record, 1, sizeof record, stdin) != sizeof record) return 1;
    for (int i = 0; i < 64; i++) {
        hash = (hash ^ record[i % 16]) * 0x9e3779b97f4a7c15;
        hash ^= hash >> 29;
    }
    if (hash != @HASH@) return 1;
    slots[record[16]] = 1; /* FAULT */
    return slots[0];
}"#;
const PASSWORD: &[u8] = b"open sesame, now";

fn with_program(body: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write(SOURCE, format!("{HEADERS}{body}\n"));
    sandbox
}

fn with_corpus_file(name: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    fs::copy(in_repository("llvm-tests").join(name), sandbox.path(SOURCE)).unwrap();
    sandbox
}

fn findings(sandbox: &Sandbox, options: &[&str]) -> Vec<Value> {
    let report = sandbox.report(&[&[SOURCE], options].concat());
    report["findings"].as_array().unwrap().clone()
}

fn faulty_line(sandbox: &Sandbox) -> usize {
    let source = sandbox.read(SOURCE);
    1 + source.lines().position(|own| own.contains(FAULT)).unwrap()
}

/// The one finding, which must be on the marked line.
#[track_caller]
fn only_finding(sandbox: &Sandbox, options: &[&str]) -> Value {
    let mut all = findings(sandbox, options);
    assert_eq!(all.len(), 1, "{all:#?}");
    assert_eq!(all[0]["location"]["line"], faulty_line(sandbox));
    all.remove(0)
}

/// Each file below `folder`, with its bytes.
fn files_in(folder: PathBuf) -> Vec<(String, Vec<u8>)> {
    let entries = WalkDir::new(&folder).sort_by_file_name().into_iter();
    let paths = entries.map(|entry| entry.unwrap().into_path());
    let read = |path: PathBuf| {
        let name = path.strip_prefix(&folder).unwrap().display().to_string();
        (name, fs::read(path).unwrap())
    };
    paths.filter(|path| path.is_file()).map(read).collect()
}

/// The files of the one finding's witness, which must claim to reproduce it.
#[track_caller]
fn witness_files(sandbox: &Sandbox, options: &[&str]) -> Vec<(String, Vec<u8>)> {
    let finding = only_finding(sandbox, &[&["--witnesses", "inputs"], options].concat());
    assert_eq!(finding["witness"]["reproduces"], true, "{finding:#}");
    let fingerprint = finding["fingerprint"].as_str().unwrap();
    files_in(sandbox.path("inputs").join(fingerprint))
}

/// Runs the two commands that the text report gives, as a user would paste them.
#[track_caller]
fn assert_command_replays(sandbox: &Sandbox, options: &[&str]) {
    let outcome = sandbox.run(&[&[SOURCE], options].concat());
    let text = outcome.expect_status(1).stdout;
    let Some((_, rest)) = text.split_once("to replay it under AddressSanitizer:\n") else {
        panic!("no command in {text}");
    };
    let script = Vec::from_iter(rest.lines().take(2)).join("\n");
    let replay = Outcome::of(sandbox.command("bash").args(["-ec", &script]));
    let first = Regex::new(r"ERROR: AddressSanitizer(?s:.*?)program\.c:(\d+)").unwrap();
    let found = first.captures(&replay.stderr);
    let line = found.map(|own| own[1].parse().unwrap());
    assert_eq!(line, Some(faulty_line(sandbox)), "{script}\n{replay:#?}");
}

#[track_caller]
fn assert_replays(body: &str, files: &[&str]) -> Sandbox {
    let sandbox = with_program(body);
    let written = witness_files(&sandbox, &[]);
    assert_eq!(Vec::from_iter(written.iter().map(|own| &*own.0)), files);
    assert_command_replays(&sandbox, &["--witnesses", "inputs"]);
    sandbox
}

#[test]
fn standard_input_replays() {
    let sandbox = assert_replays(FROM_STDIN, &["stdin"]);
    // Without a folder, the command spells the input out.
    assert_command_replays(&sandbox, &[]);
}

#[test]
fn arguments_replay() {
    let body = r#"
int main(int argc, char **argv) {
    char name[8];
    if (argc != 3 || strcmp(argv[1], "it's $x") != 0) return 1;
    strcpy(name, argv[2]); /* FAULT */
    return name[0];
}"#;
    assert_command_replays(&assert_replays(body, &["arguments"]), &[]);
}

#[test]
fn the_environment_replays() {
    let body = r#"
int main(void) {
    char name[8];
    const char *given = getenv("PLAYER");
    if (!given) return 1;
    strcpy(name, given); /* FAULT */
    return name[0];
}"#;
    assert_command_replays(&assert_replays(body, &["environment"]), &[]);
}

#[test]
fn a_file_replays() {
    let body = r#"
int main(void) {
    char name[8];
    FILE *file = fopen("settings.txt", "r");
    if (!file || fgetc(file) != '#') return 1;
    return !fgets(name, 80, file); /* FAULT */
}"#;
    assert_replays(body, &["files/settings.txt"]);
}

#[test]
fn a_fuzzing_harness_replays() {
    let body = r#"
int LLVMFuzzerTestOneInput(const unsigned char *data, size_t size) {
    static volatile unsigned char kept;
    if (size < 3 || memcmp(data, "BM", 2) != 0) return 0;
    kept = data[3]; /* FAULT */
    return 0;
}"#;
    assert_command_replays(&assert_replays(body, &["data"]), &[]);
}

#[test]
fn a_long_seed_gives_the_shortest_witness() {
    let sandbox = with_program(FROM_STDIN);
    sandbox.write("seeds/stdin", "0123456789".repeat(15));
    let files = witness_files(&sandbox, &["--seeds", "seeds"]);
    assert_eq!(Vec::from_iter(files.iter().map(|own| own.1.len())), [8]);
}

#[test]
fn the_report_is_the_same_for_any_number_of_threads() {
    let sandbox = with_program(
        r#"
static char kept[8];
void keep(const char *text) { strcpy(kept, text); }
int last(const unsigned char *bytes, size_t size) { return size > 2 && bytes[bytes[1]]; }
void ask(void) { if (getchar() == '?') fgets(kept, 20, stdin); }"#,
    );
    let [one, two] = ["-j1", "-j2"].map(|jobs| sandbox.report(&[SOURCE, "--no-cache", jobs]));
    let all = one["findings"].as_array().unwrap();
    let starts = Vec::from_iter(all.iter().map(|own| &own["witness"]["start"]));
    assert_eq!(starts, ["keep", "last", "ask"]);
    assert_eq!(one, two);
}

#[test]
fn without_a_search_an_alarm_stays_and_has_no_witness() {
    let sandbox = with_program(FROM_STDIN);
    let finding = only_finding(&sandbox, &["--search", "0", "--witnesses", "inputs"]);
    assert_eq!(finding["verdict"], "possible");
    assert_eq!(finding.get("witness"), None);
    let folder = sandbox.path("inputs");
    assert!(!folder.exists() || files_in(folder).is_empty());
}

#[test]
fn a_refuted_alarm_is_unproven() {
    let sandbox = with_corpus_file("refuted/depth_bounded_by_mode.c");
    let alarms = findings(&sandbox, &["--search", "0"]);
    assert!(!alarms.is_empty(), "this needs another false alarm");
    let searched = findings(&sandbox, &["--show", "unproven"]);
    assert!(searched.iter().all(|own| own["verdict"] == "unproven"));
    for alarm in alarms {
        let is_it = |own: &Value| own["location"] == alarm["location"];
        assert!(searched.iter().any(is_it), "{alarm:#}");
    }
}

#[test]
fn a_seed_passes_a_hash_and_its_witness_is_a_seed_too() {
    let hash = PASSWORD.repeat(4).iter().fold(0u64, |hash, &byte| {
        let mixed = (hash ^ u64::from(byte)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        mixed ^ mixed >> 29
    });
    let sandbox = with_program(&BEHIND_HASH.replace("@HASH@", &format!("{hash:#x}")));
    let unseeded = findings(&sandbox, &[]);
    assert!(unseeded.is_empty(), "{unseeded:#?}");

    // The seed itself stays inside the buffer.
    sandbox.write("seeds/sample", [PASSWORD, &[3]].concat());
    let files = witness_files(&sandbox, &["--seeds", "seeds"]);
    assert!(files[0].1.starts_with(PASSWORD), "{files:?}");

    fs::rename(sandbox.path("inputs"), sandbox.path("earlier")).unwrap();
    assert_eq!(witness_files(&sandbox, &["--seeds", "earlier"]), files);
}

#[test]
fn a_baseline_from_before_the_search_knows_the_confirmed_finding() {
    let sandbox = with_program(FROM_STDIN);
    let baseline = sandbox.report(&[SOURCE, "--search", "0"]);
    sandbox.write("known.json", baseline.to_string());
    assert!(only_finding(&sandbox, &[])["witness"].is_object());

    let outcome = sandbox.run(&[SOURCE, "--baseline", "known.json", "--format", "json"]);
    assert_eq!(outcome.expect_status(0).json()["summary"]["known"], 1);
}

#[test]
fn an_overflow_inside_a_struct_does_not_claim_to_reproduce() {
    let sandbox = with_program(
        r#"
int main(void) {
    struct { char name[8], rest[64]; } record;
    char line[32];
    if (!fgets(line, sizeof line, stdin)) return 1;
    strcpy(record.name, line); /* FAULT */
    return record.name[0];
}"#,
    );
    let witness = &only_finding(&sandbox, &[])["witness"];
    assert_eq!(witness["start"], "main");
    assert_eq!(witness["reproduces"], false);
}

#[test]
fn a_fault_that_the_sanitizer_may_miss_does_not_claim_to_reproduce() {
    let inlined_parameter = r#"
struct box { int items[2]; };
static __always_inline int *items_of(struct box given) { return given.items; }
int main(void) {
    struct box original = {0};
    int *kept = items_of(original);
    return kept[1]; /* FAULT */
}"#;
    let source_of_sscanf = r#"
int main(void) {
    char text[3] = "key", word[8];
    return sscanf(text, "%3s", word); /* FAULT */
}"#;
    let null_behind_a_member = r#"
int main(void) {
    struct { char name[8]; long unset; } record;
    memset(record.name, 'x', 8);
    return strlen(record.name); /* FAULT */
}"#;
    let size_by_chance = r#"
int main(void) {
    char slots[(rand() & 15) + 1];
    slots[1] = 0; /* FAULT */
    return 0;
}"#;
    for program in [
        inlined_parameter,
        source_of_sscanf,
        null_behind_a_member,
        size_by_chance,
    ] {
        let finding = only_finding(&with_program(program), &[]);
        assert_eq!(finding["witness"]["reproduces"], false, "{program}");
    }
}

#[test]
fn a_fault_behind_too_wide_a_conversion_does_not_claim_to_reproduce() {
    let sandbox = with_program(
        r#"
int main(void) {
    char word[7], slots[2];
    if (scanf("%7s", word) != 1 || strlen(word) != 3) return 1;
    slots[strlen(word)] = 0; /* FAULT */
    return 0;
}"#,
    );
    let all = findings(&sandbox, &[]);
    let is_marked = |own: &&Value| own["location"]["line"] == faulty_line(&sandbox);
    assert_eq!(
        all.iter().find(is_marked).unwrap()["witness"]["reproduces"],
        false
    );
}

#[test]
fn a_stream_that_has_only_looked_at_its_input_leaves_none_for_read() {
    let sandbox = with_program(
        r#"
int main(void) {
    int number;
    char name[4];
    if (scanf("%d", &number) != 0) return 1;
    long got = read(0, name, sizeof name);
    if (got > 0) name[got] = 0;
    return 0;
}"#,
    );
    let all = findings(&sandbox, &[]);
    assert!(
        all.iter().all(|own| own["witness"]["reproduces"] != true),
        "{all:#?}"
    );
}

#[test]
fn the_search_changes_nothing_on_disk() {
    // The fault comes last, so its witness shows that the search has been through every call.
    let sandbox = with_program(
        r#"
int main(void) {
    char line[200], name[8];
    FILE *emptied = fopen(HERE "emptied", "w"), *made = fopen("made", "w");
    if (!emptied || !made) return 1;
    fputs("new", emptied), fclose(emptied);
    fputs("new", made), fclose(made);
    unlink(HERE "removed");
    unlink("removed");
    system("touch " HERE "touched");
    if (!fgets(line, sizeof line, stdin)) return 1;
    strcpy(name, line); /* FAULT */
    return name[0];
}"#,
    );
    sandbox.write("emptied", "old");
    sandbox.write("removed", "old");
    let before = files_in(sandbox.path(""));
    let here = format!("-DHERE=\"{}\"", sandbox.path("").display());
    let finding = only_finding(&sandbox, &["--", &here]);
    assert_eq!(finding["witness"]["start"], "main");
    assert_eq!(files_in(sandbox.path("")), before);
}
