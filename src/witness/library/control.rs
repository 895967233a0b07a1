//! Copies of descriptors, and their flags.

use super::arguments::Call;
use super::descriptors::{Access, Descriptor, End, MOST_DESCRIPTORS};
use super::errors::{EBADF, EINVAL};
use super::files::O_APPEND;
use super::{Row, SUCCESS};
use crate::witness::executor::{Ending, Machine, Outcome, Value};

/// The commands of `fcntl` on Linux.
const F_DUPFD: i64 = 0;
const F_GETFD: i64 = 1;
const F_SETFD: i64 = 2;
const F_GETFL: i64 = 3;
const F_SETFL: i64 = 4;
const F_SETLK: i64 = 6;
const F_SETLKW: i64 = 7;
const F_DUPFD_CLOEXEC: i64 = 1030;
/// The kernel sets it on each file of a 64-bit program.
const O_LARGEFILE: u64 = 0o100000;

pub const FUNCTIONS: &[Row] = &[
    ("dup", |m, c| match copy(m, c) {
        Some(copy) => m.open(copy).map(Value::from),
        None => m.fail(EBADF),
    }),
    ("dup2", |m, c| {
        match (copy(m, c), c[1].value.bits as usize) {
            (Some(_), number) if number == c[0].value.bits as usize => Ok(c[1].value),
            (Some(copy), number @ ..MOST_DESCRIPTORS) => {
                *m.descriptor(number) = copy;
                Ok(c[1].value)
            }
            _ => m.fail(EBADF),
        }
    }),
    ("fcntl fcntl64", control),
];

/// Of the first argument, unless that is closed.
fn copy(m: &mut Machine, c: &Call) -> Option<Descriptor> {
    let call = m.state.calls.max(1);
    let own = m.descriptor(c[0].value.bits as usize);
    if own.end == End::Closed {
        return None;
    }
    if own.group == 0 && matches!(own.end, End::File(_)) {
        own.group = call;
    }
    Some(Descriptor {
        is_at_end: false,
        has_error: false,
        closes_on_exec: false,
        is_unflushed: false,
        pushed: Default::default(),
        ..own.clone()
    })
}

fn control(m: &mut Machine, c: &Call) -> Outcome<Value> {
    let (command, given) = (m.integer(c[1]), c[2].value.bits as i32);
    m.rely_on(c[2].value.term);
    let own = m.descriptor(c[0].value.bits as usize);
    match command {
        _ if own.end == End::Closed => return m.fail(EBADF),
        F_DUPFD | F_DUPFD_CLOEXEC => {
            let (Some(mut copy), Ok(least @ ..MOST_DESCRIPTORS)) =
                (copy(m, c), usize::try_from(given))
            else {
                return m.fail(EINVAL);
            };
            copy.closes_on_exec = command == F_DUPFD_CLOEXEC;
            return m.open_from(least, copy).map(Value::from);
        }
        F_GETFD => return Ok(Value::number(own.closes_on_exec.into())),
        F_SETFD => own.closes_on_exec = given & 1 != 0,
        F_GETFL => {
            let access = match own.access {
                Access::Read => 0,
                Access::Write => 1,
                Access::Both => 2,
            };
            let appends = if own.appends { O_APPEND as u64 } else { 0 };
            let large = if matches!(own.end, End::File(_)) {
                O_LARGEFILE
            } else {
                0
            };
            return Ok(Value::number(access | appends | large));
        }
        F_SETFL => own.appends = i64::from(given) & O_APPEND != 0,
        // No other process holds a lock.
        F_SETLK | F_SETLKW => {}
        _ => return Err(Ending::Inexact),
    }
    Ok(SUCCESS)
}
