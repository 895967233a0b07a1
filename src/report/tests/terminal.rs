//! The text report.

use super::*;

fn text(project: &Project, findings: Vec<Finding>) -> String {
    render(&project.report(findings), Format::Text, Show::Possible)
}

#[test]
fn a_finding_shows_its_evidence_and_folds_its_consequences() {
    let project = Project::with(&[("demo.c", DEMO)]);
    let consequence = Finding {
        kind: Kind::UnterminatedString,
        message: "strlen finds no null in `text`".into(),
        follows: place("demo.c", 4, 5),
        ..store(Verdict::Definite, place("demo.c", 5, 5))
    };
    let safe = store(Verdict::Safe, place("demo.c", 9, 10));
    let found = text(&project, vec![safe, consequence, concatenation("demo.c")]);
    assert_eq!(found, include_str!("demo.txt"), "\n{found}");
}

#[test]
fn a_consequence_stands_alone_when_its_cause_is_not_listed() {
    let project = Project::with(&[("demo.c", DEMO)]);
    let following = |line, cause| Finding {
        follows: place("demo.c", cause, 5),
        ..store(Verdict::Definite, place("demo.c", line, 5))
    };
    let found = text(
        &project,
        vec![following(4, 5), following(5, 4), following(10, 10)],
    );
    assert_eq!(
        found.matches("error[definite overflow]").count(),
        3,
        "{found}"
    );
    assert!(found.contains("follows from the overflow at demo.c:4:5"));
}

#[test]
fn the_caret_is_under_the_access_in_any_encoding() {
    // The source, then clang's line and byte column, then the width of what is shown before it.
    let cases: [(&[u8], u32, u32, usize); 7] = [
        (b"a;\r\n\r\nb; put(x);\r\n", 3, 4, 3),
        (b"a;\rb; put(x);\r", 2, 4, 3),
        (b"\xef\xbb\xbfb; put(x);", 1, 7, 3),
        (b"\xef\xbb\xbf\nb; put(x);", 2, 4, 3),
        (b"/*\xe9\xe8*/ put(x); /*\xff*/", 1, 8, 7),
        (b"\tb;\tput(x);", 1, 5, 10),
        ("/*é漢字*/ put(x);".as_bytes(), 1, 14, 10),
    ];
    for (source, line, column, width) in cases {
        let project = Project::with(&[]);
        project.write("a.c", source);
        let found = text(
            &project,
            vec![store(Verdict::Definite, place("a.c", line, column))],
        );
        let lines: Vec<_> = found.lines().collect();
        assert!(lines[3].starts_with(&format!("{line} | ")) && lines[3].contains("put(x);"));
        assert_eq!(
            lines[4],
            format!("  | {}^^^^^^", " ".repeat(width)),
            "{found}"
        );
        assert!(!found.contains(['\r', '\u{feff}', '\u{fffd}']), "{found}");
    }
}

#[test]
fn a_missing_or_changed_source_loses_no_fact() {
    for files in [
        &[][..],
        &[("demo.c", "")],
        &[("demo.c", "\n\n\n\n")],
        &[("demo.c/x", "")],
    ] {
        let found = text(&Project::with(files), vec![concatenation("demo.c")]);
        for fact in [
            "demo.c:4:",
            "needs 17 bytes",
            "demo.c:9:10: `text` is declared here",
        ] {
            assert!(found.contains(fact), "{found}");
        }
    }
}

#[test]
fn without_a_location_the_function_is_named() {
    let found = text(&Project::with(&[]), vec![store(Verdict::Possible, None)]);
    assert!(
        found.contains("in function `main`") && found.contains("-g"),
        "{found}"
    );
}

#[test]
fn the_only_escape_codes_are_the_colours_asked_for() {
    let project = Project::with(&[]);
    let report = hostile(&project).finish(None);
    let found = render(&report, Format::Text, Show::All);
    assert!(!found.contains(|c: char| c.is_control() && c != '\n' || c == '\u{202e}'));
    assert!(found.contains("strcat(z, y); //</script><!--"), "{found}");

    let mut coloured = Vec::new();
    report
        .write(Format::Text, Show::All, true, &mut coloured)
        .unwrap();
    let coloured = String::from_utf8(coloured).unwrap();
    assert!(coloured.contains("\x1b[0m") && !coloured.contains("\x1b[2J"));
}

#[test]
fn a_picture_stays_short_at_any_size() {
    let between = |min, max| Bounds { min, max };
    let endless = between(None, None);
    let extreme = between(Some(i64::MIN), Some(i64::MAX));
    let cases = [
        (
            exactly(1 << 30),
            exactly(1 << 30),
            exactly((1 << 30) + 1),
            "[..~..]!",
        ),
        (exactly(4), exactly(-2), exactly(-1), "! [....]"),
        (exactly(4), exactly(0), endless, "[....]!~"),
        (exactly(4), extreme, extreme, "~![....]!~"),
        (exactly(0), exactly(0), exactly(2), "[]!!"),
        (between(Some(2), Some(4)), exactly(0), exactly(5), "[..??]!"),
        // No byte is sure to be outside.
        (extreme, exactly(0), exactly(1), ""),
    ];
    for (size, access_start, access_end, bytes) in cases {
        let mut finding = concatenation("demo.c");
        finding.buffer = finding.buffer.map(|buffer| BufferView {
            size,
            access_start,
            access_end,
            nulls: Vec::new(),
            non_nulls: Vec::new(),
            pointers: Vec::new(),
            ..buffer
        });
        let found = text(&Project::with(&[]), vec![finding]);
        let row = found
            .lines()
            .find_map(|it| it.trim_start().strip_prefix("bytes   "));
        assert_eq!(row.unwrap_or_default(), bytes, "{found}");
    }
}
