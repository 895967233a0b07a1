//! Tells an alarm from a check that is merely unproven, by the tag of the bound that lets it leave its buffer.
//!
//! ```c
//! char name[8];
//! if (i <= 8) name[i] = 0;   /* an alarm: the program's own guard allows 8 */
//! name[unknown()] = 0;       /* unproven: only the range of `int` allows it */
//! ```

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::domain::{Direction, Source, Tag};
use crate::finding::{Claim, Fault, Finding, Kind, Place, Verdict, describe};
use crate::interprocedural::Outcome;
use crate::ir::Program;
use crate::limits;
use crate::obligation::{Check, Failure, Judgement, Ranking, Side, Status, Violation};

const AFTER_UNPROVEN_WRITE: &str = "unproven write before it";

pub fn is_alarm(violation: &Violation) -> bool {
    // A pointer that walks a string stays before its null, which is the first relation that a join drops.
    let is_given = !matches!(violation.excess.high.tag.source(), Source::Unknown(_))
        && !violation.is_moving_string;
    // An unknown value that must wrap to get here lies on a path that no execution is likely to take.
    let is_certain =
        violation.status == Status::Refuted && violation.excess.low.value < limits::FAR;
    (is_given || is_certain) && !violation.is_merged
}

/// One for each check, in their order.
pub fn findings(
    program: &Program,
    checks: &[(Check, Option<Outcome>)],
    ranking: Option<Ranking>,
) -> Vec<Finding> {
    let finding = |(check, outcome): &(Check, Option<Outcome>)| {
        let Some(outcome) = outcome else {
            return describe(program, *check, Claim::Unreachable, &[]);
        };
        let claim = match &outcome.judgement {
            Judgement::Proved | Judgement::ProvedIf(..) => Claim::Safe,
            Judgement::Null => Claim::Unknown(reason(Tag::NULL_POINTER)),
            Judgement::Unknown(tag) => Claim::Unknown(reason(*tag)),
            Judgement::Failed(failure) => Claim::Fault(fault(failure, outcome.is_refuted, ranking)),
        };
        describe(program, *check, claim, &outcome.chain)
    };
    let mut findings: Vec<Finding> = checks.par_iter().map(finding).collect();
    unfold(&mut findings);
    findings
}

fn reason(tag: Tag) -> &'static str {
    match tag.source() {
        Source::Unknown(reason) => reason,
        Source::Constant | Source::Given(_) => reason(Tag::MERGED_PATHS),
    }
}

fn fault(
    Failure {
        violation,
        is_alarm,
        snapshot,
    }: &Failure,
    is_refuted: bool,
    ranking: Option<Ranking>,
) -> Fault<'_> {
    // It does not matter which buffer a pointer has, if the access leaves each of them.
    let in_any_buffer = Violation {
        is_merged: false,
        ..*violation
    };
    let verdict = match is_alarm {
        _ if is_refuted && ranking.is_some_and(|is_alarm| is_alarm(&in_any_buffer)) => {
            Verdict::Definite
        }
        true => Verdict::Possible,
        false => Verdict::Unproven,
    };
    let kind = match (violation.side, snapshot.direction) {
        (None, _) => Kind::UseAfterFree,
        (Some(Side::Start), Direction::Write) => Kind::Underflow,
        (Some(Side::Start), _) => Kind::Underread,
        (Some(Side::End), Direction::Write) => Kind::Overflow,
        (Some(Side::End), Direction::Read) => Kind::Overread,
        (Some(Side::End), Direction::ReadString) => Kind::UnterminatedString,
    };
    let most = violation.excess.high;
    let (excess, bound_at) = match most.tag.source() {
        Source::Constant => (Some(most.value), None),
        Source::Given(at) => (Some(most.value), at),
        Source::Unknown(_) => (None, None),
    };
    let reason = (verdict == Verdict::Unproven).then(|| reason(most.tag));
    Fault {
        verdict,
        kind,
        reason,
        excess: excess.filter(|bytes| *bytes < limits::FAR),
        bound_at,
        snapshot,
    }
}

/// The places of the findings that are shown in their own right.
fn causes(findings: &[Finding]) -> FxHashSet<Place> {
    let is_cause =
        |finding: &&Finding| finding.verdict >= Verdict::Possible && finding.follows.is_none();
    let shown = findings.iter().filter(is_cause);
    shown.filter_map(|finding| finding.place.clone()).collect()
}

/// An alarm follows only from another. Behind an unproven write, it is unproven too.
fn unfold(findings: &mut [Finding]) {
    let causes = causes(findings);
    for finding in findings
        .iter_mut()
        .filter(|own| own.verdict >= Verdict::Possible)
    {
        if finding
            .follows
            .as_ref()
            .is_none_or(|cause| causes.contains(cause))
        {
            continue;
        }
        if finding.follows != finding.place && finding.verdict == Verdict::Possible {
            finding.withdraw(AFTER_UNPROVEN_WRITE);
        } else {
            finding.follows = None;
        }
    }
}

/// An unproven check keeps its cause until the search is over, since a witness may yet show that.
pub fn drop_hidden_causes(findings: &mut [Finding]) {
    let causes = causes(findings);
    for finding in findings
        .iter_mut()
        .filter(|own| own.verdict == Verdict::Unproven)
    {
        finding.follows.take_if(|cause| !causes.contains(cause));
    }
}
