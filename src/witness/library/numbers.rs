//! Integers from text, and the small functions on them.

use std::ops::Range;

use super::Row;
use super::arguments::{Argument, Call, Scanned};
use super::errors::{EINVAL, ERANGE};
use crate::ir::{Operator, Predicate};
use crate::witness::executor::code::bits_of;
use crate::witness::executor::{Machine, Outcome, Text, Value};
use crate::witness::integer::mask;
use crate::witness::symbolic::{Encoding, Taint};

pub const FUNCTIONS: &[Row] = &[
    ("atoi", |m, c| {
        convert(m, c, Argument::NULL, 10, long(m), true)
            .map(|own| m.resized(own, long(m), m.int, true))
    }),
    ("atol", |m, c| {
        convert(m, c, Argument::NULL, 10, long(m), true)
    }),
    ("atoll", |m, c| convert(m, c, Argument::NULL, 10, 64, true)),
    ("strtol wide:wcstol", |m, c| {
        convert_in_base(m, c, long(m), true)
    }),
    ("strtoul wide:wcstoul", |m, c| {
        convert_in_base(m, c, long(m), false)
    }),
    ("strtoll strtoq strtoimax wide:wcstoll", |m, c| {
        convert_in_base(m, c, 64, true)
    }),
    ("strtoull strtouq strtoumax wide:wcstoull", |m, c| {
        convert_in_base(m, c, 64, false)
    }),
    ("abs labs llabs imaxabs", |m, c| {
        let bits = bits_of(m.program, c[0].ty);
        let is_negative = m.test(
            Predicate::Less { signed: true },
            bits,
            c[0].value,
            Value::NULL,
        );
        Ok(if is_negative {
            m.binary(Operator::Subtract, bits, Value::NULL, c[0].value)
        } else {
            c[0].value
        })
    }),
    ("ffs ffsl ffsll", |m, c| {
        let lowest = if c[0].is_null() {
            0
        } else {
            c[0].value.bits.trailing_zeros() + 1
        };
        Ok(m.depending(lowest.into(), [c[0].value.term]))
    }),
    ("ntohs htons", |m, c| Ok(network_order(m, c[0].value, 16))),
    ("ntohl htonl", |m, c| Ok(network_order(m, c[0].value, 32))),
];

fn long(m: &Machine) -> u8 {
    m.program.target.long_bytes * 8
}

fn network_order(m: &mut Machine, value: Value, bits: u8) -> Value {
    if m.program.target.big_endian {
        value
    } else {
        m.swap_bytes(value, bits)
    }
}

pub fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

/// An integer at the start of a text.
pub struct Integer {
    /// Its sign and digits, or its digits alone behind `0x`. Empty where there is none.
    pub digits: Range<usize>,
    pub base: u8,
    /// Saturated.
    pub number: i128,
}

impl Integer {
    pub fn parse(text: &[u8], base: u8) -> Self {
        let start = text.iter().take_while(|byte| is_space(**byte)).count();
        let mut first = start + usize::from(matches!(text.get(start), Some(b'+' | b'-')));
        let has_prefix =
            matches!(text[first..], [b'0', b'x' | b'X', next, ..] if next.is_ascii_hexdigit());
        let base = match base {
            0 | 16 if has_prefix => 16,
            0 if text.get(first) == Some(&b'0') => 8,
            0 => 10,
            given => given,
        };
        let has_prefix = has_prefix && base == 16;
        first += 2 * usize::from(has_prefix);
        let digits = text[first..]
            .iter()
            .map_while(|byte| char::from(*byte).to_digit(base.into()));
        let add = |(count, size): (usize, i128), digit: u32| {
            (
                count + 1,
                (size * i128::from(base) + i128::from(digit)).min(1 << 65),
            )
        };
        let (count, size) = digits.fold((0, 0), add);
        Self {
            digits: match count {
                0 => start..start,
                _ => (if has_prefix { first } else { start })..first + count,
            },
            base,
            number: if text.get(start) == Some(&b'-') {
                -size
            } else {
                size
            },
        }
    }

    /// As `strtol` or `strtoul` gives it, and whether it was out of range.
    fn clamped(&self, bits: u8, is_signed: bool) -> (u64, bool) {
        let top = i128::from(mask(bits));
        let number = match is_signed {
            true => self.number.clamp(-(top >> 1) - 1, top >> 1),
            false if self.number.abs() > top => top,
            false => self.number,
        };
        (number as u64 & mask(bits), number != self.number)
    }

    /// With a variable that the solver can spell anew, if the digits are input.
    pub fn value(&self, m: &mut Machine, text: &Text, bits: u8, is_signed: bool) -> Value {
        let (number, _) = self.clamped(bits, is_signed);
        match m
            .origin_of(text, self.digits.clone())
            .filter(|_| matches!(self.base, 8 | 10 | 16))
        {
            Some((source, range)) => {
                let is_lone_zero = self.base == 8 && number == 0;
                let encoding = Encoding::Digits {
                    base: if is_lone_zero { 10 } else { self.base },
                    is_signed,
                };
                Value::with_term(
                    number,
                    m.variable(
                        source,
                        range,
                        encoding,
                        Taint::of(source),
                        (number, mask(bits)),
                        bits,
                    ),
                )
            }
            None => m.depending(
                number,
                text.terms()
                    .take(self.digits.end + 1)
                    .skip(self.digits.start),
            ),
        }
    }
}

/// The characters that can be part of a number, and the blanks before them.
pub fn numeral(m: &mut Machine, string: Argument, unit: usize) -> Outcome<Scanned> {
    let blanks = m
        .peek(string.value, unit, u64::MAX, |byte| !is_space(byte))?
        .length;
    let is_part = |byte: u8| byte.is_ascii_alphanumeric() || b"+-.()_".contains(&byte);
    let start = string.plus(blanks * unit).value;
    let rest = m.peek(start, unit, u64::MAX, |byte| !is_part(byte))?.length;
    m.peek(string.value, unit, (blanks + rest + 1) as u64, |byte| {
        byte == 0
    })
}

/// Checks the read up to the end of a number, and stores that end if it is wanted.
pub fn finish(
    m: &mut Machine,
    c: &Call,
    mut seen: Scanned,
    number: Range<usize>,
    end: Argument,
) -> Outcome<()> {
    seen.length = number.end;
    seen.text.truncate(number.end + 1);
    m.touch(c[0], &seen, c.unit, u64::MAX)?;
    if number.is_empty() {
        m.suggest(&seen.text, number.clone(), b"1");
    }
    if end.is_null() {
        return Ok(());
    }
    let distance = m.depending(
        if number.is_empty() {
            0
        } else {
            (number.end * c.unit) as u64
        },
        seen.text.terms(),
    );
    let address = m.moved(c[0].value, distance);
    m.store_word(end, address)
}

fn convert_in_base(m: &mut Machine, c: &Call, bits: u8, is_signed: bool) -> Outcome<Value> {
    match m.integer(c[2]) {
        base @ (0 | 2..=36) => convert(m, c, c[1], base as u8, bits, is_signed),
        _ => m.set_errno(EINVAL).map(|()| Value::NULL),
    }
}

fn convert(
    m: &mut Machine,
    c: &Call,
    end: Argument,
    base: u8,
    bits: u8,
    is_signed: bool,
) -> Outcome<Value> {
    let seen = numeral(m, c[0], c.unit)?;
    let integer = Integer::parse(seen.bytes(), base);
    let value = integer.value(m, &seen.text, bits, is_signed);
    if integer.clamped(bits, is_signed).1 {
        m.set_errno(ERANGE)?;
    }
    finish(m, c, seen, integer.digits, end).map(|()| value)
}
