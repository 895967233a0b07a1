//! The analyser's verdicts against the expectations in the C files.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock};

use serde_json::{Value, json};

use super::bounds::proved_overflows;
use super::program::{Program, VERDICTS, short};
use crate::run::{BINARY, CLANG, Sandbox, in_repository};

#[test]
fn every_line_has_its_expected_verdict() {
    super::judge_all(|program, variant| match by_default(program, variant) {
        Ok(findings) => [
            compare(program, variant, &findings),
            proved_overflows(program, variant, &findings),
        ]
        .concat(),
        Err(cause) => vec![format!("{}: {cause}", short(&program.files[0]))],
    });
}

#[test]
fn the_same_checks_are_safe_without_ranking_and_search() {
    super::judge_all(|program, variant| {
        let bare = [without_search(program), &["--no-ranking"]].concat();
        let safe = |findings: Findings| {
            let findings = findings.unwrap();
            let name = |check: &Value| {
                let fields = ["location", "function", "operation", "operand"];
                fields.map(|field| check[field].to_string()).join(" ")
            };
            let is_safe = |check: &&Value| check["verdict"] == "safe";
            let mut names: Vec<String> = findings.iter().filter(is_safe).map(name).collect();
            names.sort();
            names
        };
        let (with, without) = (
            safe(by_default(program, variant)),
            safe(analyse(program, variant, &bare)),
        );
        let complaint = || format!("{}: {with:?} became {without:?}", short(&program.files[0]));
        Vec::from_iter((with != without).then(complaint))
    });
}

/// Large programs take this way for most of their calls. It proves less, and must be as sound.
#[test]
fn no_fault_is_proved_when_calls_are_summarised() {
    super::judge_all(|program, variant| {
        let flag = ["--summarise-calls"];
        let is_given = program.options.iter().any(|option| option == flag[0]);
        let options = [without_search(program), if is_given { &[] } else { &flag }].concat();
        match analyse(program, variant, &options) {
            Ok(findings) => wrong_proofs(program, variant, &findings),
            Err(cause) => vec![format!("{}: {cause}", short(&program.files[0]))],
        }
    });
}

/// Bitcode that was made without the preamble says less of members, and must be as sound.
#[test]
fn no_fault_in_a_field_is_proved_in_plain_bitcode() {
    super::judge_all(|program, variant| {
        let source = short(&program.files[0]);
        if !["fields", "lifetimes"]
            .iter()
            .any(|folder| source.contains(&format!("/{folder}/")))
        {
            return Vec::new();
        }
        let sandbox = Sandbox::new();
        let bitcode = sandbox.path("program.bc");
        let mut clang = sandbox.command(CLANG);
        clang
            .current_dir(in_repository(""))
            .args(program.clang_flags(variant));
        clang.args([
            "-g",
            "-grecord-command-line",
            "-w",
            "-c",
            "-emit-llvm",
            &source,
            "-o",
        ]);
        assert!(clang.arg(&bitcode).status().unwrap().success());
        let compiled = Program {
            files: vec![bitcode],
            options: program.options.clone(),
            ..Program::default()
        };
        match analyse(&compiled, None, without_search(program)) {
            Ok(findings) => wrong_proofs(program, variant, &findings),
            Err(cause) => vec![format!("{source}: {cause}")],
        }
    });
}

/// A witness would overrule a wrong proof, and so hide it.
pub fn without_search(program: &Program) -> &'static [&'static str] {
    let has_own = (program.options.iter()).any(|option| option.starts_with("--search"));
    if has_own { &[] } else { &["--search", "0"] }
}

fn wrong_proofs(program: &Program, variant: Option<&str>, findings: &[Value]) -> Vec<String> {
    let mut complaints = proved_faults(program, variant, findings);
    complaints.extend(proved_overflows(program, variant, findings));
    complaints
}

fn proved_faults(program: &Program, variant: Option<&str>, findings: &[Value]) -> Vec<String> {
    let is_proof = |verdict: &str| VERDICTS[..2].contains(&verdict);
    let lines = by_line(program, findings);
    let faults = program.expectations.iter().filter(|expectation| {
        expectation.holds_in(variant) && !expectation.verdicts.iter().any(|own| is_proof(own))
    });
    faults
        .filter_map(|fault| {
            let check = lines.get(&fault.place()).and_then(|checks| worst(checks));
            check
                .is_none_or(|check| is_proof(text(check, "verdict")))
                .then(|| complaint(&fault.place(), "not-safe", check))
        })
        .collect()
}

type Findings = Result<Vec<Value>, String>;

/// Two tests need this run, which is the slowest.
fn by_default(program: &Program, variant: Option<&str>) -> Findings {
    static RUNS: Mutex<BTreeMap<String, Arc<OnceLock<Findings>>>> = Mutex::new(BTreeMap::new());
    let key = format!("{:?} {variant:?}", program.files);
    let run = RUNS.lock().unwrap().entry(key).or_default().clone();
    run.get_or_init(|| analyse(program, variant, &[])).clone()
}

fn analyse(program: &Program, variant: Option<&str>, options: &[&str]) -> Findings {
    let mut report = report(program, variant, options)?;
    serde_json::from_value(report["findings"].take()).map_err(|error| error.to_string())
}

pub fn report(program: &Program, variant: Option<&str>, options: &[&str]) -> Result<Value, String> {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command(BINARY);
    command.current_dir(in_repository("")).args([
        "--format",
        "json",
        "--show",
        "all",
        "--no-cache",
        "-j",
        "1",
    ]);
    command
        .args(options)
        .args(&program.options)
        .args(program.files.iter().map(|file| short(file)));
    let output = command
        .arg("--")
        .args(program.clang_flags(variant))
        .output()
        .unwrap();
    if !matches!(output.status.code(), Some(0 | 1)) {
        return Err(format!(
            "{}: {}",
            output.status,
            String::from_utf8_lossy(&output.stderr).trim()
        ));
    }
    serde_json::from_slice(&output.stdout).map_err(|error| error.to_string())
}

/// Groups findings, or obligations, by their `file:line`.
pub fn by_line<'a>(program: &Program, findings: &'a [Value]) -> BTreeMap<String, Vec<&'a Value>> {
    let mut lines: BTreeMap<String, Vec<&Value>> = BTreeMap::new();
    for finding in findings {
        let location = &finding["location"];
        let file = location["file"]
            .as_str()
            .map_or(&*program.files[0], Path::new);
        lines
            .entry(format!("{}:{}", short(file), location["line"]))
            .or_default()
            .push(finding);
    }
    lines
}

/// A line's verdict is the worst of its checks.
fn compare(program: &Program, variant: Option<&str>, findings: &[Value]) -> Vec<String> {
    let mut lines = by_line(program, findings);
    let mut complaints = Vec::new();
    let (holding, others): (Vec<_>, Vec<_>) = program
        .expectations
        .iter()
        .partition(|e| e.holds_in(variant));
    for expectation in holding {
        let checks = lines.remove(&expectation.place()).unwrap_or_default();
        let level_fits = worst(&checks)
            .is_some_and(|check| expectation.verdicts.contains(&text(check, "verdict")));
        let kind_fits = expectation.kind.is_none_or(|kind| {
            checks.iter().any(|check| {
                check["kind"] == kind && expectation.verdicts.contains(&text(check, "verdict"))
            })
        });
        if !level_fits || !kind_fits {
            complaints.push(complaint(
                &expectation.place(),
                &expectation.wanted,
                worst(&checks),
            ));
        }
    }
    let tolerated = if program.tolerates_unproven {
        &VERDICTS[..3]
    } else {
        &VERDICTS[..2]
    };
    for (place, mut checks) in lines {
        checks.retain(|check| check["follows"].is_null());
        let Some(check) = worst(&checks) else {
            continue;
        };
        // The corrected line runs, so `unreachable` would be no proof of it.
        let is_corrected = variant.is_none() && others.iter().any(|other| other.place() == place);
        if !tolerated[usize::from(is_corrected)..].contains(&text(check, "verdict")) {
            complaints.push(complaint(&place, "safe", Some(check)));
        }
    }
    if findings
        .iter()
        .all(|finding| finding["verdict"] == "unreachable")
    {
        complaints.push(complaint(
            &short(&program.files[0]),
            "a check that is reached",
            None,
        ));
    }
    complaints
}

fn text<'a>(finding: &'a Value, field: &str) -> &'a str {
    finding[field].as_str().unwrap_or_default()
}

fn worst<'a>(checks: &[&'a Value]) -> Option<&'a Value> {
    checks.iter().copied().max_by_key(|check| {
        VERDICTS
            .iter()
            .position(|&verdict| check["verdict"] == verdict)
    })
}

fn complaint(place: &str, wanted: &str, got: Option<&Value>) -> String {
    let got = got.map_or("none".to_owned(), |check| {
        let [verdict, kind, message, reason] =
            ["verdict", "kind", "message", "reason"].map(|field| text(check, field));
        format!(
            "{verdict} {kind} ({})",
            [message, reason].join("; ").trim_matches([';', ' '])
        )
    });
    format!("{place}: wanted {wanted}, got {got}")
}

#[test]
fn the_comparison_fails_where_it_should() {
    let mut program = Program {
        files: vec!["t.c".into()],
        ..Program::default()
    };
    program.scan(
        Path::new("t.c"),
        "a[0] = 0;\na[N] = 0; // expect(BAD): shown overflow\n",
    );
    let complaints = |variant, verdicts: &[(&str, &str)]| {
        let finding = |(line, &(verdict, kind))| json!({"verdict": verdict, "kind": kind, "location": {"file": "t.c", "line": line}});
        compare(
            &program,
            variant,
            &(1..).zip(verdicts).map(finding).collect::<Vec<_>>(),
        )
        .len()
    };
    let (safe, bad) = (("safe", "access"), Some("BAD"));
    assert_eq!(complaints(bad, &[safe, ("possible", "overflow")]), 0);
    assert_eq!(complaints(None, &[safe, safe]), 0);
    for wrong in [safe, ("unproven", "overflow"), ("definite", "underflow")] {
        assert_eq!(complaints(bad, &[safe, wrong]), 1, "{wrong:?}");
    }
    assert_eq!(complaints(bad, &[safe]), 1);
    assert_eq!(complaints(None, &[("unproven", "access"), safe]), 1);
    assert_eq!(complaints(None, &[safe, ("unreachable", "access")]), 1);
    assert_eq!(complaints(None, &[]), 1);
    for (verdict, count) in [("unreachable", 1), ("safe", 1), ("unproven", 0)] {
        let finding = json!({"verdict": verdict, "location": {"file": "t.c", "line": 2}});
        assert_eq!(proved_faults(&program, bad, &[finding]).len(), count);
    }
}
