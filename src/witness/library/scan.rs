//! The `scanf` family. A format is first matched against plain bytes, and then the fields are stored.

use std::ops::Range;

use super::arguments::{Argument, Call};
use super::floats::{float_range, float_value};
use super::numbers::{Integer, is_space};
use super::print::{Rest, amount, modifier};
use super::{FAILURE, Row};
use crate::ir::{Predicate, Type};
use crate::witness::executor::{Ending, Machine, Outcome, Text, Value};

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
}

#[derive(Default)]
struct Matching {
    matches: Vec<Match>,
    consumed: usize,
    /// If it stopped early, a text that the directive there would have taken.
    wanted: Option<Vec<u8>>,
    has_converted: bool,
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
    let format = m.string(format, unit)?;
    m.prepare(descriptor);
    let matching = match_format(m, format.bytes(), m.available(descriptor))?;
    // It looks one byte further than it takes.
    let text = m.receive(descriptor, matching.consumed + 1)?;
    m.step_back(descriptor, text.len() - matching.consumed);
    assign(m, &matching, &text, text.len(), rest)
}

fn from_string(m: &mut Machine, c: &Call, is_listed: bool) -> Outcome<Value> {
    let (source, format) = (m.string(c[0], c.unit)?, m.string(c[1], c.unit)?);
    let (matching, rest) = (
        match_format(m, format.bytes(), source.bytes())?,
        Rest::of(m, c, 1, is_listed)?,
    );
    assign(m, &matching, &source.text, source.length, rest)
}

fn match_format(m: &Machine, mut format: &[u8], text: &[u8]) -> Outcome<Matching> {
    let mut own = Matching::default();
    let blanks = |at: usize| {
        text[at..]
            .iter()
            .take_while(|byte| is_space(**byte))
            .count()
    };
    while let Some(&first) = format.first() {
        if is_space(first) {
            (format, own.consumed) = (&format[1..], own.consumed + blanks(own.consumed));
            continue;
        }
        if first != b'%' || format.starts_with(b"%%") {
            if first == b'%' {
                (format, own.consumed) = (&format[1..], own.consumed + blanks(own.consumed));
            }
            if text.get(own.consumed) != Some(&first) {
                let literal = format[1..].iter().take_while(|byte| **byte != b'%').count();
                own.wanted = Some(format[..=literal].into());
                break;
            }
            (format, own.consumed) = (&format[1..], own.consumed + 1);
            continue;
        }
        let is_skipped = format.get(1) == Some(&b'*');
        format = &format[1 + usize::from(is_skipped)..];
        let (width, (bits, long)) = (
            amount(&mut format).filter(|own| *own > 0),
            modifier(m, &mut format),
        );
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
            b'f' | b'F' | b'e' | b'E' | b'g' | b'G' if long != Some(b'L') => {
                (float_range(field).end, b'1')
            }
            _ => (
                Integer::parse(field, base_of(conversion).ok_or(Ending::Unsupported)?)
                    .digits
                    .end,
                b'1',
            ),
        };
        if count == 0 && conversion != b'n' {
            own.wanted = Some(vec![sample]);
            // A sign with no digits behind it has been taken all the same.
            own.consumed += usize::from(
                sample == b'1' && conversion != b'[' && matches!(field, [b'+' | b'-', ..]),
            );
            break;
        }
        let range = own.consumed..own.consumed + count;
        own.consumed = range.end;
        own.has_converted |= conversion != b'n' && !is_skipped;
        own.matches.extend((!is_skipped).then_some(Match {
            conversion,
            bits,
            long,
            width,
            range,
        }));
    }
    Ok(own)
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

/// The first `length` bytes of the text are all that there was.
fn assign(
    m: &mut Machine,
    matching: &Matching,
    text: &Text,
    length: usize,
    mut rest: Rest,
) -> Outcome<Value> {
    m.charge(30 + 2 * matching.consumed as u64)?;
    for own in &matching.matches {
        let place = rest.next(m, Type::Pointer)?;
        let field = text.slice(own.range.start..text.len().min(own.range.end + 1));
        let unit = if own.long.is_some() {
            m.program.target.wchar_bytes.into()
        } else {
            1
        };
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
                continue;
            }
            b'n' => (m.length_value(text, own.range.start), own.bits / 8),
            conversion => match base_of(conversion) {
                Some(base) => {
                    let integer = Integer::parse(&field.bytes[..own.range.len()], base);
                    let value = integer.value(m, &field, 64, matches!(conversion, b'd' | b'i'));
                    (m.resized(value, 64, own.bits, false), own.bits / 8)
                }
                None => (
                    float_value(m, &field, 0..own.range.len(), own.long.is_none()),
                    if own.long.is_some() { 8 } else { 4 },
                ),
            },
        };
        m.store(place.operand, place.value, value, bytes.into())?;
    }
    if let Some(wanted) = &matching.wanted {
        m.suggest(text, matching.consumed..matching.consumed, wanted);
        m.suggest(
            text,
            matching.consumed..matching.consumed,
            &[b" ", &wanted[..]].concat(),
        );
    }
    let is_at_end =
        matching.wanted.is_some() && matching.consumed == length && !matching.has_converted;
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
        if is_at_end {
            FAILURE.bits
        } else {
            count as u64
        },
        doubtful,
    ))
}
