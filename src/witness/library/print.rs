//! The `printf` family.

use super::arguments::{Argument, Call, LONGEST_TEXT};
use super::{FAILURE, Row, SUCCESS, errors, floats, heap, hexadecimal};
use crate::ir::{Operator, Predicate, Type};
use crate::witness::executor::{Ending, Machine, Outcome, Text, UNSET_BYTE, Value, shadow};
use crate::witness::integer::{mask, signed};
use crate::witness::symbolic::Taint;

/// Rust formats no greater precision, and no program needs a wider field.
const WIDEST_FIELD: usize = 60_000;

pub const FUNCTIONS: &[Row] = &[
    ("printf __printf_chk/0 wide:wprintf", |m, c| {
        to_descriptor(m, c, 1, 0, false)
    }),
    ("vprintf __vprintf_chk/0 wide:vwprintf", |m, c| {
        to_descriptor(m, c, 1, 0, true)
    }),
    ("fprintf __fprintf_chk/1 wide:fwprintf", |m, c| {
        m.stream(c[0])
            .and_then(|own| to_descriptor(m, c, own, 1, false))
    }),
    ("vfprintf __vfprintf_chk/1 wide:vfwprintf", |m, c| {
        m.stream(c[0])
            .and_then(|own| to_descriptor(m, c, own, 1, true))
    }),
    ("dprintf __dprintf_chk/1", |m, c| unbuffered(m, c, false)),
    ("vdprintf __vdprintf_chk/1", |m, c| unbuffered(m, c, true)),
    ("sprintf __sprintf_chk/12", |m, c| to_string(m, c, false)),
    ("vsprintf __vsprintf_chk/12", |m, c| to_string(m, c, true)),
    ("snprintf __snprintf_chk/23 wide:swprintf", |m, c| {
        to_bounded(m, c, false)
    }),
    ("vsnprintf __vsnprintf_chk/23 wide:vswprintf", |m, c| {
        to_bounded(m, c, true)
    }),
    ("asprintf __asprintf __asprintf_chk/1", |m, c| {
        to_heap(m, c, false)
    }),
    ("vasprintf __vasprintf_chk/1", |m, c| to_heap(m, c, true)),
    ("syslog __syslog_chk/1", |m, c| {
        print_call(m, c, 1, false).map(|_| SUCCESS)
    }),
    ("vsyslog __vsyslog_chk/1", |m, c| {
        print_call(m, c, 1, true).map(|_| SUCCESS)
    }),
];

fn to_descriptor(
    m: &mut Machine,
    c: &Call,
    descriptor: usize,
    format: usize,
    is_listed: bool,
) -> Outcome<Value> {
    let (text, length) = print_call(m, c, format, is_listed)?;
    Ok(if m.send_buffered(descriptor, &text)? {
        length
    } else {
        FAILURE
    })
}

fn unbuffered(m: &mut Machine, c: &Call, is_listed: bool) -> Outcome<Value> {
    let (text, length) = print_call(m, c, 1, is_listed)?;
    Ok(if m.send(c[0].value.bits as usize, &text)? {
        length
    } else {
        FAILURE
    })
}

fn to_string(m: &mut Machine, c: &Call, is_listed: bool) -> Outcome<Value> {
    let (text, length) = print_call(m, c, 1, is_listed)?;
    m.write_string(c[0], text, length, 1).map(|()| length)
}

fn to_bounded(m: &mut Machine, c: &Call, is_listed: bool) -> Outcome<Value> {
    let ((text, length), size) = (print_call(m, c, 2, is_listed)?, m.size(c[1]));
    write_truncated(m, c[0], size, text, length, c.unit)?;
    Ok(if c.unit > 1 && length.bits >= size.bits {
        FAILURE
    } else {
        length
    })
}

/// As much of a text as `size` has room for, with a null.
pub fn write_truncated(
    m: &mut Machine,
    target: Argument,
    size: Value,
    mut text: Text,
    length: Value,
    unit: usize,
) -> Outcome<()> {
    if m.test(Predicate::Less { signed: false }, m.word, length, size) {
        return m.write_string(target, text, length, unit);
    }
    if m.test(Predicate::Equal, m.word, size, Value::NULL) {
        return Ok(());
    }
    text.truncate(size.bits as usize - 1);
    m.write_string(target, text, size.plus(u64::MAX), unit)
}

fn to_heap(m: &mut Machine, c: &Call, is_listed: bool) -> Outcome<Value> {
    let (text, length) = print_call(m, c, 1, is_listed)?;
    let block = heap::allocate(m, length.plus(1), UNSET_BYTE)?;
    if block.is_null() {
        return Ok(FAILURE);
    }
    m.write_string(Argument::internal(block), text, length, 1)?;
    m.store_word(c[0], block).map(|()| length)
}

/// The arguments of a format.
#[derive(Clone, Copy)]
pub enum Rest<'a> {
    Given(&'a [Argument]),
    /// With the address of the next one.
    Listed(Argument),
}

impl<'a> Rest<'a> {
    /// Those behind the argument `format`.
    pub fn of(m: &mut Machine, c: &'a Call, format: usize, is_listed: bool) -> Outcome<Self> {
        match is_listed {
            true => Self::listed(m, c[format + 1]),
            false => Ok(Self::Given(
                c.arguments.get(format + 1..).unwrap_or_default(),
            )),
        }
    }

    pub fn listed(m: &mut Machine, list: Argument) -> Outcome<Self> {
        Ok(Self::Listed(
            list.with(m.cursor_of(list.operand, list.value)?),
        ))
    }

    /// Reads a position such as `2$`, and gives the arguments from there on.
    pub fn at_position(self, m: &Machine, format: &mut &[u8]) -> Outcome<Option<Self>> {
        let mut behind = *format;
        let (Some(position @ 1..), [b'$', behind @ ..]) = (amount(&mut behind), behind) else {
            return Ok(None);
        };
        *format = behind;
        let rest = match self {
            Self::Given(all) => all.get(position - 1..).map(Self::Given),
            // Elsewhere the place depends on the types of those before it.
            Self::Listed(cursor) => {
                (m.word == 64).then(|| Self::Listed(cursor.plus((position - 1).saturating_mul(8))))
            }
        };
        rest.map(Some).ok_or(Ending::Unsupported)
    }

    pub fn next(&mut self, m: &mut Machine, ty: Type) -> Outcome<Argument> {
        match self {
            Self::Given(rest) => {
                let next = *rest.split_off_first().ok_or(Ending::Unsupported)?;
                // Natively floats come in other registers.
                m.assume_if(
                    next.ty == Type::Other || (next.ty == Type::Float) != (ty == Type::Float),
                );
                Ok(next)
            }
            Self::Listed(cursor) => {
                let value = m.argument_at(cursor.operand, &mut cursor.value, ty)?;
                Ok(Argument {
                    value,
                    operand: cursor.operand,
                    ty,
                })
            }
        }
    }
}

/// Reads the decimal number at the start of a format.
pub fn amount(format: &mut &[u8]) -> Option<usize> {
    let count = format
        .iter()
        .take_while(|byte| byte.is_ascii_digit())
        .count();
    let digits = format.split_off(..count).filter(|_| count > 0)?;
    Some(digits.iter().fold(0, |all: usize, digit| {
        all.saturating_mul(10).saturating_add((digit - b'0').into())
    }))
}

/// Reads a length modifier. Gives the bits of the integer that it stands for, and whether it is `l` or `L`.
pub fn modifier(m: &Machine, format: &mut &[u8]) -> (u8, Option<u8>) {
    let count = format
        .iter()
        .take_while(|byte| b"hlLqjzZt".contains(byte))
        .count();
    let letters = format.split_off(..count).unwrap_or_default();
    let bits = match letters {
        b"" => m.int,
        b"hh" => 8,
        b"h" => 16,
        b"l" => m.program.target.long_bytes * 8,
        b"z" | b"Z" | b"t" => m.word,
        _ => 64,
    };
    (
        bits,
        letters
            .first()
            .copied()
            .filter(|letter| letter.eq_ignore_ascii_case(&b'l')),
    )
}

pub fn print_call(
    m: &mut Machine,
    c: &Call,
    format: usize,
    is_listed: bool,
) -> Outcome<(Text, Value)> {
    let rest = Rest::of(m, c, format, is_listed)?;
    print(m, c[format], rest, c.unit)
}

/// The output, and its length.
pub fn print(
    m: &mut Machine,
    format: Argument,
    mut rest: Rest,
    unit: usize,
) -> Outcome<(Text, Value)> {
    let whole = m.string(format, unit)?;
    // A format that comes from input can read or write through an argument that is meant for neither.
    if !whole.bytes().contains(&b'%') {
        m.suggest(&whole.text, 0..whole.length, b"%s");
        m.suggest(&whole.text, 0..whole.length, b"%ln");
    }
    let (mut output, mut length) = (
        Text::default(),
        Value {
            bits: 0,
            ..m.length(&whole)
        },
    );
    let mut format = whole.bytes();
    loop {
        let (start, count) = (
            whole.length - format.len(),
            format.iter().take_while(|byte| **byte != b'%').count(),
        );
        output.append(&whole.text.slice(start..start + count));
        length = length.plus(count as u64);
        let Some(behind) = format.get(count + 1..) else {
            m.charge(10 + output.len() as u64 / 8)?;
            return Ok((output, length));
        };
        format = behind;
        let mut placed = rest.at_position(m, &mut format)?;
        let field = Field::parse(m, &mut format, &mut rest)?;
        let (text, own) = field.convert(m, placed.as_mut().unwrap_or(&mut rest), length)?;
        if output.len() + text.len() > LONGEST_TEXT {
            return Err(Ending::Exhausted);
        }
        // The C locale converts only ASCII between narrow and wide.
        m.assume_if((unit > 1 || field.long.is_some()) && !text.bytes.is_ascii());
        output.append(&text);
        length = m.binary(Operator::Add, m.word, length, own);
        m.charge(25 + text.len() as u64 / 8)?;
    }
}

struct Field<'a> {
    flags: &'a [u8],
    width: Value,
    is_left: bool,
    precision: Option<Value>,
    bits: u8,
    long: Option<u8>,
    conversion: u8,
}

impl<'a> Field<'a> {
    fn parse(m: &mut Machine, format: &mut &'a [u8], rest: &mut Rest) -> Outcome<Self> {
        let count = format
            .iter()
            .take_while(|byte| b"-+ #0'".contains(byte))
            .count();
        let flags = format.split_off(..count).unwrap_or_default();
        // A number, and whether it is negative.
        let mut next_amount = |format: &mut &[u8]| match format.strip_prefix(b"*") {
            Some(behind) => {
                *format = behind;
                let mut placed = rest.at_position(m, format)?;
                let given = placed
                    .as_mut()
                    .unwrap_or(rest)
                    .next(m, Type::Int(m.int))?
                    .value;
                let is_negative =
                    m.test(Predicate::Less { signed: true }, m.int, given, Value::NULL);
                let size = if is_negative {
                    m.binary(Operator::Subtract, m.int, Value::NULL, given)
                } else {
                    given
                };
                Ok((m.resized(size, m.int, m.word, false), is_negative))
            }
            None => Ok((amount(format).unwrap_or(0).into(), false)),
        };
        let (width, is_left) = next_amount(format)?;
        let precision = match format.strip_prefix(b".") {
            Some(behind) => {
                *format = behind;
                Some(next_amount(format)?)
                    .filter(|own| !own.1)
                    .map(|own| own.0)
            }
            None => None,
        };
        let (bits, long) = modifier(m, format);
        let conversion = *format.split_off_first().ok_or(Ending::Unsupported)?;
        Ok(Self {
            flags,
            width,
            is_left: is_left || flags.contains(&b'-'),
            precision,
            bits,
            long,
            conversion,
        })
    }

    fn has(&self, flag: u8) -> bool {
        self.flags.contains(&flag)
    }

    fn sign(&self, is_negative: bool) -> &'static str {
        match () {
            _ if is_negative => "-",
            _ if self.has(b'+') => "+",
            _ if self.has(b' ') => " ",
            _ => "",
        }
    }

    /// `so_far` is the length of the output before it.
    fn convert(&self, m: &mut Machine, rest: &mut Rest, so_far: Value) -> Outcome<(Text, Value)> {
        let precision = self.precision.map(|own| own.bits as usize);
        if self.width.bits as usize > WIDEST_FIELD
            || (self.conversion != b's' && precision > Some(WIDEST_FIELD))
        {
            return Err(Ending::Unsupported);
        }
        let (text, length) = match self.conversion {
            b'%' => return Ok((Text::from(&b"%"[..]), 1.into())),
            b'n' => {
                let place = rest.next(m, Type::Pointer)?;
                m.store(place.operand, place.value, so_far, (self.bits / 8).into())?;
                return Ok(Default::default());
            }
            b'c' => {
                let character = rest.next(m, Type::Int(m.int))?;
                (m.encode(character.value, 1), 1.into())
            }
            b's' if precision.is_none() && self.long.is_none() => self.string(m, rest)?,
            b's' | b'S' => m.unchecked(|m| self.string(m, rest))?,
            b'd' | b'i' | b'u' | b'o' | b'x' | b'X' => self.integer(m, rest)?,
            b'f' | b'F' | b'e' | b'E' | b'g' | b'G' | b'a' | b'A' if self.long != Some(b'L') => {
                m.charge(100 + 4 * precision.unwrap_or(0) as u64)?;
                let value = rest.next(m, Type::Float)?.value;
                let number = f64::from_bits(value.bits);
                let (sign, is_alternate) = (self.sign(number.is_sign_negative()), self.has(b'#'));
                let (prefix, digits) = match self.conversion.to_ascii_lowercase() {
                    b'a' if number.is_finite() => (
                        "0x",
                        hexadecimal::spell(number.abs(), precision, is_alternate),
                    ),
                    conversion => (
                        "",
                        floats::spell(
                            number.abs(),
                            conversion,
                            precision.unwrap_or(6),
                            is_alternate,
                        ),
                    ),
                };
                self.number(
                    m,
                    value,
                    &[sign, prefix].concat(),
                    digits,
                    number.is_finite(),
                )
            }
            b'p' => {
                let pointer = rest.next(m, Type::Pointer)?.value;
                let spelt = if pointer.is_null() {
                    "(nil)".into()
                } else {
                    format!("{:#x}", pointer.bits)
                };
                self.number(
                    m,
                    if pointer.is_null() {
                        pointer
                    } else {
                        Value::with_term(0, m.taint_term(Taint::CHOICE))
                    },
                    "",
                    spelt,
                    false,
                )
            }
            b'm' => {
                let mut text = errors::last_message(m)?;
                text.truncate(precision.unwrap_or(usize::MAX));
                let length = text.len().into();
                (text, length)
            }
            _ => return Err(Ending::Unsupported),
        };
        if !m.test(
            Predicate::Less { signed: false },
            m.word,
            length,
            self.width,
        ) {
            return Ok((text, length));
        }
        let blanks = Text::from(&vec![b' '; self.width.bits as usize - text.len()][..]);
        let [mut first, second] = if self.is_left {
            [text, blanks]
        } else {
            [blanks, text]
        };
        first.append(&second);
        Ok((first, self.width))
    }

    fn string(&self, m: &mut Machine, rest: &mut Rest) -> Outcome<(Text, Value)> {
        let string = rest.next(m, Type::Pointer)?;
        if string.is_null() {
            let spelt: &[u8] = if self.precision.is_some_and(|own| own.bits < 6) {
                b""
            } else {
                b"(null)"
            };
            // The compiler may have made a call of `puts` of it, which crashes.
            m.rely_on(Taint::CHOICE.term());
            return Ok((spelt.into(), spelt.len().into()));
        }
        let unit = if self.long.is_some() || self.conversion == b'S' {
            m.program.target.wchar_bytes.into()
        } else {
            1
        };
        let limit = Argument::internal(self.precision.unwrap_or(Value::number(m.address_mask)));
        super::strings::bounded(m, string, limit, unit).map(|(seen, length)| (seen.body(), length))
    }

    fn integer(&self, m: &mut Machine, rest: &mut Rest) -> Outcome<(Text, Value)> {
        let value = rest.next(m, Type::Int(self.bits.max(m.int)))?.value;
        let (is_signed, bits) = (
            matches!(self.conversion, b'd' | b'i'),
            value.bits & mask(self.bits),
        );
        // The other outcome of this test gives the longest output.
        let longest = if is_signed {
            1 << (self.bits - 1)
        } else {
            mask(self.bits)
        };
        m.test(Predicate::Equal, self.bits, value, Value::number(longest));
        let is_negative = is_signed && signed(bits, self.bits) < 0;
        let size = if is_negative {
            signed(bits, self.bits).unsigned_abs()
        } else {
            bits
        };
        let least = self.precision.map_or(1, |own| own.bits as usize);
        let mut digits = match self.conversion {
            _ if size == 0 && least == 0 => String::new(),
            b'o' => format!("{size:0least$o}"),
            b'x' | b'X' => format!("{size:0least$x}"),
            _ => format!("{size:0least$}"),
        };
        let prefix = match self.conversion {
            _ if is_signed => self.sign(is_negative),
            b'x' | b'X' if self.has(b'#') && size != 0 => "0x",
            _ => "",
        };
        if self.conversion == b'o' && self.has(b'#') && !digits.starts_with('0') {
            digits.insert(0, '0');
        }
        Ok(self.number(m, value, prefix, digits, self.precision.is_none()))
    }

    fn number(
        &self,
        m: &mut Machine,
        value: Value,
        prefix: &str,
        digits: String,
        takes_zeros: bool,
    ) -> (Text, Value) {
        let is_padded = takes_zeros && self.has(b'0') && !self.is_left;
        let least = if is_padded {
            (self.width.bits as usize).saturating_sub(prefix.len())
        } else {
            0
        };
        let mut spelt = format!("{prefix}{digits:0>least$}");
        if self.conversion.is_ascii_uppercase() {
            spelt.make_ascii_uppercase();
        }
        let amounts = [
            self.precision.unwrap_or_default(),
            if is_padded { self.width } else { Value::NULL },
        ];
        let length = m.depending(
            spelt.len() as u64,
            [value.term, amounts[0].term, amounts[1].term],
        );
        let shadows = if length.term.is_none() {
            Vec::new()
        } else {
            vec![shadow(length.term, 0); spelt.len()]
        };
        (
            Text {
                bytes: spelt.into(),
                shadows,
            },
            length,
        )
    }
}
