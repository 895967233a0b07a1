//! The words of a finding.

use super::names::{field_name, operation_name, place, place_of};
use super::{
    AccessTraits, Bounds, BufferSnapshot, BufferView, Check, Finding, InBounds, Kind, TraceStep,
    Verdict,
};
use crate::domain::Direction;
use crate::domain::memory::Origin;
use crate::ir::{FunctionId, LocationId, Program, Site};

/// What a finding says of its check.
pub enum Claim<'a> {
    Unreachable,
    Safe,
    /// Unproven, for this reason, with no buffer to speak of.
    Unknown(&'static str),
    Fault(Fault<'a>),
}

/// An access that may leave a known buffer.
pub struct Fault<'a> {
    pub verdict: Verdict,
    pub kind: Kind,
    /// Why it is only unproven.
    pub reason: Option<&'static str>,
    /// The most bytes by which it leaves the buffer, where that says more than the limit of a type.
    pub excess: Option<i128>,
    /// The guard or the input that allows so many.
    pub bound_at: Option<LocationId>,
    pub snapshot: &'a BufferSnapshot,
}

/// `calls` lead to the check, each with its callee.
pub fn describe(
    program: &Program,
    check: Check,
    claim: Claim,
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
        bounds: match claim {
            Claim::Unreachable | Claim::Safe => InBounds::Proved,
            Claim::Unknown(_) | Claim::Fault(_) => InBounds::Open,
        },
        traits: AccessTraits::default(),
    };
    match claim {
        Claim::Unreachable => {
            (finding.verdict, finding.message) = (
                Verdict::Unreachable,
                format!("no execution reaches this {operation}"),
            )
        }
        Claim::Safe => {
            (finding.verdict, finding.message) = (
                Verdict::Safe,
                format!("{operation} stays inside its buffer"),
            )
        }
        Claim::Unknown(reason) => finding.withdraw(reason),
        Claim::Fault(fault) => explain(program, check, &fault, &mut finding),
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
        // The start of a family of programs is not in the source.
        let is_written = |(site, callee): &&(Site, FunctionId)| {
            place_of(program, *site).is_some() || program.function(*callee).name != "main"
        };
        (finding.trace).splice(0..0, calls.iter().filter(is_written).map(call));
    }
    finding
}

fn explain(program: &Program, check: Check, fault: &Fault, finding: &mut Finding) {
    let snapshot = fault.snapshot;
    let buffer = field_name(program, snapshot.origin, &snapshot.fields);
    let name = buffer.in_prose();
    finding.verdict = fault.verdict;
    finding.kind = fault.kind;
    finding.reason = fault.reason;
    finding.message = message(&finding.operation, &name, fault);
    finding.follows = place(program, snapshot.overflowed_at);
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
    let ending = match snapshot.origin {
        Origin::Stack(_) => format!("the block of {name} ends"),
        _ => format!("{name} is freed"),
    };
    step(ending, place(program, snapshot.freed_at));
    step(
        format!("a write runs past the end of {name}"),
        place(program, snapshot.overflowed_at),
    );
    step(
        "the bound that allows it comes from here".into(),
        place(program, fault.bound_at).filter(|at| Some(at) != finding.place.as_ref()),
    );
    let values = &program.function(check.site.0).values;
    let mut pointers: Vec<(String, Bounds)> = snapshot
        .pointers
        .iter()
        .filter_map(|(id, offset)| Some((values.get(id.index())?.name.clone()?, *offset)))
        .collect();
    pointers.retain(|pointer| pointer.0 != buffer.name);
    pointers.dedup();
    finding.buffer = Some(BufferView {
        name: buffer.name,
        storage: buffer.storage,
        size: snapshot.size,
        place: buffer.place,
        nulls: snapshot.nulls.clone(),
        non_nulls: snapshot.non_nulls.clone(),
        pointers,
        access_start: snapshot.start,
        access_end: snapshot.end,
    });
}

fn count(bytes: impl Into<i128>) -> String {
    match bytes.into() {
        1 => "1 byte".into(),
        several => format!("{several} bytes"),
    }
}

fn message(operation: &str, name: &str, fault: &Fault) -> String {
    let snapshot = fault.snapshot;
    if let Some(reason) = fault.reason {
        let claim = if fault.kind == Kind::UseAfterFree {
            format!("{name} is still allocated")
        } else {
            format!("{operation} stays inside {name}")
        };
        return format!("cannot prove that {claim}: {reason}");
    }
    let is_definite = fault.verdict == Verdict::Definite;
    let verb = if snapshot.direction == Direction::Write {
        "write"
    } else {
        "read"
    };
    let action = if is_definite {
        format!("{operation} {verb}s")
    } else {
        format!("{operation} may {verb}")
    };
    let is_exact = [snapshot.size, snapshot.start, snapshot.end]
        .iter()
        .all(|bounds| bounds.min.is_some() && bounds.min == bounds.max);
    let distance = fault.excess.map_or(String::new(), |excess| {
        format!(" {}{}", if is_exact { "" } else { "up to " }, count(excess))
    });
    match fault.kind {
        Kind::UseAfterFree
            if snapshot.freed_at.is_none() && matches!(snapshot.origin, Origin::Stack(_)) =>
        {
            format!("{action} {name} after its function has returned")
        }
        Kind::UseAfterFree if matches!(snapshot.origin, Origin::Stack(_)) => {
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
    let snapshot = fault.snapshot;
    let size = snapshot
        .size
        .max
        .filter(|_| snapshot.size.min == snapshot.size.max);
    let needed = snapshot.end.max.filter(|_| fault.excess.is_some());
    let up_to = if snapshot.end.min == snapshot.end.max {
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
            let label = snapshot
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
            let start = snapshot.start.max.filter(|start| {
                snapshot.start.min == Some(*start)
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
            fault
                .excess
                .map(|excess| format!("needs {} more than it has", count(excess))),
            fault
                .excess
                .map(|excess| format!("{name} needs {} more", count(excess))),
        ),
    }
}
