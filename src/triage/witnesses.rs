//! What the search has found, applied to the findings.
//!
//! A check with a witness is shown. An alarm without one seldom is, since most of those are false in real
//! programs: see `docs/search.md`.

use super::repeats::is_repeat;
use crate::finding::{BufferView, Check, Finding, Kind, Place, Storage, TraceStep, Verdict};
use crate::ir::Program;
use crate::witness::{Found, Results, Support};

const PASSED: &str = "suspected, but every execution tried stays inside";
const NOT_REACHED: &str = "suspected, but the search did not get here";

/// Gives the functions in which a proved check has a witness, each with a description of that.
pub fn apply(
    program: &Program,
    checks: &[Check],
    findings: &mut [Finding],
    results: Results,
) -> Vec<(String, String)> {
    let mut contradictions = Vec::new();
    for own in results.found {
        let finding = &mut findings[own.index];
        if finding.verdict < Verdict::Unproven {
            contradictions.push(contradiction(finding));
        }
        match finding.verdict >= Verdict::Possible {
            true => confirm(finding, own),
            // The least input that overflows says nothing of how much room would do.
            false => {
                *finding = Finding {
                    fix: None,
                    ..own.finding
                }
            }
        }
    }
    show_repeats(program, checks, findings);
    let is_cause = |finding: &&Finding| finding.witness.is_some() && finding.follows.is_none();
    let causes: Vec<Finding> = findings.iter().filter(is_cause).cloned().collect();
    for (index, finding) in findings
        .iter_mut()
        .enumerate()
        .filter(|own| own.1.verdict >= Verdict::Unproven)
    {
        let is_shown = |place: &Place| causes.iter().any(|own| own.place.as_ref() == Some(place));
        if !results.is_blocked {
            finding.follows.take_if(|cause| !is_shown(cause));
        }
        if finding.verdict < Verdict::Possible || finding.witness.is_some() {
            continue;
        }
        // The execution of a witness ends at its fault, and the next accesses may well leave the buffer too.
        let twin = || {
            causes
                .iter()
                .find(|own| is_twin(own, finding))?
                .place
                .clone()
        };
        finding.follows = finding.follows.clone().or_else(twin);
        let is_likely =
            results.is_blocked || (results.remote.contains(&index) && is_near_miss(finding));
        match finding.follows {
            None if results.passed.contains(&index) && !results.is_blocked => {
                finding.withdraw(PASSED)
            }
            None if !is_likely => finding.withdraw(NOT_REACHED),
            _ => finding.verdict = Verdict::Possible,
        }
    }
    contradictions
}

/// The function of a proved check that has a witness, with a description of that.
pub fn contradiction(finding: &Finding) -> (String, String) {
    let line = finding.place.as_ref().map_or(0, |place| place.line);
    let cause =
        format!("a check on line {line} was proved, and has a witness; please report this bug");
    (finding.function.clone(), cause)
}

/// The execution of a witness ends at its fault. A later access to the same address would have the same one.
fn show_repeats(program: &Program, checks: &[Check], findings: &mut [Finding]) {
    for cause in 0..findings.len() {
        if findings[cause].witness.is_none() || findings[cause].follows.is_some() {
            continue;
        }
        let function = checks[cause].site.0;
        for later in (cause + 1..checks.len()).take_while(|own| checks[*own].site.0 == function) {
            let (first, repeat) = (&findings[cause], &findings[later]);
            if repeat.verdict == Verdict::Unproven
                && repeat.place != first.place
                && is_repeat(program, checks[cause], checks[later])
            {
                findings[later] = Finding {
                    place: repeat.place.clone(),
                    follows: first.place.clone(),
                    witness: None,
                    ..first.clone()
                };
            }
        }
    }
}

/// The alarm keeps its words, which hold for all inputs, and the kind and the buffer that baselines know it by.
fn confirm(
    alarm: &mut Finding,
    Found {
        finding: seen,
        support,
        is_from_entry,
        behind,
        ..
    }: Found,
) {
    if alarm.verdict == Verdict::Definite && !(is_from_entry && support >= Support::Path) {
        alarm.verdict = Verdict::Possible;
    }
    let name = |finding: &Finding| finding.buffer.as_ref().map(|buffer| buffer.name.clone());
    let is_same = (alarm.kind, name(alarm)) == (seen.kind, name(&seen));
    let earlier = std::mem::replace(&mut alarm.trace, seen.trace);
    for step in earlier.into_iter().filter(|step| !step.is_call) {
        if !alarm
            .trace
            .iter()
            .any(|own| !own.is_call && own.place == step.place)
        {
            alarm.trace.push(step);
        }
    }
    match (&mut alarm.buffer, seen.buffer) {
        (Some(buffer), Some(exact)) if is_same => {
            let is_exact = [buffer.size, buffer.access_start, buffer.access_end]
                == [exact.size, exact.access_start, exact.access_end];
            if !is_exact {
                *buffer = exact;
            }
        }
        _ => alarm.trace.push(TraceStep {
            message: format!("with this input, {}", seen.message),
            place: seen.place,
            is_call: false,
        }),
    }
    alarm.witness = seen.witness;
    alarm.follows = behind.filter(|cause| alarm.place.as_ref() != Some(cause));
}

/// Whether it is a store that ends within a word of a variable on the stack, as after a loop that runs once too often.
/// A variable of several sizes is a join of unrelated ones.
fn is_near_miss(alarm: &Finding) -> bool {
    const WORD: i64 = 8;
    let excess = |buffer: &BufferView| buffer.access_end.max?.checked_sub(buffer.size.min?);
    let buffer = alarm
        .buffer
        .as_ref()
        .filter(|own| own.storage == Storage::Stack && own.size.min == own.size.max);
    (alarm.kind, &*alarm.operation) == (Kind::Overflow, "store")
        && buffer.and_then(excess).is_some_and(|own| own <= WORD)
}

/// Whether two faults of one function leave one buffer in the same way.
fn is_twin(one: &Finding, other: &Finding) -> bool {
    let buffer = |finding: &Finding| {
        finding
            .buffer
            .as_ref()
            .map(|own| (own.name.clone(), own.place.clone()))
    };
    (&one.function, one.kind) == (&other.function, other.kind)
        && one.place != other.place
        && buffer(one) == buffer(other)
}
