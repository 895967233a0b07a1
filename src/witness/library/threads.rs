//! Threads. A thread runs in one piece, when it is made or when it is waited for, until it
//! ends or has to wait itself. That is one of the schedules that a real machine may choose.

use super::arguments::{Argument, Call};
use super::{Row, SUCCESS};
use crate::witness::executor::{Ending, Machine, Outcome, Value};
use crate::witness::input::Source;
use crate::witness::symbolic::Taint;

/// Bounds the executor's own recursion, and the lists that it searches.
const MOST_THREADS: usize = 200;
const MOST_LOCKS: usize = 200;

pub const FUNCTIONS: &[Row] = &[
    ("pthread_create thrd_create", create),
    ("pthread_join", |m, c| {
        let index = c[0].value.bits as usize;
        let result = run_thread(m, index)?.ok_or(Ending::Waiting)?;
        if c[1].is_null() {
            Ok(SUCCESS)
        } else {
            m.store_word(c[1], result).map(|()| SUCCESS)
        }
    }),
    ("pthread_mutex_lock", |m, c| {
        touch_mutex(m, c[0])?;
        // Only a recursive mutex is locked twice by the first thread, so that is taken for one.
        if m.nesting > 0 && m.state.system.locks.contains(&c[0].value.bits) {
            return Err(Ending::Waiting);
        }
        lock(m, c[0])
    }),
    ("pthread_mutex_unlock", |m, c| {
        touch_mutex(m, c[0]).map(|()| unlock(m, c[0]))
    }),
    ("pthread_cond_wait", |m, c| {
        unlock(m, c[1]);
        if m.nesting > 0 {
            return Err(Ending::Waiting);
        }
        wait(m)?;
        lock(m, c[1])
    }),
    ("sleep usleep sched_yield", |m, _| wait(m)),
    ("pthread_key_create", |m, c| {
        m.state.system.keys += 1;
        m.store_int(c[0], Value::number(m.state.system.keys))
            .map(|()| SUCCESS)
    }),
    ("pthread_setspecific", |m, c| {
        let place = specific(m, c[0])?;
        m.store_word(place, c[1].value).map(|()| SUCCESS)
    }),
    ("pthread_getspecific", |m, c| {
        specific(m, c[0]).and_then(|place| m.load_pointer(place))
    }),
    ("pthread_once", |m, c| {
        if m.load_int(c[0])? == 0 {
            m.store_int(c[0], 1.into())?;
            m.call_back(c[1].value, &[])?;
        }
        Ok(SUCCESS)
    }),
];

#[derive(Clone, Copy, Debug)]
pub enum Thread {
    /// With its function and argument.
    Ready(Value, Value),
    Stopped,
    Ended(Value),
}

/// Where the running thread keeps the value of a key.
fn specific(m: &mut Machine, key: Argument) -> Outcome<Argument> {
    let name = format!("key {} {}", m.integer(key), m.state.system.running_thread);
    m.hidden(&name).map(Argument::internal)
}

fn create(m: &mut Machine, c: &Call) -> Outcome<Value> {
    let (index, last) = (m.state.system.threads.len(), c.arguments.len().max(2) - 1);
    if index == MOST_THREADS {
        return Err(Ending::Exhausted);
    }
    m.state
        .system
        .threads
        .push(Thread::Ready(c[last - 1].value, c[last].value));
    m.store_word(c[0], index.into())?;
    m.rely_on(Taint::CHOICE.term());
    let source = Source::Choice(m.visit().key);
    if m.choose(source, 0, 1).is_null() {
        run_thread(m, index)?;
    }
    Ok(SUCCESS)
}

/// Gives its result, if it has ended.
fn run_thread(m: &mut Machine, index: usize) -> Outcome<Option<Value>> {
    if let Some(&Thread::Ready(function, argument)) = m.state.system.threads.get(index) {
        m.state.system.threads[index] = Thread::Stopped;
        let outer = std::mem::replace(&mut m.state.system.running_thread, index + 1);
        let outcome = m.call_back(function, &[argument]);
        m.state.system.running_thread = outer;
        match outcome {
            Ok(result) => m.state.system.threads[index] = Thread::Ended(result),
            Err(Ending::Waiting) => m.state.empty_reads = 0,
            Err(ending) => return Err(ending),
        }
    }
    Ok(match m.state.system.threads.get(index) {
        Some(Thread::Ended(result)) => Some(*result),
        Some(_) => None,
        None => Some(Value::with_term(0, m.taint_term(Taint::ASSUMED))),
    })
}

fn wait(m: &mut Machine) -> Outcome<Value> {
    super::signals::allow_interruption(m)?;
    for index in 0..m.state.system.threads.len() {
        run_thread(m, index)?;
    }
    m.note_empty_read().map(|()| SUCCESS)
}

fn touch_mutex(m: &mut Machine, mutex: Argument) -> Outcome<()> {
    let ty = crate::models::Quantity::Size(crate::models::Scalar::declared("pthread_mutex_t"));
    let (least, _) = crate::prepass::points_to::bounds_of(m.program, &ty);
    m.span(
        mutex,
        Value::number(least as u64),
        1,
        crate::domain::Direction::Write,
    )
    .map(drop)
}

fn lock(m: &mut Machine, mutex: Argument) -> Outcome<Value> {
    if m.state.system.locks.len() == MOST_LOCKS {
        return Err(Ending::Exhausted);
    }
    m.state.system.locks.push(mutex.value.bits);
    Ok(SUCCESS)
}

fn unlock(m: &mut Machine, mutex: Argument) -> Value {
    let locks = &mut m.state.system.locks;
    if let Some(index) = locks.iter().position(|own| *own == mutex.value.bits) {
        locks.remove(index);
    }
    SUCCESS
}
