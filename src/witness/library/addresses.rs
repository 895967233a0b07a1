//! Internet addresses from and to text.

use std::net::{Ipv4Addr, Ipv6Addr};

use super::arguments::{Argument, Call};
use super::errors::{EAFNOSUPPORT, ENOSPC};
use super::numbers::{Integer, is_space};
use super::{FAILURE, Row};
use crate::ir::Predicate;
use crate::witness::executor::{Machine, Outcome, Text, Value, shadow};
use crate::witness::symbolic::TermId;

/// On Linux.
const AF_INET: i64 = 2;
const AF_INET6: i64 = 10;

pub const FUNCTIONS: &[Row] = &[
    ("inet_pton", |m, c| match m.integer(c[0]) {
        AF_INET => convert(
            m,
            c[1],
            c[2],
            |text| strict::<Ipv4Addr>(text).map(|own| own.octets().into()),
            b"1.1.1.1",
        ),
        AF_INET6 => convert(
            m,
            c[1],
            c[2],
            |text| strict::<Ipv6Addr>(text).map(|own| own.octets().into()),
            b"1::1",
        ),
        _ => m.fail(EAFNOSUPPORT),
    }),
    ("inet_aton", |m, c| {
        convert(m, c[0], c[1], lenient, b"1.1.1.1")
    }),
    ("inet_addr", |m, c| {
        let text = m.string(c[0], 1)?;
        let number = lenient(text.bytes()).map_or(FAILURE.bits, |own| m.decode(&own));
        Ok(m.depending(number, text.text.terms()))
    }),
    ("inet_ntop", to_text),
    ("inet_ntoa", |m, c| {
        let address = m.encode(c[0].value, 4);
        let ((text, length), place) = (spell(m, &address), m.hidden("inet_ntoa")?);
        m.write_string(Argument::internal(place), text, length, 1)
            .map(|()| place)
    }),
];

fn strict<Address: std::str::FromStr>(text: &[u8]) -> Option<Address> {
    std::str::from_utf8(text).ok()?.parse().ok()
}

/// One to four numbers as C spells them, of which the last fills the bytes that are left.
fn lenient(text: &[u8]) -> Option<Vec<u8>> {
    let word = text.split(|byte| is_space(*byte)).next()?;
    let (mut parts, mut bytes) = (word.split(|byte| *byte == b'.').peekable(), Vec::new());
    while let Some(part) = parts.next() {
        let integer = Integer::parse(part, 0);
        let count = if parts.peek().is_some() {
            1
        } else {
            4 - bytes.len()
        };
        if !part.first()?.is_ascii_digit()
            || integer.digits.end < part.len()
            || bytes.len() == 4
            || integer.number >> (8 * count) != 0
        {
            return None;
        }
        bytes.extend(&integer.number.to_be_bytes()[16 - count..]);
    }
    Some(bytes)
}

/// Bytes that all depend on one term.
fn derived(bytes: Vec<u8>, term: TermId) -> Text {
    let shadows = vec![shadow(term, 0); if term.is_none() { 0 } else { bytes.len() }];
    Text { bytes, shadows }
}

fn convert(
    m: &mut Machine,
    source: Argument,
    target: Argument,
    parse: fn(&[u8]) -> Option<Vec<u8>>,
    sample: &[u8],
) -> Outcome<Value> {
    let seen = m.string(source, 1)?;
    m.rely_on_text(&seen.text);
    let Some(bytes) = parse(seen.bytes()) else {
        m.suggest(&seen.text, 0..seen.length, sample);
        return Ok(Value::NULL);
    };
    if !target.is_null() {
        let text = derived(bytes, m.depending(0, seen.text.terms()).term);
        m.write(target, &text, text.len().into(), 1)?;
    }
    Ok(1.into())
}

/// With its length.
fn spell(m: &mut Machine, address: &Text) -> (Text, Value) {
    let number = (address.bytes.iter()).fold(0, |all: u128, byte| all << 8 | u128::from(*byte));
    let spelt = match (address.len(), u32::try_from(number)) {
        (4, Ok(low)) => Ipv4Addr::from(low).to_string(),
        // The old form of an IPv4 address in IPv6, which Rust spells as any other.
        (_, Ok(low @ 0x1_0000..)) => format!("::{}", Ipv4Addr::from(low)),
        _ => Ipv6Addr::from(number).to_string(),
    };
    m.memory.work += 50;
    let length = m.depending(spelt.len() as u64, address.terms());
    (derived(spelt.into(), length.term), length)
}

fn to_text(m: &mut Machine, c: &Call) -> Outcome<Value> {
    let bytes = match m.integer(c[0]) {
        AF_INET => 4,
        AF_INET6 => 16,
        _ => return m.set_errno(EAFNOSUPPORT).map(|()| Value::NULL),
    };
    let (address, size) = (m.read(c[1], bytes.into())?, m.size(c[3]));
    let (text, length) = spell(m, &address);
    if !m.test(Predicate::Less { signed: false }, m.word, length, size) {
        return m.set_errno(ENOSPC).map(|()| Value::NULL);
    }
    m.write_string(c[2], text, length, 1).map(|()| c[2].value)
}
