//! Floats from and to text, and `<math.h>`.

use std::ops::Range;

use super::Row;
use super::arguments::{Argument, Call};
use super::numbers::{finish, is_space, numeral};
use super::process::ERANGE;
use crate::witness::executor::{Machine, Outcome, Text, Value};
use crate::witness::symbolic::Taint;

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
        Ok(m.depending(argument(c, 0).round() as i64 as u64, [c[0].value.term]))
    }),
    ("lrint llrint", |m, c| {
        Ok(m.depending(
            argument(c, 0).round_ties_even() as i64 as u64,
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
    let exponent = m.depending(exponent as u64, [c[0].value.term]);
    m.store_int(c[1], exponent)?;
    Ok(m.depending(fraction.to_bits(), [c[0].value.term]))
}

/// Where the decimal float at the start of a text lies. It is empty where there is none.
pub fn float_range(text: &[u8]) -> Range<usize> {
    let start = text.iter().take_while(|byte| is_space(**byte)).count();
    let sign = |at: usize| at + usize::from(matches!(text.get(at), Some(b'+' | b'-')));
    let digits = |at: usize| {
        at + text[at..]
            .iter()
            .take_while(|byte| byte.is_ascii_digit())
            .count()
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
        return start..first + word.len();
    }
    let point = digits(first);
    let mut end = if text.get(point) == Some(&b'.') {
        digits(point + 1)
    } else {
        point
    };
    if !text[first..end].iter().any(u8::is_ascii_digit) {
        return start..start;
    }
    if matches!(text.get(end), Some(b'e' | b'E')) && digits(sign(end + 1)) > sign(end + 1) {
        end = digits(sign(end + 1));
    }
    start..end
}

/// The bits of the float that a part of a text spells.
pub fn float_value(m: &mut Machine, text: &Text, range: Range<usize>, is_single: bool) -> Value {
    let spelt = String::from_utf8_lossy(&text.bytes[range.clone()]);
    let bits = match is_single {
        true => spelt.parse().map_or(0, |own: f32| own.to_bits().into()),
        false => spelt.parse().map_or(0, f64::to_bits),
    };
    // Hexadecimal floats are not read.
    if matches!(text.bytes.get(range.end), Some(b'x' | b'X' | b'(')) {
        m.rely_on(Taint::ASSUMED.term());
    }
    for extreme in [
        if is_single { "-1e38" } else { "-1e308" },
        "0.5",
        "1000",
        "-1",
    ] {
        m.suggest(text, range.clone(), extreme.as_bytes());
    }
    m.depending(bits, text.terms().take(range.end).skip(range.start))
}

fn convert(m: &mut Machine, c: &Call, end: Argument, is_single: bool) -> Outcome<Value> {
    let seen = numeral(m, c[0], c.unit)?;
    let range = float_range(seen.bytes());
    let value = float_value(m, &seen.text, range.clone(), is_single);
    if !is_single
        && f64::from_bits(value.bits).is_infinite()
        && seen.bytes()[range.end - 1].is_ascii_digit()
    {
        m.set_errno(ERANGE)?;
    }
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
