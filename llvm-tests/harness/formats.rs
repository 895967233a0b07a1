//! The files in `llvm-tests/formats/1`, as the first release wrote or read them, still open whole.

use serde_json::Value;

use crate::run::{Sandbox, in_repository};

fn stored() -> Sandbox {
    let sandbox = Sandbox::new();
    for entry in std::fs::read_dir(in_repository("llvm-tests/formats/1")).unwrap() {
        let entry = entry.unwrap();
        sandbox.write(entry.file_name(), std::fs::read(entry.path()).unwrap());
    }
    sandbox
}

fn json(sandbox: &Sandbox, name: &str) -> Value {
    serde_json::from_str(&sandbox.read(name)).unwrap()
}

#[test]
fn a_baseline_still_knows_each_finding() {
    let sandbox = stored();
    let known = json(&sandbox, "report.json")["findings"]
        .as_array()
        .unwrap()
        .len();
    let report = sandbox
        .run(&["--no-config", "--format", "json", "faults.c"])
        .expect_status(1)
        .json();
    assert_eq!(report["findings"].as_array().unwrap().len(), known);
    sandbox
        .run(&["--no-config", "--baseline", "report.json", "faults.c"])
        .expect_status(0);
}

#[test]
fn a_project_file_still_applies() {
    let report = stored().run(&[]).expect_status(0).json();
    let findings = report["findings"].as_array().unwrap();
    assert!(
        findings
            .iter()
            .any(|finding| finding["function"] == "configured")
    );
}

#[test]
fn stored_shards_still_merge() {
    let sandbox = stored();
    for (shard, list) in [
        ("report-shard.json", "findings"),
        ("suite-shard.json", "cases"),
    ] {
        let merged = sandbox.run(&["merge", shard, "--format", "json"]).json();
        let mut merged = merged[list].clone();
        for entry in merged.as_array_mut().unwrap() {
            let added = ["bounds", "rank"];
            let fields = entry.as_object_mut().unwrap();
            fields.retain(|name, _| !added.contains(&name.as_str()));
        }
        assert_eq!(merged, json(&sandbox, shard)[list], "{shard}");
    }
}
