//! From a judgement to a finding that explains itself.

use super::names::{field_name, operation_name, place, place_of};
use super::{Bounds, BufferView, Fault, Finding, Judgement, Kind, TraceStep, Verdict};
use crate::domain::memory::{Origin, Site};
use crate::domain::numbers::FAR;
use crate::domain::{Direction, Evidence, Loss};
use crate::ir::{FunctionId, Program};

/// One operand of one statement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Check {
    pub site: Site,
    pub operand: u32,
}

/// `judgement` is `None` where no execution gets. `calls` lead there, each with its callee.
pub fn describe(
    program: &Program,
    check: Check,
    judgement: Option<&Judgement>,
    calls: &[(Site, FunctionId)],
) -> Finding {
    let operation = operation_name(program, check.site);
    let mut finding = Finding {
        verdict: Verdict::Unproven,
        kind: Kind::Access,
        message: String::new(),
        function: program.function(check.site.0).name.clone(),
        operation: operation.into(),
        operand: check.operand,
        place: place_of(program, check.site),
        buffer: None,
        label: None,
        fix: None,
        reason: None,
        follows: None,
        trace: Vec::new(),
        witness: None,
    };
    match judgement {
        None => {
            (finding.verdict, finding.message) = (
                Verdict::Unreachable,
                format!("no execution reaches this {operation}"),
            )
        }
        Some(Judgement::Safe | Judgement::SafeIf(..)) => {
            (finding.verdict, finding.message) = (
                Verdict::Safe,
                format!("{operation} stays inside its buffer"),
            )
        }
        Some(Judgement::Null) => finding.withdraw(Loss::NullPointer.phrase()),
        Some(Judgement::Unknown(loss)) => finding.withdraw(loss.phrase()),
        Some(Judgement::Fault(fault)) => explain(program, check, fault, &mut finding),
    }
    if finding.verdict >= Verdict::Unproven {
        let call = |(site, callee): &(Site, FunctionId)| TraceStep {
            message: format!(
                "`{}` calls `{}`",
                program.function(site.0).name,
                program.function(*callee).name
            ),
            place: place_of(program, *site),
            is_call: true,
        };
        finding.trace.splice(0..0, calls.iter().map(call));
    }
    finding
}

fn explain(program: &Program, check: Check, fault: &Fault, finding: &mut Finding) {
    let sight = &fault.sight;
    let buffer = field_name(program, sight.origin, &sight.fields);
    let name = buffer.in_prose();
    finding.verdict = fault.verdict;
    finding.kind = fault.kind;
    finding.reason = fault.loss.map(Loss::phrase);
    finding.message = message(&finding.operation, &name, fault);
    finding.follows = place(program, sight.overflowed_at);
    if fault.verdict >= Verdict::Possible {
        (finding.label, finding.fix) = advice(&finding.operation, &name, fault);
    }
    let mut step = |message: String, place: Option<_>| {
        finding.trace.extend(place.map(|place| TraceStep {
            message,
            place: Some(place),
            is_call: false,
        }))
    };
    let ending = match sight.origin {
        Origin::Stack(_) => format!("the block of {name} ends"),
        _ => format!("{name} is freed"),
    };
    step(ending, place(program, sight.freed_at));
    step(
        format!("a write runs past the end of {name}"),
        place(program, sight.overflowed_at),
    );
    if let Evidence::Given(at) = fault.excess.evidence {
        step(
            "the bound that allows it comes from here".into(),
            place(program, at).filter(|at| Some(at) != finding.place.as_ref()),
        );
    }
    let values = &program.function(check.site.0).values;
    let mut pointers: Vec<(String, Bounds)> = sight
        .pointers
        .iter()
        .filter_map(|(id, offset)| Some((values.get(id.index())?.name.clone()?, *offset)))
        .collect();
    pointers.retain(|pointer| pointer.0 != buffer.name);
    pointers.dedup();
    finding.buffer = Some(BufferView {
        name: buffer.name,
        storage: buffer.storage,
        size: sight.size,
        place: buffer.place,
        nulls: sight.nulls.clone(),
        non_nulls: sight.non_nulls.clone(),
        pointers,
        access_start: sight.start,
        access_end: sight.end,
    });
}

fn count(bytes: impl Into<i128>) -> String {
    match bytes.into() {
        1 => "1 byte".into(),
        several => format!("{several} bytes"),
    }
}

/// The most by which the access leaves its buffer, where that says more than the limit of a type.
fn excess(fault: &Fault) -> Option<i128> {
    Some(fault.excess.value).filter(|excess| *excess < FAR && !fault.excess.evidence.is_lost())
}

fn message(operation: &str, name: &str, fault: &Fault) -> String {
    let sight = &fault.sight;
    if let Some(loss) = fault.loss {
        let claim = if fault.kind == Kind::UseAfterFree {
            format!("{name} is still allocated")
        } else {
            format!("{operation} stays inside {name}")
        };
        return format!("cannot prove that {claim}: {}", loss.phrase());
    }
    let is_definite = fault.verdict == Verdict::Definite;
    let verb = if sight.direction == Direction::Write {
        "write"
    } else {
        "read"
    };
    let action = if is_definite {
        format!("{operation} {verb}s")
    } else {
        format!("{operation} may {verb}")
    };
    let is_exact = [sight.size, sight.start, sight.end]
        .iter()
        .all(|bounds| bounds.min.is_some() && bounds.min == bounds.max);
    let distance = excess(fault).map_or(String::new(), |excess| {
        format!(" {}{}", if is_exact { "" } else { "up to " }, count(excess))
    });
    match fault.kind {
        Kind::UseAfterFree
            if sight.freed_at.is_none() && matches!(sight.origin, Origin::Stack(_)) =>
        {
            format!("{action} {name} after its function has returned")
        }
        Kind::UseAfterFree if matches!(sight.origin, Origin::Stack(_)) => {
            format!("{action} {name} after its block has ended")
        }
        Kind::UseAfterFree => format!("{action} {name} after it was freed"),
        Kind::UnterminatedString => {
            format!("{action} past the end of {name}, looking for a terminator")
        }
        Kind::Underflow | Kind::Underread => {
            format!("{action}{distance} before the start of {name}")
        }
        _ => format!("{action}{distance} past the end of {name}"),
    }
}

/// The label under the caret, and what would fix the fault.
fn advice(operation: &str, name: &str, fault: &Fault) -> (Option<String>, Option<String>) {
    let sight = &fault.sight;
    let size = sight.size.max.filter(|_| sight.size.min == sight.size.max);
    let needed = sight.end.max.filter(|_| excess(fault).is_some());
    let up_to = if sight.end.min == sight.end.max {
        ""
    } else {
        "up to "
    };
    match (fault.kind, size, needed) {
        (Kind::UseAfterFree, ..) => (Some("the buffer is gone".into()), None),
        (Kind::UnterminatedString, ..) => (
            Some("no null inside the buffer".into()),
            Some(format!("keep a null in the last character of {name}")),
        ),
        (Kind::Underflow | Kind::Underread, ..) => {
            let label = sight
                .start
                .min
                .map_or("the offset can be negative".into(), |least| {
                    format!("the offset can be {least}")
                });
            (Some(label), Some("the offset must be at least 0".into()))
        }
        (_, Some(size), needed) => {
            let label = needed.map_or(
                format!("nothing keeps this within {}", count(size)),
                |needed| format!("needs {up_to}{}, has {size}", count(needed)),
            );
            let start = sight.start.max.filter(|start| {
                sight.start.min == Some(*start)
                    && *start < size
                    && !matches!(operation, "load" | "store")
            });
            let shorter = start
                .map(|start| format!("{operation} can touch at most {} here", count(size - start)));
            let larger = needed.map(|needed| format!("{name} needs {}", count(needed)));
            let fix: Vec<String> = larger.into_iter().chain(shorter).collect();
            (Some(label), (!fix.is_empty()).then(|| fix.join(", or ")))
        }
        _ => (
            excess(fault).map(|excess| format!("needs {} more than it has", count(excess))),
            excess(fault).map(|excess| format!("{name} needs {} more", count(excess))),
        ),
    }
}
