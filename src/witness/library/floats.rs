//! Floats from and to text, and `<math.h>`.

use std::ops::Range;

use super::Row;
use super::arguments::{Argument, Call};
use super::errors::ERANGE;
use super::hexadecimal;
use super::numbers::{finish, is_space, numeral};
use crate::witness::executor::{Machine, Outcome, Text, Value};

pub const FUNCTIONS: &[Row] = &[
    ("strtod wide:wcstod", |m, c| convert(m, c, c[1], false)),
    ("strtof wide:wcstof", |m, c| convert(m, c, c[1], true)),
    ("atof", |m, c| convert(m, c, Argument::NULL, false)),
    ("sqrt", |m, c| double(m, c, |x, _| x.sqrt())),
    ("fabs", |m, c| double(m, c, |x, _| x.abs())),
    ("floor", |m, c| double(m, c, |x, _| x.floor())),
    ("ceil", |m, c| double(m, c, |x, _| x.ceil())),
    ("trunc", |m, c| double(m, c, |x, _| x.trunc())),
    ("round", |m, c| double(m, c, |x, _| x.round())),
    ("rint nearbyint", |m, c| {
        double(m, c, |x, _| x.round_ties_even())
    }),
    ("fmod", |m, c| double(m, c, |x, y| x % y)),
    ("pow", |m, c| double(m, c, f64::powf)),
    ("exp", |m, c| double(m, c, |x, _| x.exp())),
    ("log", |m, c| double(m, c, |x, _| x.ln())),
    ("log2", |m, c| double(m, c, |x, _| x.log2())),
    ("log10", |m, c| double(m, c, |x, _| x.log10())),
    ("sin", |m, c| double(m, c, |x, _| x.sin())),
    ("cos", |m, c| double(m, c, |x, _| x.cos())),
    ("tan", |m, c| double(m, c, |x, _| x.tan())),
    ("asin", |m, c| double(m, c, |x, _| x.asin())),
    ("acos", |m, c| double(m, c, |x, _| x.acos())),
    ("atan", |m, c| double(m, c, |x, _| x.atan())),
    ("atan2", |m, c| double(m, c, f64::atan2)),
    ("hypot", |m, c| double(m, c, f64::hypot)),
    ("sqrtf", |m, c| single(m, c, |x, _| x.sqrt())),
    ("powf", |m, c| single(m, c, f32::powf)),
    ("fmodf", |m, c| single(m, c, |x, y| x % y)),
    ("sinf", |m, c| single(m, c, |x, _| x.sin())),
    ("cosf", |m, c| single(m, c, |x, _| x.cos())),
    ("expf", |m, c| single(m, c, |x, _| x.exp())),
    ("logf", |m, c| single(m, c, |x, _| x.ln())),
    ("lround llround", |m, c| {
        Ok(m.depending(integral(argument(c, 0).round()), [c[0].value.term]))
    }),
    ("lrint llrint", |m, c| {
        Ok(m.depending(
            integral(argument(c, 0).round_ties_even()),
            [c[0].value.term],
        ))
    }),
    ("ldexp scalbn", |m, c| {
        let exponent = m.integer(c[1]).clamp(-3000, 3000) as i32;
        let thirds = [exponent / 3, exponent / 3, exponent - 2 * (exponent / 3)];
        let result = thirds
            .iter()
            .fold(argument(c, 0), |all, part| all * 2f64.powi(*part));
        Ok(m.depending(result.to_bits(), [c[0].value.term]))
    }),
    ("modf", |m, c| {
        let whole = m.depending(argument(c, 0).trunc().to_bits(), [c[0].value.term]);
        m.store(c[1].operand, c[1].value, whole, 8)?;
        double(m, c, |x, _| {
            if x.is_infinite() { 0.0 } else { x.fract() }.copysign(x)
        })
    }),
    ("frexp", split),
];

fn argument(c: &Call, index: usize) -> f64 {
    f64::from_bits(c[index].value.bits)
}

/// x86 gives the least integer for what does not fit.
fn integral(number: f64) -> u64 {
    if number.abs() < 2f64.powi(63) {
        number as i64 as u64
    } else {
        1 << 63
    }
}

fn double(m: &mut Machine, c: &Call, function: fn(f64, f64) -> f64) -> Outcome<Value> {
    let result = function(argument(c, 0), argument(c, 1));
    Ok(m.depending(result.to_bits(), [c[0].value.term, c[1].value.term]))
}

fn single(m: &mut Machine, c: &Call, function: fn(f32, f32) -> f32) -> Outcome<Value> {
    let [x, y] = [0, 1].map(|index| f32::from_bits(c[index].value.bits as u32));
    Ok(m.depending(
        function(x, y).to_bits().into(),
        [c[0].value.term, c[1].value.term],
    ))
}

fn split(m: &mut Machine, c: &Call) -> Outcome<Value> {
    let (mut fraction, mut exponent) = (argument(c, 0), 0i64);
    while fraction.is_finite() && fraction != 0.0 && !(0.5..1.0).contains(&fraction.abs()) {
        let step = if fraction.abs() < 0.5 { -1 } else { 1 };
        (fraction, exponent) = (fraction / 2f64.powi(step), exponent + i64::from(step));
    }
    m.charge(exponent.unsigned_abs())?;
    let exponent = m.depending(exponent as u64, [c[0].value.term]);
    m.store_int(c[1], exponent)?;
    Ok(m.depending(fraction.to_bits(), [c[0].value.term]))
}

/// Where the float at the start of a text lies. It is empty where there is none.
pub fn float_range(text: &[u8]) -> Range<usize> {
    let start = text.iter().take_while(|byte| is_space(**byte)).count();
    let sign = |at: usize| at + usize::from(matches!(text.get(at), Some(b'+' | b'-')));
    let run = |at: usize, base: u32| {
        let is_digit = |byte: &&u8| char::from(**byte).is_digit(base);
        at + text[at..].iter().take_while(is_digit).count()
    };
    let first = sign(start);
    let is_spelt = |word: &&[u8]| {
        text.get(first..first + word.len())
            .is_some_and(|own| own.eq_ignore_ascii_case(word))
    };
    if let Some(word) = [&b"infinity"[..], b"inf", b"nan"]
        .into_iter()
        .find(is_spelt)
    {
        let end = first + word.len();
        let is_name = |byte: &&u8| byte.is_ascii_alphanumeric() || **byte == b'_';
        let close = end + 1 + text[end..].iter().skip(1).take_while(is_name).count();
        let has_payload =
            word == b"nan" && text.get(end) == Some(&b'(') && text.get(close) == Some(&b')');
        return start..if has_payload { close + 1 } else { end };
    }
    let end_from = |first: usize, base: u32, letter: u8| {
        let point = run(first, base);
        let has_point = text.get(point) == Some(&b'.');
        let end = if has_point {
            run(point + 1, base)
        } else {
            point
        };
        let has_exponent = text.get(end).map(u8::to_ascii_lowercase) == Some(letter)
            && run(sign(end + 1), 10) > sign(end + 1);
        (end - first > usize::from(has_point)).then(|| {
            if has_exponent {
                run(sign(end + 1), 10)
            } else {
                end
            }
        })
    };
    let end = match text[first..] {
        [b'0', b'x' | b'X', ..] => end_from(first + 2, 16, b'p'),
        _ => None,
    };
    start..end.or_else(|| end_from(first, 10, b'e')).unwrap_or(start)
}

/// The bits of the float that a part of a text spells.
pub fn float_value(
    m: &mut Machine,
    text: &Text,
    range: Range<usize>,
    is_single: bool,
) -> Outcome<Value> {
    m.charge(20 + range.len() as u64)?;
    let whole = String::from_utf8_lossy(&text.bytes[range.clone()]).to_ascii_lowercase();
    let spelt = whole.split('(').next().unwrap_or_default();
    let unsigned = spelt.trim_start_matches(['+', '-']);
    let (size, letter) = match unsigned.strip_prefix("0x") {
        Some(digits) => (hexadecimal::parse(digits, is_single), 'p'),
        None if is_single => (unsigned.parse::<f32>().map_or(0.0, f64::from), 'e'),
        None => (unsigned.parse().unwrap_or(0.0), 'e'),
    };
    let least = if is_single {
        f32::MIN_POSITIVE.into()
    } else {
        f64::MIN_POSITIVE
    };
    let is_zero = unsigned
        .chars()
        .take_while(|own| *own != letter)
        .all(|own| "0.x".contains(own));
    if (size.is_infinite() && !unsigned.starts_with('i')) || (size < least && !is_zero) {
        m.set_errno(ERANGE)?;
    }
    let number = if spelt.starts_with('-') { -size } else { size };
    let bits = if is_single {
        (number as f32).to_bits().into()
    } else {
        number.to_bits()
    };
    for extreme in [
        if is_single { "-1e38" } else { "-1e308" },
        "0.5",
        "1000",
        "-1",
    ] {
        m.suggest(text, range.clone(), extreme.as_bytes());
    }
    Ok(m.depending(bits, text.terms().take(range.end).skip(range.start)))
}

fn convert(m: &mut Machine, c: &Call, end: Argument, is_single: bool) -> Outcome<Value> {
    let seen = numeral(m, c[0], c.unit)?;
    let range = float_range(seen.bytes());
    let value = float_value(m, &seen.text, range.clone(), is_single)?;
    finish(m, c, seen, range, end).map(|()| value)
}

/// A float that is not negative, as `%f`, `%e` or `%g` prints it.
pub fn spell(number: f64, conversion: u8, precision: usize, is_alternate: bool) -> String {
    if !number.is_finite() {
        return if number.is_nan() { "nan" } else { "inf" }.into();
    }
    let scientific = |precision: usize| {
        let text = format!("{number:.precision$e}");
        let (digits, exponent) = text.split_once('e').expect("the format has an exponent");
        (
            digits.to_owned(),
            exponent.parse::<i32>().expect("an exponent is a number"),
        )
    };
    let significant = precision.max(1);
    let (mut digits, exponent) = match (conversion, scientific(significant - 1)) {
        (b'f', _) => (format!("{number:.precision$}"), None),
        (b'g', (_, exponent)) if (-4..significant as i32).contains(&exponent) => (
            format!("{number:.*}", (significant as i32 - 1 - exponent) as usize),
            None,
        ),
        (b'g', (digits, exponent)) => (digits, Some(exponent)),
        _ => (scientific(precision).0, Some(scientific(precision).1)),
    };
    match (digits.contains('.'), is_alternate) {
        (false, true) => digits.push('.'),
        (true, false) if conversion == b'g' => {
            digits = digits.trim_end_matches('0').trim_end_matches('.').into()
        }
        _ => {}
    }
    digits + &exponent.map_or(String::new(), |exponent| format!("e{exponent:+03}"))
}
