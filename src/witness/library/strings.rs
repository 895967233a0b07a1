//! `<string.h>`, `<strings.h>` and their wide forms.

use super::arguments::{Argument, Call, OTHER_WIDE, Scanned};
use super::{Row, SUCCESS};
use crate::domain::Direction::{Read, Write};
use crate::ir::{Operator, Predicate};
use crate::witness::executor::{Machine, Outcome, Text, Value};

const NO_LIMIT: Value = Value::number(u64::MAX);

pub const FUNCTIONS: &[Row] = &[
    (
        "memcpy memmove __memcpy_chk __memmove_chk wide:wmemcpy wide:wmemmove",
        |m, c| {
            let count = m.size(c[2]);
            move_characters(m, c[0], c[1], count, c.unit).map(|()| c[0].value)
        },
    ),
    ("mempcpy __mempcpy __mempcpy_chk", |m, c| {
        let count = m.size(c[2]);
        move_characters(m, c[0], c[1], count, 1).map(|()| m.moved(c[0].value, count))
    }),
    ("bcopy", |m, c| {
        let count = m.size(c[2]);
        move_characters(m, c[1], c[0], count, 1).map(|()| SUCCESS)
    }),
    ("memset memset_explicit __memset_chk", |m, c| {
        set(m, c[0], c[1], c[2])
    }),
    ("bzero explicit_bzero __explicit_bzero_chk", |m, c| {
        set(m, c[0], Argument::NULL, c[1])
    }),
    ("wide:wmemset", set_wide),
    ("memccpy", copy_until),
    ("memcmp bcmp", compare_blocks),
    ("memchr wide:wmemchr", |m, c| {
        let limit = m.size(c[2]);
        find(m, c, limit, false)
    }),
    ("memrchr", find_last_in_block),
    ("memmem", find_block),
    ("strlen wide:wcslen", |m, c| {
        m.string(c[0], c.unit).map(|seen| m.length(&seen))
    }),
    ("strnlen wide:wcsnlen", |m, c| {
        bounded(m, c[0], c[1], c.unit).map(|own| own.1)
    }),
    ("strcpy __strcpy_chk wide:wcscpy", |m, c| {
        copy_string(m, c[0], c[1], c.unit).map(|_| c[0].value)
    }),
    ("stpcpy __stpcpy __stpcpy_chk wide:wcpcpy", |m, c| {
        copy_string(m, c[0], c[1], c.unit)
    }),
    ("strcat __strcat_chk wide:wcscat", |m, c| {
        let end = string_end(m, c[0], c.unit)?;
        copy_string(m, end, c[1], c.unit).map(|_| c[0].value)
    }),
    ("strncpy __strncpy_chk wide:wcsncpy", |m, c| {
        copy_padded(m, c).map(|_| c[0].value)
    }),
    ("stpncpy __stpncpy __stpncpy_chk wide:wcpncpy", copy_padded),
    ("strncat __strncat_chk wide:wcsncat", append_bounded),
    ("strlcpy __strlcpy_chk", |m, c| {
        let size = m.size(c[2]);
        copy_truncated(m, c[0], c[1], size)
    }),
    ("strlcat __strlcat_chk", |m, c| {
        let (used, size) = (bounded(m, c[0], c[2], 1)?.1, m.size(c[2]));
        let (end, room) = (
            m.moved(c[0].value, used),
            m.binary(Operator::Subtract, m.word, size, used),
        );
        copy_truncated(m, c[0].with(end), c[1], room)
            .map(|length| m.binary(Operator::Add, m.word, used, length))
    }),
    ("strcmp strcoll wide:wcscmp wide:wcscoll", |m, c| {
        compare(m, c, NO_LIMIT, |byte| byte)
    }),
    ("strcasecmp wide:wcscasecmp", |m, c| {
        compare(m, c, NO_LIMIT, |byte| byte.to_ascii_lowercase())
    }),
    ("strncmp wide:wcsncmp", |m, c| {
        let limit = m.size(c[2]);
        compare(m, c, limit, |byte| byte)
    }),
    ("strncasecmp wide:wcsncasecmp", |m, c| {
        let limit = m.size(c[2]);
        compare(m, c, limit, |byte| byte.to_ascii_lowercase())
    }),
    ("strchr index wide:wcschr", |m, c| {
        find(m, c, NO_LIMIT, true)
    }),
    ("rawmemchr", |m, c| find(m, c, NO_LIMIT, false)),
    ("strchrnul wide:wcschrnul", |m, c| {
        let wanted = m.integer(c[1]) as u8;
        m.scan_until(c[0], c.unit, u64::MAX, |byte| byte == wanted || byte == 0)
            .map(|seen| m.end_of(c[0], &seen, c.unit))
    }),
    ("strrchr rindex wide:wcsrchr", find_last),
    ("strstr wide:wcsstr", |m, c| find_string(m, c, |byte| byte)),
    ("strcasestr", |m, c| {
        find_string(m, c, |byte| byte.to_ascii_lowercase())
    }),
    ("strspn wide:wcsspn", |m, c| {
        span(m, c[0], c[1], c.unit, true).map(|seen| m.length(&seen))
    }),
    ("strcspn wide:wcscspn", |m, c| {
        span(m, c[0], c[1], c.unit, false).map(|seen| m.length(&seen))
    }),
    ("strpbrk wide:wcspbrk", |m, c| {
        let seen = span(m, c[0], c[1], c.unit, false)?;
        Ok(found(
            m,
            c[0],
            &seen,
            c.unit,
            seen.last().is_some_and(|last| last != 0),
        ))
    }),
    ("strtok", |m, c| {
        let place = m.hidden("strtok")?;
        next_token(m, c, c[0].with(place))
    }),
    ("strtok_r __strtok_r wide:wcstok", |m, c| {
        next_token(m, c, c[2])
    }),
    ("strsep", separate),
];

fn move_characters(
    m: &mut Machine,
    target: Argument,
    source: Argument,
    count: Value,
    unit: usize,
) -> Outcome<()> {
    let from = m.span(source, count, unit, Read)?;
    let to = m.span(target, count, unit, Write)?;
    m.allow_copy(from.range.len().min(to.range.len()))?;
    m.copy(&to, &from)
}

fn set(m: &mut Machine, target: Argument, byte: Argument, count: Argument) -> Outcome<Value> {
    let count = m.size(count);
    let span = m.span(target, count, 1, Write)?;
    let shadow = m.encode(byte.value, 1).shadow(0);
    m.fill(
        &span,
        byte.value.bits as u8,
        crate::witness::executor::shadow_term(shadow),
    )?;
    Ok(target.value)
}

fn set_wide(m: &mut Machine, c: &Call) -> Outcome<Value> {
    let count = m.size(c[2]);
    let span = m.span(c[0], count, c.unit, Write)?;
    m.charge_text(span.range.len())?;
    let (character, mut text) = (m.encode(c[1].value, c.unit), Text::default());
    for index in (0..span.range.len()).map(|at| (span.skipped % c.unit + at) % c.unit) {
        text.push(character.bytes[index], character.shadow(index));
    }
    let span = crate::witness::executor::Span { skipped: 0, ..span };
    m.put(&span, &text).map(|()| c[0].value)
}

fn copy_until(m: &mut Machine, c: &Call) -> Outcome<Value> {
    let (stop, limit) = (m.integer(c[2]) as u8, m.size(c[3]));
    let seen = m.peek(c[1].value, 1, limit.bits, |byte| byte == stop)?;
    let count = if seen.last().is_some() {
        m.length(&seen).plus(1)
    } else {
        limit
    };
    move_characters(m, c[0], c[1], count, 1)?;
    Ok(found(m, c[0].plus(1), &seen, 1, seen.last().is_some()))
}

fn string_end(m: &mut Machine, string: Argument, unit: usize) -> Outcome<Argument> {
    let seen = m.string(string, unit)?;
    Ok(string.with(m.end_of(string, &seen, unit)))
}

/// Gives the address of the new null.
fn copy_string(m: &mut Machine, target: Argument, source: Argument, unit: usize) -> Outcome<Value> {
    let seen = m.string(source, unit)?;
    let length = m.length(&seen);
    copy_terminated(m, target, source, length, unit)?;
    Ok(m.end_of(target, &seen, unit))
}

/// So many characters that have been read already, and a null.
pub fn copy_terminated(
    m: &mut Machine,
    target: Argument,
    source: Argument,
    length: Value,
    unit: usize,
) -> Outcome<()> {
    let mut text = characters(m, source, length, unit);
    text.bytes.resize(text.len() + unit, 0);
    let span = m.span(target, length.plus(1), unit, Write)?;
    m.put(&span, &text)
}

fn characters(m: &Machine, source: Argument, count: Value, unit: usize) -> Text {
    let source = m.resolved(source.value);
    let Some(buffer) = m.memory.buffer_of(source).filter(|_| count.bits > 0) else {
        return Text::default();
    };
    let start = (source.bits - buffer.base) as usize;
    m.get(&crate::witness::executor::Span {
        range: start..start + count.bits as usize * unit,
        ..m.whole_span(source)
    })
}

/// A string of at most `limit` characters, and its length.
pub fn bounded(
    m: &mut Machine,
    string: Argument,
    limit: Argument,
    unit: usize,
) -> Outcome<(Scanned, Value)> {
    let limit = m.size(limit);
    let seen = m.scan_until(string, unit, limit.bits, |byte| byte == 0)?;
    let length = m.length(&seen);
    let is_shorter = m.test(Predicate::Less { signed: false }, m.word, length, limit);
    Ok((seen, if is_shorter { length } else { limit }))
}

fn copy_padded(m: &mut Machine, c: &Call) -> Outcome<Value> {
    let ((seen, length), count) = (bounded(m, c[1], c[2], c.unit)?, m.size(c[2]));
    let (text, span) = (
        characters(m, c[1], length, c.unit),
        m.span(c[0], count, c.unit, Write)?,
    );
    m.fill(&span, 0, Default::default())?;
    let covered = text
        .len()
        .saturating_sub(span.skipped)
        .min(span.range.len());
    m.put(
        &crate::witness::executor::Span {
            range: span.range.start..span.range.start + covered,
            ..span
        },
        &text,
    )?;
    Ok(m.end_of(c[0], &seen, c.unit))
}

fn append_bounded(m: &mut Machine, c: &Call) -> Outcome<Value> {
    let (end, (_, length)) = (
        string_end(m, c[0], c.unit)?,
        bounded(m, c[1], c[2], c.unit)?,
    );
    copy_terminated(m, end, c[1], length, c.unit).map(|()| c[0].value)
}

fn copy_truncated(
    m: &mut Machine,
    target: Argument,
    source: Argument,
    size: Value,
) -> Outcome<Value> {
    let seen = m.string(source, 1)?;
    let length = m.length(&seen);
    super::print::write_truncated(m, target, size, seen.body(), length, 1).map(|()| length)
}

/// The difference of the first bytes that differ.
fn difference(m: &mut Machine, texts: [&Text; 2], index: usize, fold: fn(u8) -> u8) -> Value {
    let [left, right] = texts.map(|text| {
        text.bytes
            .get(index)
            .map_or(0, |byte| i64::from(fold(*byte)))
    });
    let terms = texts
        .into_iter()
        .flat_map(|text| text.terms().take(index + 1));
    m.depending((left - right) as u64, terms)
}

fn compare_blocks(m: &mut Machine, c: &Call) -> Outcome<Value> {
    let count = m.size(c[2]);
    let (left, right) = (m.read(c[0], count)?, m.read(c[1], count)?);
    m.suggest(&left, 0..left.len(), &right.bytes);
    m.suggest(&right, 0..right.len(), &left.bytes);
    let same = left
        .bytes
        .iter()
        .zip(&right.bytes)
        .take_while(|(a, b)| a == b)
        .count();
    Ok(difference(m, [&left, &right], same, |byte| byte))
}

fn compare(m: &mut Machine, c: &Call, limit: Value, fold: fn(u8) -> u8) -> Outcome<Value> {
    /// Strings mostly differ at once, so a long one is read only if its start agrees.
    const FIRST_LOOK: u64 = 64;
    m.rely_on(limit.term);
    let mut reach = limit.bits.min(FIRST_LOOK);
    let (sides, same) = loop {
        let sides = [
            m.peek(c[0].value, c.unit, reach, |byte| byte == 0)?,
            m.peek(c[1].value, c.unit, reach, |byte| byte == 0)?,
        ];
        let pairs = sides[0].bytes().iter().zip(sides[1].bytes());
        let same = pairs.take_while(|(a, b)| fold(**a) == fold(**b)).count();
        if (same as u64) < reach || reach == limit.bits {
            break (sides, same);
        }
        reach = limit.bits;
    };
    for (index, own) in sides.iter().enumerate() {
        let other = &sides[1 - index];
        // A line keeps its end.
        let end = own.length
            - usize::from(own.bytes().ends_with(b"\n") && !other.bytes().ends_with(b"\n"));
        m.suggest(&own.text, 0..end, other.bytes());
        if end < own.length {
            m.suggest(&own.text, 0..own.length, other.bytes());
        }
        let seen = Scanned {
            text: own.text.slice(0..own.text.len().min(same + 1)),
            length: same,
        };
        m.touch(c[index], &seen, c.unit, limit.bits)?;
    }
    let reaches_other = |own: &Scanned| {
        own.text
            .bytes
            .iter()
            .take(same + 1)
            .any(|byte| *byte == OTHER_WIDE)
    };
    m.assume_if(c.unit > 1 && sides.iter().all(reaches_other));
    Ok(difference(m, [&sides[0].text, &sides[1].text], same, fold))
}

/// The address at which the reading stopped, or null.
fn found(m: &mut Machine, string: Argument, seen: &Scanned, unit: usize, is_found: bool) -> Value {
    if is_found {
        m.end_of(string, seen, unit)
    } else {
        m.depending(0, seen.text.terms())
    }
}

/// Proposes a text with what it was searched for in vain.
fn suggest_adding(m: &mut Machine, seen: &Scanned, wanted: &[u8]) {
    let end = seen.length - usize::from(seen.bytes().ends_with(b"\n"));
    m.suggest(&seen.text, end..end, &[wanted, b"A"].concat());
    m.suggest(&seen.text, 0..0, wanted);
}

/// The character that a search is for, as `Scanned` holds it.
fn sought(m: &mut Machine, c: &Call) -> u8 {
    let is_other = c.unit > 1 && c[1].value.bits >= OTHER_WIDE.into();
    m.assume_if(is_other);
    if is_other {
        OTHER_WIDE
    } else {
        c[1].value.bits as u8
    }
}

fn find(m: &mut Machine, c: &Call, limit: Value, ends_at_null: bool) -> Outcome<Value> {
    let wanted = sought(m, c);
    let seen = m.peek(c[0].value, c.unit, limit.bits, |byte| {
        byte == wanted || (ends_at_null && byte == 0)
    })?;
    let is_found = seen.last() == Some(wanted);
    if ends_at_null {
        m.touch(c[0], &seen, c.unit, u64::MAX)?;
    } else {
        m.span(
            c[0],
            if is_found {
                (seen.length + 1).into()
            } else {
                limit
            },
            c.unit,
            Read,
        )?;
    }
    if !is_found {
        suggest_adding(m, &seen, &[wanted]);
        // A test for one of a set of characters.
        for member in seen
            .bytes()
            .iter()
            .take(4)
            .filter(|_| !c[1].value.term.is_none())
        {
            m.test(
                Predicate::Equal,
                8,
                c[1].value,
                Value::number((*member).into()),
            );
        }
    }
    let place = found(m, c[0], &seen, c.unit, is_found);
    Ok(match c[1].value.term.is_none() {
        true => place,
        false => Value {
            extent: place.extent,
            ..m.depending(place.bits, [place.term, c[1].value.term])
        },
    })
}

fn found_at(
    m: &mut Machine,
    c: &Call,
    mut seen: Scanned,
    position: Option<usize>,
    wanted: &[u8],
) -> Value {
    match position {
        Some(position) => seen.length = position,
        None => suggest_adding(m, &seen, wanted),
    }
    found(m, c[0], &seen, c.unit, position.is_some())
}

fn find_last(m: &mut Machine, c: &Call) -> Outcome<Value> {
    m.rely_on(c[1].value.term);
    let (wanted, seen) = (sought(m, c), m.string(c[0], c.unit)?);
    let position = seen.text.bytes.iter().rposition(|byte| *byte == wanted);
    Ok(found_at(m, c, seen, position, &[wanted]))
}

fn block(m: &mut Machine, pointer: Argument, count: Argument) -> Outcome<Scanned> {
    let count = m.size(count);
    m.read(pointer, count).map(|text| Scanned {
        length: text.len(),
        text,
    })
}

fn find_last_in_block(m: &mut Machine, c: &Call) -> Outcome<Value> {
    let (wanted, seen) = (m.integer(c[1]) as u8, block(m, c[0], c[2])?);
    let position = seen.bytes().iter().rposition(|byte| *byte == wanted);
    Ok(found_at(m, c, seen, position, &[wanted]))
}

fn position_of(
    m: &mut Machine,
    needle: &Scanned,
    haystack: &[u8],
    fold: fn(u8) -> u8,
) -> Outcome<Option<usize>> {
    m.rely_on_text(&needle.text);
    if needle.length == 0 {
        return Ok(Some(0));
    }
    for (position, window) in haystack.windows(needle.length).enumerate() {
        let pairs = window.iter().zip(needle.bytes());
        let same = pairs.take_while(|(a, b)| fold(**a) == fold(**b)).count();
        m.charge(1 + same as u64 / 2)?;
        if same == needle.length {
            return Ok(Some(position));
        }
    }
    Ok(None)
}

fn find_block(m: &mut Machine, c: &Call) -> Outcome<Value> {
    let (haystack, needle) = (block(m, c[0], c[1])?, block(m, c[2], c[3])?);
    let position = position_of(m, &needle, haystack.bytes(), |byte| byte)?;
    Ok(found_at(m, c, haystack, position, needle.bytes()))
}

fn find_string(m: &mut Machine, c: &Call, fold: fn(u8) -> u8) -> Outcome<Value> {
    let (needle, haystack) = (
        m.string(c[1], c.unit)?,
        m.peek(c[0].value, c.unit, u64::MAX, |byte| byte == 0)?,
    );
    m.assume_if(c.unit > 1 && needle.bytes().contains(&OTHER_WIDE));
    let position = position_of(m, &needle, haystack.bytes(), fold)?;
    m.touch(
        c[0],
        &haystack,
        c.unit,
        position.map_or(u64::MAX, |own| (own + needle.length) as u64),
    )?;
    Ok(found_at(m, c, haystack, position, needle.bytes()))
}

/// The characters that are all in a set, or all outside it.
fn span(
    m: &mut Machine,
    string: Argument,
    set: Argument,
    unit: usize,
    is_inside: bool,
) -> Outcome<Scanned> {
    let set = m.string(set, unit)?;
    let mut is_member = [false; 256];
    for byte in set.bytes() {
        is_member[usize::from(*byte)] = true;
    }
    m.assume_if(unit > 1 && is_member[usize::from(OTHER_WIDE)]);
    m.rely_on_text(&set.text);
    let seen = m.scan_until(string, unit, u64::MAX, |byte| {
        byte == 0 || is_member[usize::from(byte)] != is_inside
    })?;
    if seen.last() == Some(0) && set.length > 0 {
        suggest_adding(m, &seen, &set.bytes()[..1]);
    }
    Ok(seen)
}

/// Ends the token at `string`, and gives where the rest starts, if there is any.
fn cut(
    m: &mut Machine,
    string: Argument,
    delimiters: Argument,
    unit: usize,
) -> Outcome<(Value, bool)> {
    let token = span(m, string, delimiters, unit, false)?;
    let (end, has_rest) = (
        m.end_of(string, &token, unit),
        token.last().is_some_and(|last| last != 0),
    );
    if has_rest {
        m.store(string.operand, end, Value::NULL, unit)?;
    }
    Ok((end.plus(u64::from(has_rest) * unit as u64), has_rest))
}

fn next_token(m: &mut Machine, c: &Call, place: Argument) -> Outcome<Value> {
    let rest = if c[0].is_null() {
        place.with(m.load_pointer(place)?)
    } else {
        c[0]
    };
    // At the end of the text `wcstok` leaves a null pointer, and `strtok` one to the terminator.
    let at_end = |end: Value| if c.unit > 1 { Value::NULL } else { end };
    if rest.is_null() && c.unit > 1 {
        return Ok(Value::NULL);
    }
    let blanks = span(m, rest, c[1], c.unit, true)?;
    let start = m.end_of(rest, &blanks, c.unit);
    if blanks.last().is_none_or(|last| last == 0) {
        m.store_word(place, at_end(start))?;
        return Ok(m.depending(0, blanks.text.terms()));
    }
    let (next, has_rest) = cut(m, rest.with(start), c[1], c.unit)?;
    m.store_word(place, if has_rest { next } else { at_end(next) })
        .map(|()| start)
}

fn separate(m: &mut Machine, c: &Call) -> Outcome<Value> {
    let start = m.load_pointer(c[0])?;
    if !start.is_null() {
        let (next, has_rest) = cut(m, c[0].with(start), c[1], 1)?;
        m.store_word(
            c[0],
            if has_rest {
                next
            } else {
                Value::with_term(0, next.term)
            },
        )?;
    }
    Ok(start)
}
