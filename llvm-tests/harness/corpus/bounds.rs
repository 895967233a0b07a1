//! The claims on bounds, and the obligations, against the expectations in the C files.

use std::path::Path;

use serde_json::{Value, json};

use super::program::{BOUNDS, Claim, Program, Wanted, short};
use super::verdicts::{by_line, report, without_search};

/// It runs without the search, since a witness makes its check `open` whatever was proved.
#[test]
fn every_line_has_its_expected_bounds() {
    super::judge_all(|program, variant| {
        let has_fault = (program.expectations.iter()).any(|e| e.holds_in(variant) && e.is_fault());
        if program.claims.is_empty() && !has_fault {
            return Vec::new();
        }
        match report(program, variant, without_search(program)) {
            Ok(report) => [
                compare(program, variant, &report),
                proved_overflows(program, variant, list(&report, "findings")),
            ]
            .concat(),
            Err(cause) => vec![format!("{}: {cause}", short(&program.files[0]))],
        }
    });
}

/// The faulty lines on which all bounds are proved. A fault of lifetime alone may have them so.
pub fn proved_overflows(
    program: &Program,
    variant: Option<&str>,
    findings: &[Value],
) -> Vec<String> {
    let lines = by_line(program, findings);
    let mut complaints = Vec::new();
    for fault in &program.expectations {
        let place = fault.place();
        let is_lifetime =
            fault.kind == Some("use-after-free") || program.lifetime_faults.contains(&place);
        let is_proved = lines.get(&place).and_then(|checks| weakest(checks)) == Some("proved");
        if fault.holds_in(variant) && fault.is_fault() && !is_lifetime && is_proved {
            complaints.push(format!("{place}: the bounds of a fault are proved"));
        }
    }
    complaints
}

fn compare(program: &Program, variant: Option<&str>, report: &Value) -> Vec<String> {
    let checks = by_line(program, list(report, "findings"));
    let obligations = by_line(program, list(report, "obligations"));
    let mut complaints = Vec::new();
    for claim in program.claims.iter().filter(|own| own.holds_in(variant)) {
        let place = &claim.place;
        match &claim.wanted {
            Wanted::Bounds(wanted) => {
                let got = checks.get(place).and_then(|own| weakest(own));
                if got != Some(*wanted) && !is_overruled(program, variant, claim) {
                    let got = got.unwrap_or("none");
                    complaints.push(format!("{place}: wanted bounds {wanted}, got {got}"));
                }
            }
            Wanted::Obligation(text) => {
                let here = obligations.get(place).into_iter().flatten();
                let got: Vec<&str> = here.filter_map(|own| own["message"].as_str()).collect();
                if !got.iter().any(|message| message.contains(text.as_str())) {
                    complaints.push(format!("{place}: wanted obligation {text:?}, got {got:?}"));
                }
            }
        }
    }
    complaints
}

/// A line's `bounds(MACRO)` takes the place of its plain `bounds` in that variant.
fn is_overruled(program: &Program, variant: Option<&str>, claim: &Claim) -> bool {
    let overrules = |other: &Claim| {
        matches!(other.wanted, Wanted::Bounds(_))
            && other.place == claim.place
            && other.variant.is_some()
            && other.holds_in(variant)
    };
    claim.variant.is_none() && program.claims.iter().any(overrules)
}

/// The weakest claim on the checks that are reached.
fn weakest(checks: &[&Value]) -> Option<&'static str> {
    let is_claimed = |claim: &str| {
        (checks.iter()).any(|check| check["bounds"] == claim && check["verdict"] != "unreachable")
    };
    BOUNDS.into_iter().rev().find(|claim| is_claimed(claim))
}

fn list<'a>(report: &'a Value, field: &str) -> &'a [Value] {
    report[field].as_array().map_or(&[], Vec::as_slice)
}

fn scanned(source: &str) -> Program {
    let mut program = Program {
        files: vec!["t.c".into()],
        ..Program::default()
    };
    program.scan(Path::new("t.c"), source);
    program
}

/// Unproven checks on line 1, with these bounds.
fn checks_with(claims: &[&str]) -> Vec<Value> {
    let location = json!({"file": "t.c", "line": 1});
    let check = |claim| json!({"verdict": "unproven", "bounds": claim, "location": location});
    claims.iter().map(check).collect()
}

#[test]
fn a_line_is_judged_by_its_weakest_claim() {
    let program = scanned("a[i] = 0; // bounds: proved // bounds(BAD): conditional");
    let complaints = |variant: Option<&str>, claims: &[&str]| {
        compare(&program, variant, &json!({"findings": checks_with(claims)})).len()
    };
    assert_eq!(complaints(None, &["proved", "proved"]), 0);
    assert_eq!(complaints(None, &["proved", "conditional"]), 1);
    assert_eq!(complaints(None, &[]), 1);
    assert_eq!(complaints(Some("BAD"), &["proved", "conditional"]), 0);
    assert_eq!(complaints(Some("BAD"), &["open", "conditional"]), 1);
    assert_eq!(complaints(Some("BAD"), &["proved"]), 1);
}

#[test]
fn an_obligation_needs_its_line_and_its_words() {
    let program = scanned("p = q; // obligation: whole `struct s`");
    let complaints = |line: u64, message: &str| {
        let obligation = json!({"message": message, "location": {"file": "t.c", "line": line}});
        compare(&program, None, &json!({"obligations": [obligation]})).len()
    };
    assert_eq!(complaints(1, "`q` must point to a whole `struct s`"), 0);
    assert_eq!(complaints(2, "`q` must point to a whole `struct s`"), 1);
    assert_eq!(complaints(1, "`q` must point to a whole `struct t`"), 1);
}

#[test]
fn only_a_fault_of_lifetime_may_have_its_bounds_proved() {
    for (source, claim, count) in [
        ("// expect: not-safe", "proved", 1),
        ("// expect: shown overflow", "proved", 1),
        ("// expect: not-safe", "conditional", 0),
        ("// expect(BAD): not-safe", "proved", 0),
        ("// expect: unproven", "proved", 0),
        ("// expect: shown use-after-free", "proved", 0),
        ("// expect: not-safe // fault: lifetime", "proved", 0),
    ] {
        let complaints = proved_overflows(&scanned(source), None, &checks_with(&[claim]));
        assert_eq!(complaints.len(), count, "{source}");
    }
}
