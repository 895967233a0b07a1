//! Signals, with the numbers of Linux. Only `raise` delivers one.

use super::arguments::{Argument, Call};
use super::errors::EINVAL;
use super::{Row, SUCCESS};
use crate::domain::Direction;
use crate::domain::memory::Origin;
use crate::models::Quantity;
use crate::witness::executor::{Ending, Machine, Outcome, Value};
use crate::witness::symbolic::TermId;

/// `SIG_DFL` and `SIG_IGN` are the addresses below this.
const FIRST_HANDLER: u64 = 2;
const LAST_SIGNAL: i64 = 64;
/// `SIGKILL` and `SIGSTOP`, and the two that threads use.
const RESERVED: [i64; 4] = [9, 19, 32, 33];
/// None, `SIGCHLD`, `SIGCONT`, `SIGURG` and `SIGWINCH`.
const HARMLESS: [i64; 5] = [0, 17, 18, 23, 28];
const SA_RESETHAND: u64 = 1 << 31;

pub const FUNCTIONS: &[Row] = &[
    ("signal bsd_signal", |m, c| set_handler(m, c, 0)),
    ("__sysv_signal", |m, c| set_handler(m, c, SA_RESETHAND)),
    ("sigaction", exchange),
    ("raise", raise),
    ("sigemptyset", |m, c| fill_set(m, c[0], 0)),
    ("sigfillset", |m, c| fill_set(m, c[0], 0xff)),
    ("sigaddset", |m, c| member(m, c, Some(true))),
    ("sigdelset", |m, c| member(m, c, Some(false))),
    ("sigismember", |m, c| member(m, c, None)),
];

#[derive(Clone, Copy, Debug, Default)]
pub struct Action {
    signal: i64,
    handler: Value,
    flags: u64,
    is_running: bool,
}

fn action<'a>(m: &'a mut Machine, signal: i64) -> &'a mut Action {
    let all = &mut m.state.system.signal_handlers;
    let index = all
        .iter()
        .position(|own| own.signal == signal)
        .unwrap_or_else(|| {
            all.push(Action {
                signal,
                ..Action::default()
            });
            all.len() - 1
        });
    &mut all[index]
}

fn can_be_caught(signal: i64) -> bool {
    (1..=LAST_SIGNAL).contains(&signal) && !RESERVED.contains(&signal)
}

/// Gives the one before.
fn set_handler(m: &mut Machine, c: &Call, flags: u64) -> Outcome<Value> {
    let signal = m.integer(c[0]);
    if !can_be_caught(signal) {
        return m.fail(EINVAL);
    }
    let own = action(m, signal);
    own.flags = flags;
    Ok(std::mem::replace(&mut own.handler, c[1].value))
}

fn exchange(m: &mut Machine, c: &Call) -> Outcome<Value> {
    let signal = m.integer(c[0]);
    if !(1..=LAST_SIGNAL).contains(&signal) || !(c[1].is_null() || can_be_caught(signal)) {
        return m.fail(EINVAL);
    }
    let (size, earlier) = (m.size_of("struct sigaction")?, *action(m, signal));
    let [handler, flags] = ["struct sigaction.sa_handler", "struct sigaction.sa_flags"]
        .map(|name| m.layout(&Quantity::Offset(name.into())));
    let handler = handler.unwrap_or(0);
    if !c[1].is_null() {
        m.span(c[1], size.into(), 1, Direction::Read)?;
        action(m, signal).handler = m.load_pointer(c[1].plus(handler))?;
        action(m, signal).flags = match flags {
            Ok(offset) => {
                m.load(
                    c[1].operand,
                    c[1].plus(offset).value,
                    (m.int / 8).into(),
                    false,
                )?
                .bits
            }
            Err(_) => 0,
        };
    }
    if !c[2].is_null() {
        let span = m.span(c[2], size.into(), 1, Direction::Write)?;
        m.fill(&span, 0, TermId::NONE)?;
        m.store_word(c[2].plus(handler), earlier.handler)?;
        if let Ok(offset) = flags {
            m.store_int(c[2].plus(offset), Value::number(earlier.flags))?;
        }
    }
    Ok(SUCCESS)
}

fn raise(m: &mut Machine, c: &Call) -> Outcome<Value> {
    let signal @ 0..=LAST_SIGNAL = m.integer(c[0]) else {
        return m.fail(EINVAL);
    };
    deliver(m, signal)
}

/// A signal may arrive while the program waits. The search chooses when, as it chooses a call that fails.
pub fn allow_interruption(m: &mut Machine) -> Outcome<()> {
    for index in 0..m.state.system.signal_handlers.len() {
        let own = m.state.system.signal_handlers[index];
        if own.handler.bits >= FIRST_HANDLER && !own.is_running && m.is_interrupted() {
            deliver(m, own.signal)?;
        }
    }
    Ok(())
}

fn deliver(m: &mut Machine, signal: i64) -> Outcome<Value> {
    let (own, number) = (action(m, signal), Value::number(signal as u64));
    let handler = own.handler;
    match handler.bits {
        0 if !HARMLESS.contains(&signal) => return Err(Ending::Exit),
        ..FIRST_HANDLER => return Ok(SUCCESS),
        // It would wait until its handler has returned.
        _ if own.is_running => return Err(Ending::Unsupported),
        _ if own.flags & SA_RESETHAND != 0 => own.handler = Value::NULL,
        _ => {}
    }
    own.is_running = true;
    let details = m.lazy_buffer(Origin::Library, m.at.into(), 1)?;
    m.store_int(Argument::internal(details), number)?;
    m.call_back(handler, &[number, details, details])?;
    action(m, signal).is_running = false;
    Ok(SUCCESS)
}

fn fill_set(m: &mut Machine, set: Argument, byte: u8) -> Outcome<Value> {
    let size = m.size_of("sigset_t")?;
    let span = m.span(set, size.into(), 1, Direction::Write)?;
    m.fill(&span, byte, TermId::NONE).map(|()| SUCCESS)
}

/// Changes whether a signal is in a set, or else tells it.
fn member(m: &mut Machine, c: &Call, wanted: Option<bool>) -> Outcome<Value> {
    let signal @ 1..=LAST_SIGNAL = m.integer(c[1]) else {
        return m.fail(EINVAL);
    };
    let (place, bit) = (
        c[0].plus((signal - 1) as usize / 8),
        1 << ((signal - 1) % 8),
    );
    let byte = m.load(place.operand, place.value, 1, false)?;
    let changed = match wanted {
        None => return Ok(m.depending((byte.bits & bit != 0).into(), [byte.term])),
        Some(true) => byte.bits | bit,
        Some(false) => byte.bits & !bit,
    };
    let changed = m.depending(changed, [byte.term]);
    m.store(place.operand, place.value, changed, 1)
        .map(|()| SUCCESS)
}
