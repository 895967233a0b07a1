//! `--format baseline`, and lost proofs.

use serde_json::json;

use super::bounds::{LIST, column, list, list_in};
use super::*;
use crate::finding::InBounds;
use crate::report::{Baseline, FailLevel, Shard};

/// A store on each line of `source`, whose verdict is the letter for it.
fn judged(project: &Project, source: &str, verdicts: &str) -> Collector {
    project.write("a.c", source);
    let finding = |(letter, line)| {
        let with = |verdict| store(verdict, place("a.c", line, 1));
        match letter {
            's' => with(Verdict::Safe),
            'b' => Finding {
                bounds: InBounds::Proved,
                ..with(Verdict::Unproven)
            },
            'o' => with(Verdict::Unproven),
            // Open too, but with another fingerprint.
            'O' => Finding {
                kind: Kind::Underflow,
                ..with(Verdict::Unproven)
            },
            'f' => with(Verdict::Possible),
            'F' => Finding {
                kind: Kind::UseAfterFree,
                ..with(Verdict::Possible)
            },
            _ => unreachable!(),
        }
    };
    project.collect(verdicts.chars().zip(1..).map(finding).collect())
}

fn against(project: &Project, mut collector: Collector, baseline: impl AsRef<[u8]>) -> Report {
    collector.add_baseline(Baseline::read(&project.write("known", baseline)).unwrap());
    collector.finish(None)
}

/// For each line: `.` if it is not listed, `L` for a lost proof, and else `N`.
fn news(report: &Report) -> String {
    let letter = |check: &crate::report::Check| match check.rank {
        None => '.',
        Some(_) if check.is_lost_proof => 'L',
        Some(_) => 'N',
    };
    report.checks.iter().map(letter).collect()
}

#[test]
fn only_what_has_got_worse_is_listed() {
    let project = Project::with(&[]);
    let (distinct, twins) = ("a;\nb;\nc;", "a;\na;\na;");
    for (old_source, before, source, after, expected) in [
        (distinct, "sbo", distinct, "ooo", "LL."),
        (distinct, "sof", distinct, "fff", "LN."),
        (distinct, "off", distinct, "OoF", "..N"),
        (distinct, "sso", "c;\nnew;\n b ; // why", "ooo", ".NL"),
        (twins, "sso", twins, "oso", "L.."),
        (twins, "oos", twins, "soo", "..."),
        (twins, "fos", twins, "ofs", "..."),
        ("a;", "o", twins, "ooo", ".NN"),
    ] {
        for show in [ShowLevel::Open, ShowLevel::All] {
            let earlier = judged(&project, old_source, before).finish(None);
            let baseline = render(&earlier, OutputFormat::Baseline, show);
            let report = against(&project, judged(&project, source, after), baseline);
            assert_eq!(news(&report), expected, "{before} to {after}");
        }
    }
}

#[test]
fn a_json_report_does_not_excuse_bounds_that_have_opened() {
    let project = Project::with(&[]);
    let run = |verdicts| judged(&project, "a;\nb;", verdicts);
    let mut earlier = run("bo").finish(None);
    for _ in 0..2 {
        let baseline = render(&earlier, Format::Json, Show::Unproven);
        assert_eq!(news(&against(&project, run("oo"), &baseline)), "L.");
        earlier = against(&project, run("bo"), &baseline);
        assert_eq!(earlier.failures(FailLevel::Unproven), 0);
    }
}

#[test]
fn every_format_tells_of_a_lost_proof_and_ranks_it_first() {
    let project = Project::with(&[]);
    let earlier = judged(&project, "b;", "s").finish(None);
    let baseline = render(&earlier, OutputFormat::Baseline, ShowLevel::Open);
    let report = against(&project, judged(&project, "a;\nb;", "oo"), baseline);
    let json = parsed(&report, Format::Json, ShowLevel::Open);
    assert_eq!(column(&json["findings"], "/rank"), json!([2, 1]));
    assert_eq!(
        column(&json["findings"], "/lost_proof"),
        json!([null, true])
    );
    assert_eq!(json["summary"]["lost_proofs"], 1);
    for (format, words) in [
        (Format::Text, "a.c:2:1: lost proof #1"),
        (Format::Sarif, "a proof is lost"),
        (Format::Gitlab, "a proof is lost"),
        (Format::Html, r#"["lost proof"]"#),
    ] {
        assert!(render(&report, format, ShowLevel::Open).contains(words));
    }
}

#[test]
fn the_file_is_the_same_when_lines_move_and_when_all_is_known() {
    let project = Project::with(&[]);
    // Users have files like this one.
    let stored = include_str!("baseline.txt");
    let written = |report: &Report| render(report, OutputFormat::Baseline, Show::Unproven);
    let found = written(&list(&project).finish(None));
    assert_eq!(found, stored, "\n{found}");
    let moved = list_in(&project, &format!("// more\n\n{LIST}"), 3);
    let report = against(&project, moved, stored);
    assert_eq!(report.failures(FailLevel::Open), 0);
    assert_eq!(report.failures(FailLevel::Unproven), 0);
    assert_eq!(written(&report), stored);
}

#[test]
fn baselines_are_read_as_windows_saves_them() {
    let project = Project::with(&[]);
    let earlier = list(&project).finish(None);
    for format in [OutputFormat::Baseline, OutputFormat::Json] {
        let text = render(&earlier, format, ShowLevel::Open).replace('\n', " \r\n");
        let text = format!("\u{feff}{text}");
        let wide = |unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
        for bytes in [
            text.clone().into_bytes(),
            wide(u16::to_le_bytes),
            wide(u16::to_be_bytes),
        ] {
            let report = against(&project, list(&project), bytes);
            assert_eq!(report.failures(FailLevel::Open), 0);
        }
    }
}

#[test]
fn a_shard_hands_its_baseline_to_the_merge() {
    let project = Project::with(&[]);
    let earlier = judged(&project, "a;\nb;", "so").finish(None);
    let baseline = render(&earlier, OutputFormat::Baseline, ShowLevel::Open);
    let mut collector = judged(&project, "a;\nb;", "oo");
    collector.add_baseline(Baseline::read(&project.write("known", baseline)).unwrap());
    let shard = collector.finish(Some(Shard {
        index: 1,
        count: 1,
        run: "run".into(),
    }));
    let file = project.write("1.json", render(&shard, Format::Json, Show::Possible));
    let merged = Collector::from_shards(project.0.path(), &[file]).unwrap();
    assert_eq!(news(&merged.finish(None)), "L.");
}

#[test]
fn a_mistake_in_the_file_is_named_with_its_line() {
    let project = Project::with(&[]);
    for (text, cause) in [
        ("known", "not from --format baseline"),
        ("bofa-llvm baseline 2\nanything", "version 2"),
        ("bofa-llvm baseline 1\n01234567 open", "line 2: this is not"),
        (
            "bofa-llvm baseline 1\nin a.c: f\n\n01234567 ajar",
            "line 4: this is not",
        ),
        (
            "bofa-llvm baseline 1\nin a.c: f\n0123 open",
            "line 3: this is not",
        ),
        (
            "bofa-llvm baseline 1\nin a.c: f\n<<<<<<< HEAD",
            "line 3: a merge conflict",
        ),
    ] {
        let error = Baseline::read(&project.write("known", text)).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}
