//! Several programs in one report, whether from one run or from shards.

use clap::ValueEnum;

use super::*;
use crate::report::{Baseline, Shard};

const SHARED: &str = "x; // bofa-llvm: ignore only the second program faults here\nx;\nx;\nx;\n";

/// Two programs that share `lib.c` and disagree on it.
fn program(index: u32) -> Vec<Finding> {
    use Verdict::{Definite, Possible, Safe, Unreachable};
    let verdicts = match index {
        1 => [Safe, Unreachable, Possible, Definite, Safe],
        _ => [Definite, Possible, Possible, Safe, Safe],
    };
    let shared = verdicts
        .into_iter()
        .zip([1, 2, 3, 4, 4])
        .map(|(verdict, line)| Finding {
            message: format!("as seen by program {index}"),
            ..store(verdict, place("lib.c", line, 1))
        });
    shared.chain([store(Safe, None)]).collect()
}

fn collect(project: &Project, programs: &[u32]) -> Collector {
    let mut collector = Collector::new(project.0.path());
    for &index in programs {
        collector.add_program(&format!("main{index}.c"), program(index), Vec::new());
        collector.add_assumption(&format!("assumption-{index}"), "text");
        collector.add_unmodelled([format!("external{index}"), "shared".into()]);
        collector.add_incomplete("broken.c", "it does not compile");
    }
    if let Ok(baseline) = Baseline::read(&project.path("baseline.json")) {
        collector.add_baseline(baseline);
    }
    collector
}

fn shard(project: &Project, index: u32, count: u32, run: &str) -> PathBuf {
    let shard = Shard {
        index,
        count,
        run: run.into(),
    };
    let report = collect(project, &[index]).finish(Some(shard));
    let json = render(&report, Format::Json, Show::Definite);
    project.write(&format!("{run}-{index}-{count}.json"), json)
}

#[test]
fn a_shared_check_takes_its_worst_verdict_and_twins_stay_two() {
    let project = Project::with(&[("lib.c", SHARED)]);
    assert_eq!(
        collect(&project, &[1, 2])
            .finish(None)
            .summary()
            .to_string(),
        "7 checks: 2 definite, 2 possible, 0 unproven, 3 safe, 0 unreachable (1 silenced)"
    );
}

#[test]
fn merged_shards_equal_one_whole_run() {
    let project = Project::with(&[("lib.c", SHARED)]);
    let earlier = collect(&project, &[1, 2]).finish(None);
    project.write(
        "baseline.json",
        render(&earlier, Format::Json, Show::Definite),
    );
    let whole = collect(&project, &[1, 2]).finish(None);
    assert_eq!(whole.summary().known, 1);
    let mut files = [shard(&project, 1, 2, "run"), shard(&project, 2, 2, "run")];
    for _ in 0..2 {
        files.reverse();
        let merged = Collector::from_shards(project.0.path(), &files)
            .unwrap()
            .finish(None);
        for &format in Format::value_variants() {
            assert_eq!(
                render(&merged, format, Show::All),
                render(&whole, format, Show::All)
            );
        }
    }
    let elsewhere = Project::with(&[]);
    let merged = Collector::from_shards(elsewhere.0.path(), &files)
        .unwrap()
        .finish(None);
    assert_eq!(
        render(&merged, Format::Json, Show::All),
        render(&whole, Format::Json, Show::All)
    );
}

#[test]
fn a_merge_refuses_all_but_one_whole_set() {
    let project = Project::with(&[("lib.c", SHARED)]);
    let first = shard(&project, 1, 2, "run");
    let plain = render(&project.report(Vec::new()), Format::Json, Show::All);
    for (other, cause) in [
        (None, "shard 2/2 is missing"),
        (Some(first.clone()), "shard 1/2 is given twice"),
        (Some(shard(&project, 2, 3, "run")), "different runs"),
        (Some(shard(&project, 2, 2, "other")), "different runs"),
        (
            Some(shard(&project, 3, 2, "run")),
            "not the report of a shard",
        ),
        (
            Some(project.write("plain.json", plain)),
            "not the report of a shard",
        ),
        (
            Some(project.write("cut.json", "{")),
            "cut.json: not a JSON report",
        ),
    ] {
        let files: Vec<_> = [first.clone()].into_iter().chain(other).collect();
        let error = Collector::from_shards(project.0.path(), &files).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}
