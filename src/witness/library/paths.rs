//! The parts of a path, and absolute paths.

use super::arguments::{Argument, Call};
use super::errors::{EINVAL, ERANGE};
use super::process::library_string;
use super::{Row, files, heap};
use crate::ir::{Operator, Predicate};
use crate::witness::executor::{Machine, Outcome, Text, UNSET_BYTE, Value, shadow};
use crate::witness::input::{Source, key};

pub const FUNCTIONS: &[Row] = &[
    ("basename", |m, c| {
        let mut path = m.string(c[0], 1)?;
        path.length = last_part(path.bytes());
        m.rely_on_text(&path.text);
        Ok(m.end_of(c[0], &path, 1))
    }),
    ("__xpg_basename", base_name),
    ("dirname", folder_name),
    ("getcwd __getcwd_chk", |m, c| {
        let ((text, length), size) = (working_folder(m), m.size(c[1]));
        if size.is_null() && !c[0].is_null() {
            return m.set_errno(EINVAL).map(|()| Value::NULL);
        }
        if !size.is_null() && !m.test(Predicate::Less { signed: false }, m.word, length, size) {
            return m.set_errno(ERANGE).map(|()| Value::NULL);
        }
        deliver(
            m,
            c[0],
            if size.is_null() { length.plus(1) } else { size },
            text,
            length,
        )
    }),
    ("realpath __realpath_chk", absolute),
];

/// Where what follows the last slash starts.
fn last_part(path: &[u8]) -> usize {
    path.iter()
        .rposition(|byte| *byte == b'/')
        .map_or(0, |at| at + 1)
}

fn without_last_slashes(path: &[u8]) -> &[u8] {
    &path[..path
        .iter()
        .rposition(|byte| *byte != b'/')
        .map_or(0, |at| at + 1)]
}

/// Null counts as empty.
fn path_of(m: &mut Machine, path: Argument) -> Outcome<Vec<u8>> {
    if path.is_null() {
        return Ok(Vec::new());
    }
    let seen = m.string(path, 1)?;
    m.rely_on_text(&seen.text);
    Ok(seen.bytes().into())
}

fn base_name(m: &mut Machine, c: &Call) -> Outcome<Value> {
    let path = path_of(m, c[0])?;
    let trimmed = without_last_slashes(&path);
    match (trimmed.len(), path.len()) {
        (_, 0) => return library_string(m, Text::from(&b"."[..])),
        (0, length) => return Ok(c[0].plus(length - 1).value),
        (end, length) if end < length => {
            m.store(c[0].operand, c[0].plus(end).value, Value::NULL, 1)?
        }
        _ => {}
    }
    Ok(c[0].plus(last_part(trimmed)).value)
}

fn folder_name(m: &mut Machine, c: &Call) -> Outcome<Value> {
    let path = path_of(m, c[0])?;
    let folder = match without_last_slashes(&path) {
        [] => &path[..],
        trimmed => &trimmed[..last_part(trimmed)],
    };
    let end = match without_last_slashes(folder).len() {
        _ if folder.is_empty() => return library_string(m, Text::from(&b"."[..])),
        // POSIX lets exactly two slashes have a meaning of their own.
        0 if folder.len() == 2 => 2,
        end => end.max(1),
    };
    m.store(c[0].operand, c[0].plus(end).value, Value::NULL, 1)
        .map(|()| c[0].value)
}

/// The search chooses its length.
fn working_folder(m: &mut Machine) -> (Text, Value) {
    const SHORTEST: u64 = 2;
    const LONGEST_NAME: u64 = 200;
    let extra = m.choose(Source::Choice(key("working folder")), 0, 11);
    let (length, mut text) = (
        m.resized(extra, 11, m.word, false).plus(SHORTEST),
        Text::default(),
    );
    let origin = shadow(m.depending(0, [length.term]).term, 0);
    for index in 0..length.bits {
        let is_slash = index % LONGEST_NAME == 0 && index + 1 < length.bits;
        text.push(if is_slash { b'/' } else { b'A' }, origin);
    }
    m.memory.work += length.bits / 4;
    (text, length)
}

/// Writes a path to the target, or for null to a new block of `size` bytes.
fn deliver(
    m: &mut Machine,
    target: Argument,
    size: Value,
    text: Text,
    length: Value,
) -> Outcome<Value> {
    let target = match target.is_null() {
        true => Argument::internal(heap::allocate(m, size, UNSET_BYTE)?),
        false => target,
    };
    if !target.is_null() {
        m.write_string(target, text, length, 1)?;
    }
    Ok(target.value)
}

/// There are no links.
fn absolute(m: &mut Machine, c: &Call) -> Outcome<Value> {
    if c[0].is_null() {
        return m.set_errno(EINVAL).map(|()| Value::NULL);
    }
    let path = path_of(m, c[0])?;
    let parts = || path.split(|byte| *byte == b'/');
    let is_folder = !path.is_empty() && parts().all(|part| matches!(part, b"" | b"."));
    if !is_folder && files::find(m, c[0], false)?.is_none() {
        return Ok(Value::NULL);
    }
    m.assume_if(parts().any(|part| part == b".."));
    let (mut text, start) = if path.starts_with(b"/") {
        Default::default()
    } else {
        working_folder(m)
    };
    for part in parts().filter(|part| !matches!(*part, b"" | b".")) {
        text.push(b'/', 0);
        text.append(&part.into());
    }
    if text.len() == 0 {
        text.push(b'/', 0);
    }
    let added = Value::number(text.len() as u64 - start.bits);
    let length = m.binary(Operator::Add, m.word, start, added);
    deliver(m, c[1], length.plus(1), text, length)
}
