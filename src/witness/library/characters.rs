//! `<ctype.h>` in the C locale.

use super::Row;
use super::arguments::{Argument, Call};
use crate::domain::memory::Origin;
use crate::ir::{Operator, Predicate};
use crate::witness::executor::{Machine, Outcome, Role, Value};

/// Ranges of characters, as pairs of their ends.
type Class = &'static [u8];

/// By their bit in glibc's table.
const CLASSES: [Class; 12] = [
    b"AZ",
    b"az",
    b"AZaz",
    b"09",
    b"09AFaf",
    b"\t\r  ",
    b" ~",
    b"!~",
    b"\t\t  ",
    b"\0\x1f\x7f\x7f",
    b"!/:@[`{~",
    b"09AZaz",
];

pub const FUNCTIONS: &[Row] = &[
    ("isupper iswupper", classify::<0>),
    ("islower iswlower", classify::<1>),
    ("isalpha iswalpha", classify::<2>),
    ("isdigit iswdigit", classify::<3>),
    ("isxdigit iswxdigit", classify::<4>),
    ("isspace iswspace", classify::<5>),
    ("isprint iswprint", classify::<6>),
    ("isgraph iswgraph", classify::<7>),
    ("isblank iswblank", classify::<8>),
    ("iscntrl iswcntrl", classify::<9>),
    ("ispunct iswpunct", classify::<10>),
    ("isalnum iswalnum", classify::<11>),
    ("isascii", |m, c| Ok(within(m, c[0].value, b"\0\x7f"))),
    ("toascii", |m, c| {
        Ok(m.binary(Operator::And, m.int, c[0].value, 0x7f.into()))
    }),
    ("tolower towlower", |m, c| {
        Ok(change_case(m, c[0].value, CLASSES[0]))
    }),
    ("toupper towupper", |m, c| {
        Ok(change_case(m, c[0].value, CLASSES[1]))
    }),
    ("__ctype_b_loc", |m, _| m.hidden("classes")),
    ("__ctype_tolower_loc", |m, _| m.hidden("lower")),
    ("__ctype_toupper_loc", |m, _| m.hidden("upper")),
    ("__ctype_get_mb_cur_max", |_, _| Ok(1.into())),
];

/// 1 or 0.
fn within(m: &mut Machine, character: Value, class: Class) -> Value {
    let is_inside = |range: &[u8]| (range[0].into()..=range[1].into()).contains(&character.bits);
    let result = Value::number(class.chunks(2).any(is_inside).into());
    if character.term.is_none() {
        return result;
    }
    let mut any = Value::NULL;
    for range in class.chunks(2) {
        let (distance, most) = (
            character.plus(u64::from(range[0]).wrapping_neg()),
            u64::from(range[1] - range[0]),
        );
        let term = m.compare_term(
            Predicate::LessOrEqual { signed: false },
            m.int,
            distance,
            Value::number(most),
        );
        any = m.binary(
            Operator::Or,
            1,
            any,
            Value::with_term(is_inside(range).into(), term),
        );
    }
    m.resized(any, 1, m.int, false)
}

/// The table holds its bits in big-endian order.
fn table_bit(m: &Machine, class: usize) -> u64 {
    let bit = 1u16 << class;
    if m.program.target.big_endian {
        bit
    } else {
        bit.swap_bytes()
    }
    .into()
}

fn classify<const CLASS: usize>(m: &mut Machine, c: &Call) -> Outcome<Value> {
    let (holds, bit) = (within(m, c[0].value, CLASSES[CLASS]), table_bit(m, CLASS));
    Ok(m.binary(Operator::Multiply, m.int, holds, Value::number(bit)))
}

fn change_case(m: &mut Machine, character: Value, class: Class) -> Value {
    // glibc reads -128 to -2 as the bytes 128 to 254.
    if (-128..-1).contains(&crate::witness::integer::signed(character.bits, m.int)) {
        return m.binary(Operator::And, m.int, character, 0xff.into());
    }
    let holds = within(m, character, class);
    let bit = m.binary(Operator::ShiftLeft, m.int, holds, 5.into());
    m.binary(Operator::Xor, m.int, character, bit)
}

/// The tables behind glibc's macros, each for the characters from -128 to 255.
pub fn create_tables(m: &mut Machine) -> Outcome<()> {
    for (name, bytes) in [("classes", 2), ("lower", 4), ("upper", 4)] {
        let table = m.memory.allocate(Origin::Library, 384 * bytes, 0)?;
        for (index, character) in (0..).zip(-128..256i64) {
            let character = Value::number(character as u64 & crate::witness::integer::mask(m.int));
            let entry = match name {
                "lower" => change_case(m, character, CLASSES[0]),
                "upper" => change_case(m, character, CLASSES[1]),
                _ => Value::number(
                    (0..CLASSES.len())
                        .map(|class| {
                            within(m, character, CLASSES[class]).bits * table_bit(m, class)
                        })
                        .sum(),
                ),
            };
            m.store(0, table.plus(index * bytes), entry, bytes as usize)?;
        }
        m.memory.newest().role = Role::Constant;
        let place = m.hidden(name)?;
        m.store_word(Argument::internal(place), table.plus(128 * bytes))?;
    }
    Ok(())
}
