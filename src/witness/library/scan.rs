//! The `scanf` family. A format is first matched against plain bytes, and then the fields are stored.

use std::ops::Range;

use super::arguments::{Argument, Call, Scanned};
use super::floats::{float_range, float_value};
use super::numbers::{Integer, is_space};
use super::print::{Rest, amount, modifier};
use super::{FAILURE, Row, heap};
use crate::ir::{Predicate, Type};
use crate::witness::executor::{Ending, Machine, Outcome, Text, UNSET_BYTE, Value};

pub const FUNCTIONS: &[Row] = &[
    ("scanf wide:wscanf", |m, c| {
        from_descriptor(m, c, 0, 0, false)
    }),
    ("vscanf", |m, c| from_descriptor(m, c, 0, 0, true)),
    ("fscanf wide:fwscanf", |m, c| {
        m.stream(c[0])
            .and_then(|own| from_descriptor(m, c, own, 1, false))
    }),
    ("vfscanf", |m, c| {
        m.stream(c[0])
            .and_then(|own| from_descriptor(m, c, own, 1, true))
    }),
    ("sscanf wide:swscanf", |m, c| from_string(m, c, false)),
    ("vsscanf", |m, c| from_string(m, c, true)),
];

/// A conversion that has matched, and assigns.
struct Match {
    conversion: u8,
    bits: u8,
    long: Option<u8>,
    width: Option<usize>,
    range: Range<usize>,
    allocates: bool,
    /// Where in the format its position would stand.
    start: usize,
}

#[derive(Default)]
struct Matching {
    /// Whether it stopped at a conversion with the flag `m`, for which glibc stores a null pointer.
    has_failed_to_allocate: bool,
    matches: Vec<Match>,
    consumed: usize,
    /// If it stopped early, a text that the directive there would have taken.
    wanted: Option<Vec<u8>>,
    /// Whether it stopped early for want of text.
    is_starved: bool,
    /// Whether it has seen the byte behind those that it took.
    looks_ahead: bool,
    /// Whether glibc may have taken more, of a number that is not complete.
    is_inexact: bool,
}

fn from_descriptor(
    m: &mut Machine,
    c: &Call,
    descriptor: usize,
    format: usize,
    is_listed: bool,
) -> Outcome<Value> {
    let rest = Rest::of(m, c, format, is_listed)?;
    scan_descriptor(m, descriptor, c[format], rest, c.unit)
}

pub fn scan_descriptor(
    m: &mut Machine,
    descriptor: usize,
    format: Argument,
    rest: Rest,
    unit: usize,
) -> Outcome<Value> {
    let format = m.unchecked(|m| m.string(format, unit))?;
    m.prepare(descriptor);
    m.charge(4 * format.length as u64)?;
    let matching = match_format(m, format.bytes(), &m.available(descriptor))?;
    let text = m.receive(
        descriptor,
        matching.consumed + usize::from(matching.looks_ahead),
    )?;
    if text.len() > matching.consumed {
        m.unread(descriptor, &text.slice(matching.consumed..text.len()));
    }
    m.assume_if(matching.is_inexact);
    assign(m, &matching, &format, &text, rest)
}

fn from_string(m: &mut Machine, c: &Call, is_listed: bool) -> Outcome<Value> {
    let source = m.unchecked(|m| m.string(c[0], c.unit))?;
    let format = m.unchecked(|m| m.string(c[1], c.unit))?;
    m.charge(4 * format.length as u64)?;
    let (matching, rest) = (
        match_format(m, format.bytes(), source.bytes())?,
        Rest::of(m, c, 1, is_listed)?,
    );
    assign(m, &matching, &format, &source.text, rest)
}

fn match_format(m: &Machine, mut format: &[u8], text: &[u8]) -> Outcome<Matching> {
    let (mut own, whole) = (Matching::default(), format.len());
    let blanks = |at: usize| {
        text[at..]
            .iter()
            .take_while(|byte| is_space(**byte))
            .count()
    };
    while let Some(&first) = format.first() {
        if is_space(first) {
            own.looks_ahead = true;
            (format, own.consumed) = (&format[1..], own.consumed + blanks(own.consumed));
            continue;
        }
        if first != b'%' || format.starts_with(b"%%") {
            if first == b'%' {
                (format, own.consumed) = (&format[1..], own.consumed + blanks(own.consumed));
            }
            own.looks_ahead = text.get(own.consumed) != Some(&first);
            if own.looks_ahead {
                own.is_starved = own.consumed == text.len();
                let literal = format[1..].iter().take_while(|byte| **byte != b'%').count();
                own.wanted = Some(format[..=literal].into());
                break;
            }
            (format, own.consumed) = (&format[1..], own.consumed + 1);
            continue;
        }
        format = &format[1..];
        let start = whole - format.len();
        let digits = format
            .iter()
            .take_while(|byte| byte.is_ascii_digit())
            .count();
        if format.get(digits) == Some(&b'$') {
            format = &format[digits + 1..];
        }
        let is_skipped = take_letter(&mut format, b'*');
        let width = amount(&mut format).filter(|own| *own > 0);
        let allocates = take_letter(&mut format, b'm');
        let (bits, long) = modifier(m, &mut format);
        let conversion = *format.split_off_first().ok_or(Ending::Unsupported)?;
        if !matches!(conversion, b'c' | b'[' | b'n') {
            own.consumed += blanks(own.consumed);
        }
        let field = &text[own.consumed..];
        let field = &field[..width.unwrap_or(usize::MAX).min(field.len())];
        let (count, sample) = match conversion {
            b'n' => (0, 0),
            b'c' => (field.len().min(width.unwrap_or(1)), b'A'),
            b's' => (
                field.iter().take_while(|byte| !is_space(**byte)).count(),
                b'A',
            ),
            b'[' => {
                let set = character_set(&mut format).ok_or(Ending::Unsupported)?;
                let sample = (b'A'..=255)
                    .chain(1..b'A')
                    .find(|byte| set[usize::from(*byte)]);
                (
                    field
                        .iter()
                        .take_while(|byte| set[usize::from(**byte)])
                        .count(),
                    sample.unwrap_or(0),
                )
            }
            b'f' | b'F' | b'e' | b'E' | b'g' | b'G' | b'a' | b'A' => (float_range(field).end, b'1'),
            _ => (
                Integer::parse(field, base_of(conversion).ok_or(Ending::Unsupported)?)
                    .digits
                    .end,
                b'1',
            ),
        };
        let is_number = !matches!(conversion, b'c' | b's' | b'[' | b'n');
        let is_float = is_number && base_of(conversion).is_none();
        if count == 0 && conversion != b'n' {
            (own.wanted, own.is_starved, own.looks_ahead) =
                (Some(vec![sample]), field.is_empty(), true);
            own.has_failed_to_allocate = allocates && !is_skipped;
            // A sign with no digits behind it has been taken all the same.
            let sign = usize::from(is_number && matches!(field, [b'+' | b'-', ..]));
            own.is_inexact |=
                is_float && field.get(sign).is_some_and(|next| b".iInN".contains(next));
            own.consumed += sign;
            break;
        }
        let range = own.consumed..own.consumed + count;
        own.consumed = range.end;
        if is_number {
            let Some(extra) = dangling(field, count, conversion) else {
                own.is_inexact |=
                    !matches!(field[count..], [b'x' | b'X', next, ..] if next != b'.');
                (own.consumed, own.looks_ahead) = (own.consumed + 1, true);
                break;
            };
            own.consumed += extra;
            own.is_inexact |= field[..count].ends_with(b")");
        }
        if conversion != b'n' {
            let is_full = Some(count) == width.or((conversion == b'c').then_some(1));
            // A word such as `nan` is complete without what follows it.
            let is_nan = is_float && field[count - 1].eq_ignore_ascii_case(&b'n');
            own.looks_ahead = (is_number && !is_float) || !(is_full || is_nan);
        }
        own.matches.extend((!is_skipped).then_some(Match {
            conversion,
            bits,
            long,
            width,
            range,
            allocates,
            start,
        }));
    }
    Ok(own)
}

fn take_letter(format: &mut &[u8], letter: u8) -> bool {
    format.first() == Some(&letter) && format.split_off_first().is_some()
}

/// How many bytes are taken behind a number, as the start of a longer one. `None` if the conversion then fails.
fn dangling(field: &[u8], count: usize, conversion: u8) -> Option<usize> {
    let (number, rest) = field.split_at(count);
    let has = |letter: u8| number.iter().any(|byte| byte.eq_ignore_ascii_case(&letter));
    let is_zero = matches!(number, [b'0'] | [b'+' | b'-', b'0']);
    let exponent = if has(b'x') { b'p' } else { b'e' };
    match (
        rest.first().map(u8::to_ascii_lowercase),
        base_of(conversion),
    ) {
        (Some(b'x'), Some(0 | 16)) if is_zero => Some(1),
        (Some(b'x'), None) if is_zero => None,
        (Some(next), None) if has(b'n') => (next != b'i' || has(b'a') || has(b'y')).then_some(0),
        (Some(next), None) if next == exponent && !has(exponent) => {
            Some(1 + usize::from(matches!(rest.get(1), Some(b'+' | b'-'))))
        }
        _ => Some(0),
    }
}

fn float_bytes(m: &mut Machine, long: Option<u8>) -> Outcome<usize> {
    match long {
        None => Ok(4),
        Some(b'l') => m.size_of("double"),
        Some(_) => m.size_of("long double"),
    }
}

fn base_of(conversion: u8) -> Option<u8> {
    match conversion {
        b'd' | b'u' => Some(10),
        b'i' => Some(0),
        b'o' => Some(8),
        b'x' | b'X' => Some(16),
        _ => None,
    }
}

/// Reads what follows `%[`.
fn character_set(format: &mut &[u8]) -> Option<[bool; 256]> {
    let is_negated = format.first() == Some(&b'^');
    let listed = &format[usize::from(is_negated)..];
    let end = 1 + listed.get(1..)?.iter().position(|byte| *byte == b']')?;
    let (mut members, mut set) = (&listed[..end], [is_negated; 256]);
    *format = &listed[end + 1..];
    while let Some(&first) = members.first() {
        let (last, used) = match *members {
            [_, b'-', last, ..] if first <= last => (last, 3),
            _ => (first, 1),
        };
        set[first.into()..=last.into()].fill(!is_negated);
        members = &members[used..];
    }
    Some(set)
}

fn assign(
    m: &mut Machine,
    matching: &Matching,
    format: &Scanned,
    text: &Text,
    mut rest: Rest,
) -> Outcome<Value> {
    m.charge(30 + 2 * matching.consumed as u64)?;
    for own in &matching.matches {
        let mut placed = rest.at_position(m, &mut &format.bytes()[own.start..])?;
        let mut place = placed
            .as_mut()
            .unwrap_or(&mut rest)
            .next(m, Type::Pointer)?;
        let field = text.slice(own.range.start..text.len().min(own.range.end + 1));
        let unit = if own.long.is_some() {
            m.program.target.wchar_bytes.into()
        } else {
            1
        };
        if b"cs[".contains(&own.conversion) {
            m.assume_if(unit > 1 && !field.bytes[..own.range.len()].is_ascii());
            if own.allocates {
                let count = m.length_value(&field, own.range.len());
                let size = m.times(count.plus((own.conversion != b'c').into()), unit.into());
                let block = heap::allocate(m, size, UNSET_BYTE)?;
                m.store_word(place, block)?;
                if block.is_null() {
                    return Ok(FAILURE);
                }
                place = Argument::internal(block);
            }
        }
        let (value, bytes) = match own.conversion {
            b'c' => {
                m.write(place, &field, own.range.len().into(), unit)?;
                continue;
            }
            b's' | b'[' => {
                let count = m.length_value(&field, own.range.len());
                m.test(
                    Predicate::LessOrEqual { signed: false },
                    m.word,
                    count,
                    Value::number(own.width.map_or(m.address_mask, |width| width as u64)),
                );
                m.write_string(place, text.slice(own.range.clone()), count, unit)?;
                // The sanitizer checks the whole width, and so may stop here though the text fits.
                if let Some(width) = own.width.filter(|_| !own.allocates) {
                    m.note_late_access(place, ((width + 1) * unit).into());
                }
                continue;
            }
            b'n' => {
                m.charge(own.range.start as u64 / 8)?;
                (m.length_value(text, own.range.start), own.bits / 8)
            }
            conversion => match base_of(conversion) {
                Some(base) => {
                    let integer = Integer::parse(&field.bytes[..own.range.len()], base);
                    let value = integer.value(m, &field, 64, matches!(conversion, b'd' | b'i'));
                    (m.resized(value, 64, own.bits, false), own.bits / 8)
                }
                None => match float_bytes(m, own.long)? {
                    bytes @ (4 | 8) => (
                        float_value(m, &field, 0..own.range.len(), bytes == 4)?,
                        bytes as u8,
                    ),
                    bytes => {
                        let span =
                            m.span(place, bytes.into(), 1, crate::domain::Direction::Write)?;
                        m.forget(&span, m.at.into())?;
                        continue;
                    }
                },
            },
        };
        m.store(place.operand, place.value, value, bytes.into())?;
    }
    if matching.has_failed_to_allocate {
        let place = rest.next(m, Type::Pointer)?;
        m.store_word(place, Value::NULL)?;
    }
    if let Some(wanted) = &matching.wanted {
        m.suggest(text, matching.consumed..matching.consumed, wanted);
        m.suggest(
            text,
            matching.consumed..matching.consumed,
            &[b" ", &wanted[..]].concat(),
        );
    }
    let count = matching
        .matches
        .iter()
        .filter(|own| own.conversion != b'n')
        .count();
    // Only what is not input could make the count doubtful.
    let doubtful: Vec<_> = text
        .terms()
        .filter(|term| m.trace.terms.variable_of(*term).is_none())
        .collect();
    Ok(m.depending(
        if matching.is_starved && count == 0 {
            FAILURE.bits
        } else {
            count as u64
        },
        doubtful,
    ))
}
