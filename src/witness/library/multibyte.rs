//! Between narrow and wide characters. The C locale has only those of ASCII.

use super::arguments::{Argument, Call};
use super::errors::EILSEQ;
use super::{FAILURE, Row, SUCCESS, strings};
use crate::ir::Predicate;
use crate::witness::executor::{Machine, Outcome, Value};

/// What `mbrtowc` gives when it needs more bytes.
const INCOMPLETE: Value = Value::number(u64::MAX - 1);

pub const FUNCTIONS: &[Row] = &[
    ("wide:mbrtowc", |m, c| {
        widen(m, c[0], c[1], c[2], c.unit, INCOMPLETE)
    }),
    ("wide:mbtowc", |m, c| {
        widen(m, c[0], c[1], c[2], c.unit, FAILURE)
    }),
    ("mbrlen __mbrlen", |m, c| {
        widen(m, Argument::NULL, c[0], c[1], 1, INCOMPLETE)
    }),
    ("mblen", |m, c| {
        widen(m, Argument::NULL, c[0], c[1], 1, FAILURE)
    }),
    ("wcrtomb", |m, c| {
        if c[0].is_null() {
            Ok(1.into())
        } else {
            narrow(m, c)
        }
    }),
    ("wctomb", |m, c| {
        if c[0].is_null() {
            Ok(SUCCESS)
        } else {
            narrow(m, c)
        }
    }),
    ("mbsinit", |_, _| Ok(1.into())),
    ("btowc wctob", |m, c| {
        Ok(if is_below(m, c[0].value, 0x80) {
            c[0].value
        } else {
            FAILURE
        })
    }),
    ("wcwidth", |m, c| {
        Ok(match c[0].value {
            own if is_below(m, own, 1) => Value::NULL,
            own if !is_below(m, own, 0x20) && is_below(m, own, 0x7f) => 1.into(),
            _ => FAILURE,
        })
    }),
    ("wide:mbstowcs wide:__mbstowcs_chk", |m, c| {
        convert_string(m, c, 1, c.unit)
    }),
    ("wide:wcstombs wide:__wcstombs_chk", |m, c| {
        convert_string(m, c, c.unit, 1)
    }),
];

fn in_c_locale(m: &Machine) -> Outcome<()> {
    if m.state.system.has_other_locale {
        Err(crate::witness::executor::Ending::Inexact)
    } else {
        Ok(())
    }
}

fn is_below(m: &mut Machine, character: Value, end: usize) -> bool {
    m.test(
        Predicate::Less { signed: false },
        m.int,
        character,
        end.into(),
    )
}

fn widen(
    m: &mut Machine,
    target: Argument,
    source: Argument,
    count: Argument,
    unit: usize,
    if_empty: Value,
) -> Outcome<Value> {
    in_c_locale(m)?;
    let count = m.size(count);
    if source.is_null() {
        return Ok(SUCCESS);
    }
    if m.test(Predicate::Equal, m.word, count, Value::NULL) {
        return Ok(if_empty);
    }
    let byte = m.load(source.operand, source.value, 1, false)?;
    let character = m.resized(byte, 8, m.int, false);
    if !is_below(m, character, 0x80) {
        return m.fail(EILSEQ);
    }
    if !target.is_null() {
        m.store(target.operand, target.value, character, unit)?;
    }
    Ok(Value::number((!is_below(m, character, 1)).into()))
}

fn narrow(m: &mut Machine, c: &Call) -> Outcome<Value> {
    in_c_locale(m)?;
    if !is_below(m, c[1].value, 0x80) {
        return m.fail(EILSEQ);
    }
    m.store(c[0].operand, c[0].value, c[1].value, 1)
        .map(|()| 1.into())
}

/// Between characters of so many bytes.
fn convert_string(m: &mut Machine, c: &Call, from: usize, to: usize) -> Outcome<Value> {
    in_c_locale(m)?;
    let limit = if c[0].is_null() {
        Argument::internal(FAILURE)
    } else {
        c[2]
    };
    let (seen, length) = strings::bounded(m, c[1], limit, from)?;
    m.rely_on_text(&seen.text);
    let valid = seen
        .bytes()
        .iter()
        .take_while(|byte| byte.is_ascii())
        .count();
    if !c[0].is_null() {
        let count = match valid < seen.length {
            true => valid.into(),
            false => length.plus(seen.last().is_some().into()),
        };
        m.write(c[0], &seen.text, count, to)?;
    }
    if valid < seen.length {
        m.fail(EILSEQ)
    } else {
        Ok(length)
    }
}
