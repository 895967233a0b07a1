//! The words of a finding.

use super::access::Access;
use super::advice::{count, fix, label};
use super::names::{field_name, name_from_afar, operation_name, place, place_of};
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
        claim: String::new(),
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
    let in_brief = || Access::in_brief(program, check);
    match claim {
        Claim::Unreachable => {
            finding.verdict = Verdict::Unreachable;
            finding.message = format!("no execution reaches {}", in_brief());
        }
        Claim::Safe => {
            finding.verdict = Verdict::Safe;
            finding.message = format!("{} stays inside its buffer", in_brief());
        }
        Claim::Unknown(reason) => {
            finding.claim = Access::of(program, check).claim();
            finding.withdraw(reason);
        }
        Claim::Fault(fault) => explain(program, check, &fault, calls, &mut finding),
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

fn explain(
    program: &Program,
    check: Check,
    fault: &Fault,
    calls: &[(Site, FunctionId)],
    finding: &mut Finding,
) {
    let (snapshot, access) = (fault.snapshot, Access::of(program, check));
    let buffer = field_name(program, snapshot.origin, &snapshot.fields);
    let is_active = |id| id == check.site.0 || calls.iter().any(|(site, _)| site.0 == id);
    let pointer = access.pointer.as_deref();
    let renamed = name_from_afar(
        program,
        snapshot.origin,
        &snapshot.fields,
        is_active,
        pointer,
    );
    let shown = renamed.as_ref().unwrap_or(&buffer);
    let name = shown.in_prose();
    finding.verdict = fault.verdict;
    finding.kind = fault.kind;
    finding.reason = fault.reason;
    finding.claim = access.claim();
    finding.message = message(&access, &name, fault);
    finding.follows = place(program, snapshot.overflowed_at);
    if fault.verdict >= Verdict::Possible {
        (finding.label, finding.fix) = (label(fault), fix(&access, shown, fault));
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
        description: renamed.map(|_| name),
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

fn message(access: &Access, name: &str, fault: &Fault) -> String {
    let (snapshot, subject) = (fault.snapshot, &access.subject);
    if let Some(reason) = fault.reason {
        let claim = if fault.kind == Kind::UseAfterFree {
            format!("{name} is still allocated")
        } else {
            format!("{subject} stays inside {name}")
        };
        return format!("cannot prove that {claim}: {reason}");
    }
    // The subject of a load or store already says which it is.
    let (verb, does) = match snapshot.direction {
        _ if !access.is_call && fault.kind == Kind::UseAfterFree => ("use", "uses"),
        _ if !access.is_call => ("go", "goes"),
        Direction::Write => ("write", "writes"),
        _ => ("read", "reads"),
    };
    let action = match fault.verdict {
        Verdict::Definite => format!("{subject} {does}"),
        _ => format!("{subject} may {verb}"),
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
