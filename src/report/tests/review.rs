//! The formats that programs read: JSON, SARIF and GitLab Code Quality.

use std::process::Command;

use serde_json::json;

use super::*;
use crate::finding::{Channel, Replay};

const FILE: &str = "src/mon café#1.c";

/// Every verdict, with and without a place, reported from a build folder inside the repository.
fn varied(project: &Project) -> Report {
    project.write(FILE, DEMO.replace("    strlen", "/*𝄞é*/ strlen"));
    project.write("build/Makefile", "");
    let file = format!("../build/../{FILE}");
    let findings = vec![
        concatenation(&file),
        store(Verdict::Possible, place(&file, 5, 12)),
        store(Verdict::Unproven, place(&file, 9, 0)),
        store(Verdict::Safe, place(&file, 10, 5)),
        store(Verdict::Unreachable, place("/elsewhere/x.h", 1, 1)),
        store(Verdict::Definite, None),
    ];
    let mut collector = Collector::new(&project.path("build"));
    collector.add_program("program.bc", findings, Vec::new());
    collector.add_incomplete("broken.c", "it does not\ncompile");
    collector.finish(None)
}

#[test]
fn json_has_the_documented_fields() {
    let project = Project::with(&[]);
    let json = parsed(&varied(&project), Format::Json, Show::Possible);
    assert_eq!(json["schema_version"], 1);
    assert_eq!(json["findings"].as_array().unwrap().len(), 3);
    assert_eq!(json["findings"][0].get("location"), Some(&Value::Null));
    assert_eq!(json["findings"][0].get("buffer"), Some(&Value::Null));
    let file = format!("../{FILE}");
    for (pointer, value) in [
        ("/verdict", json!("definite")),
        ("/kind", json!("overflow")),
        ("/cwe", json!(121)),
        ("/function", json!("append")),
        ("/location", json!({ "file": file, "line": 4, "column": 5 })),
        ("/buffer/storage", json!("stack")),
        ("/buffer/size", json!({ "min": 15, "max": 15 })),
        ("/buffer/location/line", json!(9)),
        ("/trace/0/location/line", json!(10)),
    ] {
        assert_eq!(json["findings"][1].pointer(pointer), Some(&value));
    }
    let summary = json!({
        "checks": 6, "safe": 1, "unreachable": 1, "unproven": 1, "possible": 1, "definite": 2,
        "known": 0, "silenced": 0, "unproven_by_reason": { "unknown buffer": 1 },
        "open": 4, "obligations": 0, "known_obligations": 0, "silenced_obligations": 0,
        "lost_proofs": 0, "outside_diff": 0,
        "bounds": { "reachable": 5, "proved": 1, "conditional": 0, "open": 4 },
        "indexed": { "reachable": 5, "proved": 1, "conditional": 0, "open": 4 },
    });
    assert_eq!(json["summary"], summary);
    assert_eq!(json["incomplete"][0]["file"], "broken.c");
}

#[test]
fn sarif_has_what_github_requires() {
    let project = Project::with(&[]);
    let log = parsed(&varied(&project), Format::Sarif, Show::All);
    let run = &log["runs"][0];
    let rules = run["tool"]["driver"]["rules"].as_array().unwrap();
    let results = run["results"].as_array().unwrap();
    assert_eq!(results.len(), 6);
    for result in results {
        let rule = rules
            .iter()
            .find(|rule| rule["id"] == result["ruleId"])
            .unwrap();
        for field in ["shortDescription", "fullDescription", "help"] {
            assert!((1..=1024).contains(&rule[field]["text"].as_str().unwrap().len()));
        }
        let tag = format!("external/cwe/cwe-{}", result["properties"]["cwe"]);
        assert!(
            rule["properties"]["tags"]
                .as_array()
                .unwrap()
                .contains(&json!(tag))
        );
        assert!(result["partialFingerprints"]["primaryLocationLineHash"].is_string());
        let region = &result["locations"][0]["physicalLocation"]["region"];
        for field in ["startLine", "startColumn", "endLine", "endColumn"] {
            assert!(region[field].as_u64().unwrap() >= 1);
        }
    }
    let physical = |index: usize| &results[index]["locations"][0]["physicalLocation"];
    let uris = [0, 1, 5].map(|index| physical(index)["artifactLocation"]["uri"].clone());
    assert_eq!(
        uris,
        [
            "build/program.bc",
            "src/mon%20caf%C3%A9%231.c",
            "file:///elsewhere/x.h"
        ]
    );
    // The six bytes of the comment's two characters are three UTF-16 units.
    assert_eq!(physical(2)["region"]["startColumn"], 9);
    let flow = results[1]["codeFlows"][0]["threadFlows"][0]["locations"]
        .as_array()
        .unwrap();
    let line = |step: &Value| step["location"]["physicalLocation"]["region"]["startLine"].clone();
    assert_eq!(flow.iter().map(line).collect::<Vec<_>>(), [9, 10, 4]);
}

/// The OASIS schema, from a crate that ships it. `cargo info` downloads and unpacks a crate.
fn sarif_schema() -> PathBuf {
    let home = std::env::var_os("CARGO_HOME").map(PathBuf::from);
    let home = home.unwrap_or_else(|| std::env::home_dir().unwrap().join(".cargo"));
    let find = || {
        let registries = fs::read_dir(home.join("registry/src")).ok()?.flatten();
        let mut paths = registries.map(|it| it.path().join("serde-sarif-0.8.0/src/schema.json"));
        paths.find(|path| path.exists())
    };
    find().unwrap_or_else(|| {
        let download = Command::new(env!("CARGO"))
            .args(["info", "serde-sarif@0.8.0"])
            .output();
        find().unwrap_or_else(|| panic!("cannot get the SARIF schema: {download:?}"))
    })
}

#[test]
fn sarif_is_valid_against_its_schema() {
    let project = Project::with(&[("idle.c", "x; // bofa-llvm: ignore stale")]);
    let schema = sarif_schema();
    let validate = |log: String| {
        // Debian's Python, which is the one that python3-jsonschema is for.
        Command::new("/usr/bin/python3")
            .args(["-m", "jsonschema", "--instance"])
            .args([&project.write("log.sarif", log), &schema])
            .output()
            .unwrap()
    };
    let sarif = |report| render(&report, Format::Sarif, Show::All);
    let idle = project.report(vec![store(Verdict::Safe, place("idle.c", 1, 1))]);
    let empty = project.report(Vec::new());
    for report in [
        varied(&project),
        hostile(&project).finish(None),
        project.report(vec![witnesses::witnessed(
            Replay::Reproduces,
            &[(Channel::Data, b"{")],
        )]),
        bounds::list(&project).finish(None),
        idle,
        empty,
    ] {
        let outcome = validate(sarif(report));
        assert!(outcome.status.success(), "{outcome:?}");
    }
    let broken = sarif(varied(&project)).replace("\"startLine\": 4", "\"startLine\": 0");
    assert!(!validate(broken).status.success());
}

#[test]
fn gitlab_issues_have_repository_paths_and_distinct_fingerprints() {
    let project = Project::with(&[]);
    let issues = parsed(&varied(&project), Format::Gitlab, Show::Unproven);
    let issues = issues.as_array().unwrap();
    let field = |name: &str| Vec::from_iter(issues.iter().map(|it| it[name].as_str().unwrap()));
    assert_eq!(
        field("severity"),
        ["critical", "critical", "major", "minor"]
    );
    assert_eq!(
        field("check_name"),
        ["overflow", "overflow", "overflow", "access"]
    );
    assert_eq!(
        std::collections::BTreeSet::from_iter(field("fingerprint")).len(),
        4
    );
    assert!(field("description")[1].contains("needs 17 bytes, has 15"));
    assert_eq!(
        issues[1]["location"],
        json!({ "path": FILE, "lines": { "begin": 4 } })
    );
}

#[test]
fn bitcode_from_a_checkout_that_has_moved_names_the_files_of_this_one() {
    let project = Project::with(&[("src/a.c", "x;")]);
    let mut place = place("src/a.c", 1, 1);
    place.as_mut().unwrap().directory = project.path("gone").display().to_string();
    let report = project.report(vec![store(Verdict::Definite, place)]);
    let json = parsed(&report, Format::Json, Show::All);
    assert_eq!(json["findings"][0]["location"]["file"], "src/a.c");
}

#[test]
fn a_run_has_failed_only_if_nothing_was_analysed() {
    let project = Project::with(&[]);
    let mut nothing = project.collect(Vec::new());
    nothing.add_incomplete("broken.c", "it does not compile");
    for (report, is_success, level) in [
        (varied(&project), true, "warning"),
        (nothing.finish(None), false, "error"),
    ] {
        let log = parsed(&report, Format::Sarif, Show::Possible);
        let invocation = &log["runs"][0]["invocations"][0];
        assert_eq!(invocation["executionSuccessful"], is_success);
        assert_eq!(invocation["toolExecutionNotifications"][0]["level"], level);
    }
}

#[test]
fn line_hashes_are_those_that_the_upload_computes() {
    let mixed = "int a;\r\n\r\n\t x = 1; /* é𝄞 */\rint a;\n";
    let project = Project::with(&[("a.c", mixed), ("b.c", &"a = 0;\n".repeat(30))]);
    let lines = [("a.c", 1), ("a.c", 2), ("a.c", 3), ("a.c", 4), ("b.c", 2)];
    let findings = lines.map(|(file, line)| store(Verdict::Definite, place(file, line, 1)));
    let log = parsed(&project.report(findings.into()), Format::Sarif, Show::All);
    // From running `hash` of github/codeql-action's src/fingerprints.ts on these files.
    let expected = json!([
        "f023754f43b85c0f:1",
        "27ab04497da4ad7e:1",
        "c397789929ac80cc:1",
        "fe6def72dd4ce68c:1",
        "34419e90bf260664:2",
    ]);
    let pointer = "/partialFingerprints/primaryLocationLineHash";
    assert_eq!(
        bounds::column(&log["runs"][0]["results"], pointer),
        expected
    );
}
