//! The label under the caret, and what would fix a fault. Advice that may be wrong is left out.

use super::access::Access;
use super::names::BufferName;
use super::{Fault, Kind, Storage};
use crate::domain::Direction;

/// An access that may miss by more, and by more than the buffer's size, wants a limit and not more room.
const NEAR_MISS: i128 = 16;

pub fn count(bytes: impl Into<i128>) -> String {
    match bytes.into() {
        1 => "1 byte".into(),
        several => format!("{several} bytes"),
    }
}

fn exact_size(fault: &Fault) -> Option<i64> {
    let size = fault.snapshot.size;
    size.max.filter(|_| size.min == size.max)
}

fn needed(fault: &Fault) -> Option<i64> {
    fault.snapshot.end.max.filter(|_| fault.excess.is_some())
}

pub fn label(fault: &Fault) -> Option<String> {
    let snapshot = fault.snapshot;
    Some(match (fault.kind, exact_size(fault), needed(fault)) {
        (Kind::UseAfterFree, ..) => "the buffer is gone".into(),
        (Kind::UnterminatedString, ..) => "no null inside the buffer".into(),
        (Kind::Underflow | Kind::Underread, ..) => match snapshot.start.min {
            Some(least) => format!("the offset can be {least}"),
            None => "the offset can be negative".into(),
        },
        (_, Some(size), Some(needed)) => {
            let up_to = if snapshot.end.min == snapshot.end.max {
                ""
            } else {
                "up to "
            };
            format!("needs {up_to}{}, has {size}", count(needed))
        }
        (_, Some(size), None) => format!("nothing keeps this within {}", count(size)),
        (_, None, _) => format!("needs {} more than it has", count(fault.excess?)),
    })
}

pub fn fix(access: &Access, buffer: &BufferName, fault: &Fault) -> Option<String> {
    let is_own = match buffer.storage {
        Storage::Stack | Storage::Heap => true,
        Storage::Global => buffer.is_variable,
        Storage::External => false,
    };
    let name = buffer.in_prose();
    match fault.kind {
        Kind::UnterminatedString => {
            is_own.then(|| format!("keep a null in the last character of {name}"))
        }
        Kind::Overflow | Kind::Overread => {
            let is_write = fault.snapshot.direction == Direction::Write;
            let larger = more_room(&name, fault).filter(|_| is_own && is_write);
            let ways = Vec::from_iter(larger.into_iter().chain(shorter(access, fault)));
            (!ways.is_empty()).then(|| ways.join(", or "))
        }
        _ => None,
    }
}

fn more_room(name: &str, fault: &Fault) -> Option<String> {
    let (excess, end) = (fault.excess?, fault.snapshot.end);
    match exact_size(fault) {
        Some(size) if end.min == end.max || excess <= NEAR_MISS.max(size.into()) => {
            Some(format!("{name} needs {}", count(needed(fault)?)))
        }
        None if excess <= NEAR_MISS => Some(format!("{name} needs {} more", count(excess))),
        _ => None,
    }
}

fn shorter(access: &Access, fault: &Fault) -> Option<String> {
    let (size, start) = (exact_size(fault)?, fault.snapshot.start);
    let start = start
        .max
        .filter(|&at| access.is_call && start.min == Some(at) && at < size)?;
    Some(format!(
        "{} can touch at most {} here",
        access.subject,
        count(size - start)
    ))
}
