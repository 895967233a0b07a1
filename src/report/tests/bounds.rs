//! Bounds, obligations and the level `open`.

use std::sync::Arc;

use clap::ValueEnum;
use serde_json::json;

use super::*;
use crate::finding::{AccessTraits, InBounds};
use crate::report::{Baseline, FailLevel, Shard};

pub(super) const LIST: &str = "\
node->next = next;
node = (struct node *)raw;
node->key = 1;
node->next->key = 2;
freed->key = 3;
x = table[i];
table[i] = 0;
name[atoi(text)] = 0;
name[8] = 0;
x = 0;
";

pub(super) fn obligation(name: &str, line: u32) -> OpenObligation {
    OpenObligation {
        message: format!("`{name}` must point to a whole `struct node` here"),
        function: "main".into(),
        place: place("list.c", line, 1),
    }
}

pub(super) fn unproven(line: u32, bounds: InBounds) -> Finding {
    Finding {
        bounds,
        ..store(Verdict::Unproven, place("list.c", line, 1))
    }
}

pub(super) fn on(indices: &[u32]) -> InBounds {
    InBounds::Conditional(indices.into())
}

pub(super) fn list_in(project: &Project, source: &str, first_line: u32) -> Collector {
    project.write("list.c", source);
    let line = |number: u32| number + first_line - 1;
    let with = |finding, is_write, is_plain, is_hot| Finding {
        traits: AccessTraits {
            is_write,
            is_plain,
            is_named: is_hot,
            is_from_input: is_hot,
        },
        ..finding
    };
    let findings = vec![
        with(unproven(line(3), on(&[0])), true, true, false),
        with(unproven(line(4), on(&[0, 1])), true, true, false),
        with(unproven(line(5), InBounds::Proved), true, true, false),
        unproven(line(6), InBounds::Open),
        with(unproven(line(7), InBounds::Open), true, false, false),
        with(unproven(line(8), InBounds::Open), true, false, true),
        store(Verdict::Possible, place("list.c", line(9), 1)),
        store(Verdict::Safe, place("list.c", line(10), 1)),
        store(Verdict::Unreachable, place("list.c", line(10), 5)),
    ];
    let obligations = vec![obligation("node", line(2)), obligation("next", line(1))];
    let mut collector = Collector::new(project.0.path());
    collector.add_program("list.c", findings, obligations);
    collector
}

/// One check of each sort, and two obligations.
pub(super) fn list(project: &Project) -> Collector {
    list_in(project, LIST, 1)
}

/// One field of each element.
pub(super) fn column(list: &Value, pointer: &str) -> Value {
    let field = |it: &Value| it.pointer(pointer).cloned().unwrap_or_default();
    list.as_array().unwrap().iter().map(field).collect()
}

#[test]
fn json_gives_bounds_obligations_and_ranks() {
    let project = Project::with(&[]);
    let report = list(&project).finish(None);
    let json = parsed(&report, Format::Json, Show::All);
    let findings = &json["findings"];
    assert_eq!(
        column(findings, "/bounds"),
        json!([
            "conditional",
            "conditional",
            "proved",
            "open",
            "open",
            "open",
            "open",
            "proved",
            "proved"
        ])
    );
    assert_eq!(
        column(findings, "/rank"),
        json!([null, null, null, 4, 3, 2, 1, null, null])
    );
    assert_eq!(findings[0]["rests_on"], json!([2]));
    assert!(render(&report, Format::Json, Show::All).contains("\"rests_on\": [1,2]\n"));
    for (field, values) in [
        ("/id", [1, 2]),
        ("/location/line", [1, 2]),
        ("/checks", [1, 2]),
        ("/rank", [6, 5]),
    ] {
        assert_eq!(column(&json["obligations"], field), json!(values));
    }
    let summary = &json["summary"];
    assert_eq!([&summary["open"], &summary["obligations"]], [6, 2]);
    assert_eq!(
        summary["bounds"],
        json!({ "reachable": 8, "proved": 2, "conditional": 2, "open": 4 })
    );
    assert_eq!(
        summary["indexed"],
        json!({ "reachable": 5, "proved": 1, "conditional": 0, "open": 4 })
    );
}

#[test]
fn open_lies_between_possible_and_unproven() {
    let project = Project::with(&[]);
    let report = list(&project).finish(None);
    let length = |list: &Value| list.as_array().unwrap().len();
    for (&show, count) in ShowLevel::value_variants().iter().zip([0, 1, 6, 9, 11]) {
        let json = parsed(&report, Format::Json, show);
        assert_eq!(
            length(&json["findings"]) + length(&json["obligations"]),
            count
        );
        assert_eq!(length(&parsed(&report, Format::Gitlab, show)), count);
        assert_eq!(
            length(&parsed(&report, Format::Sarif, show)["runs"][0]["results"]),
            count
        );
    }
    let levels = FailLevel::value_variants().iter();
    assert_eq!(
        Vec::from_iter(levels.map(|&level| report.failures(level))),
        [0, 1, 6, 7, 0]
    );
}

#[test]
fn the_text_lists_open_places_briefly_and_in_order() {
    let project = Project::with(&[]);
    let report = list(&project).finish(None);
    let found = render(&report, Format::Text, ShowLevel::Open);
    assert_eq!(found, include_str!("open.txt"), "\n{found}");
    let found = render(&report, Format::Text, Show::Unproven);
    for fact in [
        "its bounds rest on 1 obligation:\n          list.c:2:1: `node` must point",
        "it is in bounds, if its buffer is still allocated",
        "list.c:2:1: obligation #5",
    ] {
        assert!(found.contains(fact), "{found}");
    }
    assert!(render(&report, Format::Text, Show::Possible).contains("; --show open lists them"));
}

#[test]
fn an_obligation_stays_known_when_its_line_moves() {
    let project = Project::with(&[]);
    let mut earlier = list(&project).finish(None);
    for _ in 0..2 {
        let file = project.write(
            "known.json",
            render(&earlier, Format::Json, ShowLevel::Open),
        );
        let mut collector = list_in(&project, &format!("\n\n{LIST}"), 3);
        collector.add_baseline(Baseline::read(&file).unwrap());
        earlier = collector.finish(None);
        assert_eq!(earlier.failures(FailLevel::Open), 0);
    }
    let json = parsed(&earlier, Format::Json, Show::Unproven);
    assert_eq!(json["obligations"], json!([]));
    assert_eq!(column(&json["unlisted_obligations"], "/id"), json!([1, 2]));
    assert_eq!(
        [
            &json["summary"]["open"],
            &json["summary"]["known_obligations"]
        ],
        [6, 2]
    );

    let mut collector = list_in(&project, &LIST.replace("raw", "other"), 1);
    collector.add_baseline(Baseline::read(&project.path("known.json")).unwrap());
    assert_eq!(collector.finish(None).failures(FailLevel::Open), 1);
}

#[test]
fn a_twin_that_is_in_bounds_does_not_rename_an_open_check() {
    let project = Project::with(&[("list.c", "x;\nx;")]);
    let open = |findings| {
        parsed(&project.report(findings), Format::Json, ShowLevel::Open)["findings"][0]["fingerprint"].clone()
    };
    assert_eq!(
        open(vec![unproven(2, InBounds::Open)]),
        open(vec![
            unproven(1, InBounds::Proved),
            unproven(2, InBounds::Open)
        ])
    );
}

#[test]
fn a_comment_silences_an_obligation_unless_an_open_check_takes_it() {
    for (comment, bounds, silenced) in [
        ("ignore", InBounds::Open, [1, 0]),
        ("ignore", on(&[0]), [1, 1]),
        ("ignore(obligation)", InBounds::Open, [0, 1]),
        ("ignore(access)", on(&[0]), [1, 0]),
    ] {
        let project = Project::with(&[("list.c", &format!("x; // bofa-llvm: {comment} why"))]);
        let mut collector = Collector::new(project.0.path());
        collector.add_program(
            "list.c",
            vec![unproven(1, bounds)],
            vec![obligation("x", 1)],
        );
        let json = parsed(&collector.finish(None), Format::Json, Show::All);
        let summary = &json["summary"];
        assert_eq!(
            [&summary["silenced"], &summary["silenced_obligations"]],
            silenced,
            "{comment}"
        );
        assert_eq!(json["idle_comments"], json!([]));
    }
}

/// Three programs that share `list.c`, and number its obligations each in its own way.
fn programs(project: &Project, order: &[usize]) -> Collector {
    let programs = [
        (
            vec![obligation("b", 2), obligation("a", 1)],
            [on(&[0]), on(&[1]), InBounds::Proved],
        ),
        (
            vec![obligation("c", 2), obligation("b", 2)],
            [on(&[0]), InBounds::Open, on(&[1])],
        ),
        (
            vec![obligation("a", 1)],
            [on(&[0]), on(&[0]), InBounds::Proved],
        ),
    ];
    let mut collector = Collector::new(project.0.path());
    for &index in order {
        let (obligations, bounds) = programs[index].clone();
        let findings = bounds.into_iter().zip(3..).map(|(bounds, line)| Finding {
            message: format!("as seen by program {index}"),
            ..unproven(line, bounds)
        });
        collector.add_program(&format!("main{index}.c"), findings.collect(), obligations);
    }
    collector
}

fn shard(project: &Project, collector: Collector, index: usize, count: u32) -> PathBuf {
    let shard = Shard {
        index: index as u32 + 1,
        count,
        run: "run".into(),
    };
    let json = render(&collector.finish(Some(shard)), Format::Json, Show::Possible);
    project.write(&format!("{index}.json"), json)
}

#[test]
fn programs_and_shards_join_alike_in_any_order() {
    let project = Project::with(&[("list.c", LIST)]);
    let whole = programs(&project, &[0, 1, 2]).finish(None);
    let json = parsed(&whole, Format::Json, Show::All);
    assert_eq!(
        column(&json["findings"], "/rests_on"),
        json!([[1, 2, 3], null, [2]])
    );
    assert_eq!(json["findings"][1]["message"], "as seen by program 1");
    assert_eq!(column(&json["obligations"], "/checks"), json!([1, 2, 1]));
    for order in [[0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
        let files = order.map(|index| shard(&project, programs(&project, &[index]), index, 3));
        let merged = Collector::from_shards(project.0.path(), &files).unwrap();
        for report in [merged.finish(None), programs(&project, &order).finish(None)] {
            for &format in OutputFormat::value_variants() {
                assert_eq!(
                    render(&report, format, Show::All),
                    render(&whole, format, Show::All)
                );
            }
        }
    }
}

#[test]
fn a_shard_that_names_what_it_lacks_is_refused() {
    let project = Project::with(&[]);
    let file = shard(&project, list(&project), 0, 1);
    let stored: Value = serde_json::from_slice(&fs::read(&file).unwrap()).unwrap();
    for sets in [json!([]), json!(["0 3", "0 1"]), json!(["x", "0 1"])] {
        let mut damaged = stored.clone();
        damaged["shard"]["sets"] = sets;
        let files = [project.write("damaged.json", damaged.to_string())];
        let error = Collector::from_shards(project.0.path(), &files).unwrap_err();
        assert!(error.to_string().contains("is damaged"), "{error}");
    }
}

#[test]
fn long_shared_lists_are_stored_once() {
    const CHECKS: u32 = 5_000;
    let project = Project::with(&[]);
    let list = |step: u32| Arc::from_iter((0..2_000).filter(|index| index % (step + 2) != 0));
    let lists: Vec<Arc<[u32]>> = (0..20).map(list).collect();
    let mut collector = Collector::new(project.0.path());
    collector.add_program(
        "list.c",
        (1..=CHECKS)
            .map(|line| {
                unproven(
                    line,
                    InBounds::Conditional(lists[line as usize % 20].clone()),
                )
            })
            .collect(),
        (1..=2_000).map(|line| obligation("node", line)).collect(),
    );
    let report = collector.finish(Some(Shard {
        index: 1,
        count: 1,
        run: "run".into(),
    }));
    // Written out for each check, the lists would take 8,000 bytes a check.
    for format in [Format::Json, Format::Html] {
        assert!(render(&report, format, ShowLevel::Open).len() < 1_000 * CHECKS as usize);
    }
}

#[test]
fn a_fault_of_bounds_is_open_and_a_use_after_free_need_not_be() {
    let project = Project::with(&[]);
    let fault = |line, kind| Finding {
        kind,
        bounds: InBounds::Proved,
        ..store(Verdict::Possible, place("list.c", line, 1))
    };
    let report = project.report(vec![fault(1, Kind::Overread), fault(2, Kind::UseAfterFree)]);
    let json = parsed(&report, Format::Json, Show::Possible);
    assert_eq!(
        column(&json["findings"], "/bounds"),
        json!(["open", "proved"])
    );
}
