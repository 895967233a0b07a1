//! Fingerprints, baselines, silencing comments and the thresholds.

use serde_json::json;

use super::*;
use crate::report::{Baseline, FailOn};

/// Stands in for the analysis: the words on a line of `a.c` are its checks' verdicts.
fn judged(source: &str) -> (Project, Collector) {
    let project = Project::with(&[("a.c", source)]);
    let words = [
        ("bad", Verdict::Definite),
        ("risky", Verdict::Possible),
        ("lost", Verdict::Unproven),
        ("fine", Verdict::Safe),
    ];
    let mut findings = Vec::new();
    for (text, line) in source.lines().zip(1..) {
        for (word, verdict) in words {
            for (offset, _) in text.match_indices(word) {
                let mut place = place("a.c", line, offset as u32 + 1);
                place.as_mut().unwrap().directory = project.path("").display().to_string();
                findings.push(store(verdict, place));
            }
        }
    }
    let collector = project.collect(findings);
    (project, collector)
}

fn report_on(source: &str) -> Report {
    judged(source).1.finish(None)
}

/// The report on `source`, in a new checkout, with `earlier` as its baseline.
fn since(earlier: &Report, show: Show, source: &str) -> Report {
    let (project, mut collector) = judged(source);
    let file = project.write("baseline.json", render(earlier, Format::Json, show));
    collector.add_baseline(Baseline::read(&file).unwrap());
    collector.finish(None)
}

fn listed_lines(report: &Report) -> Vec<u32> {
    let findings = report.findings(Show::Unproven);
    findings
        .map(|it| it.location.as_ref().unwrap().line)
        .collect()
}

#[test]
fn show_and_fail_on_are_thresholds() {
    let report = report_on("bad\nrisky\nlost\nfine");
    let shows = [Show::Definite, Show::Possible, Show::Unproven, Show::All];
    assert_eq!(
        shows.map(|show| report.findings(show).count()),
        [1, 2, 3, 4]
    );
    let levels = [
        FailOn::Definite,
        FailOn::Possible,
        FailOn::Unproven,
        FailOn::Never,
    ];
    let fails = |source| levels.map(|level| report_on(source).fails(level));
    assert_eq!(fails("bad"), [true, true, true, false]);
    assert_eq!(fails("risky"), [false, true, true, false]);
    assert_eq!(fails("lost"), [false, false, true, false]);
    assert_eq!(fails("fine"), [false; 4]);
}

#[test]
fn a_finding_stays_known_when_its_line_and_its_checkout_move() {
    let before = report_on("bad(1);\nrisky(2);");
    let after = since(
        &before,
        Show::Possible,
        "\nfine;\nrisky( 2 ); // why\r\n\tbad(1);",
    );
    assert!(!after.fails(FailOn::Unproven));
    let summary = after.summary();
    assert_eq!((summary.known, summary.definite, summary.checks), (2, 1, 3));
    // A report that lists nothing because all is known is as good a baseline.
    assert!(!since(&after, Show::Possible, "bad(1);").fails(FailOn::Possible));
}

#[test]
fn a_new_fault_in_the_same_function_is_not_known() {
    let before = report_on("bad(1);");
    let new_in = |source| listed_lines(&since(&before, Show::All, source));
    assert_eq!(new_in("bad(2);\nbad(1);"), [1]);
    assert_eq!(new_in("bad(2);"), [1]);
    assert_eq!(new_in("bad(1);\nbad(1);"), [2]);
    assert_eq!(
        new_in("bad(1); // bofa-llvm: ignore meant\nbad(1);"),
        [0; 0]
    );
}

#[test]
fn a_fingerprint_changes_with_the_class_of_the_verdict_alone() {
    let project = Project::with(&[("a.c", "x;\nx;")]);
    let last = |verdicts: &[Verdict]| {
        let findings = verdicts.iter().zip(1..).map(|(&verdict, line)| Finding {
            kind: Kind::Overflow,
            ..store(verdict, place("a.c", line, 1))
        });
        let report = project.report(findings.collect());
        report
            .findings(Show::All)
            .last()
            .unwrap()
            .fingerprint
            .clone()
    };
    let definite = last(&[Verdict::Definite]);
    assert_eq!(definite, last(&[Verdict::Possible]));
    assert_eq!(definite, last(&[Verdict::Safe, Verdict::Definite]));
    assert_ne!(definite, last(&[Verdict::Unproven]));
    // Users' baselines hold this value.
    assert_eq!(definite, "0e9b0570ac337f4b");
}

#[test]
fn a_baseline_that_cannot_be_used_names_its_file_and_the_cause() {
    let project = Project::with(&[]);
    for (contents, cause) in [
        ("", "empty"),
        ("{\"schema_version\": 1, \"findings\": [", "EOF"),
        ("[]", "schema_version"),
        ("{\"version\": \"2.1.0\"}", "schema_version"),
        ("{\"schema_version\": 1}", "findings"),
        ("{\"schema_version\": 1, \"findings\": [{}]}", "fingerprint"),
        (
            "{\"findings\": 7, \"schema_version\": 2}",
            "schema version 2",
        ),
    ] {
        let error = Baseline::read(&project.write("old.json", contents))
            .unwrap_err()
            .to_string();
        assert!(
            error.contains("old.json: ") && error.contains(cause),
            "{error}"
        );
    }
    assert!(Baseline::read(&project.path("absent.json")).is_err());
    let wide = Baseline::read(&project.write("old.json", b"\xff\xfe{\0}"));
    assert!(wide.unwrap_err().to_string().contains("UTF-16"));
    let marked = "\u{feff}{\"schema_version\": 1, \"findings\": []}\r\n";
    assert!(Baseline::read(&project.write("old.json", marked)).is_ok());
}

#[test]
fn a_comment_silences_one_finding_on_its_line_or_the_next() {
    let report = report_on(
        "bad; // bofa-llvm: ignore on purpose\n\
         bad;\n\
         /* bofa-llvm: ignore(overflow): checked by\n   the caller */\n\
         bad;\n\
         lost; risky; /* bofa-llvm: ignore -- takes the worst */\n\
         // bofa-llvm: ignore one\n// bofa-llvm: ignore(overflow) and the other\n\
         lost; bad;\n\
         bad(\"// bofa-llvm: ignore only a string\");",
    );
    assert_eq!(listed_lines(&report), [2, 6, 10]);
    let json = parsed(&report, Format::Json, Show::Unproven);
    assert_eq!(json["findings"][1]["verdict"], "unproven");
    assert_eq!(json["summary"]["silenced"], 5);
    assert_eq!(json["silenced"][0]["justification"], "on purpose");
    assert_eq!(json["idle_comments"], json!([]));
}

#[test]
fn a_comment_that_silences_nothing_is_reported() {
    for (source, cause, listed) in [
        (
            "fine; // bofa-llvm: ignore stale",
            "line 1 has no finding",
            0,
        ),
        ("bad; // bofa-llvm: ignore", "no reason", 1),
        ("bad; /* bofa-llvm: ignore(overflow) */", "no reason", 1),
        (
            "bad; // bofa-llvm: ignore(overread) other",
            "has no overread",
            1,
        ),
        (
            "bad; // bofa-llvm: ignore(typo) other",
            "`typo` is not a kind",
            1,
        ),
        (
            "bad; // bofa-llvm: ignored here",
            "write `bofa-llvm: ignore`",
            1,
        ),
        ("bad;\n// bofa-llvm: ignore too late", "no code follows", 1),
    ] {
        let report = report_on(source);
        assert_eq!(listed_lines(&report).len(), listed, "{source}");
        for format in [
            Format::Text,
            Format::Json,
            Format::Sarif,
            Format::Gitlab,
            Format::Html,
        ] {
            assert!(
                render(&report, format, Show::Possible).contains(cause),
                "{source}"
            );
        }
    }
}
